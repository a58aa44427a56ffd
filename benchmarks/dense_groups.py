"""The searches of nuri-sets. `python benchmarks/dense_groups.py GRAPH...`"""

import sys
from pathlib import Path
from typing import Any

import nuri_core as nuri

from measuring import TIME_LIMIT, print_row, search, with_edge_weights

SEARCHES: dict[str, tuple[str, dict[str, Any]]] = {
    **{f"slack {n}": ("plex", {"slack": n}) for n in (2, 3)},
    **{f"missing {n}": ("near-clique", {"missing": n}) for n in (1, 3)},
    "heavy-clique": ("heavy-clique", {}),
    "biclique": ("biclique", {}),
}


def main(paths: list[str]) -> None:
    print_row(["graph", *SEARCHES])
    for path in paths:
        graph = with_edge_weights(nuri.read_graph(path))
        runs = [
            search(graph, x, time_limit=TIME_LIMIT, **options) for x, options in SEARCHES.values()
        ]
        cells = (
            f"{x.seconds:.3f} s" if x.answer is not None else f">{TIME_LIMIT:g} s" for x in runs
        )
        print_row([Path(path).name, *cells])


if __name__ == "__main__":
    main(sys.argv[1:])
