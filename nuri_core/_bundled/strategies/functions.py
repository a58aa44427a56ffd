"""What the strategies share that call a computation's functions."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from ..._base.errors import InputError, NuriError, UserFunctionError, did_you_mean, listing
from ..._base.notes import note
from ..._base.types import Found, Lowest, Node, Plain, Score, clearly_exceeds
from ..._engine.definition import Definition
from ..._engine.expansion import Cutoff, Description, Expansion, Search
from .spelling import spelling_notes

NOT_A_NUMBER = "it returned nan, as it would if it added an attribute whose value is missing"
_RECURSION_ADVICE = ". A function that calls itself on s.parent needs @nuri.fact."
_FUNCTIONS = (
    "relevant",
    "expandable",
    "extensions",
    "priority",
    "dominated",
    "key",
    "bound",
    "score",
)


class FunctionExpansion(Expansion):
    """A step's work counts subgraphs, each of which takes some four calls."""

    distinct = calls_functions = True
    name: ClassVar[str]  # a subclass that compiles it keeps this name, and its encoding

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        definition = search.definition
        _check(definition, self.name)
        for sentence in spelling_notes(definition):
            note(sentence)
        # For each function that the computation has, the attribute that holds it.
        self.functions = {x: y for x, y in definition.functions.items() if x in _FUNCTIONS}
        self.lower_is_better = bool(definition.lower_is_better)
        self._functions = own = {name: definition.function(name) for name in definition.functions}
        self._relevant, self._expandable = own["relevant"], own.get("expandable")
        self._priority, self._dominated = own.get("priority"), own.get("dominated")
        self._score, self._bound = own.get("score"), own.get("bound")

    @abstractmethod
    def identity(self, s: Any) -> Plain: ...

    @abstractmethod
    def subgraph(self, elements: Sequence[int]) -> Any:
        """With its ancestors. It shares none with another, so any thread may call this."""

    @abstractmethod
    def elements(self, s: Any) -> Sequence[int]:
        """What it grew by. An element is a vertex, or an edge as `source << 32 | target`."""

    def in_order(self, elements: Sequence[int]) -> Any:
        """The subgraph of these elements as the search would give it; None if it would not."""
        raise NotImplementedError

    def rank(self, score: Score) -> Score:
        """A score or bound as the engine compares it."""
        return Lowest(score) if self.lower_is_better else score

    def score_of(self, rank: Score) -> Score:
        return rank.score if self.lower_is_better else rank

    def rescored(self, s: Any) -> Found | None:
        """`s` as a result, by the Python functions alone; None if it is not relevant."""
        if not self._call("relevant", s):
            return None
        score = self._call("score", s) if self._score else 0
        return self._checked(s, score, None), self.identity(s), s

    def adopt(self, nodes: list[Node]) -> Sequence[Node]:
        """The nodes of the Python form, when a compiled form takes over."""
        return nodes

    def dominated(self, state: Any, cutoff: Cutoff) -> bool:
        if self._dominated is None or cutoff.kth is None or not cutoff.prune:
            return False
        return bool(self._call("dominated", state, cutoff.kth[2]))

    def _described(self, s: Any, plain: Description) -> Description:
        if "describe" not in self._functions:
            return plain
        fields: Mapping[str, Any] = self._call("describe", s)
        return fields if isinstance(fields, Description) else plain._replace(fields=fields)

    def _checked(self, s: Any, score: Score, promised: Score) -> Score:
        """The rank of a score, which must not beat what its parent's bound promised."""
        if score is None or score != score:
            raise NuriError(f"The score of {s!r} is {score!r}, which cannot be ranked.")
        rank = Lowest(score) if self.lower_is_better else score
        if promised is not None and rank > promised and clearly_exceeds(rank, promised):
            raise NuriError(
                f"bound is too {'high' if self.lower_is_better else 'low'}: {s!r} scores "
                f"{score!r}, but its parent's bound was {promised!r}."
            )
        return rank

    def _call(self, name: str, s: Any, *more: Any) -> Any:
        try:
            return self._functions[name](s, *more)
        except Exception as error:
            raise self._blame(name, s, error) from error

    def _blame(self, function: str, s: Any, error: Exception) -> BaseException:
        if isinstance(error, NuriError | MemoryError):
            raise error
        if function == "score" and self.functions.get("score") == "priority":
            function = "priority"
        owner = self.search.definition.name
        return UserFunctionError(
            f"{owner}.{function} failed on {s!r}: {type(error).__name__}: {error}"
            + _RECURSION_ADVICE * isinstance(error, RecursionError)
        )


def _check(definition: Definition, strategy: str) -> None:
    owner, suited = definition.name, definition.expansions
    if suited is not None and strategy not in suited and f"compiled-{strategy}" not in suited:
        raise InputError(f"{owner} cannot run on --expansion {strategy}. Use: {listing(suited)}.")
    if "relevant" not in definition.functions:
        raise InputError(
            f"{owner} has no function relevant(s), which says whether s may be a result."
            + did_you_mean("relevant", definition.members)
        )
