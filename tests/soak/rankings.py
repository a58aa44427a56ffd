"""Scores, ranges and groups of `iso`: any mixture against exhaustive search, and larger graphs
against SQL."""

import contextlib
import sqlite3

import nuri_core as nuri

from . import ranked
from .searching import compare
from random_queries import draw_question

SCORES = {  # Nuri's, and SQL's from a list of the amounts
    "sum(edges.cents)": lambda x: " + ".join(x),
    "min(edges.cents)": lambda x: f"min({', '.join(x * 2)})",
    "max(edges.cents) - min(edges.cents)": lambda x: (
        f"max({', '.join(x * 2)}) - min({', '.join(x * 2)})"
    ),
    "sum(edges.cents) / count(edges)": lambda x: f"({' + '.join(x)}) / {len(x)}.0",
}
AGGREGATES = {"count": "count(*)", "sum": "sum(score)", "best": "max(score)", "any": "1"}


def trial(rng, folder):
    if rng.random() < 0.25:
        beside_sql(rng, folder)
    else:
        sizes = rng.choice([(4, 7), (8, 20), (20, 90)])
        question = draw_question(rng, sizes, (1.2, 3), most_work=20_000)
        ranked.compare(rng, folder, question, **rng.choice([{}, {"expansion": "compiled-join"}]))


def walks(length, is_cycle, score, least):
    """SQL for each path or cycle of that length: its ends, its vertices, and its best score."""
    steps = range(length)
    stops = [f"e{n}.u" for n in steps] + [f"e{length - 1}.v"] * (not is_cycle)
    tests = [f"e{n}.u = e{n - 1}.v" for n in steps[1:]] + [f"e{n}.cents >= {least}" for n in steps]
    tests += [f"{x} <> {y}" for n, x in enumerate(stops) for y in stops[:n]]
    tests += [f"e{length - 1}.v = e0.u"] * is_cycle
    path = " || ' ' || ".join(stops)
    return f"""
        SELECT e0.u AS a, e{length - 1}.v AS b, {path} AS path,
            max({SCORES[score]([f"e{n}.cents" for n in steps])}) AS score
        FROM {" CROSS JOIN ".join(f"payments e{n}" for n in steps)}
        WHERE {" AND ".join(tests)} GROUP BY path"""


def beside_sql(rng, folder):
    size, is_cycle = rng.randint(100, 400), rng.random() < 0.5
    pairs = [rng.sample(range(size), 2) for _ in range(size * (3 if is_cycle else 2))]
    pairs += rng.choices(pairs, k=size // 2)
    rows = [(u, v, int(100 * rng.paretovariate(1.1))) for u, v in pairs]
    shortest, score = rng.randint(1, 3) + is_cycle, rng.choice(list(SCORES))
    longest, least = shortest + rng.randint(0, 2 if is_cycle else 1), rng.choice([0, 0, 130])
    lengths = range(shortest, longest + 1)
    sql = " UNION ALL ".join(walks(n, is_cycle, score, least) for n in lengths)
    options = {"query": f"a -[*{shortest}..{longest}]-> {'a' if is_cycle else 'b'}", "score": score}
    options["where"] = [f"min(edges.cents) >= {least}"] * bool(least)
    graph = nuri.Graph([(u, v, {"cents": cents}) for u, v, cents in rows], directed=True)
    with contextlib.closing(sqlite3.connect(":memory:")) as database:
        database.execute("CREATE TABLE payments (u, v, cents)")
        database.executemany("INSERT INTO payments VALUES (?, ?, ?)", rows)
        database.execute("CREATE INDEX leaving ON payments (u)")
        if rng.random() < 0.5:
            found = database.execute(f"SELECT path, score FROM ({sql})")
            truth = {edges_of(path, is_cycle): score for path, score in found}
            compare(rng, folder, graph, "iso", truth, lambda x: frozenset(x.edges), **options)
            return
        ends = rng.choice(["a"] if is_cycle else ["a", "b", "ab"])
        aggregate = rng.choice([x for x in AGGREGATES if x != "sum" or "/" not in score])
        keys = ", ".join(ends)
        found = database.execute(
            f"SELECT {AGGREGATES[aggregate]}, {keys} FROM ({sql}) GROUP BY {keys}"
        )
        truth = {tuple(key): value for value, *key in found}
    if aggregate in ("count", "any"):
        del options["score"]
    options |= {"group_by": list(ends), "aggregate": aggregate}
    compare(rng, folder, graph, "iso", truth, lambda x: tuple(map(x.mapping.get, ends)), **options)


def edges_of(path, is_cycle):
    stops = list(map(int, path.split()))
    return frozenset(zip(stops, stops[1:] + stops[:1] * is_cycle, strict=False))
