"""The ten best matches, beside igraph, rustworkx and DuckDB, which list every match and sort.

`python benchmarks/matches.py [GRAPH QUERY...]`. Both need vertex labels. Loading is not timed.
"""

import heapq
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import duckdb
import igraph
import pandas
import rustworkx

import nuri_core as nuri

from measuring import agree, isolated, print_row, search
from standins import generate

K = 10
QUERIES = [
    "a:0 - b:1 - c:2",
    "a:0 - b:0 - c:1 - a",
    "a:0 - b:1 - c:2 - d:3 - a",
    "a:0 - b:1 - c:0 - d:2 - e:0",
]


class Plain:
    """A graph as lists."""

    def __init__(self, graph: nuri.Graph, known_labels: Sequence[str]) -> None:
        self.labels = [known_labels.index(graph.label(v) or "") for v in graph.vertices]
        self.edges = graph.edges_among(range(graph.vertex_count))
        self.degrees = graph.degrees.tolist()


def best(graph: Plain, query: Plain, mappings: Iterable[Sequence[int]]) -> list[int]:
    matches = {
        frozenset(frozenset((x[u], x[v])) for u, v in query.edges): sum(graph.degrees[v] for v in x)
        for x in mappings
    }
    return heapq.nlargest(K, matches.values())


def with_igraph(graph: Plain, query: Plain) -> Callable[[], list[int]]:
    big, small = (igraph.Graph(len(each.labels), each.edges) for each in (graph, query))
    colours = {"color1": graph.labels, "color2": query.labels}
    return lambda: best(graph, query, big.get_subisomorphisms_vf2(small, **colours))


def with_rustworkx(graph: Plain, query: Plain) -> Callable[[], list[int]]:
    big: Any = rustworkx.PyGraph()
    small: Any = rustworkx.PyGraph()
    for made, plain in ((big, graph), (small, query)):
        made.add_nodes_from(plain.labels)
        made.add_edges_from_no_data(plain.edges)

    def run() -> list[int]:
        found = rustworkx.vf2_mapping(
            big, small, int.__eq__, id_order=False, subgraph=True, induced=False
        )
        return best(graph, query, (sorted(x.keys(), key=x.__getitem__) for x in found))

    return run


def with_duckdb(graph: Plain, query: Plain) -> Callable[[], list[int]]:
    vertices = pandas.DataFrame({"label": graph.labels, "degree": graph.degrees}).reset_index()
    arcs = pandas.DataFrame(
        [*graph.edges, *(edge[::-1] for edge in graph.edges)], columns=["u", "v"]
    )
    roles = range(len(query.labels))
    tables = [f"vertices x{x}" for x in roles] + [f"arcs e{n}" for n in range(len(query.edges))]
    tests = [f"x{x}.label = {query.labels[x]}" for x in roles]
    tests += [f"x{x}.index <> x{y}.index" for x in roles for y in range(x)]
    tests += [
        f"e{n}.u = x{u}.index AND e{n}.v = x{v}.index" for n, (u, v) in enumerate(query.edges)
    ]
    small = igraph.Graph(len(roles), query.edges)
    repeats = small.count_isomorphisms_vf2(small, color1=query.labels, color2=query.labels)
    score = " + ".join(f"x{x}.degree" for x in roles)
    sql = f"SELECT {score} FROM {', '.join(tables)} WHERE {' AND '.join(tests)} ORDER BY 1 DESC"

    def run() -> list[int]:
        connection = duckdb.connect(config={"threads": 1})
        connection.register("vertices", vertices).register("arcs", arcs)
        return [row[0] for row in connection.sql(f"{sql} LIMIT {K * repeats}").fetchall()][
            ::repeats
        ]

    return run


def main() -> None:
    edges, labels = generate(5000, 40_000, 8)
    graph = nuri.read_graph(sys.argv[1]) if sys.argv[1:] else nuri.Graph(edges, labels=labels)
    plain = Plain(graph, graph.label_names)
    print_row(["query", "Nuri", "igraph", "rustworkx", "DuckDB"])
    for text in sys.argv[2:] or QUERIES:
        ours = search(graph, "iso", query=text, k=K)
        query = Plain(nuri.discover(graph, "iso", query=text).options["query"], graph.label_names)
        theirs = [
            isolated(peer(plain, query)) for peer in (with_igraph, with_rustworkx, with_duckdb)
        ]
        for timing in theirs:
            agree(text, ours, timing)
        print_row([text[-28:], f"{ours.seconds:.3g} s", *(x.beside(ours) for x in theirs)])


if __name__ == "__main__":
    main()
