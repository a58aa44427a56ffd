"""Runs four computations on the characters of Les Misérables, and writes reports.

The graph is Knuth's, as networkx ships it. The labels are communities that networkx computes. The
protein network of the manual's study is made up, in the layout of a STRING download. So are the
bank transfers.
"""

import datetime
import itertools
import random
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
    write_proteins(folder)
    write_transfers(folder)


def write_proteins(folder: Path) -> None:
    """300 proteins, with a dozen complexes that each lack a few links, in a haze of weak ones."""
    chance = random.Random(7)

    def between(low: int, high: int) -> int:
        return low + int(chance.random() * (high - low))  # the only method that never changes

    names = [f"P{number:03}" for number in range(300)]
    links = {(between(0, 300), between(0, 300)): between(150, 760) for _ in range(4000)}
    for start in range(0, 240, 20):
        members = range(start, start + between(5, 11))
        links |= {x: between(660, 1000) for x in itertools.combinations(members, 2)}
    lines = ["protein1 protein2 experimental combined_score\n"]
    for (u, v), score in sorted(links.items()):
        if u < v:
            evidence = between(0, score)
            lines += [f"{names[a]} {names[b]} {evidence} {score}\n" for a, b in ((u, v), (v, u))]
    (folder / "links.txt").write_text("".join(lines))
    places = ("nucleus", "cytosol", "membrane")
    rows = [f"{x},{places[between(0, 3)]},{between(-200, 300) / 100}\n" for x in names]
    (folder / "proteins.csv").write_text("protein,compartment,change\n" + "".join(rows))
    active = {*names[40:48], *names[::37]}
    rows = [f"{x},{chance.random() * (1e-5 if x in active else 1):.2g}\n" for x in names]
    (folder / "pvalues.csv").write_text("protein,pvalue\n" + "".join(rows))


def write_transfers(folder: Path) -> None:
    """3,000 transfers among 400 accounts in 90 days, and two rings that pass on a large sum."""
    draw, rows = random.Random(3).random, []
    for _ in range(3000):
        payer, step = int(400 * draw()), 1 + int(399 * draw())
        rows.append((2160 * draw(), payer, (payer + step) % 400, 20 / (0.002 + draw())))
    for hour, amount, ring in [(200.0, 9400.0, (17, 230, 88)), (900, 7800, (5, 311, 142, 64))]:
        for payer, payee in itertools.pairwise((*ring, ring[0])):
            hour, amount = hour + 4 + 20 * draw(), amount * 0.98
            rows.append((hour, payer, payee, amount))
    start, lines = datetime.datetime(2024, 1, 1), ["payer,payee,date,amount\n"]
    for hour, payer, payee, amount in sorted(rows):
        date = start + datetime.timedelta(hours=hour)
        lines.append(f"A{payer:03},A{payee:03},{date:%Y-%m-%d %H:%M},{amount:.2f}\n")
    (folder / "transfers.csv").write_text("".join(lines))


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
