"""Seeded stand-ins for the paper's MiCo, YouTube and Patents graphs, which have only their sizes.

Degrees are heavy-tailed, small cliques overlap within neighbourhoods, and labels cluster.
`python benchmarks/standins.py FOLDER` writes each as an edge list and as a v/e file.
"""

import sys
from pathlib import Path

import numpy as np

import nuri_core as nuri
from nuri_core.plugin import Array

SIZES = {  # vertices, edges, labels
    "mico": (100_000, 1_100_000, 29),
    "youtube": (1_100_000, 2_900_000, 1),
    "patents": (2_700_000, 14_000_000, 37),
}
_NEIGHBOURHOOD = 200
_LARGEST_CLIQUE = 24


def generate(vertices: int, edges: int, labels: int, seed: int = 1) -> tuple[Array, Array]:
    """Distinct edges as rows of two vertices, and the label of each vertex."""
    chance = np.random.default_rng(seed)
    fame = np.cumsum(np.minimum(chance.pareto(1.8, vertices) + 1, vertices**0.5))

    def famous(count: int) -> Array:
        picks = np.searchsorted(fame, np.sort(chance.random(count)) * fame[-1])
        return chance.permutation(picks)

    pieces = [np.column_stack([np.arange(vertices), famous(vertices)])]
    sizes = np.arange(3, _LARGEST_CLIQUE + 1)
    shares = sizes**-2.5 / (sizes**-2.5).sum()
    for size, share in zip(sizes.tolist(), shares, strict=True):
        count = int(0.5 * edges * share / (size * (size - 1) / 2))
        spread = chance.integers(0, _NEIGHBOURHOOD // 4, (count, size))
        members = (famous(count)[:, None] + spread) % vertices
        pieces.append(members[:, np.column_stack(np.triu_indices(size, 1))].reshape(-1, 2))
    keys = np.empty(0, dtype=np.int64)
    while len(keys) < edges:
        low, high = np.sort(np.concatenate(pieces), axis=1).T
        keys = np.sort(np.concatenate([keys, (low * vertices + high)[low < high]]))
        keys = keys[np.diff(keys, prepend=-1) > 0]
        pieces = [famous(2 * max(edges - len(keys), 0)).reshape(-1, 2)]

    popularity = 1 / np.arange(1, labels + 1)
    local, stray = chance.choice(labels, (2, vertices), p=popularity / popularity.sum())
    own = np.where(
        chance.random(vertices) < 0.7, local[np.arange(vertices) // _NEIGHBOURHOOD], stray
    )
    names = chance.permutation(vertices)  # so that ids give no locality away
    return names[np.column_stack(np.divmod(keys[:edges], vertices))], own[np.argsort(names)]


def standin(name: str) -> nuri.Graph:
    edges, labels = generate(*SIZES[name])
    return nuri.Graph(edges, labels=dict(enumerate(labels.tolist())))


def write_rows(path: Path, template: str, rows: Array, mode: str = "w") -> Path:
    with path.open(mode) as file:
        for start in range(0, len(rows), 1 << 18):
            some = rows[start : start + (1 << 18)]
            file.write(template * len(some) % tuple(some.ravel().tolist()))
    return path


def write_files(folder: Path, name: str) -> None:
    edges, labels = generate(*SIZES[name])
    write_rows(folder / f"{name}.txt", "%d %d\n", edges)
    path = folder / f"{name}.lg"
    path.write_text("t # 0\n")
    write_rows(path, "v %d %d\n", np.column_stack([np.arange(len(labels)), labels]), "a")
    write_rows(path, "e %d %d 0\n", edges, "a")


if __name__ == "__main__":
    Path(sys.argv[1]).mkdir(exist_ok=True)
    for each in SIZES:
        write_files(Path(sys.argv[1]), each)
