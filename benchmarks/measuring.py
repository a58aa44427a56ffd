"""Timing a function in a process of its own, and printing what came of it."""

import math
import multiprocessing
import os
import resource
import signal
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

import nuri_core as nuri

TIME_LIMIT = float(os.environ.get("TIME_LIMIT", 10))


@dataclass
class Timing:
    seconds: float
    answer: Any = None  # None after a time-out
    megabytes: float = math.nan  # how far the process's peak memory grew

    def beside(self, ours: "Timing") -> str:
        """A peer's time, and its ratio to Nuri's."""
        over = ">" if self.answer is None else ""
        return f"{over}{self.seconds:.3g} s ({over}{self.seconds / ours.seconds:,.1f}x)"


def isolated(work: Callable[[], Any], limit: float = TIME_LIMIT) -> Timing:
    """Run `work` in a fork, which is killed at the limit: peers cannot be interrupted."""
    ours, theirs = multiprocessing.Pipe()

    def child() -> None:
        os.setpgrp()
        before, started = _peak_megabytes(), time.perf_counter()
        answer = work()
        theirs.send(Timing(time.perf_counter() - started, answer, _peak_megabytes() - before))

    process = multiprocessing.get_context("fork").Process(target=child)
    process.start()
    theirs.close()
    timing: Timing = ours.recv() if ours.poll(limit) else Timing(limit)
    if process.pid and timing.answer is None:
        os.killpg(process.pid, signal.SIGKILL)
    process.join()
    return timing


def search(graph: nuri.Graph, computation: Any, **options: Any) -> Timing:
    """Nuri's `search_seconds` and scores, on one worker. A short search is the best of three."""
    runs: list[nuri.Results] = []
    while len(runs) < 3 and sum(run.stats.search_seconds for run in runs) < 1:
        runs.append(nuri.discover(graph, computation, **{"workers": 1, **options}))
    seconds = min(run.stats.search_seconds for run in runs)
    return Timing(seconds, [x.score for x in runs[0]] if runs[0].status == "complete" else None)


def with_edge_weights(graph: nuri.Graph) -> nuri.Graph:
    """The edge between the vertices named u and v weighs (u + v) % 200 + 1."""
    names, owners = np.asarray(graph.names), graph.slot_owners()
    u, v = (names[ends[owners < graph.neighbors]] for ends in (owners, graph.neighbors))
    labels = {x: graph.label(graph.number(x)) for x in {*u, *v}} if graph.label_names else None
    return nuri.Graph(np.column_stack([u, v, (u + v) % 200 + 1]), labels=labels)


def agree(what: str, ours: Timing, theirs: Timing) -> None:
    if None not in (ours.answer, theirs.answer) and ours.answer != theirs.answer:
        raise SystemExit(f"{what}: Nuri gives {ours.answer}, but the peer gives {theirs.answer}.")


def print_row(cells: Iterable[object], widths: Sequence[int] = (28, 12)) -> None:
    padded = [str(cell).ljust(widths[n] if n < len(widths) else 22) for n, cell in enumerate(cells)]
    print(" ".join(padded).rstrip(), flush=True)


def _peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
