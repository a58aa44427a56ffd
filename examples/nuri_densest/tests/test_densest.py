import networkx as nx
import pytest

import nuri_core as nuri
from nuri_core.testing import check_computation
from nuri_densest import Densest


@pytest.mark.slow
@pytest.mark.parametrize("size", [1, 3, 5])
def test_the_bound_never_prunes_a_result(size):
    check_computation(Densest(size=size))


def test_the_karate_club_has_two_cliques_of_five():
    found = nuri.discover(nx.karate_club_graph(), "densest", size=5, k=3)
    assert [result.score for result in found] == [10, 10, 9]
