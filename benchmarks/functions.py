"""Candidates a second of users' own functions, compiled and in Python.

`python benchmarks/functions.py LABELLED_GRAPH DENSE_GRAPH`, such as Yeast and email-Eu-core.
"""

import runpy
import statistics
import sys
from pathlib import Path
from typing import Any

import nuri_core as nuri

from measuring import print_row, with_edge_weights

PROGRAMS = Path(__file__).parents[1] / "tests/support/users"
SEARCHES: dict[str, dict[str, Any]] = {
    **{name: {"size": 8} for name in ("team", "enclave", "hole", "rainbow")},
    "backbone": {"edges": 40},
    "tight_clique": {},
}


def main(labelled: str, dense: str) -> None:
    print_row(["program", "Python", "compiled", "ratio", "compiling"])
    ratios = []
    for name, options in SEARCHES.items():
        cls = runpy.run_path(str(PROGRAMS / f"{name}.py"))[name.title().replace("_", "")]
        graph = with_edge_weights(nuri.read_graph(labelled if options else dense))
        stats = [
            nuri.discover(graph, cls, k=5, time_limit=2, workers=1, expansion=x, **options).stats
            for x in (cls.expansion, f"compiled-{cls.expansion}")
        ]
        python, compiled = (each.candidates / each.search_seconds for each in stats)
        ratios.append(compiled / python)
        figures = (f"{x:,.0f}" for x in (python, compiled, ratios[-1]))
        print_row([name, *figures, f"{stats[1].compile_seconds:.1f} s"])
    print(f"Geometric mean: {statistics.geometric_mean(ratios):.0f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
