"""Runs four computations on the characters of Les Misérables, and writes reports.

The graph is Knuth's, as networkx ships it. The labels are communities that networkx computes.
"""

import shlex
import subprocess
import sys
from pathlib import Path

import networkx as nx

COMMANDS = [
    "clique lesmis.csv --labels circles.csv -k 6 --disjoint -o report.html",
    "plex lesmis.csv --labels circles.csv -k 3 --disjoint -o plexes.html",
    "patterns lesmis.csv --labels circles.csv --edges 3 -k 3 -o patterns.html",
    "iso lesmis.csv --labels circles.csv --query 'a:A - b:B - c - a' -k 3 "
    "--score edge-weight -o matches.html",
]


def write_graph(folder: Path) -> None:
    graph = nx.les_miserables_graph()
    edges = [f"{u},{v},{weight}\n" for u, v, weight in graph.edges(data="weight")]
    (folder / "lesmis.csv").write_text("source,target,weight\n" + "".join(edges))
    rows = []
    for number, circle in enumerate(nx.community.greedy_modularity_communities(graph)):
        rows += [f"{name},{chr(ord('A') + number)}\n" for name in sorted(circle)]
    (folder / "circles.csv").write_text("name,circle\n" + "".join(rows))


def main(folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    write_graph(folder)
    nuri = Path(sys.executable).with_name("nuri")
    for command in COMMANDS:
        print(f"\n$ nuri {command}", flush=True)
        subprocess.run([nuri, *shlex.split(command)], cwd=folder, check=True)
    print(f"\nOpen {folder / 'report.html'} in a browser.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
