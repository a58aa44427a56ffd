"""Searches with no bound or priority, beside greedy choice and swaps.

`python benchmarks/guidance.py CASES.json DATA`. Each case has a `program` whose class is `Search`,
the command's `input` (in which DATA stands for that folder), `lower_is_better`, the `best` score
known, and the score that a `greedy` search written for it in plain Python reached in 3 s.
"""

import json
import shlex
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Any

from measuring import print_row

SECONDS = 3


def search(program: Path, arguments: list[str]) -> Any:
    command = [sys.executable, "-m", "nuri_core", "--load", str(program), "search", *arguments]
    options = ["--time-limit", str(SECONDS), "--workers", "1", "--json"]
    return json.loads(subprocess.run([*command, *options], capture_output=True, check=True).stdout)


def main(cases: str, data: str) -> None:
    print_row(["search", "Nuri", "greedy", "best known", "bound"], (20, 12))
    shares = []
    for case in json.loads(Path(cases).read_text()):
        arguments = [word.replace("DATA", data) for word in shlex.split(case["input"])]
        found = search(Path(cases).parent / case["program"], arguments)
        score = found["results"][0]["score"] if found["results"] else None
        bound = "proven" if found["status"] == "complete" else found["bound"]
        cells = score, case["greedy"], case["best"], bound
        texts = (f"{x:.5g}" if isinstance(x, float) else str(x) for x in cells)
        print_row([Path(case["program"]).stem, *texts], (20, 12))
        if not isinstance(case["best"], list):
            share = score / case["best"] if score else 0
            shares.append(1 / share if share and case["lower_is_better"] else share)
    print(f"On average, {statistics.mean(shares):.3f} of the best known.")


if __name__ == "__main__":
    main(*sys.argv[1:])
