from html.parser import HTMLParser

import networkx as nx
import pytest

import nuri_core as nuri
from nuri_core._hooks.registry import registry

from helpers import hard_graph

HOSTILE = '</script><b>"&'


class Page(HTMLParser):
    def __init__(self, results):
        super().__init__()
        self.tags, self.attributes, self.text = [], set(), ""
        self.source = registry().get("output", "html")().render(results).decode()
        self.feed(self.source)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize(
    ("computation", "options"),
    [("clique", {}), ("iso", {"query": nx.path_graph([HOSTILE, "b"])}), ("patterns", {"edges": 2})],
)
def test_names_stay_text_and_the_page_needs_nothing_else(computation, options):
    edges = [
        (HOSTILE, "x", HOSTILE),
        ("x", "y", "plain"),
        ("y", HOSTILE, "plain"),
        ("y", "z", "plain"),
    ]
    page = Page(nuri.discover(edges, computation, labels=[HOSTILE, "a", "a", "b"], k=3, **options))
    assert HOSTILE in page.text
    assert "</script>" not in page.source
    assert "Proven." in page.text
    assert {"svg", "circle"} <= set(page.tags)
    assert not page.attributes & {"src", "href"}
    assert ("The query" in page.text) == (computation == "iso")


def test_a_stopped_search_says_so(clock):
    found = nuri.discover(hard_graph(), "clique", time_limit=0.005)
    text = Page(found).text
    assert "Not proven" in text
    assert f"up to {found.bound}" in text


def test_a_large_clique_and_many_labels_stay_small():
    page = Page(nuri.discover(nx.complete_graph(239), "clique", labels=list(range(239))))
    assert "all 28,441 edges" in page.text
    assert "229 rarer labels" in page.text
    assert page.tags.count("path") < 20


def test_a_thousand_results_are_listed_and_few_are_drawn():
    page = Page(nuri.discover(nx.complete_graph(11), "clique", maximal=False, k=1000))
    assert (page.tags.count("article"), page.tags.count("tr")) == (24, 977)


def test_no_results():
    assert "0 results" in Page(nuri.discover([(1, 2)], "clique", min_size=3)).text
