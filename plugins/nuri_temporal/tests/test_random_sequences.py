"""Both computations, with every option in every mixture, against exhaustive search."""

import random

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from helpers import BUDGETS, budget
from random_sequences import Timeline, draw_question
from soak import sequences, timed_motifs

pytestmark = [pytest.mark.kernels, pytest.mark.slow]


def sequences_agree(rng, folder):
    sequences.compare(rng, folder, draw_question(rng))


def counts_agree(rng, folder):
    timed_motifs.compare(rng, folder, Timeline(rng, rng.randint(2, 7), rng.randint(3, 40)))


@pytest.mark.parametrize(
    ("agree", "examples"),
    [(sequences_agree, 200), (counts_agree, 100), (timed_motifs.compare_nulls, 20)],
)
def test_agrees_with_brute_force(agree, examples, tmp_path_factory):
    @settings(max_examples=examples, phases=[Phase.generate])  # a smaller seed is no simpler
    @given(st.integers(0, 10**9), BUDGETS)
    def check(seed, work):
        with budget("compiled-temporal", work), budget("compiled-temporal-census", work):
            agree(random.Random(seed), tmp_path_factory.mktemp("question"))

    check()
