"""Memory for a function's lists, sets and dicts, and the count of its work.

All that a user function allocates is released before the next is called. What a fact holds is
kept for as long as its subgraph is on the path.
"""

from .language import GLOBAL, Fallback, Int64s, Record, address, inline

MAX_RECURSION = 500


class Heap(Record):
    words: Int64s
    top: int
    depth: int  # of the subgraph in hand
    floors: Int64s  # for each depth, the end of what facts down to that depth hold
    recursion: int


class Meter(Record):
    work: int
    limit: int  # a function that is still running then may never end, and Python can be stopped
    failed_line: int  # in the generated source; the emitter sets it


heap: Heap = GLOBAL
meter: Meter = GLOBAL


@inline
def spend(work: int) -> None:
    meter.work += work
    if meter.work > meter.limit:
        raise Fallback


@inline
def allocate(count: int) -> Int64s:
    start = heap.top
    if count > len(heap.words) - start:
        raise Fallback
    heap.top = start + count
    return heap.words[start : start + count]


@inline
def release(depth: int) -> None:
    """Get ready to call a function on the path's subgraph of this depth."""
    heap.depth, heap.top, heap.recursion = depth, heap.floors[depth], 0


def keep(depth: int) -> None:
    """Keep all that is allocated for as long as the subgraph of this depth."""
    for deeper in range(depth, heap.depth + 1):
        heap.floors[deeper] = heap.top


def keep_with(owner: int) -> None:
    """Keep all that is allocated for as long as what is at the address `owner`."""
    position, depth = (owner - address(heap.words)) >> 3, heap.depth
    while depth >= 0 and heap.floors[depth] > position:
        heap.floors[depth] = heap.top
        depth -= 1


@inline
def recurse(change: int) -> None:
    heap.recursion += change
    if heap.recursion > MAX_RECURSION:
        raise Fallback


@inline
def copy_words(target: Int64s, source: Int64s, count: int) -> None:
    for index in range(count):
        target[index] = source[index]


@inline
def clear_words(words: Int64s) -> None:
    for index in range(len(words)):
        words[index] = 0
