"""Every mixture of options, and each reduction on its own, against every connected set."""

import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import nuri_core as nuri
from nuri_modules import _round

from random_modules import ModuleQuestion
from soak import modules

pytestmark = [pytest.mark.kernels, pytest.mark.slow]


def test_agrees_with_brute_force(tmp_path_factory):
    @settings(max_examples=200, phases=[Phase.generate])  # a smaller seed is no simpler
    @given(st.integers(0, 10**9))
    def check(seed):
        modules.trial(random.Random(seed), tmp_path_factory.mktemp("question"))

    check()


@pytest.mark.parametrize("reduction", modules.TESTS)
def test_each_reduction_deletes_something_and_keeps_a_best_module(reduction, monkeypatch):
    rng, deleted, reduce = random.Random(reduction), [], _round.reduce

    def counted(net, *rest):
        before = net.facts.open
        reduce(net, *rest)
        deleted.append(before - net.facts.open)

    monkeypatch.setattr(_round, "reduce", counted)
    for _ in range(40):
        if (question := ModuleQuestion(rng, 7)).truth:
            with modules.only([reduction], heuristics=False):
                (found,) = nuri.discover(question.read(), "module", **question.options())
            assert question.check(found) == max(question.truth.values())
    assert np.count_nonzero(deleted) > 3


def test_weights_too_far_apart_for_128_bits_are_still_exact():
    weights = {0: 1e40, 1: -1e40, 2: 1e40, 3: -1e-20, 4: 1.5e-20}
    (found,) = nuri.discover(nx.path_graph(5), "module", weights=weights)
    assert found.vertices in ([2, 3, 4], [0, 1, 2, 3, 4])
