import itertools
from collections import Counter

import attrs
import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nuri_core as nuri
from nuri_core.patterns import orbits_if_minimal, rightmost_path

import brute
from helpers import graphs, scores


class Everything:
    def __init__(self, expansion):
        self.expansion, self.seen = expansion, []

    def relevant(self, s):
        self.seen.append(s)
        return True


class EverythingOffered(Everything):
    """Offers far more than may be added, which must change nothing."""

    def extensions(self, s):
        vertices = range(s.graph.vertex_count)
        return vertices if self.expansion == "vertex" else itertools.permutations(vertices, 2)


def generated(graph, kind, expansion):
    computation = kind(expansion)
    found = nuri.discover(graph, computation, all=True, directed=graph.is_directed())
    assert len(found) == found.stats.candidates == len(computation.seen)
    return computation.seen


KINDS = st.sampled_from([Everything, EverythingOffered])


@given(graphs(7, weights=[1, 2, 5]), KINDS)
def test_vertex_generates_each_connected_subgraph_once(graph, kind):
    seen = generated(graph, kind, "vertex")
    assert Counter(tuple(sorted(s)) for s in seen) == Counter(brute.connected_vertex_sets(graph))
    for s in seen:
        around = [set(graph[v]) for v in s]
        assert s.edge_count == len(s.edges) == graph.subgraph(s.vertices).number_of_edges()
        assert s.weight == sum(graph.nodes[v]["weight"] for v in s)
        assert s.neighbors == set.union(*around) - set(s)
        assert s.common_neighbors == set.intersection(*around)


@given(st.booleans().flatmap(lambda x: graphs(6, directed=x, most_edges=8, weights=[1, 3])), KINDS)
def test_edge_generates_each_connected_edge_set_once(graph, kind):
    seen = generated(graph, kind, "edge")
    truth = (brute.edge_set(graph, edges) for edges in brute.connected_edge_sets(graph))
    assert Counter(frozenset(s.edges) for s in seen) == Counter(truth)
    assert all(s.edge_weight == sum(graph.edges[e]["weight"] for e in s.edges) for s in seen)


@settings(max_examples=60)
@given(graphs(5, labels="ab", edge_labels="xy", most_edges=6), KINDS)
def test_pattern_generates_each_embedding_once(graph, kind):
    counts = Counter(s.pattern for s in generated(graph, kind, "pattern"))
    assert sorted(counts.values()) == sorted(map(len, brute.embeddings(graph, 6).values()))


def all_codes(edges, labels):
    """Every DFS code, minimal or not, by rightmost extension."""
    codes = [((0, 1, a, 0, b),) for a in labels for b in labels]
    for _ in range(edges - 1):
        grown = []
        for code in codes:
            graph, path = as_graph(code), rightmost_path(code)
            label = nx.get_node_attributes(graph, "label")
            after = code[-1][1] if code[-1][1] < code[-1][0] else -1
            last = path[-1]
            backs = [x for x in path[:-2] if x > after]
            grown += [(*code, (last, x, label[last], 0, label[x])) for x in backs]
            grown += [(*code, (x, len(graph), label[x], 0, new)) for x in path for new in labels]
        codes = grown
    return codes


def as_graph(code):
    graph = nx.Graph([edge[:2] for edge in code])
    for start, end, start_label, _, end_label in code:
        graph.nodes[start]["label"], graph.nodes[end]["label"] = start_label, end_label
    return graph


@pytest.mark.parametrize(("edges", "labels"), [(6, [0]), (4, [0, 1])])
def test_exactly_one_code_of_each_pattern_is_minimal(edges, labels):
    codes = all_codes(edges, labels)
    minimal = {code: as_graph(code) for code in codes if orbits_if_minimal(code)}
    for graph in map(as_graph, codes):
        assert sum(nx.vf2pp_is_isomorphic(graph, x, "label") for x in minimal.values()) == 1
    for code, graph in minimal.items():
        symmetries = list(nx.vf2pp_all_isomorphisms(graph, graph, "label"))
        assert orbits_if_minimal(code) == [min(x[v] for x in symmetries) for v in sorted(graph)]


class AsInThePaper:
    """Listing 1, with no `extensions`, `score` or `bound`."""

    expansion = "vertex"

    def expandable(self, s, vertex):
        return vertex in s.common_neighbors

    def relevant(self, s):
        return True

    def priority(self, s):
        return len(s), len(s.common_neighbors)

    def dominated(self, s, other):
        return len(s) + len(s.common_neighbors) < len(other)


def test_a_computation_written_as_in_the_paper():
    graph = nx.karate_club_graph()
    found = nuri.discover(graph, AsInThePaper, with_ties=True)
    plain = nuri.discover(graph, AsInThePaper, with_ties=True, prune=False, priority=False)
    assert scores(found) == scores(plain) == [(5, 0), (5, 0)]
    assert (
        found.stats.candidates
        < plain.stats.candidates
        == len(list(nx.enumerate_all_cliques(graph)))
    )


@pytest.mark.parametrize(
    "function",
    ["expandable", "extensions", "relevant", "priority", "dominated", "score", "bound", "key"],
)
def test_an_exception_names_the_function_and_the_subgraph(function):
    def broken(self, *_):
        raise ZeroDivisionError("mine")

    with pytest.raises(
        nuri.NuriError, match=rf"Mine\.{function} failed on the subgraph of .*ann"
    ) as caught:
        nuri.discover([("ann", "bob")], type("Mine", (AsInThePaper,), {function: broken}))
    assert caught.value.__cause__.__traceback__.tb_next is not None
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"relevant": None}, "no function relevant"),
        ({"expansion": None}, "names no expansion"),
        ({"expansion": "vertices"}, "Did you mean 'vertex'"),
        ({"priority": lambda self, s: "big" if len(s) > 1 else 1}, "Mine.priority failed"),
        ({"priority": lambda self, s: [len(s)]}, "cannot be compared"),
        ({"priority": lambda self, s: None}, "cannot be ranked"),
        ({"priority": lambda self, s: float("nan")}, "cannot be ranked"),
        ({"score": lambda self, s: len(s) ** 2, "bound": lambda self, s: 2}, "bound is too low"),
    ],
)
def test_an_authors_mistakes_are_named(members, message):
    with pytest.raises(nuri.NuriError, match=message):
        nuri.discover(nx.complete_graph(3), type("Mine", (AsInThePaper,), members))


def test_an_option_may_not_hide_a_general_one():
    @attrs.define
    class Mine(AsInThePaper):
        workers: int = nuri.option(1)

    with pytest.raises(nuri.InputError, match="workers of Mine clashes"):
        nuri.discover([(1, 2)], Mine)


def test_a_key_from_two_parents_is_an_error():
    class ByWeight:
        expansion = "vertex"

        def key(self, s):
            return s.weight

        def relevant(self, group):
            return True

    with pytest.raises(nuri.NuriError, match="two different parent groups"):
        nuri.discover(nx.path_graph(3), ByWeight, weights=[1, 2, 1], all=True)


def test_a_large_group_is_whole_though_expanded_in_pieces():
    class BySize:
        expansion = "vertex"

        def key(self, s):
            return len(s)

        def relevant(self, group):
            return True

        def score(self, group):
            return len(group)

    found = nuri.discover(nx.complete_graph(14), BySize, all=True)
    assert {x.key: x.score for x in found} == Counter(map(len, brute.subsets(range(14))))


def test_facts_from_one_factory_are_distinct():
    def total(values):
        return nuri.fact(lambda s: sum(values[v] for v in s))

    gain, cost = total([5, 1]), total([1, 1])
    profit = type("Profit", (AsInThePaper,), {"score": lambda self, s: gain(s) - cost(s)})
    assert scores(nuri.discover([(0, 1)], profit)) == [4]


@pytest.mark.parametrize("expansion", ["vertex", "edge"])
def test_a_very_deep_result_survives_a_checkpoint(expansion, tmp_path):
    class OnePath(Everything):
        def extensions(self, s):
            last = s.vertices[-1]
            return (
                [] if s.vertices[0] else [last + 1 if expansion == "vertex" else (last, last + 1)]
            )

        def score(self, s):
            return len(s)

    for _ in range(2):
        found = nuri.discover(nx.path_graph(1200), OnePath(expansion), checkpoint=tmp_path / "c")
        assert scores(found) == [1200]
