"""Counts of cliques, matches and shapes, and the rate of a stream.

`python benchmarks/counting.py GRAPH...`. Loading is not timed. igraph counts the directed triads.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import igraph

import nuri_core as nuri

from measuring import Timing, agree, isolated, print_row, search

TRIANGLE, FOUR_CLIQUE = "a - b - c - a", "a - b - c - d - a - c, b - d"
_PEAK = "import os, sys; print(os.wait4(os.spawnv(1, sys.argv[1], sys.argv[1:]), 0)[2].ru_maxrss)"


def count(graph: nuri.Graph, computation: str, **options: Any) -> float:
    runs = [nuri.count(graph, computation, workers=1, **options) for _ in range(3)]
    return min(run.stats.search_seconds for run in runs)


def times(path: str) -> dict[str, float]:
    graph = nuri.read_graph(path)
    return {
        "all cliques": count(graph, "clique", maximal=False),
        "triangles": count(graph, "iso", query=TRIANGLE),
        "4-cliques": count(graph, "iso", query=FOUR_CLIQUE),
        "census 4": search(graph, "census", size=4).seconds,
        "census 5": search(graph, "census", size=5).seconds,
    }


def triads(path: str) -> tuple[Timing, Timing]:
    graph = nuri.read_graph(path, directed=True)
    peer = igraph.Graph(graph.vertex_count, graph.edges_among(graph.vertices), directed=True)
    connected = [name for name in igraph.TriadCensus._remap if name not in ("003", "012", "102")]

    def theirs() -> list[int]:
        census = peer.triad_census()
        return sorted(filter(None, (census[name] for name in connected)), reverse=True)

    return search(graph, "census", size=3), isolated(theirs, 60)


def stream(path: str, query: str) -> str:
    """The whole command, to a CSV file."""
    with tempfile.TemporaryDirectory() as folder:
        file, started = Path(folder, "matches.csv"), time.perf_counter()
        command = [sys.executable, "-m", "nuri_core", "iso", path, "--query", query, "--stream"]
        command += ["--workers", "1", "-q", "-o", str(file)]
        peak = int(subprocess.check_output([sys.executable, "-c", _PEAK, *command]))
        seconds = time.perf_counter() - started
        with file.open("rb") as lines:
            rows = sum(1 for _ in lines) - 1
    return f"{rows:,} rows, {rows / seconds:,.0f} a second, {peak / 1024:.0f} MB"


def main() -> None:
    for path in sys.argv[1:]:
        print(Path(path).name)
        for what, seconds in times(path).items():
            print_row([f"  {what}", f"{seconds:.3g} s"])
        ours, theirs = triads(path)
        agree("directed triads", ours, theirs)
        print_row(["  directed triads", f"{ours.seconds:.3g} s", f"igraph {theirs.beside(ours)}"])
        print_row(["  stream of 4-cliques", stream(path, FOUR_CLIQUE)])


if __name__ == "__main__":
    main()
