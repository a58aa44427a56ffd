"""How long the command goes on after its time limit, and after SIGTERM, with its output.

`python benchmarks/stopping_output.py` makes its own graphs.
"""

import random
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measuring import print_row

MOMENTS = (2, 5)
PATHS = "iso payments.csv --directed --query 'a -> b -> c -> d' --all"
IN_ORDER = "--where 'edge(a, b).t < edge(b, c).t'"
COMMANDS = {
    "--all, to CSV": f"{PATHS} -o out.csv",
    "--all, to JSON": f"{PATHS} --json -o out.json",
    "--all, with a condition": f"{PATHS} {IN_ORDER} --show t -o out.csv",
    "--stream, with a condition": f"{PATHS} {IN_ORDER} --stream -o out.jsonl",
    "100,000 rows to a side": "iso triangle.csv --directed --query 'a -> b -> c -> a' --where "
    "'edge(a, b).t < edge(b, c).t < edge(c, a).t < edge(a, b).t'",
}


def write_graphs(folder: Path) -> None:
    chance = random.Random(1)
    payments = [(*chance.sample(range(3000), 2), chance.randrange(10**6)) for _ in range(150_000)]
    triangle = [(v, (v + 1) % 3, t) for v in range(3) for t in range(100_000)]
    for name, rows in (("payments", payments), ("triangle", triangle)):
        lines = "".join(f"{u},{v},{t}\n" for u, v, t in rows)
        (folder / f"{name}.csv").write_text(f"source,target,t\n{lines}")


def overrun(folder: Path, command: str, moment: int, by_signal: bool) -> float:
    """A limit is timed from the log of the search's start, so the search's set-up is left out."""
    limit = [] if by_signal else ["--time-limit", str(moment)]
    arguments = [sys.executable, "-m", "nuri_core", *shlex.split(command), *limit, "-v"]
    with subprocess.Popen(
        arguments, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as process:
        assert process.stderr and any("search started" in line for line in process.stderr)
        started = time.perf_counter()
        if by_signal:
            time.sleep(moment)
            process.terminate()
        process.communicate()
    return max(time.perf_counter() - started - moment, 0)


def main() -> None:
    subprocess.run([sys.executable, "-m", "nuri_core", "compile"], check=True, capture_output=True)
    with tempfile.TemporaryDirectory() as name:
        write_graphs(folder := Path(name))
        print_row(["command", "limit", "SIGTERM"])
        for title, command in COMMANDS.items():
            worst = [max(overrun(folder, command, x, y) for x in MOMENTS) for y in (False, True)]
            print_row([title, *(f"{seconds:.2f} s" for seconds in worst)])


if __name__ == "__main__":
    main()
