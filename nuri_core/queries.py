"""Queries with ranges, expressions and groups, for a plugin that searches for them."""

from ._toolkit.expressions.durations import seconds_in
from ._toolkit.queries.evaluator import Evaluator
from ._toolkit.queries.groups import Floats, Grouper, Groups
from ._toolkit.queries.masks import unknown_label
from ._toolkit.queries.program import FAILS, LOWEST_KEY, UNSCORED, Program
from ._toolkit.queries.query import Query, is_plain
from ._toolkit.queries.scores import SCORE_WORDS, pair_weights
from ._toolkit.queries.source_rows import SourceRows
from ._toolkit.queries.strategy import Cursor, QueryExpansion
from ._toolkit.queries.tree_bounds import TreeBounds
from ._toolkit.queries.variant import Variant

__all__ = [
    "FAILS",
    "LOWEST_KEY",
    "SCORE_WORDS",
    "UNSCORED",
    "Cursor",
    "Evaluator",
    "Floats",
    "Grouper",
    "Groups",
    "Program",
    "Query",
    "QueryExpansion",
    "SourceRows",
    "TreeBounds",
    "Variant",
    "is_plain",
    "pair_weights",
    "seconds_in",
    "unknown_label",
]
