"""Stored work is never taken for that of another question."""

import argparse
import dataclasses
import threading

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nuri_core as nuri
from nuri_core._base.digests import digests, steady
from nuri_core._bundled import index_cache
from nuri_core._run import checkpoint

from helpers import scores

SIZE = 2
GRAPH = nx.path_graph(6)


class Sized:
    expansion = "vertex"

    def relevant(self, s):
        return len(s) == self.size

    def score(self, s):
        return sum(s.vertices)


@dataclasses.dataclass
class Fields(Sized):
    size: int


@dataclasses.dataclass(slots=True, frozen=True)
class Slots(Sized):
    size: int


class Plain(Sized):
    def __init__(self, size):
        self._sizes, self.lock, self.seen = {"own": np.array([size])}, threading.Lock(), {}

    def relevant(self, s):
        self.seen[s.vertices] = True
        return len(s) == self._sizes["own"][0]


def wanted():
    return SIZE


class ByConstant(Sized):
    def relevant(self, s):
        return len(s) == wanted()


@pytest.mark.parametrize("cls", [Fields, Slots, Plain])
def test_a_checkpoint_of_other_attributes_is_refused(cls, tmp_path):
    path, first = tmp_path / "c", cls(2)
    assert scores(nuri.discover(GRAPH, first, checkpoint=path)) == [9]
    saved = path.read_bytes()
    with pytest.raises(nuri.InputError, match=r"with another _?size"):
        nuri.discover(GRAPH, cls(4), checkpoint=path)
    assert path.read_bytes() == saved
    for same in (first, cls(2)):  # what it has cached since is no part of the question
        path.write_bytes(saved)
        assert nuri.discover(GRAPH, same, checkpoint=path).notes == (f"Resumed from {path}.",)


def test_an_older_checkpoint_resumes_with_a_note(tmp_path, monkeypatch):
    pieces = checkpoint._pieces

    def as_released(frames):
        header = next(frames)
        del header["fields"], header["constants"]
        return pieces([header, *frames])

    with monkeypatch.context() as patch:
        patch.setattr(checkpoint, "_pieces", as_released)
        nuri.discover(GRAPH, Fields(2), checkpoint=tmp_path / "c")
    found = nuri.discover(GRAPH, Fields(2), checkpoint=tmp_path / "c")
    assert scores(found) == [9]
    assert "attributes of Fields could not be checked: size" in found.notes[0]


@pytest.mark.parametrize(
    ("target", "name", "value", "changed"),
    [
        (None, "SIZE", 4, "SIZE"),
        (None, "wanted", lambda: 4, "its code"),
        (Sized, "size", 4, "Sized.size"),
    ],
)
def test_a_change_of_constants_or_code_starts_again(
    target, name, value, changed, tmp_path, monkeypatch
):
    monkeypatch.setattr(Sized, "size", 2, raising=False)
    path, cls = tmp_path / "c", target or ByConstant
    assert scores(nuri.discover(GRAPH, cls, checkpoint=path)) == [9]
    saved = path.read_bytes()
    monkeypatch.setattr(target, name, value) if target else monkeypatch.setitem(
        globals(), name, value
    )
    found = nuri.discover(GRAPH, cls, checkpoint=path)
    assert (scores(found), (tmp_path / "c.old").read_bytes()) == ([14], saved)
    assert f"has changed in: {changed}." in found.notes[0]


class Scaled(nuri.VertexIndex):
    def initialize(self, vertex):
        self.put(vertex, vertex * wanted())


class ByIndex(Sized):
    size = 1

    def score(self, s):
        return s.graph.index(Scaled).get(s.vertices[0])


@pytest.mark.parametrize("graph", [GRAPH, nuri.Graph(GRAPH)], ids=["on disk", "in memory"])
def test_an_index_does_not_outlive_a_constant(graph, monkeypatch):
    monkeypatch.setattr(index_cache, "SLOW_SECONDS", 0)
    assert scores(nuri.discover(graph, ByIndex)) == [10]
    monkeypatch.setitem(globals(), "SIZE", 3)
    assert scores(nuri.discover(graph, ByIndex)) == [15]


@pytest.mark.parametrize(
    "make",
    [
        lambda x: {"a", "b", str(x)},
        lambda x: np.arange(5000) * (np.arange(5000) != x),
        lambda x: np.array(["a", x], object),
        lambda x: pd.Series([1.5, x], ["a", "b"]),
        lambda x: pd.DataFrame({"a": ["t", str(x)]}),
        lambda x: nx.path_graph(x),
        lambda x: nuri.Graph([(0, x)]),
        lambda x: lambda v: v + x,
        lambda x: slice(x, None),
        lambda x: 10 ** (5000 + x),
        Fields,
    ],
)
def test_a_digest_follows_the_content(make):
    one, same, other = (digests({"value": make(x)}) for x in (2, 2, 3))
    assert one == same != other


def test_a_digest_reads_objects_that_all_refer_to_each_other():
    def clique(weight, order):
        members = [argparse.Namespace(weight=weight * n) for n in range(15)]
        for member in members:
            member.others = {n: members[n] for n in order(range(15))}
        return digests({"value": members[0]})

    assert clique(1, list) == clique(1, reversed) != clique(2, list)


def test_a_log_that_has_grown_is_not_read():
    class Entry:
        def __reduce_ex__(self, protocol):
            pytest.fail("It was read.")

    before = digests({"log": [], "limit": [3]})
    assert steady(before, {"log": [Entry()], "limit": [3]}) == {**before, "log": None}
