"""The kernel that searches below one node: depth first, until its budget is spent."""

from typing import Any

from nuri_core.plugin import Array

from ._bitsets import copy, count_common, flip, intersect, nth_set
from ._colouring import branches_by_colour, branches_by_weight
from ._frames import load_frame, load_outer, save_frames
from ._jit import jit, make_room, pointers, record
from ._layout import EVERY, MAXIMAL
from ._maximality import is_shadowed, narrow, pivot

_NODE_WORK = 16


@jit.entry
def search(
    space: Any,
    bench_arrays: Any,
    scoreboard: Any,
    weights: Any,
    frames: Array,
    low: int,
    high: int,
    budget: int,
) -> tuple[int, int, int]:
    """Search the saved `frames`, then the cliques that start at ranks `high - 1` down to `low`.

    Returns where it stopped in each, and the candidates made. `bench.saved` holds the rest of
    the frame that it was in.
    """
    graph, bench, board = pointers(space), pointers(bench_arrays), pointers(scoreboard)
    state, cursor, made = bench.state, 0, 0
    state.work = state.saved_length = 0
    while (cursor < len(frames) or low < high) and state.saved_length == 0:
        if cursor < len(frames):
            bound, state.base, pooled = frames[cursor], frames[cursor + 1], frames[cursor + 2]
            for position in range(state.base):
                bench.clique[position] = frames[cursor + 3 + position]
            cursor += 3 + state.base + pooled
            for position in range(pooled):
                bench.pool[position] = frames[cursor - pooled + position]
        else:
            high -= 1
            bound, pooled = graph.bounds[high], 0
            if bound >= board.tally.need:
                pooled, made = _open_start(graph, bench, board, weights, high), made + 1
        state.work += 1
        if bound >= board.tally.need and _load(graph, bench, board, weights, pooled):
            made += _dive(graph, bench, board, weights, budget)
        if _must_stop(bench, board, budget):
            break
    return cursor, high, made


@jit.inline
def _must_stop(bench: Any, board: Any, budget: int) -> bool:
    full = board.tally.count == board.tally.capacity
    return bool(bench.state.work >= budget or (full and not make_room(board)))


@jit.helper
def _open_start(graph: Any, bench: Any, board: Any, weights: Any, start: int) -> int:
    """Begin with the clique of one vertex. Returns how many candidates it has."""
    bench.state.base, bench.clique[0] = 1, start
    first, vertex = graph.later_offsets[start], graph.order[start]
    pooled = graph.later_offsets[start + 1] - first
    for position in range(pooled):
        bench.pool[position] = graph.later[first + position]
    if bench.state.mode == EVERY or graph.offsets[vertex] == graph.offsets[vertex + 1]:
        _report(graph, bench, board, bench.state.base, 1 if weights is None else weights[start])
    if bench.state.mode == MAXIMAL and is_shadowed(graph, bench, start):
        return 0
    return pooled  # type: ignore[no-any-return]


@jit.helper
def _load(graph: Any, bench: Any, board: Any, weights: Any, pooled: int) -> bool:
    state = bench.state
    size = board.tally.need if weights is None else state.min_size
    if not load_frame(graph, bench, pooled, size - state.base):
        return False
    bench.scores[0] = state.base if weights is None else 0
    if weights is not None:
        for position in range(state.base):
            bench.scores[0] += weights[bench.clique[position]]
        for member in range(state.count):
            bench.weights[member] = weights[bench.members[member]]
    return True


@jit.helper
def _choose_branches(bench: Any, weights: Any, depth: int, need: int) -> int:
    if weights is None:
        return branches_by_colour(bench, depth, need)
    return branches_by_weight(bench, depth, need)


@jit.helper
def _dive(graph: Any, bench: Any, board: Any, weights: Any, budget: int) -> int:
    """Search the loaded frame. It takes at least one branch, so that any budget gets on."""
    state, tally = bench.state, board.tally
    depth = made = 0
    count = _choose_branches(bench, weights, depth, tally.need)
    if count and state.mode == MAXIMAL:
        load_outer(graph, bench)
        copy(bench.common, bench.candidates, state.words)
        count = pivot(bench, depth, count)
    bench.branch_counts[0] = count
    while depth >= 0:
        last = bench.branch_counts[depth] - 1
        if last < 0 or bench.limits[depth * state.count + last] < tally.need:
            depth -= 1
        elif _must_stop(bench, board, budget if made else state.work + 1):
            save_frames(bench, depth, tally.need)
            break
        else:
            bench.branch_counts[depth] = last
            member = bench.branches[depth * state.count + last]
            count = bench.branch_counts[depth + 1] = _add(
                graph, bench, board, weights, depth, member
            )
            depth, made = depth + (count > 0), made + 1
    return made


@jit.inline
def _add(graph: Any, bench: Any, board: Any, weights: Any, depth: int, member: int) -> int:
    """Put `member` in the clique. Returns the number of branches below it."""
    state, need = bench.state, board.tally.need
    words, size = state.words, state.base + depth + 1
    before, after = (
        nth_set(bench.candidates, depth, words),
        nth_set(bench.candidates, depth + 1, words),
    )
    intersect(after, before, nth_set(bench.rows, member, words), words)
    flip(before, member)
    left = count_common(after, after, words)
    bench.clique[size - 1] = bench.members[member]
    score = size if weights is None else bench.scores[depth] + bench.weights[member]
    bench.scores[depth + 1] = score
    state.work += _NODE_WORK + left * (1 + words // 8)
    wanted = state.mode == EVERY or (left == 0 and score >= board.tally.floor)
    if wanted and (state.mode != MAXIMAL or not narrow(bench, depth + 1, member)):
        _report(graph, bench, board, size, score)
    if size + left < (need if weights is None else state.min_size):
        return 0
    if left == 0 or score >= board.tally.ceiling:
        return 0
    count = _choose_branches(bench, weights, depth + 1, need)
    if count and state.mode == MAXIMAL:
        narrow(bench, depth + 1, member)
        count = pivot(bench, depth + 1, count) if count > 1 else count
    return count


@jit.helper
def _report(graph: Any, bench: Any, board: Any, size: int, score: int) -> None:
    if board.tally.floor <= score < board.tally.ceiling and size >= bench.state.min_size:
        row = record(board, score)
        for position in range(board.tally.width):
            board.rows[row + position] = (
                graph.order[bench.clique[position]] if position < size else -1
            )
        bench.state.work += board.tally.width
