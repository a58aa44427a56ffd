"""Going on compiled, once a search in Python has shown that it is worth it."""

import math
from collections.abc import Callable
from typing import Any

import attrs

from .._catalogue import how_to_install
from .._engine.expansion import Search
from .._errors import InputError
from .._registry import registry
from .._settings import Settings
from .._strategies.functions import FunctionExpansion
from .parts import Parts

_SUBGRAPHS_IN_PYTHON = 10_000  # of some four calls each. No clock decides, so results repeat.
_COMPILABLE = ("vertex", "edge", "subset")


class Promotion:
    """Tried once in a search, when the engine's work reaches `due`."""

    def __init__(self, parts: Parts, settings: Settings) -> None:
        wanted = settings.expansion is None and parts.expansion_name in _COMPILABLE
        wanted = wanted and issubclass(parts.expansion, FunctionExpansion)
        self.due = _SUBGRAPHS_IN_PYTHON if wanted else math.inf
        self.parts = parts
        self.note: str | None = None

    def attempt(self, search: Search, call: Callable[..., Any]) -> FunctionExpansion | None:
        """The compiled strategy, which `parts` then names; or else None, with a `note`."""
        self.due, name = math.inf, f"compiled-{self.parts.expansion_name}"
        if (part := registry().parts["expansion"].get(name)) is None:
            if not hasattr(search.computation, "key"):
                self.note = (
                    "This search ran in Python. Compiled, it may be a hundred times as fast."
                    + how_to_install("expansion", name).replace("It comes", "The compiler comes")
                )
            return None
        if not issubclass(part.cls, self.parts.expansion):  # a stranger's, of that name
            return None
        try:
            expansion: FunctionExpansion = call(part.cls, search)
        except InputError as refusal:
            self.note = f"{refusal} So the search went on in Python."
            return None
        self.parts = attrs.evolve(self.parts, expansion_name=name, expansion=part.cls)
        return expansion
