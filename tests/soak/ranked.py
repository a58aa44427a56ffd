"""Compares what `iso` gives with the answer to one of `random_queries`."""

import operator

import nuri_core as nuri

from .searching import resumed, selection, short_steps
from random_expressions import close, subjects_of


class Checker:
    def __init__(self, question):
        self.question, self.truth = question, question.truth
        self.same = close if question.approximate else operator.eq
        self.ranked = sorted(self.truth.values(), reverse=not question.lowest)

    def key(self, result):
        question = self.question
        if question.group_by:
            return tuple(result.mapping[x] for x in question.group_by)
        return frozenset(result.vertices), frozenset(question.pair(*x) for x in result.edges)

    def are_true(self, found):
        keys = list(map(self.key, found))
        assert len(set(keys)) == len(keys), "a result came twice"
        for key, result in zip(keys, found, strict=True):
            assert key in self.truth, f"{result} is no result"
            assert self.same(result.score, self.truth[key]), f"{result} scores {self.truth[key]}"
            if self.question.group_by:
                assert (sorted(result.vertices), result.edges) == (sorted(key), [])
                assert len(result.mapping) == len(key)
            else:
                self._shows_a_witness(key, result)

    def _shows_a_witness(self, key, result):
        """The mapping and the rows that are shown pass, and give the score."""
        question = self.question
        assert (len(result.vertices), len(result.edges)) == tuple(map(len, key))
        witnesses = [
            x
            for x in question.witnesses[key]
            if x.mapping == result.mapping and self.same(x.score, result.score)
        ]
        assert witnesses, f"the mapping of {result} fails, or has another score"
        used = set().union(*map(subjects_of, question.expressions))
        if not hasattr(result, "edge_rows"):
            assert used <= {"vertices", *question.labels}, f"{result} shows no rows"
            return
        for edge, own in zip(result.edges, result.edge_rows, strict=True):
            assert own and set(own) <= set(question.positions[question.pair(*edge)])
        shown = {n for own in result.edge_rows for n in own}
        among = [x for x in witnesses if all(shown.intersection(own) for own in x.rows)]
        assert shown <= {n for x in among for own in x.rows for n in own}, (result, shown)

    def is_honest(self, stopped):
        """Of a search that was stopped."""
        if not self.question.group_by:
            self.are_true(stopped)
        unseen = [self.truth[x] for x in self.truth.keys() - map(self.key, stopped)]
        if stopped.bound is not None and self.ranked and self.ranked[0] in unseen:
            best = self.question.best(stopped.bound, self.ranked[0], *(x.score for x in stopped))
            claimed = [stopped.bound, *(x.score for x in stopped)]
            assert any(self.same(best, x) for x in claimed), (stopped.bound, self.ranked[0])

    def are_best(self, found, k=None, with_ties=False, **_):
        self.are_true(found)
        scores, ranked = [x.score for x in found], self.ranked
        least = most = min(k or len(ranked), len(ranked))
        if with_ties and ranked:
            most += sum(self.same(x, ranked[least - 1]) for x in ranked[least:])
            least = least if self.question.approximate else most
        assert least <= len(scores) <= most, (scores, ranked[:most])
        assert all(map(self.same, scores, ranked)), (scores, ranked[:most])

    def are_greedy(self, found, k):
        self.are_true(found)
        left = self.truth
        for result in found:
            assert self.key(result) in left
            assert self.same(result.score, self.question.best(left.values()))
            left = {x: score for x, score in left.items() if x[0].isdisjoint(result.vertices)}
        assert len(found) == k or not left


def compare(rng, folder, question, name="iso", checking=Checker, **options):
    """Ask in every mode, each time in a random way, with stops and resumes."""
    reading, checker, wanted = question.read_options(folder), checking(question), selection(rng)
    graph, options = nuri.read_graph(reading.pop("source"), **reading), question.options() | options
    asked = {"check": checker.is_honest, **options, **wanted}
    try:
        checker.are_best(resumed(rng, folder, nuri.discover, graph, name, **asked), **wanted)
        assert resumed(rng, folder, nuri.count, graph, name, **options).total == len(checker.truth)
        with short_steps(rng):
            streamed = list(nuri.iterate(graph, name, **options, workers=rng.choice([1, 2])))
        checker.are_true(streamed)
        assert len(streamed) == len(checker.truth)
        if not (question.group_by or question.containing) and rng.random() < 0.3:
            found = resumed(rng, folder, nuri.discover, graph, name, **options, disjoint=True, k=3)
            checker.are_greedy(found, 3)
    except Exception as error:
        error.add_note(f"The question was {options | wanted}, with directed={question.directed}.")
        raise
