"""Runs the cases in turn, each for the same share of the time. A failure prints its seed."""

import argparse
import collections
import importlib
import itertools
import pkgutil
import random
import sys
import tempfile
import time
import traceback
from pathlib import Path


def cases():
    names = [x.name for x in pkgutil.iter_modules([str(Path(__file__).parent)]) if x.name[0] != "_"]
    modules = {name: importlib.import_module(f"{__package__}.{name}") for name in names}
    return {name: module.trial for name, module in modules.items() if hasattr(module, "trial")}


def main():
    every, parser = cases(), argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=1, help="With 0, there is one trial.")
    parser.add_argument("--seed", type=int, default=random.randrange(10**9), help="The first.")
    parser.add_argument("--case", action="append", choices=every)
    given = parser.parse_args()
    seconds, trials = dict.fromkeys(given.case or every, 0.0), collections.Counter()
    seeds = {name: itertools.count(given.seed) for name in seconds}
    while not trials or sum(seconds.values()) < 60 * given.minutes:
        name = min(seconds, key=seconds.get)
        seed, started = next(seeds[name]), time.perf_counter()
        try:
            with tempfile.TemporaryDirectory() as folder:
                every[name](random.Random(seed), Path(folder))
        except Exception:
            traceback.print_exc()
            sys.exit(f"To repeat this failure: make soak CASE={name} SEED={seed} MINUTES=0")
        seconds[name] += time.perf_counter() - started
        trials[name] += 1
    counts = ", ".join(f"{name} {count:,}" for name, count in trials.items())
    print(f"All trials agreed, from the seed {given.seed}: {counts}.")


main()
