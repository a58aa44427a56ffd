"""What a kernel tells Python, and the cutoff, which it raises as it finds results."""

from .functions import HAS_DOMINATED, HOPELESS, SCORE_WIDTH, UNBOUNDED, dominated
from .heap import copy_words, meter
from .inputs import index_inputs
from .language import GLOBAL, Floats, Int64s, Record, inline
from .ranks import clearly_exceeds, copy_row, exceeds, heapify, sift_down
from .subgraphs import MAX_DEPTH, Path, Subgraph, grow, lay_out, path, subgraph_at
from .tally import add_to_tally, is_for_tally, is_tally_full, tally

# Kinds of report. Each is about a subgraph on the path.
RESULT = 0
FALLBACK = 1  # Python must try its last element
FALLBACK_WHOLE = 2  # Python must expand it
STRAY = 3  # its extensions offer what does not touch it

RESULT_WORK = 1000  # Python scores it again
FALLBACK_WORK = 5000
NEW_SCORE_WORK = 20


class Cutoff(Record):
    k: int  # 0 if the kernel is not to raise the cutoff
    ties: int
    prune: int
    is_set: int
    kth: Floats
    best: Floats  # negated, so that the worst is on top of the heap
    held: int
    kth_elements: Int64s  # if `dominated` may prune


class Reports(Record):
    words: Int64s  # for each: its kind, its depth, and its elements
    end: int
    scores: Floats  # for each: its score, or the bound that its parent gave
    starts: Int64s
    count: int
    candidates: int
    budget: int


cutoff: Cutoff = GLOBAL
reports: Reports = GLOBAL
kth_path: Path = GLOBAL


def set_up() -> None:
    lay_out(path)
    if HAS_DOMINATED:
        lay_out(kth_path)
    index_inputs()


def restore_kth() -> None:
    s = subgraph_at(kth_path, 0)
    for element in cutoff.kth_elements:
        s = grow(s, element)


@inline
def is_dominated(s: Subgraph) -> bool:
    if not (HAS_DOMINATED and cutoff.prune and len(cutoff.kth_elements)):
        return False
    return dominated(s, subgraph_at(kth_path, len(cutoff.kth_elements)))


@inline
def accepts(score: Floats) -> bool:
    if not cutoff.is_set:
        return True
    if cutoff.ties:
        return not exceeds(cutoff.kth, score, SCORE_WIDTH)
    return exceeds(score, cutoff.kth, SCORE_WIDTH)


@inline
def admits(bound: Floats) -> bool:
    if not (cutoff.prune and cutoff.is_set):
        return True
    if cutoff.ties:
        return not (
            exceeds(cutoff.kth, bound, SCORE_WIDTH)
            and clearly_exceeds(cutoff.kth, bound, SCORE_WIDTH)
        )
    return exceeds(bound, cutoff.kth, SCORE_WIDTH)


@inline
def survives(verdict: int, bound: Floats) -> bool:
    """Whether what a bound function said leaves any hope."""
    if verdict == HOPELESS:
        return not cutoff.prune
    return verdict == UNBOUNDED or admits(bound)


@inline
def is_full() -> bool:
    is_long = reports.end + 4 * MAX_DEPTH > len(reports.words)
    return is_long or reports.count + 4 > len(reports.starts) or is_tally_full()


@inline
def should_pause() -> bool:
    return meter.work >= reports.budget or is_full()


def write_subgraph(kind: int, depth: int) -> int:
    """Returns where it starts."""
    words = reports.words[reports.end :]
    words[0], words[1] = kind, depth
    copy_words(words[2:], path.elements, depth)
    reports.end += depth + 2
    return reports.end - depth - 2


def report(kind: int, depth: int, score: Floats) -> None:
    copy_row(reports.scores[reports.count * SCORE_WIDTH :], score, SCORE_WIDTH)
    reports.starts[reports.count] = write_subgraph(kind, depth)
    reports.count += 1
    meter.work += RESULT_WORK if kind == RESULT else FALLBACK_WORK


def report_result(depth: int, score: Floats) -> None:
    """The results of one call are distinct, so k of them make a cutoff."""
    if is_for_tally():
        if add_to_tally(score):
            tally.examples[tally.size - 1] = write_subgraph(RESULT, depth)
            meter.work += NEW_SCORE_WORK
        return
    report(RESULT, depth, score)
    if cutoff.k == 0:
        return
    filling = cutoff.held < cutoff.k
    for index in range(SCORE_WIDTH):
        cutoff.best[(cutoff.held if filling else 0) * SCORE_WIDTH + index] = -score[index]
    cutoff.held += filling
    if cutoff.held == cutoff.k:
        if filling:
            heapify(cutoff.best, cutoff.k, SCORE_WIDTH)
        sift_down(cutoff.best, cutoff.k, SCORE_WIDTH, 0)
        for index in range(SCORE_WIDTH):
            cutoff.kth[index] = -cutoff.best[index]
        cutoff.is_set = True
