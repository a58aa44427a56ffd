"""Asking one question in a random way: any selection, workers and queue, stops and resumes."""

import contextlib
import itertools
from unittest import mock

import nuri_core as nuri
from nuri_core._base import stopping as _stopping
from nuri_core._engine.engine import Engine
from nuri_core._hooks.registry import registry

from helpers import best, scores


def selection(rng):
    some = {"k": rng.choice([1, 1, 2, 5, 20, 300]), "with_ties": rng.random() < 0.3}
    return {"all": True} if rng.random() < 0.25 else some


def way(rng):
    """Options that must not change the scores."""
    return {
        "workers": rng.choice([1, 1, 2, 3]),
        "prune": rng.random() < 0.9,
        "priority": rng.random() < 0.9,
        "queue_memory": rng.choice([None, None, None, 20_000]),
    }


@contextlib.contextmanager
def short_steps(rng):
    """With small budgets, kernels hand back their work from every depth."""
    share = rng.choice([1, 100, 3000])
    with contextlib.ExitStack() as stack:
        for part in registry().parts("expansion").values():
            stack.enter_context(
                mock.patch.object(part.cls, "budget", part.cls.budget // share or 1)
            )
        yield


@contextlib.contextmanager
def stopping_after(steps):
    """Counts steps and not seconds, so that a seed repeats."""
    merge, taken = Engine.merge, itertools.count()

    def counted(engine, *arguments):
        if next(taken) >= steps:
            _stopping.current_stopper.get().stop("caller")
        return merge(engine, *arguments)

    with mock.patch.object(Engine, "merge", counted):
        yield


def resumed(rng, folder, function, graph, computation, *, check=None, **options):
    """What `nuri.discover` or `nuri.count` gives, after it was stopped up to three times."""
    stops = [rng.choice([1, 2, 5, 20]) for _ in range(rng.choice([0, 0, 1, 3]))]
    if stops:
        options["checkpoint"] = folder / f"{rng.getrandbits(32)}.checkpoint"
    with short_steps(rng):
        for steps in stops:
            with stopping_after(steps):
                stopped = function(
                    graph, computation, **options, **way(rng) | {"prune": True, "priority": True}
                )
            if check:
                check(stopped)
        kept = {"prune": True, "priority": True} if stops else {}
        found = function(graph, computation, **options, **way(rng) | kept)
    assert found.status == "complete", found.notes
    return found


def compare(rng, folder, graph, computation, truth, identity, **options):
    """`truth` has the score of every result, under the key that `identity` gives for it."""
    wanted = selection(rng)
    expected = best(truth.values(), wanted)

    def are_true(found):
        keys = list(map(identity, found))
        assert [truth.get(key) for key in keys] == scores(found), (options, wanted, keys)
        assert len(set(keys)) == len(keys), (options, wanted)

    def is_honest(found):
        are_true(found)
        if found.bound is not None and expected and expected[0] not in scores(found):
            assert found.bound >= expected[0], (options, wanted, found.bound)

    found = resumed(
        rng, folder, nuri.discover, graph, computation, check=is_honest, **options, **wanted
    )
    are_true(found)
    assert scores(found) == expected, (options, wanted, scores(found), expected)
    total = resumed(rng, folder, nuri.count, graph, computation, **options).total
    assert total == len(truth), (options, total, len(truth))
    if rng.random() < 0.3:
        streamed = list(nuri.iterate(graph, computation, **options))
        are_true(streamed)
        assert len(streamed) == len(truth), options
