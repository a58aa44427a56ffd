"""Kernels that find good modules: they grow a tree, and keep the best part of it."""

from nuri_core.kernels import Int128s

from ._jit import at, jit, pointers
from ._layout import FORCED, FREE, Dual, Network, Paths, Scores, Tree
from ._network import lower, settle, start_paths

_MOST_ROUNDS = 8


@jit.entry
def follow_dual(net: Network, tree: Tree, paths: Paths, scores: Scores, dual: Dual) -> int:
    """Join the terminals over arcs that are paid off. Returns the size that is worth its price."""
    net, tree, paths = pointers(net), pointers(tree), pointers(paths)
    scores, dual = pointers(scores), pointers(dual)
    for v in range(net.facts.count):
        weight = net.weights[v] - scores.price[0]
        tree.is_wanted[v] = net.statuses[v] == FORCED or (net.statuses[v] == FREE and weight > 0)
        loss = 0 if tree.is_wanted[v] else 0 - weight
        for arc in range(net.offsets[v], net.offsets[v + 1]):
            length = net.costs[arc] + loss if dual.reduced[arc] == 0 else scores.infinity[0]
            paths.lengths[net.twins[arc]] = length
    _connect(net, tree, paths, scores, net.facts.root)
    prune(net, tree, scores.price[0])
    return tree.length.size  # type: ignore[no-any-return]


@jit.entry
def improve(net: Network, tree: Tree, paths: Paths, scores: Scores, table: Int128s) -> bool:
    """Span the tree's vertices anew, reach out from them and prune, for as long as that gains.

    True if that met the need, which is then raised. `table` is for a limit on size.
    """
    net, tree, paths, scores = pointers(net), pointers(tree), pointers(paths), pointers(scores)
    rows, table = len(table) // (net.facts.most + 1) - 1, pointers(table)
    best, is_found, root = 0 - scores.infinity[0], False, net.facts.root
    if not tree.is_member[root]:
        root = tree.order[0]
    for _ in range(_MOST_ROUNDS):
        _span(net, tree, paths, scores, root)
        _extend(net, tree, paths, scores)
        prune(net, tree, 0)
        if tree.length.size > net.facts.most:
            _cut_to_size(net, tree, scores, table, rows)
            prune(net, tree, 0)
        if tree.gains[root] <= best or not _holds_the_forced(net, tree):
            break
        best = tree.gains[root]
        if best >= scores.need[0]:
            scores.need[0], is_found = best + scores.step[0], True
            for v in range(net.facts.count):
                tree.is_best[v] = tree.is_member[v]
    return is_found


@jit.helper
def _connect(net: Network, tree: Tree, paths: Paths, scores: Scores, root: int) -> None:
    """Add the nearest wanted vertex by its shortest path, until none is in reach."""
    for v in range(net.facts.count):
        tree.is_member[v] = v == root
    tree.order[0], tree.length.size = root, 1
    start_paths(net, paths, scores.infinity[0])
    lower(paths.heap, root, 0)
    while paths.heap.length.size:
        v = settle(net, paths)
        if tree.is_wanted[v]:
            u = v
            while not tree.is_member[u]:
                u, tree.length.size = net.ends[paths.arcs[u]], tree.length.size + 1
            place = tree.length.size
            while not tree.is_member[v]:
                place -= 1
                tree.order[place], tree.arcs[v], tree.is_member[v] = v, paths.arcs[v], 1
                lower(paths.heap, v, 0)
                v = net.ends[tree.arcs[v]]


@jit.inline
def _span(net: Network, tree: Tree, paths: Paths, scores: Scores, root: int) -> None:
    """Prim's algorithm. The worst vertices join last, so they are leaves if they can be."""
    for v in range(net.facts.count):
        tree.is_wanted[v] = tree.is_member[v]
        loss = 0 if net.statuses[v] == FORCED else max(0 - net.weights[v], 0)
        for arc in range(net.offsets[v], net.offsets[v + 1]):
            length = net.costs[arc] + loss if tree.is_member[v] else scores.infinity[0]
            paths.lengths[net.twins[arc]] = length
    _connect(net, tree, paths, scores, root)


@jit.inline
def _extend(net: Network, tree: Tree, paths: Paths, scores: Scores) -> None:
    """Add every other vertex by its shortest path. Under a limit, each displaces the lightest."""
    price = 0
    if tree.length.size >= net.facts.most - (net.facts.most >> 2):
        for place in range(tree.length.size):
            price = max(price, net.weights[tree.order[place]])
    start_paths(net, paths, scores.infinity[0])
    for v in range(net.facts.count):
        loss = max(price - net.weights[v], 0) if net.statuses[v] else scores.infinity[0]
        for arc in range(net.offsets[v], net.offsets[v + 1]):
            paths.lengths[net.twins[arc]] = net.costs[arc] + loss
        if tree.is_member[v]:
            lower(paths.heap, v, 0)
    while paths.heap.length.size:
        v = settle(net, paths)
        if not tree.is_member[v]:
            tree.order[tree.length.size], tree.arcs[v], tree.is_member[v] = v, paths.arcs[v], 1
            tree.length.size += 1


@jit.helper
def prune(net: Network, tree: Tree, price: int) -> None:
    """Drop each branch that gains nothing and holds no forced vertex, and set `gains`."""
    for place in range(tree.length.size):
        v = tree.order[place]
        tree.gains[v], tree.forced[v] = net.weights[v] - price, net.statuses[v] == FORCED
    for place in range(tree.length.size - 1, 0, -1):
        v = tree.order[place]
        parent, gain = net.ends[tree.arcs[v]], tree.gains[v] - net.costs[tree.arcs[v]]
        tree.is_member[v] = tree.is_member[v] and (tree.forced[v] > 0 or gain > 0)
        if tree.is_member[v]:
            tree.gains[parent] += gain
            tree.forced[parent] += tree.forced[v]
    size, tree.length.size = tree.length.size, 1
    for place in range(1, size):
        v = tree.order[tree.length.size] = tree.order[place]
        tree.is_member[v] &= tree.is_member[net.ends[tree.arcs[v]]]
        tree.length.size += tree.is_member[v]


@jit.inline
def _cut_to_size(net: Network, tree: Tree, scores: Scores, table: Int128s, rows: int) -> None:
    """Keep the best subtree that fits: a knapsack over the first vertices, taken in preorder."""
    most, width = net.facts.most, net.facts.most + 1
    size = min(tree.length.size, max(rows, most))
    for place in range(size, tree.length.size):
        tree.is_member[tree.order[place]] = 0
    if size == most:
        return
    _to_preorder(net, tree, size)
    for room in range(width):
        table[size * width + room] = 0
    for place in range(size - 1, 0, -1):
        v, row = tree.preorder[place], at(table, place * width)
        gain, skipped = net.weights[v] - net.costs[tree.arcs[v]], at(row, tree.sizes[v] * width)
        for room in range(width):
            row[room] = 0 - scores.infinity[0] if tree.forced[v] else skipped[room]
            if room:
                row[room] = max(row[room], gain + row[width + room - 1])
    place, room = 1, most - 1
    while place < size:
        v, row = tree.preorder[place], at(table, place * width)
        if room and (tree.forced[v] or row[room] > row[tree.sizes[v] * width + room]):
            place, room = place + 1, room - 1
        else:
            tree.is_member[v], place = 0, place + tree.sizes[v]


@jit.inline
def _to_preorder(net: Network, tree: Tree, size: int) -> None:
    for place in range(size):
        tree.sizes[tree.order[place]] = 1
    for place in range(size - 1, 0, -1):
        v = tree.order[place]
        tree.sizes[net.ends[tree.arcs[v]]] += tree.sizes[v]
    tree.places[tree.order[0]] = 1  # for each vertex, the place of its next child
    for place in range(1, size):
        v = tree.order[place]
        parent = net.ends[tree.arcs[v]]
        tree.preorder[tree.places[parent]], tree.places[v] = v, tree.places[parent] + 1
        tree.places[parent] += tree.sizes[v]


@jit.inline
def _holds_the_forced(net: Network, tree: Tree) -> bool:
    missing = 0
    for v in range(net.facts.count):
        missing += net.statuses[v] == FORCED and not tree.is_member[v]
    return missing == 0


@jit.entry
def most_contested(net: Network, tree: Tree, dual: Dual) -> int:
    """The free vertex to branch on: one of the tree, with the most arcs that are paid off."""
    net, tree, dual = pointers(net), pointers(tree), pointers(dual)
    best, most = -1, -1
    for v in range(net.facts.count):
        count = tree.is_member[v] << 32
        for arc in range(net.offsets[v], net.offsets[v + 1]):
            if net.ways[arc]:
                count += (dual.reduced[arc] == 0) + (dual.reduced[net.twins[arc]] == 0)
        if net.statuses[v] == FREE and count > most:
            best, most = v, count
    return best
