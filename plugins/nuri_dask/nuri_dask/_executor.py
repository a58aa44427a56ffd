"""The executor `dask`. The engine stays the only coordinator; workers only expand nodes."""

import contextlib
import logging
import threading
import time
import uuid
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from typing import Any

import nuri_core as nuri
from nuri_core.plugin import Cutoff, Executor, ExecutorLost, Expansion, Node, Step

from ._cluster import connect
from ._versions import check_workers
from ._wire import pack_task, unpack_step

# A task takes about a quarter of a second, so that a round trip of 12 ms is noise.
_KERNEL_CALLS = 30
_PYTHON_SUBGRAPHS = 50_000
_TASKS_PER_THREAD = 3
_MAX_BATCH = 4096
_RECOUNT_SECONDS = 2.0
_MAX_ATTEMPTS = 3  # each of which Dask itself has tried on several workers


class DaskExecutor(Executor):
    inline_work = 0

    def __init__(self, expansion: Expansion) -> None:
        super().__init__(expansion)
        settings = expansion.search.settings
        self._cleanup = contextlib.ExitStack()
        self._futures: set[Any] = set()
        self._name: str | None = None
        try:
            self.client = connect(settings.scheduler, settings.workers, self._cleanup)
            self._cleanup.callback(self._withdraw)
            self.switch(expansion)
            if not self._count_threads():
                logging.getLogger("nuri").warning("The Dask cluster has no workers yet: waiting.")
        except BaseException:
            self.close()
            raise

    def switch(self, expansion: Expansion) -> None:
        from ._worker import SearchPlugin

        self._withdraw()
        self.expansion, plugin = expansion, SearchPlugin(expansion)
        self.budget = _KERNEL_CALLS * expansion.budget if expansion.compiled else _PYTHON_SUBGRAPHS
        with self.watching():
            check_workers(self.client, plugin.needed)
            self._name = f"nuri-{uuid.uuid4().hex}"
            self.client.register_plugin(plugin, name=self._name)

    def submit(self, nodes: Sequence[Node], cutoff: Cutoff) -> "_Task":
        if time.monotonic() > self._counted + _RECOUNT_SECONDS:
            self._count_threads()
        return _Task(self, pack_task(self.expansion, nodes, cutoff), len(nodes))

    def close(self) -> None:
        self._cleanup.close()

    def start(self, task: bytes) -> Any:
        from ._worker import expand

        with self.watching():
            future = self.client.submit(expand, self._name, task, self.budget, pure=False)
        self._futures.add(future)
        return future

    def finish(self, future: Any) -> None:
        self._futures.discard(future)
        future.release()

    def learn(self, nodes: int, step: Step) -> None:
        """Send as many nodes as fill a budget."""
        if step.work < self.budget:
            self.batch = max(self.batch, min(4 * nodes, _MAX_BATCH))
        elif len(step.children) > nodes // 2:
            self.batch = max(self.batch * 3 // 4, 1)

    @contextlib.contextmanager
    def watching(self) -> Iterator[None]:
        """Turn whatever comes of a lost scheduler into the error that the engine expects."""
        try:
            yield
        except nuri.NuriError:
            raise
        except Exception as error:
            gone = self.client.status != "running" or self.client.scheduler_comm is None
            broken = isinstance(error, OSError | CancelledError) and type(error) is not TimeoutError
            if gone or broken:
                raise ExecutorLost("The Dask scheduler was lost.") from error
            raise

    def _count_threads(self) -> int:
        with self.watching():
            threads: int = sum(self.client.nthreads().values())
        self.slots, self._counted = _TASKS_PER_THREAD * max(threads, 1), time.monotonic()
        return threads

    def _withdraw(self) -> None:
        name, self._name = self._name, None
        if name and self.client.status == "running":
            with contextlib.suppress(Exception):  # a cluster that is gone needs no cleaning
                self.client.cancel(list(self._futures))
                self.client.unregister_worker_plugin(name)
        self._futures.clear()


class _Task:
    def __init__(self, executor: DaskExecutor, task: bytes, nodes: int) -> None:
        self._executor, self._task, self._nodes = executor, task, nodes
        self._attempts = 0
        self._start()

    def _start(self) -> None:
        done = self._done = threading.Event()
        self._future = self._executor.start(self._task)
        self._future.add_done_callback(lambda _: done.set())
        self._attempts += 1

    def result(self, timeout: float) -> Step:
        from distributed import KilledWorker

        executor = self._executor
        try:
            with executor.watching():
                # Dask's own time-out can race with the answer, and fail inside Dask.
                if not self._done.wait(timeout):
                    raise TimeoutError
                answer = self._future.result()
        except KilledWorker:
            if self._attempts == _MAX_ATTEMPTS:
                raise ExecutorLost(
                    "Dask workers keep dying on one task: check their memory."
                ) from None
            executor.finish(self._future)
            self._start()
            raise TimeoutError from None
        except (ImportError, KeyError) as error:
            raise ExecutorLost(f"A Dask worker cannot run this search ({error!r}).") from error
        executor.finish(self._future)
        step = unpack_step(executor.expansion, answer)
        executor.learn(self._nodes, step)
        return step
