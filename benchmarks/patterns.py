"""The twenty most frequent patterns, beside the `submine` package.

`python benchmarks/patterns.py [GRAPH]`. submine is told the twentieth support, which Nuri finds
for itself. Edge labels are ignored. submine's time includes reading its file.
"""

import functools
import sys
import tempfile
from pathlib import Path

import numpy as np
from submine.algorithms.sopagrami import SoPaGraMiMiner

import nuri_core as nuri

from measuring import isolated, print_row, search
from standins import generate, write_rows

K = 20


def with_submine(path: Path, edges: int, threshold: int) -> list[int]:
    miner = SoPaGraMiMiner(tau=threshold, num_threads=1)
    found = miner.mine_native(path, max_edges=edges, min_support=threshold).patterns
    return sorted((x.support for x in found if len(x.graph.edges) == edges), reverse=True)[:K]


def main() -> None:
    pairs, labels = generate(3000, 9000, 6)
    graph = nuri.Graph(pairs, labels=labels)
    if sys.argv[1:]:
        graph = nuri.read_graph(sys.argv[1], ignore_edge_labels=True)
    assert graph.labels is not None
    print_row(["edges", "Nuri", "submine", "same supports"], [8, 12])
    with tempfile.TemporaryDirectory() as folder:
        path = write_rows(
            Path(folder, "graph.lg"), "v %d %d\n", np.c_[graph.vertices, graph.labels]
        )
        write_rows(path, "e %d %d 0\n", np.array(graph.edges_among(graph.vertices.tolist())), "a")
        for edges in range(2, 6):
            ours = search(graph, "patterns", edges=edges, k=K)
            theirs = isolated(functools.partial(with_submine, path, edges, ours.answer[-1]))
            same = "-" if theirs.answer is None else "yes" if theirs.answer == ours.answer else "NO"
            print_row([edges, f"{ours.seconds:.3g} s", theirs.beside(ours), same], [8, 12])


if __name__ == "__main__":
    main()
