"""Conditions on the vertices and edges of a query, as `iso --where` has them."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from ._conditions.ordering import NO_VALUE
from ._conditions.tree import Comparison, Condition, Junction, Mask, Reference
from ._conditions.tree import build_condition as _build_condition
from ._conditions.tree import joined as _joined
from ._graph.attributes import Values, typed
from ._graph.graph import Graph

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

    def resolve(reference: Reference) -> tuple[Hashable, Values]:
        _, name, owners = reference
        if not owners:
            return subject_of(name), _identities(graph)
        return subject_of(*owners), graph._values("edge" if owners[1:] else "vertex", name)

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
    """Vertices compare by their names: as text, if two would be one number, or one is missing."""
    names = typed(graph.names)
    if not names.missing.any() and len(np.unique(names.data)) == graph.vertex_count:
        return names
    texts = list(map(str, graph.names))
    return Values(np.arange(len(texts)), np.zeros(len(texts), np.bool_), texts)
