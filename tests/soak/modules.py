"""`module`, with any mixture of options, against every connected set."""

import contextlib
from unittest import mock

import pytest

import nuri_core as nuri
from nuri_modules import _layout, _reductions, _round

from .searching import resumed
from random_modules import ModuleQuestion

TESTS = ("PARALLEL", "LEAVES", "DOMINATED", "DETOURS", "DISTANT")


@contextlib.contextmanager
def only(reductions, heuristics=True):
    """With no heuristics, a module is found only by branching, so a wrong bound loses the best."""
    with contextlib.ExitStack() as stack:
        for name in TESTS:
            value = getattr(_reductions, name) * (name in reductions)
            stack.enter_context(mock.patch.object(_round, name, value))
        if not heuristics:
            improve = _round.improve

            def at_the_end(net, *rest):
                is_settled = not (net.statuses[: net.facts.count] == _layout.FREE).any()
                return is_settled and improve(net, *rest)

            stack.enter_context(mock.patch.object(_round, "improve", at_the_end))
        yield


def compare(rng, folder, question):
    graph, options, left = question.read(), question.options(), question.truth
    if not left:
        with pytest.raises(nuri.InputError, match=r"components|do not fit"):
            nuri.discover(graph, "module", **options)
        return

    def is_honest(stopped):
        for result in stopped:
            question.check(result)
        if stopped.status != "complete" and len(stopped) < 2 and k == 1:
            claims = [x.score for x in stopped] + [stopped.bound] * (stopped.bound is not None)
            assert max(map(float, claims)) >= float(max(left.values()))

    k = 1 if question.required else rng.choice([1, 1, 2, 5])
    found = resumed(rng, folder, nuri.discover, graph, "module", check=is_honest, k=k, **options)
    for result in found:
        assert frozenset(result.vertices) in left
        assert question.check(result) == max(left.values()), (options, result)
        left = {x: score for x, score in left.items() if x.isdisjoint(result.vertices)}
    assert len(found) == k or not left


def compare_methods(rng, question):
    """On a graph too large for brute force, the search agrees with itself stripped of each aid."""
    scores = set()
    for way in (only(TESTS), only(()), only(TESTS, heuristics=False)):
        with way, contextlib.suppress(nuri.InputError):
            found = nuri.discover(question.read(), "module", workers=1, **question.options())
            scores.add(question.check(found[0]))
            continue
        scores.add(None)
    assert len(scores) == 1, (scores, question.options())


def trial(rng, folder):
    if rng.random() < 0.15:
        compare_methods(rng, ModuleQuestion(rng, rng.randint(15, 32)))
        return
    chosen = TESTS if rng.random() < 0.6 else rng.sample(TESTS, rng.randint(0, 2))
    with only(chosen, heuristics=rng.random() < 0.4):
        compare(rng, folder, ModuleQuestion(rng, rng.randint(1, 11)))
