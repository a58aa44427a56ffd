"""Conditions on the vertices and edges of a query, as `iso --where` has them."""

from collections.abc import Callable, Hashable, Sequence

from ._base.errors import InputError
from ._graph.graph import Graph
from ._toolkit.expressions.expression import Expression
from ._toolkit.expressions.ordering import NO_VALUE
from ._toolkit.expressions.scopes import MatchScope
from ._toolkit.expressions.tree import Comparison, Condition, Junction, Mask, conjuncts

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
    scope = MatchScope(graph, subject_of)
    parts = conjuncts([Expression(text, option, scope).condition() for text in texts])
    if not all(map(_is_plain, parts)):
        raise InputError(f"{option}: here, arithmetic may speak of only one vertex or edge.")
    return parts


def _is_plain(part: object) -> bool:
    if isinstance(part, Junction):
        return all(map(_is_plain, part.parts))
    return isinstance(part, Mask | Comparison)
