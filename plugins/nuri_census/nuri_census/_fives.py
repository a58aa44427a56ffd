"""The sums that shapes of five vertices need, for one top vertex."""

from nuri_core.kernels import DegreeOrder

from ._adjacency import are_adjacent, degree_of
from ._jit import jit
from ._layout import (
    BANNERS,
    BICLIQUES,
    BOOKS,
    BOWTIES,
    BRIDGED_DIAMONDS,
    BULLS,
    CAPPED_CLIQUES,
    CRICKETS,
    CYCLES_5,
    DARTS,
    FORKS,
    GEMS,
    HOUSES,
    KITES,
    LOLLIPOPS,
    NEAR_CLIQUES,
    PATHS_5,
    TADPOLES,
    WHEELS,
    Triangles,
    Workspace,
)
from ._wide import add, add_product

_PROBE = 16  # a binary search costs about as much as scanning so many slots


@jit.helper
def sum_fives(graph: DegreeOrder, triangles: Triangles, space: Workspace, top: int) -> None:
    """`space.common` counts shared neighbours below the top, until `_sum_pairs` adds the rest."""
    _sum_edges(graph, triangles, space, top)
    _sum_4_cycles(graph, triangles, space, top)
    _sum_5_cycles(graph, space, top)
    _sum_triangles(graph, triangles, space, top)
    _sum_pairs(graph, space, top)
    _sum_diamonds(graph, triangles, space, top)


@jit.inline
def _on(triangles: Triangles, slot: int) -> int:
    return triangles.starts[slot + 1] - triangles.starts[slot]  # type: ignore[no-any-return]


@jit.helper
def _sum_edges(graph: DegreeOrder, triangles: Triangles, space: Workspace, top: int) -> None:
    """Over every edge of the top, so each edge comes from both of its ends."""
    sums, degree, own, onward = space.sums, degree_of(graph, top), triangles.at_vertex[top], 0
    add_product(sums, CRICKETS, own, (degree - 2) * (degree - 3) >> 1)
    add_product(sums, BOWTIES, own, own - 1)
    for slot in range(graph.offsets[top], graph.offsets[top + 1]):
        other, shared = degree_of(graph, graph.neighbors[slot]), _on(triangles, slot)
        pairs = shared * (shared - 1) >> 1
        add_product(sums, FORKS, other - 1, (degree - 1) * (degree - 2) >> 1)
        add_product(sums, PATHS_5, other - 1, onward)
        add_product(sums, TADPOLES, other - 1, own - shared)
        add_product(sums, BULLS, shared, (degree - 2) * (other - 2))
        add_product(sums, DARTS, degree - 3, pairs)
        add_product(sums, BOOKS, shared - 2, pairs)
        onward += other - 1
    space.state.work += 16 * degree


@jit.helper
def _sum_4_cycles(graph: DegreeOrder, triangles: Triangles, space: Workspace, top: int) -> None:
    """Each cycle adds the degrees of its vertices, and the triangles on its edges."""
    for slot in range(graph.offsets[top], graph.later[top]):
        middle, cycles, roofs = graph.neighbors[slot], 0, 0
        step = graph.offsets[middle]
        while graph.neighbors[step] < top:
            others = space.common[graph.neighbors[step]] - 1
            cycles, roofs, step = cycles + others, roofs + others * _on(triangles, step), step + 1
        add_product(space.sums, BANNERS, degree_of(graph, middle) - 2, cycles)
        add_product(space.sums, HOUSES, _on(triangles, slot), cycles)
        add(space.sums, HOUSES, roofs)
        space.state.work += step - graph.offsets[middle]
    for place in range(space.state.touched):
        opposite = space.touched[place]
        walks = space.common[opposite]
        if walks > 1:
            tails = degree_of(graph, top) + degree_of(graph, opposite) - 4
            add_product(space.sums, BANNERS, tails, walks * (walks - 1) >> 1)


@jit.helper
def _sum_5_cycles(graph: DegreeOrder, space: Workspace, top: int) -> None:
    """By the edge opposite the top. `_sum_triangles` takes off those that repeat a vertex."""
    for place in range(space.state.touched):
        vertex, reaching, beside_top = space.touched[place], 0, 0
        walks, is_beside = space.common[vertex], space.place[vertex] > 0
        slot, end = graph.later[vertex], graph.offsets[vertex + 1]
        while slot < end and graph.neighbors[slot] < top:
            other = graph.neighbors[slot]
            ways = space.common[other] - is_beside
            reaching, beside_top = reaching + ways, beside_top + ways * (space.place[other] > 0)
            slot += 1
        add_product(space.sums, CYCLES_5, walks, reaching)
        add(space.sums, CYCLES_5, -beside_top)
        space.state.work += 4 + slot - graph.later[vertex]


@jit.helper
def _sum_triangles(graph: DegreeOrder, triangles: Triangles, space: Workspace, u: int) -> None:
    """Over the triangles u < v < w, each with the number of 4-cliques that it is in."""
    sums, apexes, starts = space.sums, triangles.apexes, triangles.starts
    for uv in range(graph.later[u], graph.offsets[u + 1]):
        v = graph.neighbors[uv]
        for entry in range(starts[uv], starts[uv + 1]):
            space.marks[apexes[entry]] = 1
        for entry in range(starts[uv], starts[uv + 1]):
            w = apexes[entry]
            if w < v:
                continue
            uw, vw, cliques = graph.offsets[u] + space.place[w] - 1, triangles.far_slots[entry], 0
            for other in range(starts[uw], starts[uw + 1]):
                cliques += space.marks[apexes[other]]
            a, b, c = _on(triangles, vw) - 1, _on(triangles, uw) - 1, _on(triangles, uv) - 1
            x, y, z = degree_of(graph, u) - 2, degree_of(graph, v) - 2, degree_of(graph, w) - 2
            add(sums, KITES, a * x + b * y + c * z)
            add(sums, GEMS, a * b + b * c + c * a)
            add(sums, LOLLIPOPS, cliques * (x + y + z - 3))
            add(sums, CAPPED_CLIQUES, cliques * (a + b + c - 3))
            add(sums, NEAR_CLIQUES, cliques * (cliques - 1) >> 1)
            ends = graph.offsets[u + 1] + graph.offsets[v + 1] + graph.offsets[w + 1]
            add(sums, CYCLES_5, uw + 1 + vw + 1 + graph.later[w] - ends)
            space.state.work += 16 + b
        for entry in range(starts[uv], starts[uv + 1]):
            space.marks[apexes[entry]] = 0


@jit.helper
def _sum_pairs(graph: DegreeOrder, space: Workspace, top: int) -> None:
    """Count all the neighbours that the top shares with each lower vertex, if those are 3 or more.

    Such a vertex is met before the top's last two neighbours. So those, if hubs, are not scanned.
    """
    touched, end = space.state.touched, graph.offsets[top + 1]
    for slot in range(graph.later[top], end):
        middle = graph.neighbors[slot]
        step = graph.offsets[middle]
        if slot >= end - 2 and _PROBE * touched < degree_of(graph, middle):
            for place in range(touched):
                space.common[space.touched[place]] += are_adjacent(
                    graph, space.touched[place], middle
                )
            space.state.work += _PROBE * touched
            continue
        while graph.neighbors[step] < top:
            other = space.touched[touched] = graph.neighbors[step]
            space.common[other] += 1
            touched, step = touched + (space.common[other] == 1), step + 1
        space.state.work += step - graph.offsets[middle]
    space.state.touched = touched
    for place in range(touched):
        shared = space.common[space.touched[place]]
        if shared > 2:
            add_product(space.sums, BICLIQUES, shared - 2, shared * (shared - 1) >> 1)


@jit.helper
def _sum_diamonds(graph: DegreeOrder, triangles: Triangles, space: Workspace, top: int) -> None:
    """Over those whose higher tip is the top. Two that share a hub and both tips make a wheel."""
    apexes, starts, seen = triangles.apexes, triangles.starts, space.seen
    for to_hub in range(graph.offsets[top], graph.offsets[top + 1]):
        tips = work = 0
        for entry in range(starts[to_hub], starts[to_hub + 1]):
            chord = triangles.far_slots[entry]
            step = starts[chord]
            while apexes[step] < top:
                tip = seen[tips] = apexes[step]
                space.marks[tip] += 1
                tips, step = tips + (space.marks[tip] == 1), step + 1
            work += 4 + step - starts[chord]
        for place in range(tips):
            chords, space.marks[seen[place]] = space.marks[seen[place]], 0
            add(space.sums, WHEELS, chords * (chords - 1) >> 1)
            add(space.sums, BRIDGED_DIAMONDS, chords * max(space.common[seen[place]] - 2, 0))
        space.state.work += work
