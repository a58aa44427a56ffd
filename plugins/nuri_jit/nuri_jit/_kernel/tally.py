"""For `--count`: how many results of this call have each score, in a hash table."""

from .arithmetic import hash_next
from .functions import SCORE_WIDTH
from .language import GLOBAL, Floats, Int32s, Int64s, Record, inline, to_bits, unsigned_shift
from .ranks import copy_row


class Tally(Record):
    slots: Int32s  # empty unless it counts. Its length is a power of two, and it is never cleared.
    size: int  # how many entries
    owners: Int32s  # for each entry: its slot, by which one left from an earlier call is told
    scores: Floats
    counts: Int64s
    examples: Int64s  # where the first result with that score is, in the words of the reports
    seen: int  # results in this call
    next_sample: int


tally: Tally = GLOBAL


@inline
def is_tally_full() -> bool:
    return tally.size > 0 and tally.size == len(tally.counts)


@inline
def is_for_tally() -> bool:
    """False for a thinning sample of the results, which Python scores and counts itself."""
    if len(tally.slots) == 0 or is_tally_full():
        return False
    tally.seen += 1
    if tally.seen < tally.next_sample:
        return True
    tally.next_sample = 4 * tally.seen
    return False


@inline
def add_to_tally(score: Floats) -> bool:
    """True if the score is new."""
    code, mask = 0, len(tally.slots) - 1
    for index in range(SCORE_WIDTH):
        code = hash_next(code, to_bits(score[index] + 0.0))
    slot = unsigned_shift(code, 44) & mask
    while tally.slots[slot] < tally.size and tally.owners[tally.slots[slot]] == slot:
        entry, differences = tally.slots[slot], 0
        for index in range(SCORE_WIDTH):
            differences += tally.scores[entry * SCORE_WIDTH + index] != score[index]
        if differences == 0:
            tally.counts[entry] += 1
            return False
        slot = (slot + 1) & mask
    tally.slots[slot], tally.owners[tally.size], tally.counts[tally.size] = tally.size, slot, 1
    copy_row(tally.scores[tally.size * SCORE_WIDTH :], score, SCORE_WIDTH)
    tally.size += 1
    return True
