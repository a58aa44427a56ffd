"""Conditions on the vertices and edges of a query, as `iso --where` has them."""

import contextlib
import functools
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from ._base.errors import InputError
from ._base.notes import gathering
from ._graph.attributes import Values
from ._graph.graph import Graph
from ._toolkit.expressions.column_types import typed
from ._toolkit.expressions.ordering import NO_VALUE, keys_of
from ._toolkit.expressions.tree import Comparison, Condition, Junction, Mask, Reference
from ._toolkit.expressions.tree import build_condition as _build_condition
from ._toolkit.expressions.tree import joined as _joined

__all__ = ["NO_VALUE", "Comparison", "Condition", "Junction", "Mask", "parse_conditions"]


def parse_conditions(
    texts: Sequence[str], option: str, graph: Graph, subject_of: Callable[..., Hashable]
) -> list[Condition]:
    """The parts that must all hold. `subject_of` gets the name of a query vertex, or the arguments
    of `edge(...)`, and may raise `InputError`.

    Examples
    --------
    >>> (mask,) = parse_conditions(["a.degree > 1"], "--where", nuri.Graph([(0, 1), (1, 2)]), str)
    >>> mask.subject, mask.passes.tolist()
    ('a', [False, True, False])
    """

    identities = functools.cache(lambda: _identities(graph))

    def resolve(reference: Reference) -> tuple[Hashable, Values]:
        _, name, owners = reference
        if not owners:
            return subject_of(name), identities()
        return subject_of(*owners), graph._columns.values("edge" if owners[1:] else "vertex", name)

    def named(reference: Reference, names: Sequence[Any]) -> Mask | None:
        if reference.owners:
            return None
        subject, passes = subject_of(reference.name), np.zeros(graph.vertex_count, np.bool_)
        passes[list(map(graph.number, names))] = True
        return Mask(subject, passes)

    if not texts:
        return []
    whole = _joined("and", [_build_condition(text, option, resolve, named) for text in texts])
    return list(whole.parts) if isinstance(whole, Junction) and whole.word == "and" else [whole]


def _identities(graph: Graph) -> Values:
    """Vertices compare by their names: as text, unless each stands for a value of its own."""
    names = typed(graph.names)
    with contextlib.suppress(InputError), gathering(notes := dict[str, str]()):
        (keys,) = keys_of(names, None, ordered=True)
        if not notes and NO_VALUE not in keys and np.diff(np.sort(keys)).all():
            return names
    texts = list(map(str, graph.names))
    return Values(np.arange(len(texts)), np.zeros(len(texts), np.bool_), texts, verbatim=True)
