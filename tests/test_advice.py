"""The note on what would help a search that stopped with no proof."""

import re

import networkx as nx
import pytest

import nuri_core as nuri

GRAPH = nuri.Graph(list(nx.karate_club_graph().edges))


class Plain:
    expansion = "vertex"

    def relevant(self, s):
        return True

    def score(self, s):
        return 100 + len(s) % 2


class Loose(Plain):
    def bound(self, s):
        return 1000


class Near(Plain):
    def bound(self, s):
        return 102


class NearFromBelow(Plain):
    lower_is_better = True

    def score(self, s):
        return 1, 100

    def bound(self, s):
        return 1, 99


class Barren(Plain):
    def relevant(self, s):
        return False


class Scattered(Plain):
    expansion = "subset"


class Close(Scattered):
    hops = 2


@pytest.mark.parametrize(
    ("computation", "options", "advice"),
    [
        (Plain, {}, r"For a proof, give Plain a `bound`\."),
        (
            Loose,
            {},
            r"For a proof, make Loose.bound tighter, or allow more time with --checkpoint\.",
        ),
        (Loose, {"prune": False}, "For a proof, leave out --no-prune, .*"),
        (Loose, {"all": True}, "To reach the end, let Loose.expandable refuse more, .*"),
        (Near, {}, r"The bound is near, so more time with --checkpoint may give a proof\."),
        (NearFromBelow, {}, "The bound is near, .*"),
        (Barren, {}, "To find a result, .* a `priority` .*"),
        (Scattered, {}, r".* a `bound`\. If its results are connected, set `hops`\."),
        (Close, {}, r".* a `bound`\."),
    ],
)
def test_the_advice_fits_the_case(computation, options, advice, clock):
    options = {"expansion": computation.expansion, "time_limit": 0.02, **options}
    (note,) = nuri.discover(GRAPH, computation, **options).notes
    assert re.fullmatch(advice, note)


def test_a_search_that_is_saved_is_not_told_to_be(tmp_path, clock):
    found = nuri.discover(GRAPH, Near, time_limit=0.02, checkpoint=tmp_path / "saved")
    assert "The bound is near, so more time may give a proof." in found.notes


def test_there_is_none_for_a_complete_search_or_our_own(clock):
    assert not nuri.discover([(1, 2)], Plain).notes
    ours = nuri.discover(GRAPH, "clique", expansion="vertex", prune=False, time_limit=0.01)
    assert (ours.status, ours.notes) == ("time_limit", ())
