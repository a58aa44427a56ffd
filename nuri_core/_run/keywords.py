"""The general options as keywords, for `help()`. A type checker reads `typed_keywords.pyi`."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from .._base.options import Option, options_of
from .._base.settings import ReadOptions, Settings, Trait

F = TypeVar("F", bound=Callable[..., Any])


def _without(traits: Trait) -> list[Option]:
    searching = [each for each in options_of(Settings).values() if not each.traits & traits]
    return [*searching, *options_of(ReadOptions).values()]


KEYWORDS = {
    "InputKeywords": list(options_of(ReadOptions).values()),
    "SearchKeywords": _without(Trait.MODE | Trait.RANKING | Trait.SAVING),
    "CountKeywords": _without(Trait.MODE | Trait.RANKING),
    "RankingKeywords": _without(Trait.MODE),
}


def with_keywords(name: str) -> Callable[[F], F]:
    """Show each keyword in the function's signature, and end its docstring with their help."""
    options = KEYWORDS[name]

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
