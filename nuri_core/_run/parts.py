"""Choosing the strategy, queue and executor, before any slow work."""

import functools
import os
from pathlib import Path

import attrs

from .._base.errors import InputError
from .._base.machine import available_memory, cache_folder
from .._base.settings import Settings, parse_size
from .._engine.definition import Definition
from .._engine.executors import Executor
from .._engine.expansion import Expansion
from .._engine.queue import Queue
from .._hooks.registry import registry

_QUEUE_SHARE = 4  # of the available memory, one part in this many


@attrs.frozen
class Parts:
    expansion_name: str
    expansion: type[Expansion]
    queue: type[Queue]
    executor: type[Executor]
    queue_memory: int
    spill_folder: Path

    @property
    def encoding(self) -> str:
        """The strategy that checkpoints name. A compiled form shares its Python form's."""
        shared = self.expansion.calls_functions and self.expansion.compiled
        return getattr(self.expansion, "name", "") if shared else self.expansion_name


def choose_parts(definition: Definition, settings: Settings) -> Parts:
    installed, queue = registry(), settings.queue
    if queue == "auto":
        queue = "virtual" if installed.find("queue", "virtual") else "memory"
    executor = settings.executor or ("threads" if settings.scheduler is None else "dask")
    if not isinstance(strategy := settings.expansion or definition.expansion, str):
        raise InputError(
            f"{definition.name} names no expansion. Give the class one, such as "
            'expansion = "vertex".'
        )
    if settings.spill_dir is not None:
        _check_folder(settings.spill_dir)
    return Parts(
        expansion_name=strategy,
        expansion=installed.get("expansion", strategy),
        queue=installed.get("queue", queue),
        executor=installed.get("executor", executor),
        queue_memory=parse_size(settings.queue_memory or _default_queue_memory()),
        spill_folder=settings.spill_dir or cache_folder() / "spill",
    )


@functools.cache  # asking the system takes longer than a small search
def _default_queue_memory() -> int:
    return max(available_memory() // _QUEUE_SHARE, 1 << 24)


def _check_folder(folder: Path) -> None:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        problem = None if os.access(folder, os.W_OK | os.X_OK) else "Permission denied"
    except OSError as error:
        problem = error.strerror
    if problem:
        raise InputError(f"--spill-dir: cannot write in {folder} ({problem}). Name another folder.")
