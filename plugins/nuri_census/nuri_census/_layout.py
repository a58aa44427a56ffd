"""What the kernels of the formulas work on. Below, d is a degree and t a number of triangles."""

from typing import NamedTuple

from nuri_core.kernels import Int32s, Int64s, Struct

# The sums. Each is named for what it counts, with some degenerate cases that `_formulas` removes.
(
    TRIANGLES, PATHS_4, PAWS, CYCLES_4, DIAMONDS, CLIQUES_4,
    FORKS, PATHS_5, CRICKETS, TADPOLES, BULLS, BANNERS, CYCLES_5, BOWTIES, KITES, DARTS, HOUSES,
    BICLIQUES, BOOKS, LOLLIPOPS, GEMS, BRIDGED_DIAMONDS, WHEELS, CAPPED_CLIQUES, NEAR_CLIQUES,
    CLIQUES_5, SUMS,
) = range(27)  # fmt: skip


class Progress(Struct):
    size: int
    work: int
    touched: int  # how many


class Triangles(NamedTuple):
    """Those on the edge of each slot, in the order of their third vertices. For size 5 only."""

    starts: Int64s
    apexes: Int32s
    far_slots: Int32s  # from the neighbour that the slot leads to, on to the apex
    at_vertex: Int64s  # how many


class Workspace(NamedTuple):
    """One thread's working memory, for one *top* vertex at a time. It is zero between them."""

    state: Progress
    sums: Int64s
    place: Int32s  # for each vertex, 1 + its position among the top's neighbours
    common: Int32s  # for each lower vertex, the neighbours that it shares with the top
    touched: Int32s  # the vertices that share any
    marks: Int32s
    seen: Int32s  # the vertices that are marked
    rows: Int64s  # the adjacency among the top's later neighbours, as bits
