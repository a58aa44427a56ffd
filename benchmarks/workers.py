"""One worker against two: threads for the kernels, and Dask for kernels and plain Python.

`python benchmarks/workers.py [threads|iso|dask]`. Dask's cluster is up before the clock starts.
"""

import sys
import time
from typing import Any

import dask
import networkx as nx
from distributed import Client, LocalCluster

import nuri_core as nuri

from measuring import agree, print_row, search
from standins import generate, standin


def compare(
    name: str, graph: nuri.Graph, computation: str, two: dict[str, Any], **options: Any
) -> None:
    alone, together = (search(graph, computation, **options, **way) for way in ({}, two))
    agree(name, alone, together)
    print_row([name, f"{together.seconds:.3g} s", alone.beside(together)], [36, 12])


def dense(vertices: int, density: float) -> nuri.Graph:
    return nuri.Graph(nx.gnp_random_graph(vertices, density, seed=1))


def on_threads() -> None:
    two, mico = {"workers": 2}, standin("mico")
    compare("clique, G(400, 0.7)", dense(400, 0.7), "clique", two)
    compare("clique, G(800, 0.5), k = 100", dense(800, 0.5), "clique", two, k=100)
    compare("clique, MiCo stand-in (short)", mico, "clique", two, k=100)
    compare("patterns, MiCo stand-in, 5 edges", mico, "patterns", two, edges=5, k=20)


def iso_on_threads() -> None:
    two, mico = {"workers": 2}, standin("mico")
    compare(
        "iso, G(300, 0.5), a 12-clique", dense(300, 0.5), "iso", two, query=nx.complete_graph(12)
    )
    options = {"query": nx.petersen_graph(), "induced": True}
    compare("iso, G(100, 0.4), Petersen's graph", dense(100, 0.4), "iso", two, **options)
    compare(
        "iso, G(300, 0.5), a 10-clique", dense(300, 0.5), "iso", two, query=nx.complete_graph(10)
    )
    compare("iso, MiCo stand-in, a 6-clique", mico, "iso", two, query=nx.complete_graph(6), k=10)
    compare("iso, MiCo stand-in (short)", mico, "iso", two, query="a:3 - b:5 - c:7", k=10)


def on_dask() -> None:
    dask.config.set({"distributed.worker.profile.enabled": False})  # as Nuri's own cluster does
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster,
        Client(cluster) as client,
    ):
        two = {"scheduler": client}
        compare("clique, G(430, 0.7)", dense(430, 0.7), "clique", two)
        graph = nuri.Graph(generate(150, 700, 1)[0])
        compare("densest, plain Python", graph, "densest", two, size=7, with_ties=True)
        # The client and the scheduler both live in this process.
        graph = dense(450, 0.7)
        tasks, started = cluster.scheduler.n_tasks, time.process_time()
        nuri.discover(graph, "clique", scheduler=client, time_limit=8)
        cost = (time.process_time() - started) / (cluster.scheduler.n_tasks - tasks)
        print_row(["coordinator's CPU for each task", f"{1000 * cost:.1f} ms"], [36])


if __name__ == "__main__":
    print_row(["search", "two workers", "one worker"], [36, 12])
    for kind, run in (("threads", on_threads), ("iso", iso_on_threads), ("dask", on_dask)):
        if sys.argv[1:] in ([], [kind]):
            run()
