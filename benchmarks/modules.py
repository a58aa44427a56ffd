"""Connected modules beside dapcstp, and the gap that is left on a large generated graph.

`python benchmarks/modules.py [--dapcstp PROGRAM] [EDGES WEIGHTS]...`. A graph with edge weights is
solved with them as costs. PROGRAM is a build of dapcstp (Leitner et al., 2018). Both times are
those of one thread, after loading.
"""

import argparse
import math
import re
import statistics
import subprocess
import tempfile
from pathlib import Path

import numpy as np

import nuri_core as nuri

from measuring import TIME_LIMIT, Timing, print_row, search


def with_dapcstp(program: str, graph: nuri.Graph) -> Timing:
    assert graph.weights is not None
    owners, costs, weights = graph.slot_owners(), graph.edge_weights, graph.weights.tolist()
    slots = np.flatnonzero(owners < graph.neighbors)
    lines = [f"Nodes {graph.vertex_count}", f"Edges {len(slots)}"]
    for slot in slots:
        cost = "" if costs is None else costs[slot]
        lines.append(f"E {owners[slot] + 1} {graph.neighbors[slot] + 1} {cost}")
    lines.append(f"Terminals {graph.vertex_count}")
    lines += [f"{'T' if costs is None else 'TP'} {v} {x}" for v, x in enumerate(weights, 1)]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "graph.stp")).write_text("\n".join([*lines, ""]))
        options = ["--type", "mwcs" if costs is None else "pcstp", "-t", str(TIME_LIMIT)]
        done = subprocess.run([program, path, *options, "--printstatsline"], capture_output=True)
    facts = re.findall(r"STAT;.*", done.stdout.decode())[0].split(";")
    gap, value, seconds = float(facts[5]), float(facts[7]), float(facts[8])
    return Timing(seconds, None if gap else value if costs is None else sum(weights) - value)


def generated(seed: int) -> nuri.Graph:
    """20,000 vertices and 500,000 edges, with 2% of the weights positive."""
    chance, count = np.random.default_rng(seed), 20_000
    weights = -chance.uniform(0, 5, count)
    weights[chance.permutation(count)[: count // 50]] *= -2
    return nuri.Graph(chance.integers(0, count, (500_000, 2)), weights=weights.round(3))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*")
    parser.add_argument("--dapcstp", metavar="PROGRAM")
    given, ratios = parser.parse_args(), []
    for edges, weights in zip(given.files[::2], given.files[1::2], strict=True):
        graph = nuri.read_graph(edges, weights=weights)
        ours = search(
            graph, "module", edge_costs=graph.edge_weights is not None, time_limit=TIME_LIMIT
        )
        cells = [Path(edges).name, f"{'>' * (not ours.answer)}{ours.seconds:.3g} s"]
        if given.dapcstp:
            theirs = with_dapcstp(given.dapcstp, graph)
            if (
                ours.answer
                and theirs.answer
                and not math.isclose(ours.answer[0], theirs.answer, abs_tol=1e-4)
            ):
                raise SystemExit(f"{edges}: Nuri gives {ours.answer}, dapcstp {theirs.answer}.")
            ratios.append(ours.seconds / max(theirs.seconds, 0.001))
            cells.append(theirs.beside(ours))
        print_row(cells)
    if ratios:
        print(f"Nuri takes {statistics.geometric_mean(ratios):.2f} of dapcstp's time.")
    for seed in range(0 if given.files else 3):
        found = nuri.discover(generated(seed), "module", workers=1, time_limit=2)
        score, seconds = found[0].score, found.stats.search_seconds
        print(f"{score} is within {(found.bound or score) / score - 1:.2%} after {seconds:.2g} s.")


if __name__ == "__main__":
    main()
