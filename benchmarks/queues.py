"""The paper's queue experiment: push, and then pop, millions of subgraphs of ten edges.

`python benchmarks/queues.py [MILLIONS...]`. Priorities are random; with `TIED=1` there are only
a hundred of them, which is the memory queue's best case. A breadth-first search follows.
"""

import functools
import gc
import os
import sys
import tempfile
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

import nuri_core as nuri
from nuri_core.plugin import Cutoff, Description, Expansion, MemoryQueue, QueueSetup, Step
from nuri_diskqueue import nuri_queues

from measuring import isolated, print_row, search

QUEUE_MEGABYTES = 256
_BATCH = 1000


class EdgeLists(Expansion):
    """Its states are the twenty ends of ten edges. It only says what they weigh."""

    def __init__(self) -> None:
        pass

    def roots(self, cutoff: Cutoff) -> Step:
        return Step()

    def expand(self, node: Any, cutoff: Cutoff, budget: int) -> Step:
        return Step()

    def describe(self, found: Any) -> Description:
        return Description(found[2])

    def weigh(self, state: Any) -> int:
        return sys.getsizeof(state) + 32 * len(state)


def push_then_pop(cls: Any, count: int) -> int:
    """A digest of the order in which the nodes came out."""
    chance, cutoff, digest = np.random.default_rng(1), Cutoff(None, False, False), 0
    with tempfile.TemporaryDirectory(dir=Path.home()) as folder:
        queue = cls(QueueSetup(EdgeLists(), lambda: cutoff, QUEUE_MEGABYTES << 20, Path(folder)))
        for _ in range(count // _BATCH):
            priorities = chance.integers(0, 100 if os.environ.get("TIED") else 1 << 40, _BATCH)
            states = map(tuple, chance.integers(1000, 10**6, (_BATCH, 20)).tolist())
            queue.push(
                [(x, x, state) for x, state in zip(priorities.tolist(), states, strict=True)]
            )
        for node in iter(queue.pop, None):
            digest = (31 * digest + node[2][0]) & 0xFFFFFFFF
        queue.close()
    return digest


def main() -> None:
    gc.set_threshold(200_000, 50, 1000)  # as the command does
    queues = {"memory": MemoryQueue, **nuri_queues()}
    print_row(["subgraphs", *queues], [12])
    for millions in map(float, sys.argv[1:] or (0.8, 1.6, 3.2, 6.4, 12.8)):
        runs = [
            functools.partial(push_then_pop, cls, int(millions * 1e6)) for cls in queues.values()
        ]
        timings = [isolated(run, 3600) for run in runs]
        if len({timing.answer for timing in timings}) > 1:
            raise SystemExit("The queues popped in different orders.")
        print_row(
            [f"{millions}M", *(f"{x.seconds:.1f} s, {x.megabytes:,.0f} MB" for x in timings)], [12]
        )

    graph = nuri.Graph(nx.gnp_random_graph(135, 0.5, seed=1))
    options = {"expansion": "vertex", "maximal": False, "priority": False, "prune": False}
    limits = {"memory": None, "virtual": "2MB", "diskcache": "2MB"}
    timings = [search(graph, "clique", queue=x, queue_memory=limits[x], **options) for x in queues]
    cliques = nuri.discover(graph, "clique", **options).stats.candidates  # type: ignore[call-overload]
    print_row([f"{cliques:,} cliques, breadth first", *(f"{x.seconds:.2f} s" for x in timings)])


if __name__ == "__main__":
    main()
