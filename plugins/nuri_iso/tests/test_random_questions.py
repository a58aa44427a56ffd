"""Expressions, ranges, scores and groups in every mixture, against exhaustive search."""

import contextlib
import random

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from helpers import BUDGETS, budget
from random_queries import draw_question
from soak.ranked import compare

pytestmark = [pytest.mark.kernels, pytest.mark.slow]


@pytest.mark.parametrize(
    ("expansion", "examples"),
    [(None, 200), ("compiled-join", 50), ("edge", 80)],
)
def test_agrees_with_brute_force(expansion, examples, tmp_path_factory):
    @settings(max_examples=examples, phases=[Phase.generate])  # a smaller seed is no simpler
    @given(st.integers(0, 10**9), BUDGETS)
    def check(seed, work):
        rng, is_plain = random.Random(seed), expansion == "edge"
        question = draw_question(rng, (4, 5), (1.2, 2.2), 500) if is_plain else draw_question(rng)
        options = {"expansion": expansion} if expansion else {}
        with contextlib.nullcontext() if is_plain else budget("compiled-join", work):
            compare(rng, tmp_path_factory.mktemp("question"), question, **options)

    check()
