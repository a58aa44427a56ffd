"""What a user's class says about its search. Nothing else looks into one."""

import copy
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from .._base.digests import own_attributes
from .._base.errors import NuriError, UserFunctionError
from .._base.options import Option, options_of
from .._graph.graph import Graph
from .._hooks.catalogue import is_ours
from .._hooks.registry import dependencies

FUNCTIONS = (
    *("relevant", "expandable", "extensions", "priority", "bound", "dominated", "key"),
    *("bound_with", "always_fits", "prepare", "describe", "notes", "question_notes"),
    "strategy_for",
)
_AFTER_PREPARE = ("hops", "maximal", "lone_vertices", "checkpoint_version")  # may be properties


@attrs.frozen(eq=False)
class Definition:
    """A computation's options, functions and attributes. docs/user-functions.md explains each."""

    computation: Any
    options: Mapping[str, Option]
    functions: Mapping[str, str]  # for each that it has, the attribute that holds it

    expansion: Any = None
    expansions: Sequence[str] | None = None
    indexes: Sequence[Any] = ()
    lower_is_better: Any = False
    all_by_default: Any = False
    always_disjoint: Any = False
    reads_absent_edges: Any = False
    reads_whole_notation: Any = False
    table_columns: Sequence[str] = ()
    hops: Any = None
    maximal: Any = False
    lone_vertices: Any = False
    checkpoint_version: int = 1

    @classmethod
    def of(cls, computation: Any, is_prepared: bool = False) -> "Definition":
        """An option of a protocol's name is the computation's own affair."""
        options = options_of(type(computation))

        def is_function(name: str) -> bool:  # a bare field may hold one
            is_option = name in options and options[name].is_declared
            return not is_option and callable(getattr(computation, name, None))

        functions = {name: name for name in FUNCTIONS if is_function(name)}
        if score := next(filter(is_function, ("score", "score_of", "priority")), None):
            functions["score"] = score
        declared = {
            field.name: getattr(computation, field.name, field.default)
            for field in attrs.fields(cls)[3:]
            if field.name not in options and (is_prepared or field.name not in _AFTER_PREPARE)
        }
        return cls(computation, options, functions, **declared)

    @property
    def name(self) -> str:
        return type(self.computation).__name__

    @property
    def values(self) -> dict[str, Any]:
        """Of its options."""
        return {name: getattr(self.computation, name) for name in self.options}

    @property
    def members(self) -> list[str]:
        return dir(self.computation)

    @property
    def class_members(self) -> set[str]:
        """The public ones."""
        return {name for name in dir(type(self.computation)) if name[0] != "_"}

    def function(self, name: str) -> Any:
        """Or None."""
        return getattr(self.computation, self.functions[name]) if name in self.functions else None

    def call(self, name: str, *arguments: object) -> Any:
        """Call one of its functions, if it has that."""
        try:
            return self.function(name)(*arguments) if name in self.functions else None
        except (NuriError, MemoryError):
            raise
        except Exception as error:
            problem = f"{type(error).__name__}: {error}"
            raise UserFunctionError(f"{self.name}.{name} failed: {problem}") from error

    def prepared(self, graph: Graph) -> Any:
        """A copy of the computation that has its indexes, and has seen the graph."""
        for index in self.indexes:
            graph.index(index)
        ready = attrs.evolve(self, computation=copy.copy(self.computation))
        ready.call("prepare", graph)
        return ready.computation

    def state(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """Its attributes that are no options, and the code and constants that it uses."""
        own = {} if is_ours(type(self.computation)) else own_attributes(self.computation)
        fields = {name: value for name, value in own.items() if name not in self.options}
        return fields, dependencies(self.computation)
