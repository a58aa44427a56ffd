"""The ten best matches of queries of 12 to 32 vertices: how soon there is one, and a proof.

`python benchmarks/large_queries.py GRAPH [QUERY...]`. With no query, it draws some by random walk.
"""

import itertools
import os
import random
import sys
from collections.abc import Iterator
from pathlib import Path

import networkx as nx

import nuri_core as nuri

from measuring import print_row

SECONDS = 5
SEED = int(os.environ.get("SEED", 0))


def walk(graph: nuri.Graph, size: int, dense: bool, chance: random.Random) -> nx.Graph:
    """A sparse query has the edges that were walked, and a dense one all among its vertices."""
    query = nx.Graph()
    while len(query) < size:
        query, vertex = nx.Graph(), int(chance.choice(graph.neighbors))
        for _ in range(100 * size):
            query.add_edge(vertex, vertex := chance.choice(sorted(graph.adjacent[vertex])))
            if len(query) == size:
                break
    query.add_edges_from(graph.edges_among(query) if dense else ())
    nx.set_node_attributes(query, {v: graph.label(v) or "*" for v in query}, "label")
    return query


def drawn(graph: nuri.Graph) -> Iterator[tuple[str, object]]:
    chance = random.Random(SEED)
    for size, kind in itertools.product((12, 16, 24, 32), ("sparse", "dense")):
        yield f"{kind}, {size} vertices", walk(graph, size, kind == "dense", chance)


def measure(graph: nuri.Graph, query: object) -> tuple[nuri.Results, float | None]:
    """And the seconds to its first result."""
    found = nuri.discover(graph, "iso", query=query, k=10, workers=1, time_limit=SECONDS)
    return found, next((when for when, best, _ in found.timeline if best is not None), None)


def main() -> None:
    graph = nuri.read_graph(sys.argv[1])
    print_row(["query", "first", "proven", "best and bound"])
    for name, query in [(Path(x).name, x) for x in sys.argv[2:]] or drawn(graph):
        found, first = measure(graph, query)
        proven = f"{found.stats.search_seconds:.3g} s" if found.status == "complete" else "no"
        best = found[0].score if found else None
        print_row(
            [name, "none" if first is None else f"{first:.2g} s", proven, (best, found.bound)]
        )


if __name__ == "__main__":
    main()
