"""What a Dask search costs its coordinator, with many simulated workers.

`python benchmarks/coordinator.py [WORKERS [K]]`. A real scheduler serves one process with a thread
for each worker. After a few real tasks, a thread only waits as long as a task would take, and
replays one of their answers.
"""

import sys
import tempfile
import time
from pathlib import Path
from subprocess import DEVNULL, Popen
from typing import Any

import networkx as nx
import psutil
from distributed import Client

import nuri_core as nuri

from measuring import print_row

SECONDS = 12
_RECORDED = 12
_SECONDS_PER_WORK = 0.25 / 90_000_000


def replay() -> None:
    """Runs on the worker."""
    import itertools
    import time

    from nuri_core.plugin import Step
    from nuri_dask import _worker

    worker: Any = _worker
    explore, steps, turns = worker.explore, list[Step](), itertools.count()

    def replayed(expansion: Any, nodes: Any, cutoff: Any, budget: int) -> Step:
        if len(steps) < _RECORDED:
            step = explore(expansion, nodes, cutoff, expansion.budget)
            steps.extend([step] * bool(step.children))  # as a task that fills its budget has
            return step  # type: ignore[no-any-return]
        time.sleep(budget * _SECONDS_PER_WORK)
        step = steps[next(turns) % _RECORDED]
        return Step(step.results, [*nodes[1:], *step.children], step.candidates, budget)

    worker.explore = replayed


def start(role: str, file: Path, *more: str) -> Popen[bytes]:
    command = [sys.executable, "-m", f"distributed.cli.dask_{role}", "--scheduler-file", str(file)]
    command += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    return Popen([*command, *more], stderr=DEVNULL)


def measure(client: Client, scheduler: psutil.Process, workers: int, k: int) -> None:
    graph, marks = nuri.Graph(nx.gnp_random_graph(450, 0.7, seed=1)), list[Any]()

    def mark(progress: Any) -> None:
        if progress.seconds > SECONDS * (1 + len(marks)) / 2.2 and len(marks) < 2:
            tasks = client.run(lambda dask_worker: dask_worker.state.executed_count)
            busy = client.run(lambda dask_worker: dask_worker.state.executing_count)
            clocks = time.process_time(), sum(scheduler.cpu_times()[:2]), time.perf_counter()
            marks.append((*clocks, sum(tasks.values()), sum(busy.values())))

    nuri.discover(graph, "clique", k=k, scheduler=client, time_limit=SECONDS, progress=mark)
    own, theirs, seconds, tasks, _ = (b - a for a, b in zip(*marks, strict=True))
    print_row(["tasks a second", f"{tasks / seconds:.0f}"])
    print_row(["coordinator, for each task", f"{1000 * own / tasks:.1f} ms"])
    print_row(["scheduler, for each task", f"{1000 * theirs / tasks:.1f} ms"])
    print_row(["busy workers, at two moments", f"{marks[0][-1]} and {marks[1][-1]} of {workers}"])


def main(workers: int = 60, k: int = 1) -> None:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "scheduler.json")
        scheduler = start("scheduler", file, "--port", "0")
        worker = start("worker", file, "--nthreads", str(workers), "--no-nanny")
        try:
            with Client(scheduler_file=str(file), timeout=60) as client:
                client.wait_for_workers(1)
                client.run(replay)
                measure(client, psutil.Process(scheduler.pid), workers, k)
        finally:
            worker.kill()
            scheduler.kill()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
