"""A kernel that improves a tree by hanging parts of it from one vertex, its new *hub*.

The best tree within the old one and the hub's edges is found by dynamic programming, from the hub's
neighbours up to the root. Each vertex on the way is kept under its parent, linked to the hub
through its own subtree, or dropped. That covers the usual moves at once: inserting a vertex,
exchanging a path, and dropping a branching vertex. All values are changes from the old tree.
"""

from typing import NamedTuple

from nuri_core.kernels import Bytes, Int32s, Int128s

from ._heuristics import prune
from ._jit import jit, pointers
from ._layout import FREE, Length, Network, Scores, Tree
from ._network import draw

_KEPT, _LINKED, _DROPPED = 1, 2, 3
_MOST_WORK = 10_000_000
_WALK = 400  # about how many moves in a pass may leave the score as it was


class Moves(NamedTuple):
    length: Length
    visited: Int32s
    upwards: Int32s  # the same, with children first
    order: Int32s
    waiting: Int32s  # for so many children
    forced: Int32s  # in the subtrees of those that are done
    links: Int32s  # the first arc towards the hub
    kept: Int128s
    linking: Int128s  # what that adds to `kept`
    dropped: Int128s
    if_cut: Bytes  # from its parent, it is linked or dropped
    choices: Bytes  # under a parent that stays; 0 if it was not visited


@jit.entry
def rehang(net: Network, tree: Tree, moves: Moves, scores: Scores, patience: int) -> int:
    """Try each hub in turn, until so many passes gain nothing. Returns the vertices visited."""
    net, tree, moves, scores = pointers(net), pointers(tree), pointers(moves), pointers(scores)
    idle, work = 0, 0
    while idle < patience and work < _MOST_WORK:
        idle += 1
        for hub in range(net.facts.count):
            if net.statuses[hub] and _visit(net, tree, moves, scores, hub):
                gain = _best_gain(net, tree, moves, hub)
                gain += 0 if tree.is_member[hub] else net.weights[hub] - scores.price[0]
                if gain > 0 or (gain == 0 and draw(net, tree.length.size + _WALK) < _WALK):
                    _choose(net, tree, moves)
                    _rebuild(net, tree, moves, hub)
                    prune(net, tree, scores.price[0])
                    idle *= gain == 0
                for place in range(moves.length.size):
                    moves.choices[moves.visited[place]] = 0
                work += moves.length.size
    return work


@jit.inline
def _visit(net: Network, tree: Tree, moves: Moves, scores: Scores, hub: int) -> bool:
    """List the hub's neighbours in the tree and their ancestors, if it could change anything."""
    first, last, near = net.offsets[hub], net.offsets[hub + 1], 0
    for arc in range(first, last):
        near += tree.is_member[net.ends[arc]] and net.ways[arc] > 0
    if near < 2 - (net.weights[hub] > scores.price[0] and not tree.is_member[hub]):
        return False
    moves.length.size = 0
    for arc in range(first, last):
        v = net.ends[arc]
        if tree.is_member[v] and net.ways[arc]:
            _climb(net, tree, moves, v, scores.infinity[0])
            if 0 - net.costs[arc] > moves.linking[v]:
                moves.linking[v], moves.links[v] = 0 - net.costs[arc], net.twins[arc]
    if tree.is_member[hub]:
        _climb(net, tree, moves, hub, scores.infinity[0])
        moves.linking[hub], moves.links[hub] = 0, -1
    return True


@jit.helper
def _climb(net: Network, tree: Tree, moves: Moves, v: int, infinity: int) -> None:
    children = 0
    while not moves.choices[v]:
        moves.choices[v], moves.waiting[v], moves.forced[v] = _KEPT, children, 0
        moves.kept[v], moves.linking[v], moves.dropped[v] = 0, 0 - infinity, 0 - tree.gains[v]
        moves.visited[moves.length.size] = v
        moves.length.size += 1
        if v == tree.order[0]:
            return
        v, children = net.ends[tree.arcs[v]], 1
    moves.waiting[v] += children


@jit.inline
def _best_gain(net: Network, tree: Tree, moves: Moves, hub: int) -> int:
    done, if_cut = 0, 0
    for place in range(moves.length.size):
        v = moves.visited[place]
        while moves.waiting[v] == 0:
            moves.upwards[done], moves.waiting[v], done = v, -1, done + 1
            linked = if_cut = moves.kept[v] + moves.linking[v]
            moves.if_cut[v] = _LINKED
            may_go = net.statuses[v] <= FREE and moves.forced[v] == tree.forced[v] and v != hub
            if may_go and moves.dropped[v] >= linked:
                if_cut, moves.if_cut[v] = moves.dropped[v], _DROPPED
            if v != tree.order[0]:
                v = _tell_parent(net, tree, moves, v, linked, if_cut)
    return if_cut  # of the root, which is the last


@jit.inline
def _tell_parent(net: Network, tree: Tree, moves: Moves, v: int, linked: int, if_cut: int) -> int:
    arc = tree.arcs[v]
    parent, best = net.ends[arc], max(if_cut + net.costs[arc], moves.kept[v])
    moves.choices[v] = moves.if_cut[v] if if_cut + net.costs[arc] == best else _KEPT
    moves.kept[parent] += best
    moves.dropped[parent] += if_cut + tree.gains[v]
    moves.forced[parent] += tree.forced[v]
    moves.waiting[parent] -= 1
    if linked - best > moves.linking[parent]:
        moves.linking[parent], moves.links[parent] = linked - best, net.twins[arc]
    return parent  # type: ignore[no-any-return]


@jit.inline
def _choose(net: Network, tree: Tree, moves: Moves) -> None:
    """From the root down, as each parent's choice binds its children."""
    moves.choices[tree.order[0]] = moves.if_cut[tree.order[0]]
    for place in range(moves.length.size - 2, -1, -1):
        v = moves.upwards[place]
        parent = net.ends[tree.arcs[v]]
        if moves.choices[parent] == _DROPPED:
            moves.choices[v] = moves.if_cut[v]
        elif moves.choices[parent] == _LINKED and moves.links[parent] == net.twins[tree.arcs[v]]:
            moves.choices[v] = _LINKED


@jit.inline
def _rebuild(net: Network, tree: Tree, moves: Moves, hub: int) -> None:
    """With the hub as its root."""
    moves.order[0], tree.is_member[hub], size = hub, 1, 1
    for place in range(moves.length.size):
        v = moves.order[size] = moves.upwards[place]
        tree.is_member[v] = moves.choices[v] != _DROPPED
        if moves.choices[v] == _LINKED and v != hub:
            tree.arcs[v], size = moves.links[v], size + 1
    for place in range(tree.length.size):
        v = moves.order[size] = tree.order[place]
        if moves.choices[v] <= _KEPT and v != hub:
            tree.is_member[v] = tree.is_member[net.ends[tree.arcs[v]]]
            size += tree.is_member[v]
    for place in range(size):
        tree.order[place] = moves.order[place]
    tree.length.size = size
