"""How long a search goes on after its time limit, and after SIGTERM.

`python benchmarks/stopping.py [GRAPH...]` uses those files, or else the Patents stand-in. Each
search is stopped at several moments, so that first passes are hit too. The worst is printed.
"""

import os
import signal
import sys
import threading
import time
from pathlib import Path
from typing import Any

import nuri_core as nuri

from measuring import print_row
from standins import standin

MOMENTS = (0.01, 0.1, 0.4, 1.5)
SEARCHES: dict[str, tuple[str, dict[str, Any]]] = {
    "clique": ("clique", {"k": 1000}),
    "clique --all": ("clique", {"all": True, "maximal": False}),
    "clique --disjoint": ("clique", {"k": 100_000, "disjoint": True}),
    "clique, in Python": ("clique", {"expansion": "vertex"}),
    "iso": ("iso", {"query": "a - b - c - d - e - a", "induced": True}),
    "iso --all": ("iso", {"query": "a - b - c - d", "all": True}),
    "iso --disjoint": ("iso", {"query": "a - b - c - a", "k": 100_000, "disjoint": True}),
    "iso, in Python": ("iso", {"query": "a - b - c - a", "expansion": "edge"}),
    "patterns": ("patterns", {"edges": 10}),
    "patterns --all": ("patterns", {"all": True}),
    "patterns, in Python": ("patterns", {"edges": 4, "expansion": "pattern"}),
    "densest": ("densest", {"size": 8}),
    "densest --all": ("densest", {"size": 4, "all": True}),
}


def overshoot(graph: nuri.Graph, name: str, moment: float, by_signal: bool) -> float:
    computation, options = SEARCHES[name]
    timer = threading.Timer(moment, os.kill, (os.getpid(), signal.SIGTERM))
    started = time.perf_counter()
    if by_signal:
        timer.start()
    found = nuri.discover(graph, computation, time_limit=None if by_signal else moment, **options)
    late = time.perf_counter() - started - moment
    timer.cancel()
    del found
    for thread in threading.enumerate():  # one that was left behind must not slow the next search
        if thread is not threading.current_thread():
            thread.join()
    return max(late, 0)


def main() -> None:
    for computation, options in SEARCHES.values():  # so that nothing is compiled on the clock
        nuri.discover([(0, 1), (1, 2), (0, 2), (2, 3), (3, 4), (4, 0)], computation, **options)
    graphs = {Path(path).name: nuri.read_graph(path) for path in sys.argv[1:]}
    graphs = graphs or {"Patents stand-in": standin("patents")}
    print_row(["search", "limit", "SIGTERM", "worst on"])
    for name in SEARCHES:
        worst = [
            max((overshoot(graphs[x], name, t, by_signal), x) for x in graphs for t in MOMENTS)
            for by_signal in (False, True)
        ]
        print_row([name, *(f"{seconds:.2f} s" for seconds, _ in worst), max(worst)[1]])


if __name__ == "__main__":
    main()
