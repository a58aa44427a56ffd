"""The ten paths and cycles that move the most money, beside DuckDB, which lists them all and sorts.

`python benchmarks/ranked_matches.py [PAYMENTS.csv | ROWS]`. A file's first three columns are the
payer, the payee and the amount. By default, 10 million payments are generated. Both sides have
one thread, and start each query from the loaded table. `TIME_LIMIT` is in seconds.
"""

import functools
import sys
from typing import Any

import duckdb
import pandas

import nuri_core as nuri

from measuring import Timing, agree, isolated, print_row
from payments import generate

K = 10
LENGTHS = [(3, 3), (4, 4), (5, 5), (6, 6), (3, 6)]
# Only a pair's largest payment can be in a best match, so SQL need not join the others.
PAIRS = """WITH pairs AS MATERIALIZED (
    SELECT source AS u, target AS v, max(amount) AS amount FROM payments WHERE u <> v GROUP BY ALL
)"""


def joined(length: int, is_cycle: bool) -> str:
    """A cycle is listed once, from its least vertex."""
    steps = range(length)
    stops = [f"e{n}.u" for n in steps] + [f"e{length - 1}.v"] * (not is_cycle)
    tests = [f"e{n}.u = e{n - 1}.v" for n in steps[1:]] + [f"e{length - 1}.v = e0.u"] * is_cycle
    tests += [f"e0.u < {x}" for x in stops[1:] if is_cycle]
    tests += [f"{x} <> {y}" for n, x in enumerate(stops) for y in stops[is_cycle : max(0, n - 1)]]
    total, tables = " + ".join(f"e{n}.amount" for n in steps), (f"pairs e{n}" for n in steps)
    return f"SELECT {total} FROM {', '.join(tables)} WHERE {' AND '.join(tests)}"


def with_duckdb(database: Any, least: int, most: int, is_cycle: bool) -> list[float]:
    every = " UNION ALL ".join(joined(n, is_cycle) for n in range(least, most + 1))
    try:
        rows = database.sql(f"{PAIRS} {every} ORDER BY 1 DESC LIMIT {K}").fetchall()
    except duckdb.OutOfMemoryException:
        return []
    return [round(total, 2) for (total,) in rows]


def with_nuri(graph: nuri.Graph, query: str) -> list[Any]:
    found = nuri.discover(graph, "iso", query=query, score="sum(edges.amount)", k=K, workers=1)
    return [x.score for x in found]


def main() -> None:
    given = sys.argv[1] if sys.argv[1:] else "10000000"
    table = pandas.DataFrame(generate(int(given))) if given.isdigit() else pandas.read_csv(given)
    table = table.iloc[:, :3].set_axis(["source", "target", "amount"], axis=1)
    graph = nuri.read_graph(table, directed=True)
    with_nuri(nuri.read_graph(table[:100], directed=True), "a -[*1..2]-> b")  # loads the kernels
    database = duckdb.connect(config={"threads": 1, "memory_limit": "8GB", "temp_directory": ""})
    database.from_df(table).create("payments")
    print_row(["query", "Nuri", "DuckDB"])
    for end in "ba":
        for least, most in LENGTHS:
            query = f"a -[*{least}{f'..{most}' * (most > least)}]-> {end}"
            ours = isolated(functools.partial(with_nuri, graph, query))
            theirs = isolated(functools.partial(with_duckdb, database, least, most, end == "a"))
            if is_full := theirs.answer == []:
                theirs = Timing(theirs.seconds)
            agree(query, ours, theirs)
            seconds = f"{'>' * (ours.answer is None)}{ours.seconds:.3g} s"
            print_row([query, seconds, theirs.beside(ours), "out of memory" * is_full])


if __name__ == "__main__":
    main()
