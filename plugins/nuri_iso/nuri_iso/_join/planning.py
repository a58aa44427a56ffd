"""For each variant: the order of its vertices, its symmetries and its rivals."""

import itertools
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from nuri_core.plugin import Array
from nuri_core.queries import SCORE_WORDS, Query, Variant

from .._symmetry import Structure, ordering_constraints
from .relations import INWARDS, OUTWARDS, Kind


class Link(NamedTuple):
    earlier: int  # a depth
    kind: Kind
    subject: int  # in its variant. -1 if it must be absent.


class Plan(NamedTuple):
    """All but the variant is by depth."""

    variant: Variant
    order: Sequence[int]  # of its vertices
    after: Sequence[int]  # masks of the depths whose images must be less
    links: list[list[Link]]  # the latest first
    absent: list[list[Link]]
    groups: list[int]  # a place in the group, or -1
    targets: list[int]  # masks of the depths at which its arcs end


class Planner:
    def __init__(self, query: Query, induced: bool) -> None:
        self._query, self._induced, self._directed = query, induced, query.graph.directed
        self._sizes: dict[int, int] = {}

    def decide(self, variant: Variant) -> tuple[list[int], list[int]]:
        """Its order, and the constraints that break its symmetries."""
        order = self._order(variant)
        before = ordering_constraints(self._structure(variant), order)
        return order, [
            sum(1 << n for n, y in enumerate(order) if before[x] >> y & 1) for x in order
        ]

    def plan(self, variant: Variant, order: Sequence[int], after: Sequence[int]) -> Plan:
        depths = {x: depth for depth, x in enumerate(order)}
        links, absent = ([list[Link]() for _ in order] for _ in range(2))

        def add(to: list[list[Link]], x: int, y: int, subject: int, kind: Kind) -> None:
            if kind.ways == OUTWARDS and depths[x] > depths[y] and self._directed:
                kind = kind._replace(ways=INWARDS)
            earlier, later = sorted((depths[x], depths[y]))
            to[later].append(Link(earlier, kind, subject))

        for n, (x, y) in enumerate(variant.edges, variant.size):
            ways = OUTWARDS | INWARDS * variant.two_way[n - variant.size]
            add(links, x, y, n, Kind(ways, variant.masks[n], variant.gains[n]))
        for x, y, mask in self._forbidden(variant):
            add(absent, x, y, -1, Kind(OUTWARDS, mask, None))
        for each in links:
            each.sort(key=lambda link: -link.earlier)
        places, arcs = self._places(variant), self._arcs(variant)
        targets = [sum(1 << depths[y] for y in order if (x, y) in arcs) for x in order]
        groups = [places.get(x, -1) for x in order]
        return Plan(variant, order, after, links, absent, groups, targets)

    def rivals(self, plans: Sequence[Plan]) -> list[list[int]]:
        """The sets of plans that may give one match by more than one mapping."""
        if self._query.aggregate in ("best", "any"):  # which a repeat does not change
            return []
        alike: dict[Hashable, list[int]] = {}
        for number, plan in enumerate(plans):
            key = _invariant(self._outline(plan.variant)) if plans[1:] else None
            alike.setdefault(key, []).append(number)
        return [x for x in alike.values() if x[1:] or self._is_ambiguous(plans[x[0]])]

    def disjoint_ways(self, plan: Plan) -> list[int]:
        """Where only the ends of a path are wanted, few of the ways to a vertex need be followed.

        The rest of a match has q vertices, so it misses one of any q + 1 disjoint ways.
        """
        size = len(plan.order)
        if self._query.aggregate != "any" or self._query.required:
            return [0] * size
        most = 1 if self._needs_only_shortest_paths else size
        return [min(size - depth, most) * _forgets(plan, depth) for depth in range(size)]

    @property
    def _needs_only_shortest_paths(self) -> bool:
        """A shortest path has no vertex twice, so then any one way to each vertex will do."""
        query = self._query
        if len(query.written) != 1 or len(query.names) != 2 or self._induced:
            return False
        is_free = not (query.query.absent_edges or any(x.has_checks for x in query.variants))
        return is_free and query.variants[0].size == 2 and query.score in SCORE_WORDS

    def _order(self, variant: Variant) -> list[int]:
        """The vertex with the fewest candidates, and then each that is most constrained."""
        beside: list[list[int]] = [[] for _ in range(variant.size)]
        rarity = [self._share(variant, x) for x in range(variant.size)]
        for n, (x, y) in enumerate(variant.edges, variant.size):
            beside[x].append(y)
            beside[y].append(x)
            for end in (x, y):
                rarity[end] = min(rarity[end], self._share(variant, n))
        groups = list(self._places(variant))
        if groups:  # every variant must start from the same one
            first = self._query.variants[0]
            shares = [self._share(first, x) for x in self._places(first)]
            order = [groups[shares.index(min(shares))]]
        else:
            order = [min(range(variant.size), key=lambda x: (rarity[x], -max(len(beside[x]), 2)))]
        while len(order) < variant.size:
            hops = _hops_to([x for x in groups if x not in order], beside)
            joins = {x: sum(y in order for y in beside[x]) for x in range(variant.size)}
            latest = {
                x: max((order.index(y) for y in beside[x] if y in order), default=0) for x in joins
            }
            frontier = [x for x in joins if joins[x] and x not in order]
            order.append(
                min(frontier, key=lambda x: (-joins[x], hops.get(x, 0), rarity[x], -latest[x]))
            )
        return order

    def _share(self, variant: Variant, subject: int) -> float:
        """Of the vertices or rows, those that it can be."""
        if (mask := variant.masks[subject]) is None:
            return 1.0
        if id(mask) not in self._sizes:
            self._sizes[id(mask)] = int(np.count_nonzero(mask))
        return self._sizes[id(mask)] / len(mask)

    def _places(self, variant: Variant) -> dict[int, int]:
        return {variant.named[x]: place for place, x in enumerate(self._query.groups)}

    def _arcs(self, variant: Variant) -> set[tuple[int, int]]:
        return {*variant.edges, *(() if self._directed else (x[::-1] for x in variant.edges))}

    def _forbidden(self, variant: Variant) -> list[tuple[int, int, Array | None]]:
        query, arcs = self._query, self._arcs(variant)
        forbidden = [
            (
                variant.named[x],
                variant.named[y],
                query.masks.of_labels("edge", [label] if label else []),
            )
            for x, y, label in query.query.absent_edges
        ]
        pairs = itertools.permutations if self._directed else itertools.combinations
        others = pairs(range(variant.size), 2) if self._induced else ()
        return forbidden + [(x, y, None) for x, y in others if (x, y) not in arcs]

    def _outline(self, variant: Variant) -> tuple[list[int], dict[tuple[int, int], Hashable]]:
        """All that a match in a group shows: its arcs, and the vertices of the group."""
        arcs, places = self._arcs(variant), self._places(variant)
        pairs = sorted({*arcs, *(arc[::-1] for arc in arcs)})
        kinds = {(x, y): ((x, y) in arcs) + 2 * ((y, x) in arcs) for x, y in pairs}
        return [places.get(x, -1) for x in range(variant.size)], dict(kinds)

    def _structure(self, variant: Variant) -> Structure:
        """All that a symmetry must keep."""

        def marks(n: int) -> Hashable:
            own = n if n in variant.singled_out else None
            return id(variant.masks[n]), id(variant.gains[n]), n in variant.used, own

        demands: dict[tuple[int, int], set[Hashable]] = {}
        edges = [(*edge, marks(n)) for n, edge in enumerate(variant.edges, variant.size)]
        absent = [(x, y, id(mask)) for x, y, mask in self._forbidden(variant)]
        for (x, y, mark), two_way in itertools.zip_longest(edges + absent, variant.two_way):
            demands.setdefault((x, y), set()).add((mark, two_way, False))
            is_reversed = self._directed and not two_way
            demands.setdefault((y, x), set()).add((mark, two_way, is_reversed))
        colours = [(place, marks(x)) for x, place in enumerate(self._outline(variant)[0])]
        return Structure.of(colours, {pair: frozenset(each) for pair, each in demands.items()})

    def _is_ambiguous(self, plan: Plan) -> bool:
        before = ordering_constraints(Structure.of(*self._outline(plan.variant)), plan.order)
        masks = [sum(1 << y for n, y in enumerate(plan.order) if x >> n & 1) for x in plan.after]
        return masks != [before[x] for x in plan.order]


def _forgets(plan: Plan, depth: int) -> bool:
    """Whether the steps after this one need to know only its image and the root's."""
    between = range(1, depth)
    read = {*plan.order[1:depth], *(x.subject for each in plan.links[: depth + 1] for x in each)}
    later = [x for each in (*plan.links[depth + 1 :], *plan.absent[depth + 1 :]) for x in each]
    return (
        1 < depth < len(plan.order) - 1
        and read.isdisjoint(plan.variant.used)
        and not any(link.earlier in between for link in later)
        and not any(
            plan.groups[n] >= 0 or any(x >> n & 1 for x in plan.after[depth + 1 :]) for n in between
        )
    )


def _hops_to(targets: list[int], beside: list[list[int]]) -> dict[int, int]:
    hops = dict.fromkeys(targets, 0)
    for x in targets:
        fresh = [y for y in dict.fromkeys(beside[x]) if y not in hops]
        hops.update(dict.fromkeys(fresh, hops[x] + 1))
        targets += fresh
    return hops


def _invariant(outline: tuple[list[int], dict[tuple[int, int], Hashable]]) -> Hashable:
    """Equal for outlines that are isomorphic, and seldom for others."""
    colours, kinds = outline
    for _ in range(len(colours) // 2 + 1):
        around: list[list[int]] = [[] for _ in colours]
        for (x, y), kind in kinds.items():
            around[x].append(hash((kind, colours[y])))
        colours = [hash((own, *sorted(x))) for own, x in zip(colours, around, strict=True)]
    return tuple(sorted(colours))
