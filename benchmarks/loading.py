"""Reading the Patents stand-in, beside igraph. `python benchmarks/loading.py`."""

import functools
import tempfile
from pathlib import Path

import igraph

import nuri_core as nuri

from measuring import agree, isolated, print_row
from standins import SIZES, generate, write_files, write_rows


def write_all(folder: Path) -> bool:
    vertices, edges, _ = SIZES["patents"]
    write_files(folder, "patents")
    write_rows(folder / "text-names.txt", "gene%d gene%d\n", generate(vertices, edges, 1)[0])
    write_rows(folder / "tenth.txt", "%d %d\n", generate(vertices // 10, edges // 10, 1)[0])
    return True


def count_edges(path: Path) -> int:
    return nuri.read_graph(path).edge_count


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        isolated(lambda: write_all(folder), 600)  # so that its memory is not counted below
        path = str(folder / "patents.txt")
        peer = isolated(lambda: igraph.Graph.Read_Edgelist(path, False).simplify().ecount(), 600)
        print_row(["file", "Nuri", "peak memory", "igraph, on patents.txt"])
        for file in ("patents.txt", "patents.lg", "text-names.txt", "tenth.txt"):
            ours = isolated(functools.partial(count_edges, folder / file), 600)
            same_size = file != "tenth.txt"
            if same_size:
                agree(file, ours, peer)
            print_row(
                [
                    file,
                    f"{ours.seconds:.2f} s",
                    f"{ours.megabytes:,.0f} MB",
                    peer.beside(ours) * same_size,
                ]
            )


if __name__ == "__main__":
    main()
