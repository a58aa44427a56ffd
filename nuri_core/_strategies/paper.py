"""Algorithms 1 and 2 of the paper, as steps of the engine."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

from .._engine.expansion import Cutoff, Description, Expansion, Search, Step
from .._errors import InputError, NuriError, UserFunctionError, did_you_mean, listing
from .._types import Found, Node, Plain, Score
from .embeddings import ByPattern
from .growth import ByEdge, ByVertex, Growth
from .subgraph import Group

_CHUNK = 2000  # subgraphs made in one step, roughly, so that a time limit is noticed
_SUBGRAPH_BYTES = 330
_DEEP = 200
_SIZED = (list, tuple, set, frozenset)
_INFINITE = (-math.inf, math.inf)
_BARREN = Step(work=1)


class _Unfinished(NamedTuple):
    """A long expansion, part done: of a group, or (with no group) of the graph into seeds."""

    group: Group | None
    position: int
    pieces: tuple[dict[Any, list[Any]], ...]  # the children so far, by key


class _UserFunctions(Expansion):
    name: ClassVar[str]
    grows: ClassVar[Callable[..., Growth]]

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        computation = search.computation
        _check(computation, self.name)
        self.growth = type(self).grows(search.graph)
        self._relevant = computation.relevant
        self._expandable = getattr(computation, "expandable", None)
        self._extensions = getattr(computation, "extensions", None)
        self._priority = getattr(computation, "priority", None)
        self._dominated = getattr(computation, "dominated", None)
        self._key = getattr(computation, "key", None)
        self._bound = getattr(computation, "bound", None)
        self._score = getattr(computation, "score", None)
        if not callable(self._score):  # `score` may be an option, as in `--score weight`
            self._score = getattr(computation, "score_of", self._priority)
        self._identity = self.growth.encode if self._key is None else lambda group: group.key

    def roots(self, cutoff: Cutoff) -> Step:
        return Step(children=[(None, None, _Unfinished(None, 0, ()))])

    def expand(self, node: Node, cutoff: Cutoff, budget: int) -> Step:
        _, bound, state = node
        if type(state) is _Unfinished:
            return self._continue(state, bound, cutoff)
        if self._dominated is not None and self.dominated(state, cutoff):
            return _BARREN
        if self._key is not None:
            return self._continue(_Unfinished(state, 0, ()), bound, cutoff)
        notes: dict[str, str] = {}
        children = self._children(state, notes)
        if not (children or notes):
            return _BARREN
        step = self._judge(children, bound, cutoff)
        step.notes = notes
        return step

    def dominated(self, state: Any, cutoff: Cutoff) -> bool:
        if self._dominated is None or cutoff.kth is None or not cutoff.prune:
            return False
        return bool(self._call("dominated", self._dominated, state, cutoff.kth[2]))

    def describe(self, found: Found) -> Description:
        s = found[2]
        one = s if self._key is None else s.subgraphs[0]
        fields: Mapping[str, Any] = {} if self._key is None else {"key": s.key, "count": len(s)}
        if describe := getattr(self.search.computation, "describe", None):
            fields = self._call("describe", describe, s)
        if isinstance(fields, Description):
            return fields
        return Description(one.vertices, None if self.growth.induced else one.edges, fields)

    def encode(self, state: Any) -> Plain:
        encode = self.growth.encode
        if type(state) is Group:
            return {"key": state.key, "subgraphs": list(map(encode, state))}
        if type(state) is _Unfinished:
            pieces = [{key: list(map(encode, p[key])) for key in p} for p in state.pieces]
            group = state.group and self.encode(state.group)
            return {"group": group, "position": state.position, "pieces": pieces}
        return encode(state)

    def decode(self, data: Plain) -> Any:
        decode = self.growth.decode
        if type(data) is not dict:
            return decode(data)
        if "key" in data:
            return Group(data["key"], list(map(decode, data["subgraphs"])))
        pieces = tuple({key: list(map(decode, p[key])) for key in p} for p in data["pieces"])
        return _Unfinished(data["group"] and self.decode(data["group"]), data["position"], pieces)

    def weigh(self, state: Any) -> int:
        if type(state) is Group:
            return len(state) * self.weigh(state.subgraphs[0])
        facts = vars(state).values()
        return _SUBGRAPH_BYTES + sum(f.__sizeof__() for f in facts if f is not state.parent)

    def _children(self, s: Any, notes: dict[str, str]) -> list[Any]:
        doing = "extensions"
        try:
            if self._extensions is None:
                deltas = self.growth.deltas(s)
            else:
                strays: list[Any] = []
                deltas = self.growth.narrow(s, self._extensions(s), strays)
                if strays and not notes:
                    notes["extensions"] = stray_note(s, strays[0])
            if (expandable := self._expandable) is not None:
                doing = "expandable"
                deltas = [delta for delta in deltas if expandable(s, delta)]
        except Exception as error:
            raise self._blame(doing, s, error) from error
        return self.growth.children(s, deltas) if deltas else []

    def _seeds(self, vertex: Any) -> list[Any]:
        seeds = self.growth.seeds(int(vertex))
        wanted = getattr(self.search.computation, "lone_vertices", False)
        if wanted and isinstance(self.growth, ByEdge):
            seeds.append(self.growth.lone(int(vertex)))
        return seeds

    def _continue(self, state: _Unfinished, bound: Score, cutoff: Cutoff) -> Step:
        group, position, pieces = state
        parents: Any = self.search.graph.vertices if group is None else group.subgraphs
        notes: dict[str, str] = {}
        made: list[Any] = []
        while position < len(parents) and len(made) + position - state.position < _CHUNK:
            parent = parents[position]
            made += self._seeds(parent) if group is None else self._children(parent, notes)
            position += 1
        if self._key is None:
            step = self._judge(made, bound, cutoff)
        else:
            pieces = (*pieces, self._by_key(made))
            groups = _join(pieces) if position == len(parents) else []
            step = self._judge(groups, bound, cutoff)
            step.keys = [each.key for each in groups]
            step.work += len(made)
        step.notes = notes
        if position < len(parents):
            step.children = [*step.children, (None, bound, _Unfinished(group, position, pieces))]
        return step

    def _by_key(self, subgraphs: Sequence[Any]) -> dict[Any, list[Any]]:
        assert self._key is not None
        groups: dict[Any, list[Any]] = {}
        for s in subgraphs:
            try:
                groups.setdefault(self._key(s), []).append(s)
            except Exception as error:
                raise self._blame("key", s, error) from error
        return groups

    def _judge(self, made: Sequence[Any], promised: Score, cutoff: Cutoff) -> Step:
        """Offer each new subgraph or group as a result, and queue those that may lead to one."""
        relevant, score_of, bound_of = self._relevant, self._score, self._bound
        priority_of, ties = self._priority, cutoff.ties
        kth = cutoff.kth if cutoff.prune else None
        dominated = kth and self._dominated
        extensions = self._extensions if self._key is None else None
        results: list[Found] = []
        children: list[Node] = []
        bound = None if score_of else 0
        try:
            for s in made:
                doing = "relevant"
                if relevant(s):
                    doing = "score"
                    score = score_of(s) if score_of else 0
                    if (
                        score is None
                        or score != score
                        or (promised is not None and score > promised)
                    ):
                        raise _bad_score(s, score, promised)
                    if cutoff.accepts(score):
                        results.append((score, self._identity(s), s))
                if bound_of:
                    doing = "bound"
                    bound = bound_of(s)
                    if bound is not None:
                        if bound != bound:
                            raise ValueError("it returned nan")
                        if bound in _INFINITE:  # which cannot be compared with a tuple or text
                            if bound < 0 and cutoff.prune:
                                continue
                            bound = promised
                        elif kth and (bound < kth[0] if ties else bound <= kth[0]):
                            continue
                doing = "dominated"
                if kth and dominated and dominated(s, kth[2]):
                    continue
                doing = "extensions"
                if extensions and isinstance(offered := extensions(s), _SIZED) and not offered:
                    continue  # it cannot grow, so need not wait in the queue
                doing = "priority"
                priority = priority_of(s) if priority_of else 0
                if priority is None:
                    raise ValueError("it returned None, which cannot be ranked")
                children.append((priority, bound, s))
        except Exception as error:
            raise self._blame(doing, s, error) from error
        return Step(results, children, len(made), len(made) + 1)

    def _call(self, name: str, function: Callable[..., Any], s: Any, *more: Any) -> Any:
        try:
            return function(s, *more)
        except Exception as error:
            raise self._blame(name, s, error) from error

    def _blame(self, function: str, s: Any, error: Exception) -> BaseException:
        if isinstance(error, NuriError | MemoryError):
            raise error
        if isinstance(error, RecursionError) and len(s) > _DEEP and type(s) is not Group:
            return NuriError(
                f"A subgraph of {len(s)} vertices is too deep for facts that build on its "
                "parent's. Raise the limit with sys.setrecursionlimit."
            )
        if function == "score" and self._score == self._priority:
            function = "priority"
        owner = type(self.search.computation).__name__
        return UserFunctionError(
            f"{owner}.{function} failed on {s!r}: {type(error).__name__}: {error}"
        )


class VertexExpansion(_UserFunctions):
    name, grows = "vertex", ByVertex


class EdgeExpansion(_UserFunctions):
    name, grows = "edge", ByEdge


class PatternExpansion(_UserFunctions):
    name, grows = "pattern", ByPattern


def stray_note(s: Any, stray: Any) -> str:
    kind = "edge" if isinstance(stray, tuple) else "vertex"
    return (
        f"extensions offered the {kind} {stray} (in the graph's numbers), which does not touch "
        f"{s!r}. All such were ignored, since subgraphs stay connected."
    )


def _join(pieces: Sequence[Mapping[Any, list[Any]]]) -> list[Group]:
    members: dict[Any, list[Any]] = {}
    for piece in pieces:
        for key, subgraphs in piece.items():
            members.setdefault(key, []).extend(subgraphs)
    return [Group(key, subgraphs) for key, subgraphs in members.items()]


def _check(computation: Any, strategy: str) -> None:
    owner = type(computation).__name__
    suited = getattr(computation, "expansions", None)
    if suited is not None and strategy not in suited:
        raise InputError(f"{owner} cannot run on --expansion {strategy}. Use: {listing(suited)}.")
    if not callable(getattr(computation, "relevant", None)):
        raise InputError(
            f"{owner} has no function relevant(s), which says whether s may be a result."
            + did_you_mean("relevant", dir(computation))
        )


def _bad_score(s: Any, score: Score, promised: Score) -> NuriError:
    if score is None or score != score:
        return NuriError(f"The score of {s!r} is {score!r}, which cannot be ranked.")
    return NuriError(
        f"bound is too low: {s!r} scores {score!r}, but its parent's bound was {promised!r}. "
        "If they differ only by rounding, add a small margin to the bound."
    )
