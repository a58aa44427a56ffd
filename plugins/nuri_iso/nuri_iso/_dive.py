"""The kernel that searches below one node.

It takes a query vertex, and tries its candidates best first. Once those tries have cost as
much as a propagation, it propagates again, and may go on with another query vertex.
"""

from typing import Any

from nuri_core.plugin import Array

from ._bounds import propagate
from ._domains import discard, edge_gain, fill_domains, holds, move, relax
from ._indexes import NONE
from ._jit import at, jit, make_room, pointers, record


@jit.entry
def search(
    space: Any, bench_arrays: Any, scoreboard: Any, pool: Any, node: Array, budget: int
) -> int:
    """Search a node, given as the image, and the least and greatest rank, of each query vertex.

    Returns the candidates made. With no budget, it only propagates. `bench.saved` gets the rest.
    """
    graph, bench, board = pointers(space), pointers(bench_arrays), pointers(scoreboard)
    state, tally = bench.state, board.tally
    state.work = state.saved = made = 0
    fill_domains(graph, bench, pointers(pool), pointers(node), tally.need)
    first = depth = _load(graph, bench, pointers(node))
    if depth < 0 or not _open(graph, bench, depth, tally.need):
        return 0
    budget += state.work + min(state.work, 40 * budget)  # or a large graph would only ever reload
    while depth >= first:
        if bench.heap_sizes[depth] == 0 or bench.bounds[depth] < tally.need:
            depth -= 1
            if depth >= first:
                _unassign(bench, bench.branched[depth])
        elif state.work >= budget or (tally.count == tally.capacity and not make_room(board)):
            _save(graph, bench, first, depth, tally.need)
            break
        elif state.work > bench.due[depth] and depth < graph.size - 1:
            _open(graph, bench, depth, tally.need)
        else:
            depth, made = depth + _try_next(graph, bench, board, depth), made + 1
    return made


@jit.helper
def _load(graph: Any, bench: Any, node: Any) -> int:
    """Make the node's assignments, all but the last if it is complete. Returns the depth, or -1."""
    size, depth = graph.size, 0
    bench.state.assigned = bench.scores[0] = 0
    for x in range(size):
        bench.images[x] = -1
        bench.heads[x] = bench.lows[x] = node[size + x]
        if bench.sizes[x] == 0:
            return -1
    bench.bounds[0] = -NONE
    for x in range(size):
        if node[x] >= 0:
            sizes, places = at(bench.sizes, depth * size), at(bench.places, x * graph.ranks)
            if not holds(places, sizes[x], node[x]):
                return -1
            if depth == size - 1:
                move(at(bench.members, x * graph.ranks), places, node[x], 0)
                sizes[x] = 1
            else:
                _assign(graph, bench, depth, x, node[x])
                depth += 1
    return depth


@jit.helper
def _assign(graph: Any, bench: Any, depth: int, x: int, v: int) -> None:
    """Set up the next depth with x at v."""
    size, state = graph.size, bench.state
    for y in range(depth * size, (depth + 1) * size):
        bench.sizes[y + size], bench.lows[y + size] = bench.sizes[y], bench.lows[y]
        bench.heads[y + size] = bench.heads[y]
    sizes = at(bench.sizes, (depth + 1) * size)
    move(at(bench.members, x * graph.ranks), at(bench.places, x * graph.ranks), v, 0)
    sizes[x] = 1
    bench.images[x] = bench.heads[(depth + 1) * size + x] = v
    state.assigned |= 1 << x
    bench.scores[depth + 1] = bench.scores[depth] + graph.gains[v] + _edge_gains(graph, bench, x, v)
    bench.bounds[depth + 1] = bench.bounds[depth]
    for y in range(size):
        if bench.images[y] < 0:
            discard(graph, bench, sizes, y, v)
            if graph.beside[x] >> y & 1:
                relax(graph, bench, sizes, y, x, graph.gains, bench.scratch)
            elif graph.induced:
                for slot in range(graph.offsets[v], graph.offsets[v + 1]):
                    discard(graph, bench, sizes, y, graph.neighbors[slot])
                state.work += graph.offsets[v + 1] - graph.offsets[v]
    state.work += 8 * size


@jit.inline
def _unassign(bench: Any, x: int) -> None:
    bench.images[x] = -1
    bench.state.assigned ^= 1 << x


@jit.inline
def _edge_gains(graph: Any, bench: Any, x: int, v: int) -> int:
    """The weight of the edges between x at v and what is already assigned."""
    total = 0
    for y in range(graph.size if graph.by_edges else 0):
        if bench.images[y] >= 0 and graph.beside[x] >> y & 1:
            for slot in range(graph.offsets[v], graph.offsets[v + 1]):
                if graph.neighbors[slot] == bench.images[y]:
                    total += edge_gain(graph, x * graph.size + y, slot)
    return total


@jit.helper
def _open(graph: Any, bench: Any, depth: int, need: int) -> bool:
    """Propagate, and choose the query vertex to branch on. False if nothing here can win."""
    state = bench.state
    started = state.work
    bench.bounds[depth] = min(bench.bounds[depth], propagate(graph, bench, depth, need))
    if bench.bounds[depth] < need:
        return False
    x = bench.branched[depth] = _choose(graph, bench, depth)
    heap, size = at(bench.heaps, depth * graph.ranks), bench.sizes[depth * graph.size + x]
    for position in range(size):
        heap[position] = bench.members[x * graph.ranks + position]
    for position in range(size // 2 - 1, -1, -1):
        _sink(heap, size, position)
    bench.heap_sizes[depth] = size
    bench.due[depth] = 2 * state.work - started
    return True


@jit.inline
def _choose(graph: Any, bench: Any, depth: int) -> int:
    """The smallest domain; or one of the few that compete for the best candidate of all.

    The forest's bound counts that candidate once for each of them, until it is settled.
    """
    sizes, heads = at(bench.sizes, depth * graph.size), at(bench.heads, depth * graph.size)
    smallest = contested = -1
    rivals = 0
    for x in range(graph.size):
        if bench.images[x] >= 0:
            continue
        if smallest < 0 or sizes[x] < sizes[smallest]:
            smallest = x
        count = 0
        for y in range(graph.size):
            count += heads[y] == heads[x]
        if count > 1 and (
            contested < 0 or (heads[x], sizes[x]) < (heads[contested], sizes[contested])
        ):
            contested, rivals = x, count
    if contested >= 0 and rivals < sizes[smallest] and not graph.by_edges:
        return contested
    return smallest


@jit.inline
def _sink(heap: Any, size: int, position: int) -> None:
    value = heap[position]
    while 2 * position + 1 < size:
        child = 2 * position + 1
        child += child + 1 < size and heap[child + 1] < heap[child]
        if heap[child] >= value:
            break
        heap[position] = heap[child]
        position = child
    heap[position] = value


@jit.helper
def _try_next(graph: Any, bench: Any, board: Any, depth: int) -> bool:
    """Try the best candidate left. True if the search goes on below it."""
    x, heap = bench.branched[depth], at(bench.heaps, depth * graph.ranks)
    v, size = heap[0], bench.heap_sizes[depth] - 1
    heap[0], bench.heap_sizes[depth] = heap[size], size
    _sink(heap, size, 0)
    deeper = depth < graph.size - 1
    if deeper:
        _assign(graph, bench, depth, x, v)
        deeper = _open(graph, bench, depth + 1, board.tally.need)
        if not deeper:
            _unassign(bench, x)
    else:
        score = bench.scores[depth] + bench.values[x * graph.ranks + v]
        if board.tally.floor <= score < board.tally.ceiling:
            row = record(board, score)
            for y in range(graph.size):
                board.rows[row + y] = v if y == x else bench.images[y]
        bench.state.work += 16
    bench.lows[depth * graph.size + x] = v + 1
    return deeper  # type: ignore[no-any-return]


@jit.helper
def _save(graph: Any, bench: Any, first: int, deepest: int, need: int) -> None:
    size, state = graph.size, bench.state
    for depth in range(deepest, first - 1, -1):
        if depth < deepest:
            _unassign(bench, bench.branched[depth])
        if bench.heap_sizes[depth] and bench.bounds[depth] >= need:
            node = at(bench.saved, state.saved * (2 * size + 1))
            node[0], state.saved = bench.bounds[depth], state.saved + 1
            for x in range(size):
                node[1 + x], node[1 + size + x] = bench.images[x], bench.lows[depth * size + x]
