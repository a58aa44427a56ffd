"""Seeded payments between accounts, with heavy-tailed amounts and activity, over one year.

`python benchmarks/payments.py FILE.csv [ROWS]` writes them.
"""

import sys

import numpy as np

from nuri_core.plugin import Array

ROWS_PER_ACCOUNT = 10
YEAR = 365 * 86400


def generate(rows: int = 10_000_000, seed: int = 1) -> dict[str, Array]:
    """The columns `source`, `target`, `amount` and `time`, in order of time, which is in seconds.

    A fifth of the rows repeat the pair of another, and a twentieth answer one.
    """
    chance, accounts = np.random.default_rng(seed), max(2, rows // ROWS_PER_ACCOUNT)
    activity = np.cumsum(np.minimum(chance.pareto(2.0, accounts) + 1, accounts**0.5))

    def active() -> Array:
        picks = np.searchsorted(activity, np.sort(chance.random(rows)) * activity[-1])
        return chance.permutation(picks)

    source, target = active(), active()
    target = np.where(source == target, (target + 1) % accounts, target)
    kind, other = chance.random(rows), chance.integers(0, rows, rows)
    kinds = [kind < 0.2, kind < 0.25]
    return {
        "source": np.select(kinds, [source[other], target[other]], source),
        "target": np.select(kinds, [target[other], source[other]], target),
        "amount": np.round(20 * (chance.pareto(1.2, rows) + 0.05), 2),
        "time": np.sort(chance.integers(0, YEAR, rows)),
    }


if __name__ == "__main__":
    columns = generate(*map(int, sys.argv[2:]))
    table, header = np.column_stack(list(columns.values())), ",".join(columns)
    np.savetxt(sys.argv[1], table, "%d,%d,%.2f,%d", header=header, comments="")
