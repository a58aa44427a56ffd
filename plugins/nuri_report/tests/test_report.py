import itertools
import re
from html.parser import HTMLParser

import attrs
import networkx as nx
import pytest

import nuri_core as nuri
from nuri_core._engine.expansion import Description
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


def with_results(*descriptions):
    graph = nuri.Graph([(HOSTILE, "x"), ("x", "y")], directed=True)
    results = [nuri.Result(n, 1, graph, x) for n, x in enumerate(descriptions, 1)]
    return Page(attrs.evolve(nuri.discover([(1, 2)], "clique"), graph=graph, results=results))


def test_a_query_is_drawn_as_it_was_written():
    query = "a -[x:p|q]-> b, b - c, c -[*2..3]-> c"
    edges = [(0, 1, "p"), (1, 2, "q"), (2, 3, "p"), (3, 2, "p")]
    page = Page(nuri.discover(edges, "iso", query=query, directed=True, group_by=["a,b,c"]))
    card = page.source.split("</article>")[0]
    assert query in page.text
    assert ">x:p|q</text>" in card
    assert (card.count('marker-end="none"'), card.count('stroke-dasharray="')) == (1, 1)
    assert "a = 0, b = 1, c = 2" in page.text


@pytest.mark.parametrize(
    ("times", "elapsed", "last"),
    [
        (["2024-01-01", HOSTILE, "2024-01-02T01:00:05"], [0, 0.001, 90_005.0], "+1d 1h 5s"),
        ([2**62, 2**62 + 1, 2**62 + 5000], [0, 1, 5000], "+5,000"),
        ([7, 7, 7], [0, 0, 0], "+0"),
    ],
)
def test_a_sequence_has_an_arrow_and_a_legible_time_for_each_row(times, elapsed, last):
    fields = {"times": times, "elapsed": elapsed}
    page = with_results(Description([0, 1, 2], [(0, 1), (0, 1), (1, 2)], fields))
    arrows = re.findall(r'class="edges" d="M(\S+) (\S+)L(\S+) ', page.source)
    starts, heights, ends = (list(map(float, x)) for x in zip(*arrows, strict=True))
    assert starts[0] == starts[1] < ends[0] == starts[2] < ends[2]
    assert min(b - a for a, b in itertools.pairwise(heights)) >= 30
    assert all(str(x) in page.text for x in (*times, last))
    assert "</script>" not in page.source


@pytest.mark.parametrize(
    ("counts", "more", "shades"),
    [
        ((1000, 0), ({}, {}), ["68,119,170,0.0", "68,119,170,0.62"]),
        ((0, 0), ({}, {}), ["68,119,170,0.0"] * 2),
        (
            (5, 9),
            ({"expected": 8.0, "z": -2.0}, {"expected": 9.0, "z": None}),
            ["68,119,170,0.0", "238,102,119,0.62"],
        ),
    ],
)
def test_temporal_motifs_take_their_places_in_the_grid(counts, more, shades):
    motifs = {"M61": [(0, 1)] * 3, "M12": [(0, 1), (2, 1), (1, 0)]}
    fields = [
        {"name": name, "pattern": "a -> b", "edges": edges, "count": count, "share": 0.5, **own}
        for (name, edges), count, own in zip(motifs.items(), counts, more, strict=True)
    ]
    page = with_results(*(Description([], None, x) for x in fields))
    cells = page.source.split('class="motifs"')[1].split("<li")[1:]
    assert len(cells) == 36
    assert [n for n, cell in enumerate(cells) if cell.count("<path") == 3] == [1, 30]
    assert f"<b>{counts[0]:,}</b>" in cells[30]
    assert re.findall(r"rgba\((.*?)\)", page.source) == shades


@pytest.mark.slow
def test_a_module_is_coloured_by_weight_and_its_required_vertices_are_ringed():
    weights = {HOSTILE: 4, "bridge": -2, "end": 0}
    page = Page(nuri.discover(nx.path_graph(weights), "module", weights=weights, containing="end"))
    fills = re.findall(r'class="dot".*?fill="(#\w+)"', page.source)
    assert fills == ["#b2182b", "#2166ac", "#f7f7f7"]
    assert page.source.count('class="ring"') == 1
    assert "ringed: end" in page.text and f"{HOSTILE}, weight 4" in page.text
