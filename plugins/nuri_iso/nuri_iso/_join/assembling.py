"""From plans and their bounds to the arrays of a `Join`."""

import functools
import itertools
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from nuri_core.plugin import Array
from nuri_core.queries import Program, Query, TreeBounds

from .layout import Join, Links, Plans, Steps
from .planning import Plan, Planner
from .relations import best_through, build_relations


def assemble(query: Query, planner: Planner, plans: Sequence[Plan], roots: Array | None) -> Join:
    """With `roots` in that order, or else in the order of their bounds."""
    graph, count, program = query.graph, query.graph.vertex_count, Program.of(query.variants)
    every = (x for plan in plans for links in (*plan.links, *plan.absent) for x in links)
    kinds = {link.kind.key: link.kind for link in every}
    starts: dict[Hashable, int] = {key: n * (count + 1) for n, key in enumerate(kinds)}
    relations = build_relations(graph, list(kinds.values()))
    tree = TreeBounds(graph, functools.partial(best_through, relations))
    bounds = [
        tree.add(
            x.variant, x.order, [[(y.earlier, starts[y.kind.key]) for y in z] for z in x.links]
        )
        for x in plans
    ]
    roots, root_bounds = tree.roots(roots)
    return Join(
        count,
        len(plans),
        len(query.required),
        query.is_scored,
        query.is_linear,
        query.scale.is_float,
        query.aggregate == "any",
        relations,
        _links(plans, bounds, starts, program.width),
        _steps(planner, plans, bounds, program.width),
        _plans(planner, plans, query.is_scored and not query.is_linear),
        program,
        tree.values(),
        np.array([own.constant for own in bounds]),
        np.array([x for own in bounds for x in own.allowances]),
        roots,
        root_bounds,
        query.distances(),
    )


def _links(plans: Sequence[Plan], bounds: Sequence[Any], starts: Any, width: int) -> Links:
    rows = []
    for number, (plan, own) in enumerate(zip(plans, bounds, strict=True)):
        for links, absent, promises in zip(plan.links, plan.absent, own.promises, strict=True):
            for link, promise in itertools.zip_longest([*links, *absent], promises):
                subject = number * width + link.subject if link.subject in plan.variant.used else -1
                rows.append((link.earlier, starts[link.kind.key], promise or 0, subject))
    return Links(*_columns(rows, len(Links._fields)))


def _steps(planner: Planner, plans: Sequence[Plan], bounds: Sequence[Any], width: int) -> Steps:
    rows, first = [], 0
    for number, (plan, own) in enumerate(zip(plans, bounds, strict=True)):
        targets, disjoint = plan.targets, planner.disjoint_ways(plan)
        for depth, x in enumerate(plan.order):
            absent = first + len(plan.links[depth])
            growing = sum({1 << y.earlier for links in plan.links[depth + 1 :] for y in links})
            masks = map(_signed, (plan.after[depth], targets[depth], growing))
            places = number * width + x, own.values[depth], first, absent
            rows.append((*places, *masks, plan.groups[depth], disjoint[depth]))
            first = absent + len(plan.absent[depth])
    rows.append((0, 0, first, first, 0, 0, 0, 0, 0))  # where the last one's links end
    return Steps(*_columns(rows, len(Steps._fields)))


def _plans(planner: Planner, plans: Sequence[Plan], by_intervals: bool) -> Plans:
    spans, rivals = [(0, 0)] * len(plans), list[int]()
    for numbers in planner.rivals(plans):
        for number in numbers:
            spans[number] = len(rivals), len(rivals) + len(numbers)
        rivals += numbers
    first_rivals, end_rivals = _columns(spans, 2)
    return Plans(
        np.cumsum([0, *(len(plan.order) for plan in plans)], dtype=np.int64),
        np.array(
            [max(n for n, x in enumerate(y.groups) if x >= 0 or not n) for y in plans], np.int64
        ),
        first_rivals,
        end_rivals,
        np.array(rivals, np.int64),
        np.array([by_intervals or plan.variant.has_checks for plan in plans], np.int64),
    )


def _columns(rows: Sequence[Sequence[int]], width: int) -> Iterable[Array]:
    return np.array(rows, np.int64).reshape(-1, width).T.copy()


def _signed(mask: int) -> int:
    return mask - (mask >> 63 << 64)
