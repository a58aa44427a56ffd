"""`nuri compile`: building the installed plugins' kernels ahead of time, on all cores."""

import contextlib
import inspect
import itertools
import time
from typing import Any

import click

from .._base.errors import NuriError, StorageError
from .._base.machine import usable_cores
from .._hooks.registry import registry
from .._run.discover import discover
from .streams import say

_Task = tuple[str, int, int]  # a strategy, one of its kernels, and one of that one's signatures


@click.command("compile")
@click.argument("computations", nargs=-1)
def compile_kernels(computations: tuple[str, ...]) -> None:
    """Build the installed plugins' kernels, so that no search waits for them.

    Name some COMPUTATIONS to build only what those usually need.
    """
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    from .._toolkit.kernels import cache

    started, installed = time.perf_counter(), registry()
    classes = {
        x: installed.get("computation", x) for x in computations or installed.parts("computation")
    }
    usual = [inspect.getattr_static(cls, "expansion", "") for cls in classes.values()]
    strategies = [x for x in installed.parts("expansion") if x in usual or not computations]
    kernels, translated = _missing(strategies), [x for x in classes if _is_translated(classes[x])]
    if total := len(kernels) + len(translated):
        workers, context = min(usable_cores(), total), multiprocessing.get_context("spawn")
        with ProcessPoolExecutor(workers, context) as pool:
            titles = itertools.chain(pool.map(_build, kernels), pool.map(_translate, translated))
            for done, title in enumerate(titles, 1):
                say(f"{title} is ready ({done} of {total}).")
    if _missing(strategies):
        raise StorageError(f"Cannot keep kernels in {cache.folder()}. Set NURI_CACHE_DIR.")
    say(f"Every kernel is in {cache.folder()}. That took {time.perf_counter() - started:.0f} s.")


def _is_translated(cls: type[Any]) -> bool:
    """Whether its own functions are always compiled."""
    part = registry().find("expansion", inspect.getattr_static(cls, "expansion", ""))
    return part is not None and part.cls.calls_functions and part.cls.compiled


def _translate(name: str) -> str:
    with contextlib.suppress(
        NuriError
    ):  # it needs options, or another graph: its first run will do
        discover([(0, 1, 1.0)], name, workers=1)
    return name


def _missing(strategies: list[str]) -> list[_Task]:
    """The longest first, so that the cores end together."""
    sizes = {}
    compilers = {getattr(registry().get("expansion", x), "compiler", None): x for x in strategies}
    for compiler, name in compilers.items():
        for number, entry in enumerate(getattr(compiler, "_entries", ())):
            for variant, signature in enumerate(entry.signatures()):
                if not entry.is_cached(signature):
                    sizes[name, number, variant] = len(repr(signature))
    return sorted(sizes, key=lambda task: -sizes[task])


def _build(task: _Task) -> str:
    name, number, variant = task
    entry = registry().get("expansion", name).compiler._entries[number]
    entry.compile(entry.signatures()[variant])
    return str(entry.title)
