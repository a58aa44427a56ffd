"""Wildcards beside labels let several mappings give one match. Only the least may report it."""

from collections.abc import Sequence

import nuri_core as nuri

from ._query import ANY, Query


def is_least(
    graph: nuri.Graph,
    query: Query,
    before: Sequence[int],
    images: Sequence[int],
    ranks: Sequence[int],
) -> bool:
    """Whether no mapping onto the same edges comes earlier, by the ranks of its images."""

    def is_label(wanted: int, x: int) -> bool:
        return wanted == ANY or (graph.labels is not None and wanted == graph.labels[images[x]])

    def is_arc(wanted: int | None, x: int, y: int) -> bool:
        if wanted is None or (x, y) not in query.arcs:
            return wanted is None and (x, y) not in query.arcs
        return (
            wanted == ANY
            or graph.edge_label(images[x], images[y]) == graph.edge_label_names[wanted]
        )

    def least(moved: list[int]) -> list[int] | None:
        """Each query vertex x takes the image of `moved[x]`."""
        if (x := len(moved)) == query.size:
            return moved
        floor = max((ranks[moved[y]] for y in range(x) if before[x] >> y & 1), default=-1)
        for new in by_rank:
            fits = (
                ranks[new] > floor
                and new not in moved
                and len(query.beside[new]) == len(query.beside[x])
                and is_label(query.labels[x], new)
                and all(
                    is_arc(query.arcs.get((x, y)), new, old)
                    and is_arc(query.arcs.get((y, x)), old, new)
                    for y, old in enumerate(moved)
                )
            )
            if fits and (whole := least([*moved, new])):
                return whole
        return None

    by_rank = sorted(range(query.size), key=ranks.__getitem__)
    return least([]) == list(range(query.size))
