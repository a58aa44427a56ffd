import pytest

import nuri_core as nuri
from nuri_core._graph.attributes import Attribute
from nuri_core._graph.copies import altered
from nuri_core._toolkit.patterns.label_hint import label_hint


@pytest.fixture
def graph(tmp_path):
    (path := tmp_path / "g.csv").write_text(
        "source,target,paid by,year\na,b,card,2020\nb,c,cash,\n"
    )
    return nuri.read_graph(path, attributes={"job": {"a": "cook", "b": "vet", "c": "vet"}})


def test_it_names_the_column_and_marks_none_as_used(graph):
    assert label_hint(graph, "vertex", "vet") == (
        " The column 'job' holds 'vet': read it with --label-column job."
    )
    assert label_hint(graph, "edge", "cash").endswith(" --edge-label-column 'paid by'.")
    assert label_hint(graph, "edge", "2020").endswith(" --edge-label-column year.")
    assert not graph._columns.used


def test_what_no_column_holds(graph):
    for kind, label in [("vertex", "cash"), ("edge", "vet"), ("vertex", "2"), ("edge", "0")]:
        assert label_hint(graph, kind, label) == ""
    assert label_hint(nuri.read_graph(graph, keep_edges="year > 0"), "edge", "cash") == ""


def test_labels_that_were_read_as_weights(tmp_path):
    (path := tmp_path / "g.txt").write_text("a b 7\nb c 8\n")
    assert label_hint(nuri.read_graph(path), "edge", "7").endswith(" --edge-label-column 3.")
    assert nuri.read_graph(path, edge_label_column="3").edge_label_names == ("7", "8")


def test_an_unreadable_column_is_passed_over(graph):
    def damaged():
        raise nuri.InputError("damaged")

    graph = altered(graph, _attributes={"bad": Attribute(damaged), **graph._attributes})
    assert "'job'" in label_hint(graph, "vertex", "vet")
