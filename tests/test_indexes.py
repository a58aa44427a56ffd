import pickle
import sqlite3

import attrs
import networkx as nx
import numpy as np
import pytest

import nuri_core as nuri
from nuri_core._bundled import index_cache

builds = []


@attrs.define
class Scaled(nuri.VertexIndex):
    factor: int = nuri.option(1)

    def fill(self):
        builds.append(self.factor)
        self.put_all("degree", values=self.graph.degrees * self.factor)
        super().fill()

    def initialize(self, vertex):
        self.put(vertex, "pair", (vertex, "x"))


class Uses:
    expansion, indexes = "vertex", (Scaled,)

    def relevant(self, s):
        return s.graph.index(Scaled).get(s.vertices[0], "degree") > 1


@pytest.fixture(autouse=True)
def every_index_is_slow(monkeypatch):
    monkeypatch.setattr(index_cache, "SLOW_SECONDS", 0)
    builds.clear()


def path():
    return nuri.Graph(nx.path_graph(4))


def database():
    (file,) = index_cache.folder().glob("*/cache.db")
    return file


def test_an_index_is_built_once_for_each_content_and_options():
    graph = path()
    assert graph.index(Scaled, factor=3) is graph.index(Scaled, factor=3)
    loaded = path().index(Scaled, factor=3)
    assert [loaded.get(1, "degree"), loaded.get(2, "pair"), loaded.get(2, "no")] == [
        6,
        (2, "x"),
        None,
    ]
    path().index(Scaled, factor=4)
    nuri.Graph(nx.star_graph(3)).index(Scaled, factor=3)
    assert builds == [3, 4, 3]


def test_a_new_version_is_rebuilt(monkeypatch):
    path().index(Scaled)
    monkeypatch.setattr(Scaled, "version", 2)
    path().index(Scaled)
    assert builds == [1, 1]


def test_an_index_with_no_source_is_never_kept():
    for value in (1, 2):
        members = {"initialize": lambda self, vertex, value=value: self.put(vertex, value)}
        assert path().index(type("Typed", (nuri.VertexIndex,), members)).get(0) == value


def test_the_cache_can_be_turned_off_and_cleared(cli):
    nuri.discover(path(), Uses, index_cache=False)
    assert not index_cache.folder().exists()
    nuri.discover(path(), Uses)
    assert database().exists()
    assert cli("clear-cache").status == 0
    assert not index_cache.folder().exists()


class Trap:
    def __reduce__(self):
        return builds.append, ("unpickled",)


@pytest.mark.parametrize(("mode", "value"), [(1, b"short"), (4, pickle.dumps(Trap())), (None, b"")])
def test_a_damaged_entry_is_rebuilt_and_never_unpickled(mode, value):
    path().index(Scaled)
    if mode is None:
        database().write_bytes(b"not a database" * 100)
    else:
        connection = sqlite3.connect(database(), isolation_level=None)
        connection.execute("UPDATE Cache SET mode = ?, value = ?", (mode, value))
        connection.close()
    assert path().index(Scaled).get(1, "degree") == 2
    path().index(Scaled)
    assert builds == [1, 1]


def test_a_graph_is_immutable():
    graph = path()
    with pytest.raises(AttributeError):
        graph.labels = np.zeros(4)
    with pytest.raises(ValueError, match="read-only"):
        graph.neighbors[0] = 3
