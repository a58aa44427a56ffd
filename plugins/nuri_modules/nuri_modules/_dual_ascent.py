"""Kernels that bound the modules which hold the root, and delete what the bound rules out.

A module is a tree that grows from the root. An arc costs its edge, and the loss at its end. Each
set that holds a terminal but not the root must be entered by an arc, or lose that terminal's prize.
So the set's *dual* can be taken off the bound, as long as its arcs and that prize can pay for it.
Raising the duals of ever larger sets round a terminal is Dijkstra's algorithm, run backwards.
"""

from nuri_core.kernels import Bytes

from ._jit import jit, pointers
from ._layout import FORCED, INWARDS, OUT, OUTWARDS, Dual, Heap, Network, Paths, Scores
from ._network import close_arc, delete_vertex, draw, is_terminal, lower, pop, settle, start_paths

_IDLE, _ACTIVE, _REACHED = 0, 1, 2  # the last has a path from the root whose arcs are paid off


@jit.entry
def ascend(net: Network, dual: Dual, paths: Paths, scores: Scores) -> None:
    """Add the bound to `scores.bound`. With no root, the heaviest vertex is tried as one."""
    net, dual, paths, scores = pointers(net), pointers(dual), pointers(paths), pointers(scores)
    if net.facts.root < 0:
        net.facts.root = 0
        for v in range(net.facts.count):
            is_heavier = net.weights[v] > net.weights[net.facts.root]
            if net.statuses[v] and (is_heavier or not net.statuses[net.facts.root]):
                net.facts.root = v
    _set_costs(net, dual, scores)
    start_paths(net, paths, scores.infinity[0])
    while _activate(net, dual):
        while dual.queue.length.size:
            terminal = pop(dual.queue)
            if dual.roles[terminal] == _ACTIVE:
                _raise(net, dual, paths, scores, terminal)


@jit.inline
def _set_costs(net: Network, dual: Dual, scores: Scores) -> None:
    for v in range(net.facts.count):
        weight, loss = net.weights[v] - scores.price[0], 0
        dual.prizes[v], dual.loads[v], dual.roles[v] = 0, 0, _IDLE
        if v == net.facts.root:
            scores.bound[0], dual.roles[v] = scores.bound[0] + weight, _REACHED
        elif net.statuses[v] == FORCED:
            scores.bound[0], dual.prizes[v] = scores.bound[0] + weight, scores.infinity[0]
        elif net.statuses[v] != OUT and weight > 0:
            scores.bound[0], dual.prizes[v] = scores.bound[0] + weight, weight
        else:
            loss = 0 - weight
        for arc in range(net.offsets[v], net.offsets[v + 1]):
            is_open = net.ways[arc] & INWARDS
            dual.reduced[arc] = net.costs[arc] + loss if is_open else scores.infinity[0]


@jit.inline
def _activate(net: Network, dual: Dual) -> bool:
    """Queue each terminal that can still pay. False if there is none."""
    for v in range(net.facts.count):
        if dual.roles[v] == _IDLE and dual.prizes[v] > 0:
            dual.roles[v] = _ACTIVE
            lower(dual.queue, v, draw(net, 16))
    return dual.queue.length.size > 0


@jit.inline
def _raise(net: Network, dual: Dual, paths: Paths, scores: Scores, terminal: int) -> None:
    """Grow its set until that meets the root or another's set, is paid out, or has lost its turn.

    Small sets go first, and those that the guide enters only once, as a best tree would.
    """
    heap, queue, infinity = paths.heap, dual.queue, scores.infinity[0]
    rival = queue.keys[queue.items[1]] if queue.length.size else infinity
    level, size, entries, count, payer, v = 0, 0, 0, 0, 0, terminal
    heap.keys[v], paths.arcs[v], dual.roles[v] = 0, -1, _IDLE
    while dual.roles[v] == _IDLE:
        dual.members[count], count = v, count + 1
        size += 16 * (net.offsets[v + 1] - net.offsets[v])
        entries += _new_entries(net, dual, heap, v, level)
        v = _scan(net, dual, paths, v)
        if v >= 0:
            break
        distance = heap.keys[heap.items[1]] if heap.length.size else infinity
        rank = size + (max(entries - 1, 0) << 32)
        if distance > level and rank - (size >> 3) > rival:
            dual.roles[terminal] = _ACTIVE
            lower(queue, terminal, rank + draw(net, size >> 2))
            break
        while distance > level and payer < count:  # any terminal in the set can pay for it
            paid = min(distance - level, dual.prizes[dual.members[payer]])
            dual.prizes[dual.members[payer]] -= paid
            level, payer = level + paid, payer + (level + paid < distance)
        if level < distance or not heap.length.size:
            break
        v = pop(heap)
    if v >= 0:
        heap.keys[v] = infinity
    while v >= 0 and dual.roles[v] == _REACHED and paths.arcs[v] >= 0:
        v = net.ends[paths.arcs[v]]
        dual.roles[v] = _REACHED
    scores.bound[0] = max(scores.bound[0] - level, 0 - infinity)
    _take_off(net, dual, paths, count, level, infinity)


@jit.inline
def _new_entries(net: Network, dual: Dual, heap: Heap, v: int, level: int) -> int:
    """By how many more arcs the guiding tree enters a set, once v has joined it."""
    if dual.guide[v] < 0:
        return 0
    count = 1
    for arc in range(net.offsets[v], net.offsets[v + 1]):
        u = net.ends[arc]
        if dual.guide[v] == arc or dual.guide[u] == net.twins[arc]:
            count -= not heap.places[u] and heap.keys[u] <= level
    return count


@jit.inline
def _scan(net: Network, dual: Dual, paths: Paths, v: int) -> int:
    """Relax the arcs into a new member. Returns any vertex that ends the growth at once, or -1."""
    distance = paths.heap.keys[v]
    for arc in range(net.offsets[v], net.offsets[v + 1]):
        u = net.ends[arc]
        if distance + dual.reduced[arc] < paths.heap.keys[u]:
            lower(paths.heap, u, distance + dual.reduced[arc])
            paths.arcs[u] = net.twins[arc]
            if dual.roles[u] != _IDLE and dual.reduced[arc] == 0:
                return u  # type: ignore[no-any-return]
    return -1


@jit.inline
def _take_off(net: Network, dual: Dual, paths: Paths, count: int, level: int, far: int) -> None:
    """Charge each arc for the sets that it enters, and clear the heap."""
    heap = paths.heap
    for place in range(count):
        v = dual.members[place]
        dual.loads[v] += level - heap.keys[v]
        for arc in range(net.offsets[v], net.offsets[v + 1] if heap.keys[v] < level else 0):
            if net.ways[arc] & INWARDS:
                dual.reduced[arc] -= max(min(heap.keys[net.ends[arc]], level) - heap.keys[v], 0)
    for place in range(count):
        heap.keys[dual.members[place]] = far
    for place in range(1, heap.length.size + 1):
        heap.keys[heap.items[place]], heap.places[heap.items[place]] = far, 0
    heap.length.size = 0


@jit.entry
def bound_without_root(net: Network, dual: Dual, scores: Scores, kept: Bytes) -> None:
    """Turn the bound into that of modules without the root, and keep what those could hold.

    Any vertex of such a module can be its root, and then only the sets round it go unpaid.
    """
    net, dual, scores, kept = pointers(net), pointers(dual), pointers(scores), pointers(kept)
    base = scores.bound[0] - net.weights[net.facts.root] + scores.price[0]
    scores.bound[0] = 0 - scores.infinity[0]
    for v in range(net.facts.count):
        bound = base + dual.loads[v] + min(net.weights[v] - scores.price[0], 0)
        kept[v] = net.statuses[v] != OUT and v != net.facts.root and bound >= scores.need[0]
        if kept[v]:
            scores.bound[0] = max(scores.bound[0], bound)


@jit.entry
def eliminate(net: Network, dual: Dual, paths: Paths, scores: Scores) -> bool:
    """What a module leaves unpaid must fit in the gap between the bound and the need.

    So force each terminal with more prize left, and close each arc that lies on no path from the
    root to a terminal within the gap. False if a forced vertex is out of reach.
    """
    net, dual, paths, scores = pointers(net), pointers(dual), pointers(paths), pointers(scores)
    reach, root, keys = scores.bound[0] - scores.need[0] + 1, net.facts.root, paths.heap.keys
    _measure(net, dual, paths, reach, OUTWARDS)
    for v in range(net.facts.count):
        dual.from_root[v] = keys[v]
    _measure(net, dual, paths, reach, INWARDS)
    for v in range(net.facts.count):
        if v == root or dual.prizes[v] >= reach:
            net.statuses[v] = FORCED
        if v != root and dual.from_root[v] + keys[v] >= reach:
            if net.statuses[v] == FORCED:
                return False
            delete_vertex(net, v)
        for arc in range(net.offsets[v], net.offsets[v + 1]):
            if v == root or dual.from_root[net.ends[arc]] + dual.reduced[arc] + keys[v] >= reach:
                close_arc(net, arc)
    return True


@jit.helper
def _measure(net: Network, dual: Dual, paths: Paths, reach: int, way: int) -> None:
    """Distances by reduced cost: outwards from the root, or inwards to the terminals."""
    start_paths(net, paths, reach)
    for arc in range(net.offsets[net.facts.count]):
        paths.lengths[arc] = dual.reduced[arc if way == INWARDS else net.twins[arc]]
    for v in range(net.facts.count):
        if is_terminal(net, v) and v != net.facts.root if way == INWARDS else v == net.facts.root:
            lower(paths.heap, v, 0)
    while paths.heap.length.size:
        settle(net, paths)
