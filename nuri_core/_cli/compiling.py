"""`nuri compile`: building the installed plugins' kernels ahead of time, on all cores."""

import time

import click

from .._errors import StorageError, counted
from .._machine import usable_cores
from .._registry import registry
from .streams import say

_Task = tuple[str, int, int]  # a strategy, one of its kernels, and one of that one's signatures


@click.command("compile")
def compile_kernels() -> None:
    """Build the kernels of the installed plugins, so that no search waits for them."""
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    from .._kernels import cache

    tasks, started = _missing(), time.perf_counter()
    if tasks:
        workers, context = min(usable_cores(), len(tasks)), multiprocessing.get_context("spawn")
        with ProcessPoolExecutor(workers, context) as pool:
            for done, title in enumerate(pool.map(_build, tasks), 1):
                say(f"Compiled {title} ({done} of {len(tasks)}).")
    if _missing():
        raise StorageError(f"Cannot keep kernels in {cache.folder()}. Set NURI_CACHE_DIR.")
    effort = f" Built {counted(len(tasks), 'kernel')} in {time.perf_counter() - started:.0f} s."
    say(f"Every kernel is in {cache.folder()}.{effort * bool(tasks)}")


def _missing() -> list[_Task]:
    """The longest first, so that the cores end together."""
    sizes = {}
    for name, part in registry().parts["expansion"].items():
        compiler = getattr(part.cls, "compiler", None)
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
