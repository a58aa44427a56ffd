"""Kernels that change a network, and that find shortest paths in it."""

from ._jit import jit
from ._layout import FORCED, INWARDS, OUT, OUTWARDS, Heap, Network, Paths


@jit.inline
def close_arc(net: Network, arc: int) -> None:
    """Inwards."""
    net.facts.open -= net.ways[arc] & INWARDS
    net.ways[arc] &= OUTWARDS
    net.ways[net.twins[arc]] &= INWARDS


@jit.helper
def delete_edge(net: Network, arc: int) -> None:
    close_arc(net, arc)
    close_arc(net, net.twins[arc])


@jit.helper
def delete_vertex(net: Network, v: int) -> None:
    net.statuses[v] = OUT
    for arc in range(net.offsets[v], net.offsets[v + 1]):
        if net.ways[arc]:
            delete_edge(net, arc)


@jit.inline
def is_terminal(net: Network, v: int) -> bool:
    """Some best module has a tree in which only these are leaves."""
    return net.statuses[v] == FORCED or (net.statuses[v] != OUT and net.weights[v] > 0)  # type: ignore[no-any-return]


@jit.helper
def lower(heap: Heap, v: int, key: int) -> None:
    """Add a vertex, or lower its key."""
    heap.keys[v], place = key, heap.places[v]
    if not place:
        place = heap.length.size = heap.length.size + 1
    while place > 1 and key < heap.keys[heap.items[place >> 1]]:
        parent = heap.items[place] = heap.items[place >> 1]
        heap.places[parent], place = place, place >> 1
    heap.items[place], heap.places[v] = v, place


@jit.helper
def pop(heap: Heap) -> int:
    first, last = heap.items[1], heap.items[heap.length.size]
    size = heap.length.size = heap.length.size - 1
    place = 1
    while 2 * place <= size:
        child = 2 * place
        child += child < size and heap.keys[heap.items[child + 1]] < heap.keys[heap.items[child]]
        if heap.keys[last] <= heap.keys[heap.items[child]]:
            break
        heap.items[place] = heap.items[child]
        heap.places[heap.items[child]], place = place, child
    heap.items[place], heap.places[last] = last, place
    heap.places[first] = 0
    return first  # type: ignore[no-any-return]


@jit.helper
def start_paths(net: Network, paths: Paths, reach: int) -> None:
    """Forget all distances. Only paths shorter than `reach` are followed."""
    for v in range(net.facts.count):
        paths.heap.keys[v], paths.heap.places[v] = reach, 0
    paths.heap.length.size = 0


@jit.helper
def settle(net: Network, paths: Paths) -> int:
    """One step of Dijkstra's algorithm. Returns the nearest vertex."""
    v = pop(paths.heap)
    distance = paths.heap.keys[v]
    for arc in range(net.offsets[v], net.offsets[v + 1]):
        if distance + paths.lengths[arc] < paths.heap.keys[net.ends[arc]]:
            lower(paths.heap, net.ends[arc], distance + paths.lengths[arc])
            paths.arcs[net.ends[arc]] = net.twins[arc]
    return v


@jit.inline
def draw(net: Network, count: int) -> int:
    """A number below `count`, from a sequence that the subproblem decides."""
    net.facts.noise = (net.facts.noise * 1103515245 + 12345) & 0x7FFF_FFFF
    return net.facts.noise * count >> 31
