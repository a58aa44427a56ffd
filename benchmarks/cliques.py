"""The largest clique, beside igraph, networkit, networkx and cliquer. Loading is not timed.

`python benchmarks/cliques.py [FOLDER]` uses the graphs in FOLDER, or else generated ones.
cliquer's time includes reading its file, and it is left out if it is not installed.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import igraph
import networkit
import networkx as nx

import nuri_core as nuri

from measuring import agree, isolated, print_row, search
from standins import generate

_CLIQUER_VERTICES = 40_000  # it holds a full matrix


def graphs() -> Iterator[tuple[str, nuri.Graph]]:
    if len(sys.argv) > 1:
        paths = sorted(path for path in Path(sys.argv[1]).iterdir() if path.is_file())
        yield from ((path.name, nuri.read_graph(path)) for path in paths)
        return
    yield "sparse, 20,000 vertices", nuri.Graph(generate(20_000, 200_000, 1)[0])
    yield "sparse, 100,000 vertices", nuri.Graph(generate(100_000, 1_100_000, 1)[0])
    yield "G(400, 0.5)", nuri.Graph(nx.gnp_random_graph(400, 0.5, seed=1))
    yield "G(150, 0.8)", nuri.Graph(nx.gnp_random_graph(150, 0.8, seed=1))


def peers(graph: nuri.Graph, folder: Path) -> dict[str, Callable[[], list[int]]]:
    count = graph.vertex_count
    pairs = zip(graph.slot_owners().tolist(), graph.neighbors.tolist(), strict=True)
    edges = [(u, v) for u, v in pairs if u < v]
    in_igraph, in_networkx, in_networkit = (
        igraph.Graph(count, edges),
        nx.Graph(edges),
        networkit.Graph(count),
    )
    for edge in edges:
        in_networkit.addEdge(*edge)
    file = folder / "graph.clq"
    file.write_text(
        f"p edge {count} {len(edges)}\n" + "".join(f"e {u + 1} {v + 1}\n" for u, v in edges)
    )

    def with_networkit() -> list[int]:
        networkit.setNumberOfThreads(1)
        found = networkit.clique.MaximalCliques(in_networkit, maximumOnly=True).run()
        return [len(found.getCliques()[0])]

    def with_cliquer() -> list[int]:
        printed = subprocess.check_output(["cliquer", "-q", "-q", "-u", file], text=True)
        return [int(size) for size in re.findall(r"size=(\d+)", printed)]

    usable = shutil.which("cliquer") and count <= _CLIQUER_VERTICES
    return {
        "igraph": lambda: [in_igraph.clique_number()],
        "networkit": with_networkit,
        "networkx": lambda: [max(map(len, nx.find_cliques(in_networkx)))],
        **({"cliquer": with_cliquer} if usable else {}),
    }


def main() -> None:
    print_row(["graph", "Nuri", "igraph", "networkit", "networkx", "cliquer"])
    for name, graph in graphs():
        ours = search(graph, "clique", time_limit=60)
        with tempfile.TemporaryDirectory() as folder:
            theirs = [isolated(work) for work in peers(graph, Path(folder)).values()]
        for timing in theirs:
            agree(name, ours, timing)
        over = ">" if ours.answer is None else ""
        print_row([name, f"{over}{ours.seconds:.3g} s", *(x.beside(ours) for x in theirs)])


if __name__ == "__main__":
    main()
