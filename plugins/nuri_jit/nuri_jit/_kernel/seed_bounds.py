"""A bound on all the sets that start at one seed: the user's, or the derived one."""

from .derived import tightened
from .functions import BOUNDED, HOPELESS, SCORE_WIDTH, bound, bound_with, relevant, score
from .language import INFINITY, Fallback, Floats, local_floats
from .narrowing import before_call, next_place
from .ordering import order
from .ranks import copy_row, exceeds
from .seeding import open_seed, open_universe
from .span_bounds import bound_in_span
from .subgraphs import Subgraph, path


def bound_by_counts(s: Subgraph, row: Floats) -> None:
    """As `open_seed` first asks."""
    open_universe(s, order.ranks[path.vertices[0]])
    lower_by_functions(s, row)


def bound_by_candidates(s: Subgraph, row: Floats) -> None:
    """As the search would ask: `bound` is never given a subgraph that has no candidates."""
    best, own = local_floats(SCORE_WIDTH), local_floats(SCORE_WIDTH)
    fill_row(best, -INFINITY)
    if open_seed(s, order.ranks[path.vertices[0]]):
        if next_place(s.candidates, -1) >= 0:
            fill_row(best, INFINITY)
            lower_by_functions(s, best)
        before_call(s)
        if relevant(s):
            score(s, own)
            if exceeds(own, best, SCORE_WIDTH):
                copy_row(best, own, SCORE_WIDTH)
    lower_row(row, BOUNDED, best)


def lower_by_functions(s: Subgraph, row: Floats) -> None:
    own = local_floats(SCORE_WIDTH)
    copy_row(own, row, SCORE_WIDTH)
    before_call(s)
    lower_row(row, tightened(BOUNDED, own, bound_in_span(s, 0)), own)
    for which in range(2):
        before_call(s)
        try:
            lower_row(row, bound(s, own) if which else bound_with(s, path.vertices[0], own), own)
        except Fallback:  # it may only have tried to list the span
            continue


def lower_row(row: Floats, verdict: int, other: Floats) -> None:
    if verdict == HOPELESS:
        fill_row(row, -INFINITY)
    elif verdict == BOUNDED and exceeds(row, other, SCORE_WIDTH):
        copy_row(row, other, SCORE_WIDTH)


def fill_row(row: Floats, value: float) -> None:
    for index in range(SCORE_WIDTH):
        row[index] = value
