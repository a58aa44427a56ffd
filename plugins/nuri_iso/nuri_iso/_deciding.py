"""Whether a large query has a match at all. Ranking and listing both ask that first."""

import itertools

import numpy as np

from ._bitsets import (
    APART,
    BESIDE,
    FREE,
    MATCHED,
    UNDECIDED,
    Outline,
    Position,
    Rows,
    Stack,
    decide,
)
from ._candidates import Candidates
from ._layout import CandidateGraph, as_words
from ._query import Query
from ._symmetry import in_order

_MOST_RANKS = 1 << 17
_ROW_WORDS = 1 << 21  # the memory for rows
_PATIENCE = 500


def can_decide(graph: CandidateGraph) -> bool:
    return graph.ranks <= _MOST_RANKS and not graph.checks.total


class Decision:
    """Two searches take turns. One never restarts, and so is the sooner to prove that there is no
    match. The other often does, and ignores symmetry, which would hide most mappings from it.

    It is in no checkpoint, so a resumed search makes a new one.
    """

    def __init__(self, query: Query, graph: CandidateGraph, candidates: Candidates) -> None:
        self._query, self._graph, self._rows = query, graph, _make_rows(query, graph)
        ordered = Outline._make(getattr(graph, name) for name in Outline._fields)
        unordered = ordered._replace(before=np.zeros_like(graph.before))
        self._searches = [
            (own, _make_stack(query, candidates, self._rows.words, patience))
            for own, patience in ((ordered, 0), (unordered, _PATIENCE))
        ]
        self.images: tuple[int, ...] = ()  # of the match
        self.order: list[int] = []  # the query vertices, from the hardest to place

    def advance(self, budget: int) -> tuple[int, int, int]:
        """Returns the verdict, the candidates made, and the work."""
        made = work = 0
        for graph, stack in self._searches:
            verdict = decide(graph, self._rows, stack, budget // 2 + 1)
            made, work = made + stack.state.made, work + stack.state.work
            if verdict == MATCHED:
                before = self._graph.before.view(np.uint64).tolist()
                self.images = tuple(in_order(self._query.structure, before, stack.images.tolist()))
                self.order = np.argsort(-stack.conflicts, kind="stable").tolist()
            if verdict != UNDECIDED:
                break
        return verdict, made, work


def _make_stack(query: Query, candidates: Candidates, words: int, patience: int) -> Stack:
    size = query.size
    stack = Stack(
        state=Position(),
        domains=np.zeros((size + 1) * size * words, np.int64),
        sizes=np.zeros((size + 1) * size, np.int64),
        unplaced=as_words([(1 << size) - 1] * (size + 1)),
        branched=np.full(size + 1, -1, np.int64),
        images=np.empty(size, np.int64),
        conflicts=np.array([1 + len(near) for near in query.beside], np.int64),
        by_size=np.empty(size + 2, np.int64),
        union=np.empty(words, np.int64),
        taken=np.empty(words, np.int64),
    )
    stack.state.patience, stack.state.random = patience, 1
    stack.sizes[:size] = np.diff(candidates.starts)
    ranks = candidates.ranks.astype(np.int64)
    places = np.repeat(np.arange(size) * words, stack.sizes[:size]) + (ranks >> 6)
    np.bitwise_or.at(stack.domains, places, 1 << (ranks & 63))
    return stack


def _make_rows(query: Query, graph: CandidateGraph) -> Rows:
    numbers, rule_of = {(FREE, 0, 0): 0}, np.zeros(graph.size**2, np.int64)
    for x, y in itertools.permutations(range(graph.size), 2):
        pair = x * graph.size + y
        kind = BESIDE if y in query.beside[x] else APART if y in query.apart[x] else FREE
        relation = 0 if graph.plain or kind == FREE else graph.relations.item(pair)
        shared = len(query.beside[x] & query.beside[y])
        rule_of[pair] = numbers.setdefault((kind, relation, shared), len(numbers))
    words = graph.ranks + 63 >> 6
    room = 1 << min(_ROW_WORDS // (len(numbers) * words), graph.ranks).bit_length()
    return Rows(
        words=words,
        total=len(numbers),
        rules=np.array(list(numbers), np.int64).ravel(),
        rule_of=rule_of,
        room=room,
        owners=np.full(room, -1, np.int32),
        bits=np.empty(room * len(numbers) * words, np.int64),
        counts=np.zeros(graph.ranks, np.int32),
        listed=np.empty(graph.ranks + 1, np.int32),
    )
