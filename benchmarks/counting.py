"""Counts of cliques, matches and shapes, and the rate of a stream.

`python benchmarks/counting.py [--orca PROGRAM] GRAPH...`. Loading is not timed. igraph counts the
directed triads. PROGRAM is a build of github.com/thocevar/orca, which counts each vertex's orbits.
Those times are CPU times, and only Nuri's includes writing the file.
"""

import argparse
import csv
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import igraph
import numpy as np

import nuri_core as nuri

from measuring import TIME_LIMIT, Timing, agree, isolated, print_row, search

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


def orbits(path: str, size: int, orca: str | None) -> list[str]:
    graph, seconds = nuri.read_graph(path), list[float]()
    with tempfile.TemporaryDirectory() as folder:
        ours, edges, theirs = (Path(folder, x) for x in ("nuri.csv", "edges.txt", "orca.txt"))
        while len(seconds) < 3:
            started = time.process_time()
            found = nuri.discover(
                graph, "census", size=size, per_vertex=ours, workers=1, time_limit=TIME_LIMIT
            )
            seconds.append(time.process_time() - started)
            if found.status != "complete":
                return [f">{TIME_LIMIT:g} s"]
        timing = Timing(min(seconds))
        if orca is None:
            return [f"{timing.seconds:.3g} s"]
        pairs = np.column_stack([graph.slot_owners(), graph.neighbors])
        pairs = pairs[pairs[:, 0] < pairs[:, 1]]
        np.savetxt(edges, pairs, "%d", header=f"{graph.vertex_count} {len(pairs)}", comments="")
        try:
            command = [orca, "node", str(size), str(edges), str(theirs)]
            said = subprocess.check_output(command, text=True, timeout=TIME_LIMIT)
        except subprocess.TimeoutExpired:
            return [f"{timing.seconds:.3g} s", f"ORCA {Timing(TIME_LIMIT).beside(timing)}"]
        with ours.open(encoding="utf-8-sig", newline="") as file:
            table = np.array([row[1:] for row in csv.reader(file)][1:], np.int64)
        # ORCA orders the orbits otherwise, and begins with those of the smaller shapes.
        others = np.loadtxt(theirs, np.int64)[:, -table.shape[1] :]
    if sorted(table.T.tolist()) != sorted(others.T.tolist()):
        raise SystemExit(f"orbits {size}: Nuri and ORCA differ at some vertex.")
    peer = Timing(float(re.findall(r"total: ([\d.]+)", said)[0]), others)
    return [f"{timing.seconds:.3g} s", f"ORCA {peer.beside(timing)}"]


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
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", nargs="+", metavar="GRAPH")
    parser.add_argument("--orca", metavar="PROGRAM")
    arguments = parser.parse_args()
    for path in arguments.graphs:
        print(Path(path).name)
        for what, seconds in times(path).items():
            print_row([f"  {what}", f"{seconds:.3g} s"])
        for size in (4, 5):
            print_row([f"  orbits {size}", *orbits(path, size, arguments.orca)])
        ours, theirs = triads(path)
        agree("directed triads", ours, theirs)
        print_row(["  directed triads", f"{ours.seconds:.3g} s", f"igraph {theirs.beside(ours)}"])
        print_row(["  stream of 4-cliques", stream(path, FOUR_CLIQUE)])


if __name__ == "__main__":
    main()
