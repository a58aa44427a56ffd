"""What the names in an expression stand for."""

import contextlib
import functools
import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..._base.notes import gathering
from ..._graph.attributes import Attribute, Values, column_named, find_column, folded
from ..._graph.graph import Graph
from .column_types import typed
from .ordering import NO_VALUE, keys_of
from .syntax import Reference
from .tree import Mask


class Scope:
    def resolve(self, reference: Reference) -> tuple[Hashable, Values]:
        """Its subject, and the values that it has there."""
        raise NotImplementedError

    def knows(self, name: str) -> bool:
        """Whether a name that stands alone is its own, and so no duration or keyword."""
        raise NotImplementedError

    def named(self, reference: Reference, names: Sequence[Any]) -> Mask | None:
        """For a query vertex that stands alone: the graph's vertices with these names."""
        return None

    def values(self, kind: str, name: str) -> Values:
        """Of an attribute of every vertex or edge of a match."""
        raise NotImplementedError


class TableScope(Scope):
    """The columns of one table, of vertices or of edges."""

    def __init__(self, columns: Mapping[str, Attribute], kind: str) -> None:
        self._columns, self._kind = columns, kind

    def resolve(self, reference: Reference) -> tuple[Hashable, Values]:
        if reference.owners:
            raise InputError(f"Here a column stands alone: write `{reference.name}`.")
        try:
            name = column_named(self._columns, reference.name, self._kind)
        except InputError as error:
            raise InputError(f"{error} If it is text, put it in quotes.") from None
        return self._kind, self._columns[name].values

    def knows(self, name: str) -> bool:
        return name in self._columns or find_column(self._columns, [folded(name)]) is not None


class MatchScope(Scope):
    """A query's vertices and edges. `subject_of` gets a name, or the arguments of `edge(...)`."""

    def __init__(
        self, graph: Graph, subject_of: Callable[..., Hashable], edge_names: Sequence[str] = ()
    ) -> None:
        self._graph, self._subject_of, self._edge_names = graph, subject_of, edge_names

    def resolve(self, reference: Reference) -> tuple[Hashable, Values]:
        try:
            return self._resolved(reference)
        except InputError as error:
            raise InputError(self._explained(reference, str(error))) from None

    def _explained(self, reference: Reference, problem: str) -> str:
        """For the usual mistakes, what was probably meant."""
        _, name, owners = reference
        first, graph = (*owners, name)[0], self._graph
        if first in ("edges", "vertices") and not self.knows(first):
            return f"Say what to do with them, as in sum({first}.NAME) or min({first}.NAME)."
        if re.fullmatch(r"\d+[a-z]+", first) and not self.knows(first):
            return f"{first!r} is no duration. The units are s, m, h, d and w, as in 365d."
        is_of_edges = name in graph.edge_attribute_names and name not in graph.attribute_names
        if is_of_edges and len(owners) == 1 and first not in self._edge_names:
            edge = "x" if self.knows(first) else first
            return (
                f"{name!r} is an attribute of edges, and {first!r} is no edge of the query. "
                f"Name one as -[{edge}:*]- or -[{edge}:LABEL]-, and write {edge}.{name}."
            )
        return problem

    def _resolved(self, reference: Reference) -> tuple[Hashable, Values]:
        _, name, owners = reference
        if owners:
            is_edge = len(owners) > 1 or owners[0] in self._edge_names
            return self._subject_of(*owners), self.values("edge" if is_edge else "vertex", name)
        if name in self._edge_names:
            raise InputError(f"{name!r} is an edge. Name an attribute of it, as {name}.NAME.")
        return self._subject_of(name), self._identities

    def knows(self, name: str) -> bool:
        with contextlib.suppress(InputError):
            return self._subject_of(name) is not None
        return False

    def named(self, reference: Reference, names: Sequence[Any]) -> Mask | None:
        if reference.owners or reference.name in self._edge_names:
            return None
        subject = self._subject_of(reference.name)
        passes = np.zeros(self._graph.vertex_count, np.bool_)
        passes[list(map(self._graph.number, names))] = True
        return Mask(subject, passes)

    def values(self, kind: str, name: str) -> Values:
        return self._graph._columns.values(kind, name)

    @functools.cached_property
    def _identities(self) -> Values:
        """Vertices compare by their names: as text, unless each stands for a value of its own."""
        names = typed(self._graph.names)
        with contextlib.suppress(InputError), gathering(notes := dict[str, str]()):
            (keys,) = keys_of(names, None, ordered=True)
            if not notes and NO_VALUE not in keys and np.diff(np.sort(keys)).all():
                return names
        texts = list(map(str, self._graph.names))
        return Values(np.arange(len(texts)), np.zeros(len(texts), np.bool_), texts, verbatim=True)
