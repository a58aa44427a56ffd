"""For each variant: the order in which its edges get rows, and which others can give the same."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from nuri_core.queries import Query, Variant

from ._lists import BOTH, INWARDS, OUTWARDS, Kind

_SELECTIVE = 0.25  # a share of the vertices, with which one is the better root


class Move(NamedTuple):
    """A step, with vertices as the variant numbers them."""

    edge: int
    anchor: int
    other: int
    is_new: bool  # its other end
    kind: Kind


class Rival(NamedTuple):
    plan: int
    taken: tuple[int, ...]  # for each of its vertices, the one whose image it takes


def decide(query: Query) -> list[tuple[int, list[int]]]:
    """For each variant, its root and the order of its edges: that of time, as far as they join."""
    shares = [_share(query.variants[0], x) for x in query.variants[0].named]
    named = min(query.groups or range(len(shares)), key=shares.__getitem__)
    decisions = []
    for variant in query.variants:
        root = variant.named[named]
        if not query.groups and shares[named] > _SELECTIVE:  # then both first lists are the root's
            first, second = variant.edges[0], variant.edges[min(1, len(variant.edges) - 1)]
            root = next((x for x in first if x in second), first[0])
        placed, order = {root}, list[int]()
        while left := [n for n in range(len(variant.edges)) if n not in order]:
            order.append(next(n for n in left if placed.intersection(variant.edges[n])))
            placed.update(variant.edges[order[-1]])
        decisions.append((root, order))
    return decisions


def moves_of(variant: Variant, root: int, order: Sequence[int], both_ways: bool) -> list[Move]:
    placed, moves = [root], []
    for edge in order:
        source, target = variant.edges[edge]
        anchor = next(x for x in placed if x in (source, target))
        other, ways = (target, OUTWARDS) if anchor == source else (source, INWARDS)
        is_new = other not in placed
        ways = BOTH if both_ways or variant.two_way[edge] else ways
        kind = Kind(ways, variant.masks[variant.size + edge], by_pair=not is_new)
        moves.append(Move(edge, anchor, other, is_new, kind))
        placed += [other] * is_new
    return moves


def rivals_of(query: Query, both_ways: bool) -> list[list[Rival]]:
    rivals: list[list[Rival]] = [[] for _ in query.variants]
    if query.aggregate in ("best", "any"):  # which a repeat does not change
        return rivals
    alike: dict[object, list[tuple[int, list[int]]]] = {}
    for number, variant in enumerate(query.variants):
        for order in _first_mentions(variant):
            pairs = tuple(frozenset(map(order.index, edge)) for edge in variant.edges)
            groups = tuple(order.index(variant.named[x]) for x in query.groups)
            alike.setdefault((pairs, groups), []).append((number, order))
    for members in alike.values():
        for ours, own_order in members:
            for theirs, order in members:
                taken = tuple(own_order[order.index(x)] for x in range(len(order)))
                is_other = theirs != ours or order != own_order
                possible = both_ways or _agree(query.variants[ours], query.variants[theirs], taken)
                if is_other and possible and Rival(theirs, taken) not in rivals[ours]:
                    rivals[ours].append(Rival(theirs, taken))
    return rivals


def is_symmetric(variant: Variant, number: int, rivals: Sequence[Rival]) -> bool:
    """Whether its only rival is itself turned round, and always does as well as it."""
    if variant.size != 2 or list(rivals) != [Rival(number, (1, 0))]:
        return False
    return variant.masks[0] is variant.masks[1] and variant.singled_out.isdisjoint((0, 1))


def _first_mentions(variant: Variant) -> Iterator[list[int]]:
    """Its vertices as its edges mention them. Where both ends are new, either may come first."""
    for first in (variant.edges[0], variant.edges[0][::-1]):
        order = list(first)
        while len(order) < variant.size:
            edge = next(x for x in variant.edges if (x[0] in order) != (x[1] in order))
            order.append(edge[edge[0] in order])
        yield order


def _agree(ours: Variant, theirs: Variant, taken: Sequence[int]) -> bool:
    """Whether the same rows can point as both say."""
    edges = zip(ours.edges, theirs.edges, ours.two_way, theirs.two_way, strict=True)
    return all(own[0] == taken[other[0]] or a or b for own, other, a, b in edges)


def _share(variant: Variant, x: int) -> float:
    return 1.0 if (mask := variant.masks[x]) is None else np.count_nonzero(mask) / len(mask)
