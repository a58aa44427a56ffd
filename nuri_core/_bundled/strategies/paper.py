"""Algorithms 1 and 2 of the paper, as steps of the engine."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..._base.types import Array, Found, Node, Plain, Score
from ..._engine.expansion import Cutoff, Description, Search, Step
from ..._engine.queue import greatest
from .embeddings import ByPattern
from .functions import NOT_A_NUMBER, FunctionExpansion
from .growth import ByEdge, ByVertex, Growth
from .subgraph import Group

_CHUNK = 2000  # subgraphs made in one step, roughly, so that a time limit is noticed
_SUBGRAPH_BYTES = 330
_SEED_BATCH = 4096
_MAX_SIBLINGS = 1024
_ASKED_PER_WORK = 16  # most calls to `expandable` are quick
_SIZED = (list, tuple, set, frozenset)
_INFINITE = (-math.inf, math.inf)
_BARREN = Step(work=1)


class _Unfinished(NamedTuple):
    """A long expansion, part done: of a group, or (with no group) of the graph into seeds."""

    group: Group | None
    position: int
    pieces: tuple[dict[Any, list[Any]], ...]  # the children so far, by key


class Siblings(NamedTuple):
    """Children of one subgraph that are not made yet: what a compiled strategy hands back."""

    prefix: tuple[int, ...]  # the parent's elements; none for seeds
    deltas: bytes  # elements, as little-endian 64-bit words
    judged: bool  # whether they have been counted, and offered as results

    @classmethod
    def of(cls, prefix: Sequence[int], deltas: Sequence[int] | Array, judged: bool) -> "Siblings":
        return cls(tuple(prefix), np.asarray(deltas, "<i8").tobytes(), judged)

    @property
    def elements(self) -> Array:
        return np.frombuffer(self.deltas, "<i8")


class _Growing(FunctionExpansion):
    grows: ClassVar[Callable[..., Growth]]

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self.growth = type(self).grows(search.graph)
        self._extensions, self._key = self._functions.get("extensions"), self._functions.get("key")

    def identity(self, s: Any) -> Plain:
        return self.growth.encode(s) if self._key is None else s.key

    def roots(self, cutoff: Cutoff) -> Step:
        return Step(children=[(None, None, _Unfinished(None, 0, ()))])

    def expand(self, node: Node, cutoff: Cutoff, budget: int) -> Step:
        _, bound, state = node
        if type(state) is _Unfinished:
            return self._continue(state, bound, cutoff)
        if type(state) is Siblings:
            return self._make_siblings(node, cutoff)
        if self._dominated is not None and self.dominated(state, cutoff):
            return _BARREN
        if self._key is not None:
            return self._continue(_Unfinished(state, 0, ()), bound, cutoff)
        notes: dict[str, str] = {}
        children, asked = self._children(state, notes)
        step = self._judge(children, bound, cutoff) if children else Step(work=1)
        step.work += asked // _ASKED_PER_WORK
        step.notes = notes
        return step

    def dominated(self, state: Any, cutoff: Cutoff) -> bool:
        return not isinstance(state, tuple) and super().dominated(state, cutoff)

    def describe(self, found: Found) -> Description:
        s = found[2]
        one = s if self._key is None else s.subgraphs[0]
        fields = {} if self._key is None else {"key": s.key, "count": len(s)}
        edges = None if self.growth.induced else one.edges
        return self._described(s, Description(one.vertices, edges, fields))

    def subgraph(self, elements: Sequence[int]) -> Any:
        s = None
        for element in elements:
            s = self.growth.grown(s, element)
        return s

    def elements(self, s: Any) -> Sequence[int]:
        return self.growth.elements(s)

    def in_order(self, elements: Sequence[int]) -> Any:
        first, *others = self.growth.in_order(elements)
        s = self.growth.grown(None, first)
        for element in others:
            parent, s = s, self.growth.grown(s, element)
            delta = self.growth.last_delta(s)
            if self._extensions:
                offered = self._call("extensions", parent)
                if delta not in self.growth.narrow(parent, offered, []):
                    return None
            if self._expandable and not self._call("expandable", parent, delta):
                return None
        return s

    def as_siblings(self, node: Node) -> list[Node]:
        """Any node of a search with no groups, as `Siblings`, and perhaps one for more seeds."""
        priority, bound, state = node
        if type(state) is _Unfinished:
            vertices, end = self.search.graph.vertices, state.position + _SEED_BATCH
            seeds = Siblings.of(
                (), self.growth.seed_elements(vertices[state.position : end]), False
            )
            rest = [(None, bound, _Unfinished(None, end, ()))] * (end < len(vertices))
            return [(None, bound, seeds), *rest]
        if type(state) is not Siblings:
            *prefix, last = self.growth.elements(state)
            state = Siblings.of(prefix, [last], True)
        return [(priority, bound, state)]

    def adopt(self, nodes: list[Node]) -> Sequence[Node]:
        """Siblings are put together, since each node costs a call of the kernel."""
        families: dict[tuple[int, ...], list[tuple[Node, int]]] = {}
        adopted = []
        for node in nodes:
            if isinstance(node[2], tuple) or node[0] is None:
                adopted.append(node)
            else:
                *prefix, last = self.growth.elements(node[2])
                families.setdefault(tuple(prefix), []).append((node, last))
        for parent, family in families.items():
            for start in range(0, len(family), _MAX_SIBLINGS):
                members, deltas = zip(*family[start : start + _MAX_SIBLINGS], strict=True)
                priority = max(x[0] for x in members) if self._priority else len(parent) + 1
                bound = greatest(x[1] for x in members)
                adopted.append((priority, bound, Siblings.of(parent, deltas, True)))
        return adopted

    def encode(self, state: Any) -> Plain:
        encode = self.growth.encode
        if type(state) is Group:
            return {"key": state.key, "subgraphs": list(map(encode, state))}
        if type(state) is Siblings:
            return state._asdict()
        if type(state) is _Unfinished:
            pieces = [{key: list(map(encode, p[key])) for key in p} for p in state.pieces]
            group = state.group and self.encode(state.group)
            return {"group": group, "position": state.position, "pieces": pieces}
        return encode(state)

    def decode(self, data: Plain) -> Any:
        decode = self.growth.decode
        if type(data) is not dict:
            return decode(data)
        if "deltas" in data:
            return Siblings(**data)
        if "key" in data:
            return Group(data["key"], list(map(decode, data["subgraphs"])))
        pieces = tuple({key: list(map(decode, p[key])) for key in p} for p in data["pieces"])
        return _Unfinished(data["group"] and self.decode(data["group"]), data["position"], pieces)

    def weigh(self, state: Any) -> int:
        if type(state) is Group:
            return len(state) * self.weigh(state.subgraphs[0])
        if isinstance(state, tuple):
            return super().weigh(state)
        facts = vars(state).values()
        return _SUBGRAPH_BYTES + sum(f.__sizeof__() for f in facts if f is not state.parent)

    def _children(self, s: Any, notes: dict[str, str]) -> tuple[list[Any], int]:
        """And how many deltas were tried."""
        doing = "extensions"
        try:
            if self._extensions is None:
                deltas = self.growth.deltas(s)
            else:
                strays: list[Any] = []
                deltas = self.growth.narrow(s, self._extensions(s), strays)
                if strays and not notes:
                    notes["extensions"] = _stray_note(s, strays[0])
            asked = len(deltas)
            if (expandable := self._expandable) is not None:
                doing = "expandable"
                deltas = [delta for delta in deltas if expandable(s, delta)]
        except Exception as error:
            raise self._blame(doing, s, error) from error
        return self.growth.children(s, deltas) if deltas else [], asked

    def _make_siblings(self, node: Node, cutoff: Cutoff) -> Step:
        priority, bound, (prefix, _, judged) = node
        parent, elements = self.subgraph(prefix), node[2].elements
        made = [self.growth.grown(parent, element) for element in elements[:_CHUNK].tolist()]
        if parent is not None and self._expandable and not judged:
            made = [s for s in made if self._call("expandable", parent, self.growth.last_delta(s))]
        step = self._judge(made, bound, cutoff, judged)
        if len(elements) > _CHUNK:
            rest = Siblings.of(prefix, elements[_CHUNK:], judged)
            step.children = [*step.children, (priority, bound, rest)]
        return step

    def _seeds(self, vertex: Any) -> list[Any]:
        seeds = self.growth.seeds(int(vertex))
        wanted = self.search.definition.lone_vertices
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
            made += self._seeds(parent) if group is None else self._children(parent, notes)[0]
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

    def _judge(
        self, made: Sequence[Any], promised: Score, cutoff: Cutoff, judged: bool = False
    ) -> Step:
        """Offer each new subgraph or group as a result, and queue those that may lead to one."""
        relevant, score_of, bound_of = self._relevant, self._score, self._bound
        priority_of, ties, lowest = self._priority, cutoff.ties, self.lower_is_better
        kth = cutoff.kth if cutoff.prune else None
        dominated = kth and self._dominated
        extensions = self._extensions if self._key is None else None
        results: list[Found] = []
        children: list[Node] = []
        bound = None if score_of else self.rank(0)
        try:
            for s in made:
                doing = "relevant"
                if not judged and relevant(s):
                    doing = "score"
                    score = self._checked(s, score_of(s) if score_of else 0, promised)
                    if cutoff.accepts(score):
                        results.append((score, self.identity(s), s))
                if bound_of:
                    doing = "bound"
                    bound = bound_of(s)
                    if bound is not None:
                        if bound != bound:
                            raise ValueError(NOT_A_NUMBER)
                        if bound in _INFINITE:  # which cannot be compared with a tuple or text
                            if (bound < 0) != lowest and cutoff.prune:
                                continue
                            bound = promised
                        else:
                            bound = self.rank(bound) if lowest else bound
                            if kth and (not cutoff.admits(bound) if ties else bound <= kth[0]):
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
        return Step(results, children, 0 if judged else len(made), len(made) + 1)


class VertexExpansion(_Growing):
    """The strategy `vertex`, which grows connected sets of vertices."""

    name, grows = "vertex", ByVertex


class EdgeExpansion(_Growing):
    """The strategy `edge`, which grows connected sets of edges."""

    name, grows = "edge", ByEdge


class PatternExpansion(_Growing):
    name, grows = "pattern", ByPattern


def _stray_note(s: Any, stray: Any) -> str:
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
