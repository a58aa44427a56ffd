"""Sequences beside DuckDB, the census beside Raphtory and FAST, and both on generated payments.

`python benchmarks/temporal.py [--fast PROGRAM] [--payments ROWS]... [FILE]...`. Each line of a file
has a source, a target and a time in seconds. PROGRAM is a build of FAST (Gao et al., ICDE 2022).
Times are processor seconds on one thread, after loading, and the least of `--repeats`. Nuri has a
fresh graph each time, so it pays for its indexes; FAST's are part of its loading.
"""

import argparse
import functools
import os
import resource
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas

import nuri_core as nuri
from nuri_core.queries import SourceRows

from measuring import Timing, agree, isolated, print_row
from payments import generate

HOUR, DAY = 3600, 86400
CHAINS = ["abc", "abca", "abcd", "abcda"]
WIDTHS = (44, 12)


def least(repeats: int, prepare: Callable[[], Any], work: Callable[[Any], Any]) -> Timing:
    timings = []
    for _ in range(repeats):
        loaded, started = prepare(), time.process_time()
        answer = work(loaded)
        timings.append(Timing(time.process_time() - started, answer))
    return min(timings, key=lambda x: x.seconds)


def count(chain: str, within: int, graph: nuri.Graph, workers: int = 1) -> int:
    query = " -> ".join(chain)
    return nuri.count(graph, "temporal", query=query, within=within, workers=workers).total


def census(within: int, graph: nuri.Graph, workers: int = 1, **options: Any) -> list[int]:
    """The counts in order of size, since each peer has its own order of motifs."""
    found = nuri.discover(graph, "temporal-census", within=within, workers=workers, **options)
    return sorted(x.count for x in found)


def by_buckets(chain: str, within: int) -> str:
    """A sequence lies in its first row's bucket and the next, so each row is listed under two."""
    steps, stops = range(len(chain) - 1), ["e0.u"] + [f"e{n}.v" for n in range(len(chain) - 1)]
    tests = [
        f"e{n}.u = e{n - 1}.v AND e{n}.bucket = e0.bucket "
        f"AND e{n}.t > e{n - 1}.t AND e{n}.t <= e0.t + {within}"
        for n in steps[1:]
    ]
    tests += [
        f"{stops[i]} {'=' if chain[i] == chain[j] else '<>'} {stops[j]}"
        for j in range(len(chain))
        for i in range(j - 1)
    ]
    return f"""
        WITH firsts AS (
            SELECT source AS u, target AS v, time AS t, time // {within} AS bucket
            FROM rows WHERE source <> target
        ), laters AS (FROM firsts UNION ALL SELECT u, v, t, bucket - 1 FROM firsts)
        SELECT count(*) FROM firsts e0, {", ".join(f"laters e{n}" for n in steps[1:])}
        WHERE {" AND ".join(tests)}"""


def with_duckdb(table: Any, chain: str, within: int, repeats: int) -> Timing:
    import duckdb

    database = duckdb.connect(config={"threads": 1})
    database.from_df(table).create("rows")
    sql = by_buckets(chain, within)
    return least(repeats, lambda: database, lambda x: x.sql(sql).fetchall()[0][0])


def with_raphtory(table: Any, within: int, repeats: int) -> Timing:
    """It has each motif on two vertices twice, from either end. Equal times go by the file."""
    import raphtory

    graph, motifs = raphtory.Graph(), raphtory.algorithms.global_temporal_three_node_motif
    for source, target, moment in table[table.source != table.target].values.tolist():
        graph.add_edge(moment, source, target)
    timing = least(repeats, lambda: graph, lambda x: motifs(x, within, threads=1))
    return Timing(timing.seconds, sorted(timing.answer[:28] + timing.answer[32:]))


def with_fast(program: str, table: Any, within: int) -> Timing:
    """Its time from the line that ends its loading. It has its own order for equal times."""
    with tempfile.TemporaryDirectory() as folder:
        rows, counts = Path(folder, "rows"), Path(folder, "counts")
        rows.write_text(table.to_csv(sep=" ", header=False, index=False).rstrip())
        command = [program, "-input", str(rows), "-output", str(counts), "-w", str(within)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            assert process.stdout and "loaded file\n" in process.stdout
            loading = int(Path(f"/proc/{process.pid}/schedstat").read_text().split()[0]) / 1e9
            usage = os.wait4(process.pid, 0)[2]
        seconds = usage.ru_utime + usage.ru_stime - loading
        return Timing(seconds, sorted(map(int, counts.read_text().split())))


def beside_peers(path: str, fast: str | None, repeats: int) -> None:
    table = pandas.read_csv(path, sep=r"\s+", names=["source", "target", "time"], comment="#")
    ours = functools.partial(least, repeats, lambda: nuri.read_graph(table, directed=True))
    print_row([Path(path).name, "Nuri", "DuckDB"], WIDTHS)
    for chain in CHAINS:
        mine = ours(functools.partial(count, chain, HOUR))
        theirs = with_duckdb(table, chain, HOUR, repeats)
        agree(chain, mine, theirs)
        print_row([" -> ".join(chain), f"{mine.seconds:.3g} s", theirs.beside(mine)], WIDTHS)
    print_row(["", "Nuri", "Raphtory", "FAST" * bool(fast)], WIDTHS)
    for within in (HOUR, DAY):
        mine = ours(functools.partial(census, within, equal_times=True))
        peers = [with_raphtory(table, within, repeats)]
        agree("the census", mine, peers[0])
        if fast:
            runs = [with_fast(fast, table, within) for _ in range(repeats)]
            peers.append(min(runs, key=lambda x: x.seconds))
            untied = table.drop_duplicates("time")
            answer = census(within, nuri.read_graph(untied, directed=True))
            agree("the census with no ties", Timing(0, answer), with_fast(fast, untied, within))
        cells = [f"{mine.seconds:.3g} s", *(x.beside(mine) for x in peers)]
        print_row([f"census within {within} s", *cells], WIDTHS)


def best_cycles(graph: nuri.Graph, workers: int) -> list[Any]:
    asked: dict[str, Any] = {"query": "a -[*2..6]-> a", "within": "30d", "workers": workers}
    found = nuri.discover(graph, "temporal", score="sum(edges.amount)", k=10, **asked)
    return [x.score for x in found]


def from_a_file(path: Path, work: Callable[..., Any], workers: int) -> list[Any]:
    graph = nuri.read_graph(path, directed=True)
    SourceRows(graph).numbers("time")  # a column is read only when it is first used
    processor, wall = time.process_time(), time.perf_counter()
    answer = work(graph, workers)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return [answer, time.process_time() - processor, time.perf_counter() - wall, peak]


def write_payments(path: Path, rows: int) -> bool:
    pandas.DataFrame(generate(rows)).to_csv(path, index=False)
    return True


def scaling(rows: int) -> None:
    """Each run is a process that reads the file. Its peak includes that, and its times do not."""
    questions: dict[str, Callable[..., Any]] = {
        "census within 30d": functools.partial(census, 30 * DAY),
        "count a -> b -> c -> a within 30d": functools.partial(count, "abca", 30 * DAY),
        "count a -> b -> c -> d within 30d": functools.partial(count, "abcd", 30 * DAY),
        "ten richest cycles of 2 to 6 within 30d": best_cycles,
    }
    print_row([f"{rows:,} payments", "processor", "wall, 1 and 2 threads", "peak"], WIDTHS)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "payments.csv")
        isolated(functools.partial(write_payments, path, rows), 3600)
        for name, work in questions.items():
            work(nuri.read_graph(pandas.DataFrame(generate(99)), directed=True), 1)  # loads kernels
            one, two = (
                isolated(functools.partial(from_a_file, path, work, n), 3600).answer for n in (1, 2)
            )
            agree(name, Timing(0, one[0]), Timing(0, two[0]))
            walls = f"{one[2]:.3g}, {two[2]:.3g} s ({one[2] / two[2]:.2f}x)"
            print_row([name, f"{one[1]:.3g} s", walls, f"{max(one[3], two[3]):,.0f} MB"], WIDTHS)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*")
    parser.add_argument("--fast", metavar="PROGRAM")
    parser.add_argument("--payments", type=int, action="append", default=[], metavar="ROWS")
    parser.add_argument("--repeats", type=int, default=5)
    given = parser.parse_args()
    for rows in given.payments:  # first, while this process is small and has no peer's threads
        scaling(rows)
    for path in given.files:
        beside_peers(path, given.fast, given.repeats)


if __name__ == "__main__":
    main()
