"""Kernels that bound the modules of a few vertices, by the best tree that may repeat vertices.

Such a tree only never turns straight back, so dynamic programming finds it. Each vertex has a
*multiplier*, which the tree pays each time that it uses the vertex, and gets back once. That
leaves the bound true, and steps along the subgradient lower it.

`below[arc][j]` is the most that up to j vertices can add beyond an arc. `before` and `after` are the
same for all the arcs of its vertex that come before it, and from it on.
"""

import numpy as np

from nuri_core.kernels import Int32s

from ._jit import at, jit, pointers
from ._layout import FORCED, Messages, Network, Tree
from ._network import delete_edge, delete_vertex

SUM_BITS = 30
MULTIPLIER_BITS = 4  # by which a multiplier may pass the largest weight
NO_TREE = -(2**62)
_DEFLECTION, _MEMORY = 0.3, 0.1  # the share of the newest tree in a direction, and in `shares`


@jit.entry
def tighten(net: Network, state: Messages, tree: Tree, need: int, step: float) -> int:
    """The bound. Also delete what it rules out, mark its tree, and move the multipliers."""
    net, state, tree = pointers(net), pointers(state), pointers(tree)
    refund = 0
    for v in range(net.facts.count):
        multiplier = int(state.multipliers[v]) if net.statuses[v] else 0
        state.priced[v], refund = state.weights[v] - multiplier, refund + multiplier
    for size in range(net.facts.most):
        for v in range(net.facts.count):
            if net.statuses[v]:
                _pass_on(net, state, v, size)
    root = _deciding_vertex(net, state)
    bound = NO_TREE if root < 0 else refund + _best_at(net, state, root)
    if bound >= need:
        _trace(net, state, root)
        for v in range(net.facts.count):
            tree.is_member[v] = state.uses[v] > 0
        tree.order[0] = root
        _delete_hopeless(net, state, need - refund)
        _move_multipliers(net, state, step * max(bound - need, abs(bound) >> 10, 1))
    return bound


@jit.inline
def _pass_on(net: Network, state: Messages, v: int, size: int) -> None:
    """From the sums of up to `size` vertices beyond v, to those of one more that include it."""
    width, first, last = net.facts.most, net.offsets[v], net.offsets[v + 1]
    before, after = at(state.before, v * width), at(state.after, v * width)
    before[first * width + size] = after[last * width + size] = 0
    for arc in range(first, last):
        if not size:
            state.below[arc * width] = 0
        if not net.ways[arc]:
            state.below[arc * width + size] = 0
        before[(arc + 1) * width + size] = _combined(
            at(before, arc * width), at(state.below, arc * width), size
        )
    if size + 1 == width:
        return
    for arc in range(last - 1, first - 1, -1):
        below, later = at(state.below, arc * width), at(after, (arc + 1) * width)
        after[arc * width + size] = _combined(later, below, size)
        if net.ways[arc]:
            gain, rest = state.priced[v] - state.costs[arc], before[last * width + size]
            if below[size] and gain + rest > 0:
                rest = _combined(at(before, arc * width), later, size)
            state.below[net.twins[arc] * width + size + 1] = max(gain + rest, 0)


@jit.inline
def _combined(one: Int32s, other: Int32s, size: int) -> int:
    best = one[size]
    for share in range(size if other[size] else 0):
        best = max(best, np.int32(one[share] + other[size - share]))
    return best  # type: ignore[no-any-return]


@jit.helper
def _share_of(one: Int32s, other: Int32s, size: int) -> int:
    """How many of the vertices go to `other` in their best combination."""
    best = 0
    for share in range(1, size + 1):
        if one[size - share] + other[share] > one[size - best] + other[best]:
            best = share
    return best


@jit.inline
def _best_at(net: Network, state: Messages, v: int) -> int:
    return state.priced[v] + state.before[(net.offsets[v + 1] + v + 1) * net.facts.most - 1]  # type: ignore[no-any-return]


@jit.inline
def _deciding_vertex(net: Network, state: Messages) -> int:
    """The forced vertex with the worst tree, or with none of those, the vertex with the best."""
    best, worst = -1, -1
    for v in range(net.facts.count):
        if net.statuses[v]:
            value = _best_at(net, state, v)
            if best < 0 or value > _best_at(net, state, best):
                best = v
            if net.statuses[v] == FORCED and (worst < 0 or value < _best_at(net, state, worst)):
                worst = v
    return best if worst < 0 else worst


@jit.inline
def _trace(net: Network, state: Messages, root: int) -> None:
    """Count how often the best tree at the root uses each vertex."""
    for v in range(net.facts.count):
        state.uses[v] = 0
    width, stack = net.facts.most, state.stack
    v, parent, size, top = root, net.offsets[root + 1], width - 1, 0
    while True:
        state.uses[v] += 1
        before, after = at(state.before, v * width), at(state.after, v * width)
        later = 0
        if parent < net.offsets[v + 1]:
            later = _share_of(at(before, parent * width), at(after, (parent + 1) * width), size)
        earlier = size - later
        for arc in range(parent - 1, net.offsets[v] - 1, -1):
            share = _share_of(at(before, arc * width), at(state.below, arc * width), earlier)
            stack[top], stack[top + 1] = arc, share
            earlier, top = earlier - share, top + 2 * (share > 0)
        for arc in range(parent + 1, net.offsets[v + 1]):
            share = _share_of(at(after, (arc + 1) * width), at(state.below, arc * width), later)
            stack[top], stack[top + 1] = arc, share
            later, top = later - share, top + 2 * (share > 0)
        if not top:
            return
        top -= 2
        v, parent, size = net.ends[stack[top]], net.twins[stack[top]], stack[top + 1] - 1


@jit.inline
def _delete_hopeless(net: Network, state: Messages, need: int) -> None:
    """Each vertex and edge that is in no tree which meets the need."""
    width = net.facts.most
    for v in range(net.facts.count):
        if net.statuses[v] and _best_at(net, state, v) < need:
            delete_vertex(net, v)
    for arc in range(net.offsets[net.facts.count]):
        if net.ways[arc] and arc < net.twins[arc]:
            here, there = at(state.below, net.twins[arc] * width), at(state.below, arc * width)
            best = 0
            for share in range(1, width):
                best = max(best, here[share] + there[width - share])
            if best + state.costs[arc] < need:  # which both halves have paid
                delete_edge(net, arc)


@jit.inline
def _move_multipliers(net: Network, state: Messages, step: float) -> None:
    """A forced vertex must be used once, and a free one at most once."""
    norm, limit = 0.5, 0.75 * 2.0**SUM_BITS / net.facts.most
    for v in range(net.facts.count):
        state.shares[v] += _MEMORY * ((state.uses[v] > 0) - state.shares[v])
        direction = state.directions[v] + _DEFLECTION * (state.uses[v] - 1 - state.directions[v])
        may_move = net.statuses[v] == FORCED or state.multipliers[v] > 0 or direction > 0
        state.directions[v] = direction if net.statuses[v] and may_move else 0.0
        norm += state.directions[v] * state.directions[v]
    for v in range(net.facts.count):
        moved = state.multipliers[v] + step * state.directions[v] / norm
        state.multipliers[v] = min(max(moved, -limit if net.statuses[v] == FORCED else 0.0), limit)
