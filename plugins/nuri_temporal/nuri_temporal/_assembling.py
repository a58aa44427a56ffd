"""From a query and its decisions to the arrays of a `Question`."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from nuri_core.plugin import Array
from nuri_core.queries import Program, Query, TreeBounds, Variant

from ._clock import Clock
from ._layout import Plans, Question, Rivals, Steps
from ._lists import best_through, build_lists
from ._planning import Move, Rival, is_symmetric, moves_of, rivals_of


class _Plan(NamedTuple):
    variant: Variant
    moves: list[Move]
    placed: list[int]  # its vertices, in order
    groups: dict[int, int]  # the place of each that is in the group
    rivals: list[Rival]
    ascends: bool
    is_counted: bool  # whether the rows of its last step need not be looked at


class _Pool:
    """Arrays one after another, each once."""

    def __init__(self, arrays: Iterable[Array | None], kind: Any) -> None:
        distinct = {id(x): x for x in arrays if x is not None}
        sizes = itertools.accumulate(map(len, distinct.values()), initial=0)
        self.starts = dict(zip(distinct, sizes, strict=False)) | {id(None): -1}
        every = list(distinct.values()) or [np.zeros(0, kind)]
        self.array = (np.concatenate(every) if every[1:] else every[0]).view(kind)


def assemble(query: Query, clock: Clock, decisions: Any, roots: Array | None) -> Question:
    graph, program, both_ways = query.graph, Program.of(query.variants), clock.rows.both_ways
    every = zip(query.variants, decisions, rivals_of(query, both_ways), strict=True)
    plans = [_plan(query, n, *each, both_ways) for n, each in enumerate(every)]
    kinds = [move.kind for plan in plans for move in plan.moves]
    kinds += [x.moves[-1].kind._replace(by_pair=True) for x in plans if x.is_counted]
    lists, starts = build_lists(graph.vertex_count, clock.rows, clock.timeline, kinds)
    gains = _Pool((y for x in query.variants for y in x.gains[x.size :]), np.float64)
    relations: dict[tuple[int, int], tuple[int, int, Array | None]] = {}  # by list and gains

    def through(relation: int, values: Array) -> Array:
        _, start, own = list(relations.values())[relation]
        return best_through(lists, clock.timeline.rows, start, own, values)

    tree, bounds = TreeBounds(graph, through if query.is_linear else None), []
    for plan in plans:
        links: list[list[tuple[int, int]]] = [[] for _ in plan.placed]
        for move in plan.moves:
            start, own = starts[move.kind.key], plan.variant.gains[plan.variant.size + move.edge]
            relation = relations.setdefault((start, id(own)), (len(relations), start, own))[0]
            links[plan.placed.index(move.other)].append((plan.placed.index(move.anchor), relation))
        bounds.append(tree.add(plan.variant, plan.placed, links))
    roots, root_bounds = tree.roots(roots)
    steps = [
        step
        for number, (plan, own) in enumerate(zip(plans, bounds, strict=True))
        for step in _steps(plan, number * program.width, own, clock, starts, gains)
    ]
    allowances = [
        own.allowances[plan.placed.index(move.other)] if move.is_new else 0.0
        for plan, own in zip(plans, bounds, strict=True)
        for move in plan.moves
    ]
    return Question(
        graph.vertex_count,
        len(plans),
        len(query.required),
        clock.within,
        clock.equal_times,
        query.is_scored,
        query.is_scored and query.score is None,
        query.is_linear,
        query.scale.is_float,
        query.aggregate == "any",
        lists,
        clock.timeline.rows,
        Steps(*_columns(steps)),
        _plans(query, plans, bounds, program.width),
        _rivals(plans, clock, program.width),
        program,
        gains.array,
        tree.values(),
        np.array([own.constant for own in bounds]),
        np.array(allowances),
        roots,
        root_bounds,
        query.distances(),
    )


def _plan(
    query: Query, number: int, variant: Variant, decided: Any, rivals: list[Rival], both_ways: bool
) -> _Plan:
    moves = moves_of(variant, decided[0], decided[1], both_ways)
    placed = [decided[0], *(move.other for move in moves if move.is_new)]
    groups = {variant.named[x]: place for place, x in enumerate(query.groups)}
    ascends, last = is_symmetric(variant, number, rivals), moves[-1]
    rivals = [] if ascends else rivals
    is_read = last.other in {*variant.used, *groups} or variant.masks[last.other] is not None
    is_counted = not (
        query.is_scored
        or query.required
        or rivals
        or variant.size + last.edge in variant.used
        or (last.is_new and (is_read or ascends))
    )
    return _Plan(variant, moves, placed, groups, rivals, ascends, is_counted)


def _steps(
    plan: _Plan, base: int, bounds: Any, clock: Clock, starts: Any, gains: _Pool
) -> Iterator[tuple[int, ...]]:
    variant, promises = plan.variant, list(map(iter, bounds.promises))
    for depth, move in enumerate(plan.moves):
        depths = {x.edge: n for n, x in enumerate(plan.moves[:depth])}
        previous = max((x for x in depths if x < move.edge), default=-1)
        following = min((x for x in depths if x > move.edge), default=-1)
        is_counted, other = (
            plan.is_counted and move is plan.moves[-1],
            plan.placed.index(move.other),
        )
        yield (
            starts[move.kind.key],
            starts[move.kind._replace(by_pair=True).key] if is_counted else -1,
            plan.placed.index(move.anchor),
            other,
            1 + sum(x.is_new for x in plan.moves[:depth]),
            *(depths.get(x, -1) for x in (previous, following)),
            *(min(abs(x - move.edge) * clock.gap, clock.within) for x in (previous, following)),
            *(depths.get(pick(depths, default=-1), -1) for pick in (min, max)),
            base + variant.size + move.edge,
            base + move.other,
            gains.starts[id(variant.gains[variant.size + move.edge])],
            next(promises[other]),
            bounds.values[other] if move.is_new else 0,
            plan.groups.get(move.other, -1) if move.is_new else -1,
        )


def _plans(query: Query, plans: Sequence[_Plan], bounds: Sequence[Any], width: int) -> Plans:
    rows, first_step, first_rival = [], 0, 0
    for number, (plan, own) in enumerate(zip(plans, bounds, strict=True)):
        variant, root = plan.variant, plan.placed[0]
        grouping = [n for n, x in enumerate(plan.moves) if x.is_new and x.other in plan.groups]
        rows.append(
            (
                *(first_step, number * width + root, own.values[0], plan.groups.get(root, -1)),
                *(variant.size, max(grouping, default=-1), bool(variant.used)),
                variant.has_checks or bool(variant.used and not query.is_linear),
                *(plan.ascends, first_rival),
            )
        )
        first_step += len(plan.moves)
        first_rival += len(plan.rivals) * (1 + variant.size)
    return Plans(*_columns([*rows, (first_step, *[0] * 8, first_rival)]))


def _rivals(plans: Sequence[_Plan], clock: Clock, width: int) -> Rivals:
    table = [x for plan in plans for rival in plan.rivals for x in (rival.plan, *rival.taken)]
    variants = [plan.variant for plan in plans] if table else []
    masks = _Pool((mask for variant in variants for mask in variant.masks), np.uint8)
    first_masks, sources = np.full((2, len(variants), width), -1, np.int64)
    for number, variant in enumerate(variants):
        first_masks[number, : len(variant.masks)] = [masks.starts[id(x)] for x in variant.masks]
        for n, (source, _) in enumerate(variant.edges):
            is_free = clock.rows.both_ways or variant.two_way[n]
            sources[number, variant.size + n] = -1 if is_free else source
    row_sources = np.ascontiguousarray(clock.rows.sources, np.int32)
    return Rivals(
        np.array(table, np.int64), masks.array, first_masks.ravel(), sources.ravel(), row_sources
    )


def _columns(rows: Sequence[Sequence[int]]) -> Iterable[Array]:
    return np.array(rows, np.int64).T.copy()
