"""The paper's evaluation, on stand-ins for its graphs.

`python benchmarks/paper.py EMAIL PICTURE.png`, where EMAIL is SNAP's email-Eu-core.txt.
Its queue experiment is `queues.py`.
"""

import sys
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import nuri_core as nuri

from measuring import print_row, search
from standins import SIZES, standin

QUERIES = {
    2: "a:1 - b:2",
    3: "a:1 - b:2 - c:3",
    4: "a:1 - b:2 - c:3 - d:4 - a",
    5: "a:1 - b:2 - c:3 - a, c - d:4 - e:5",
}
_EMAIL_SHARES = (0.5, 0.6, 0.7, 0.8, 0.9)  # Nuri-NP makes all 37 million cliques of the whole


def plot(axes: Any, name: str, xs: Sequence[int], measure: Callable[[int], float]) -> None:
    values = list(map(measure, xs))
    axes.plot(xs, values, marker="o", label=name)
    axes.legend()
    print_row(
        [
            f"{axes.get_title()}: {name}",
            *(f"{x}: {y:.3g}" for x, y in zip(xs, values, strict=True)),
        ],
        [44, *[14] * 6],
    )


def pruning(axes: Any, email: nuri.Graph) -> None:
    """The paper's algorithm, with and without priority and pruning, as edges are added."""
    edges = np.random.default_rng(1).permutation(email.edges_among(range(email.vertex_count)))
    counts = [int(share * len(edges)) for share in _EMAIL_SHARES]
    for name, clever in (("Nuri", True), ("Nuri-NP", False)):

        def candidates(count: int, clever: bool = clever) -> float:
            options: dict[str, Any] = {
                "maximal": False,
                "with_ties": True,
                "prune": clever,
                "priority": clever,
            }
            return nuri.discover(
                edges[:count], "clique", expansion="vertex", **options
            ).stats.candidates

        plot(axes, name, counts, candidates)


def on_standin(name: str, by_size: Any, by_query: Any, by_k: Any) -> None:
    graph, label = standin(name), f"{name} stand-in"
    plot(by_k, label, [1, 10, 100, 1000, 10_000], lambda k: search(graph, "clique", k=k).seconds)
    if len(graph.label_names) > 1:
        plot(
            by_size, label, [1, 2, 3, 4], lambda m: search(graph, "patterns", edges=m, k=10).seconds
        )
        plot(
            by_query,
            label,
            list(QUERIES),
            lambda n: search(graph, "iso", query=QUERIES[n], k=10).seconds,
        )


def main(email: str, picture: str) -> None:
    figure = Figure(figsize=(9, 6.5), layout="constrained")
    panels = figure.subplots(2, 2).ravel()
    captions = [
        ("Cliques of Email", "edges", "candidates"),
        ("Top 10 patterns", "edges in the pattern", "seconds"),
        ("Top 10 matches", "vertices in the query", "seconds"),
        ("Top k cliques", "k", "seconds"),
    ]
    for axes, (title, across, up) in zip(panels, captions, strict=True):
        axes.set(title=title, xlabel=across, ylabel=up, yscale="log")
    panels[1].set_xticks([1, 2, 3, 4])
    panels[2].set_xticks(list(QUERIES))
    panels[3].set_xscale("log")
    pruning(panels[0], nuri.read_graph(email))
    for name in SIZES:
        on_standin(name, *panels[1:])
    figure.savefig(picture, dpi=90)


if __name__ == "__main__":
    main(*sys.argv[1:])
