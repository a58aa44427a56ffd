"""`iso --count` of unlabelled shapes, beside GraphPi.

`python benchmarks/shapes.py [--graphpi PROGRAM] [--sixes] GRAPH...`. PROGRAM is GraphPi's
`baseline_test`, built for one thread. `--sixes` takes every fourth shape of six vertices instead.
"""

import argparse
import contextlib
import re
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import networkx as nx

import nuri_core as nuri

from measuring import TIME_LIMIT, Timing, agree, print_row

SHAPES = {
    "square": "ab bc cd da",
    "paw": "ab bc ca cd",
    "house": "ab bc cd da ae be",
    "pentagon": "ab bc cd de ea",
    "path of 5": "ab bc cd de",
    "two triangles and a bridge": "ab bc ca cd de ef fd",
    "hexagon": "ab bc cd de ef fa",
    "triangle of triangles": "ab bc ca ad bd be ce cf af",
}


def with_graphpi(program: str, graph: nuri.Graph, shape: Any) -> Timing:
    edges = graph.edges_among(range(graph.vertex_count))
    lines = [
        f"{len({v for edge in edges for v in edge})} {len(edges)}",
        *(f"{u} {v}" for u, v in edges),
    ]
    matrix = "".join(str(int(shape.has_edge(x, y))) for x in shape for y in shape)
    with tempfile.TemporaryDirectory() as folder, contextlib.suppress(subprocess.TimeoutExpired):
        (path := Path(folder, "graph")).write_text("\n".join(lines))
        command = [program, "Wiki-Vote", str(path), str(len(shape)), matrix]
        printed = subprocess.run(command, capture_output=True, text=True, timeout=TIME_LIMIT).stdout
        total, seconds = re.findall(r"ans (\d+)\ntime (\S+)", printed)[0]
        return Timing(float(seconds), int(total))
    return Timing(TIME_LIMIT)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", nargs="+")
    parser.add_argument("--graphpi", metavar="PROGRAM")
    parser.add_argument("--sixes", action="store_true")
    given = parser.parse_args()
    shapes = {name: nx.Graph(map(tuple, edges.split())) for name, edges in SHAPES.items()}
    if given.sixes:
        sixes = [x for x in nx.graph_atlas_g() if len(x) == 6 and nx.is_connected(x)]
        shapes = {f"{x.name}, {x.size()} edges": x for x in sixes[::4]}
    for path in given.graphs:
        graph = nuri.read_graph(path)
        print_row([Path(path).name, "Nuri", "GraphPi"])
        for name, shape in shapes.items():
            nuri.count(nx.complete_graph(6), "iso", query=shape)  # loads the kernels
            tally = nuri.count(graph, "iso", query=shape, workers=1, time_limit=TIME_LIMIT)
            ours = Timing(
                tally.stats.search_seconds, tally.total if tally.status == "complete" else None
            )
            cells = [name, f"{'>' * (ours.answer is None)}{ours.seconds:.3g} s"]
            if given.graphpi:
                agree(name, ours, theirs := with_graphpi(given.graphpi, graph, shape))
                cells.append(theirs.beside(ours))
            print_row(cells)


if __name__ == "__main__":
    main()
