"""The general options as keywords, for editors and for `help()`. `_settings.py` defines them."""

import inspect
import os
from collections.abc import Callable
from typing import Any, TypedDict, TypeVar

from .._options import options_of

F = TypeVar("F", bound=Callable[..., Any])
_Path = str | os.PathLike[str]


class InputKeywords(TypedDict, total=False):
    format: str | None
    labels: object
    weights: object
    attributes: object
    keep_vertices: str | None
    keep_edges: str | None
    directed: bool
    ignore_edge_labels: bool
    header: bool | None
    encoding: str | None
    source_column: str | None
    target_column: str | None
    name_column: str | None
    label_column: str | None
    weight_column: str | None
    edge_label_column: str | None
    edge_weight_column: str | None
    sheet: str | None
    bipartite: bool
    zero_edges: bool | None
    comments: bool | None
    literal_names: bool
    separator: str | None
    skip_blank_ends: bool


class SearchKeywords(InputKeywords, total=False):
    show: str | list[str] | tuple[str, ...]
    expansion: str | None
    prune: bool
    priority: bool
    time_limit: float | None
    workers: int | None
    executor: str | None
    scheduler: object
    queue: str
    queue_memory: int | str | None
    spill_dir: _Path | None
    index_cache: bool


class CountKeywords(SearchKeywords, total=False):
    checkpoint: _Path | None
    checkpoint_every: float | None


class RankingKeywords(CountKeywords, total=False):
    k: int | None
    with_ties: bool
    all: bool
    disjoint: bool


def with_keywords(keywords: Any, *declared_in: type[Any]) -> Callable[[F], F]:
    """Show each keyword in the function's signature, and end its docstring with their help."""
    known = [option for cls in declared_in for option in options_of(cls).values()]
    options = [option for option in known if option.name in keywords.__annotations__]

    def decorate(function: F) -> F:
        signature, only = inspect.signature(function), inspect.Parameter.KEYWORD_ONLY
        *named, rest = (x.replace(annotation=x.empty) for x in signature.parameters.values())
        added = [inspect.Parameter(x.name, only, default=x.default) for x in options]
        function.__signature__ = signature.replace(parameters=[*named, *added, rest])  # type: ignore[attr-defined]
        lines = [f"{x.name}\n    {x.help}" for x in options]
        heading = f"{inspect.cleandoc(function.__doc__ or '')}\n\nOther Parameters\n{'-' * 16}"
        function.__doc__ = "\n".join([heading, *lines])
        return function

    return decorate
