"""Whole commands on small graphs, beside `python -c "import numpy"`, and their first runs.

`python benchmarks/startup.py GRAPH LABELLED_GRAPH`
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measuring import print_row

RUNS = 15


def seconds(command: list[str], cache: str) -> float:
    started = time.perf_counter()
    subprocess.run(
        command, env=os.environ | {"NURI_CACHE_DIR": cache}, capture_output=True
    ).check_returncode()
    return time.perf_counter() - started


def main(graph: str, labelled: str) -> None:
    nuri, bare = str(Path(sys.executable).with_name("nuri")), [sys.executable, "-c", "import numpy"]
    commands = [
        [nuri, "clique", graph],
        [nuri, "iso", labelled, "--query", "a - b - c - a"],
        [nuri, "patterns", labelled, "--edges", "3"],
    ]
    print_row(["command", "first run", "later runs", "importing numpy", "ratio"])
    for command in commands:
        with tempfile.TemporaryDirectory() as cache:
            first = seconds(command, cache)
            pairs = [(seconds(command, cache), seconds(bare, cache)) for _ in range(RUNS)]
        warm, least = map(statistics.median, zip(*pairs, strict=True))
        times = (f"{x:.3g} s" for x in (first, warm, least))
        print_row([command[1], *times, f"{warm / least:.1f}"])


if __name__ == "__main__":
    main(*sys.argv[1:])
