"""One fixed form of a query, with its vertices and edges numbered."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import attrs

from ..._base.types import Array
from ..._engine.expansion import Description
from ..expressions.terms import Term
from .scores import Linear
from .shapes import Shape


@attrs.frozen(eq=False)
class Variant:
    """Its *subjects* are numbered: first its vertices, as a result lists them, then its edges."""

    size: int
    edges: list[tuple[int, int]]
    two_way: list[bool]  # for each edge: whether, in a directed graph, it may point either way
    named: list[int]  # for each vertex that the query names
    masks: list[Array | None]  # for each subject: the vertices or rows that it can be
    gains: list[Array | None]  # for each subject: what each of those adds to a linear score
    constant: float | None  # with the gains, at least the score. None if that is not linear.
    used: frozenset[int]  # the subjects that the checks or the score read
    singled_out: frozenset[int]  # those of them that no symmetry may move
    _subjects: list[Hashable]
    _checks: list[Term]
    _score: Term

    @classmethod
    def of(
        cls,
        shape: Shape,
        masks: Mapping[Hashable, Array | None],
        checks: list[Term],
        score: Term,
        linear: Linear | None,
        singled_out: set[Hashable],
    ) -> "Variant":
        subjects = [*shape.vertices, *(edge.subject for edge in shape.edges)]
        numbers = {subject: n for n, subject in enumerate(subjects)}
        used = {leaf.subject for term in (*checks, score) for leaf in term.leaves()}
        return cls(
            len(shape.vertices),
            [(numbers[edge.source], numbers[edge.target]) for edge in shape.edges],
            [edge.two_way for edge in shape.edges],
            [n for n, vertex in enumerate(shape.vertices) if isinstance(vertex, int)],
            [masks[subject] for subject in subjects],
            [linear.gains.get(subject) if linear else None for subject in subjects],
            linear.constant if linear else None,
            frozenset(numbers[subject] for subject in used),
            frozenset(numbers[subject] for subject in used & singled_out),
            subjects,
            checks,
            score,
        )

    @property
    def has_checks(self) -> bool:
        """Whether a condition joins several subjects."""
        return bool(self._checks)

    def evaluate(self, values: Sequence[Any]) -> tuple[Array, Array, Array]:
        """With each subject at a vertex or row, or at arrays of them: whether the checks pass,
        whether there is a score, and its key. It is NumPy's form of what kernels do."""
        indexes = dict(zip(self._subjects, values, strict=True))
        passes: Any = True
        for check in self._checks:
            passes = passes & (check.value(indexes).data > 0)
        score = self._score.value(indexes)
        return passes, ~score.missing, score.keys


class _Ends(dict[Any, Any]):
    """The mapping of a query with a range. It gives no roles, as results differ in length."""


class _WithInnerVertices(Description):
    def listed(self, texts: Mapping[Any, str]) -> list[str]:
        roles = {vertex: f"{role}=" for role, vertex in self.fields["mapping"].items()}
        return [roles.get(vertex, "") + text for vertex, text in texts.items()]


def described(
    images: Sequence[int], edges: Any, mapping: Any, fields: Mapping[str, Any], has_range: bool
) -> Description:
    if has_range:
        return _WithInnerVertices(images, edges, {"mapping": _Ends(mapping), **fields})
    return Description(images, edges, {"mapping": mapping, **fields})
