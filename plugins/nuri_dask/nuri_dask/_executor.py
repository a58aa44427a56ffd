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
from ._wire import pack_cutoff, pack_nodes, unpack_step

# A task takes about a quarter of a second, so that a round trip of 12 ms is noise. On a larger
# cluster it takes longer, and tasks travel in groups, so that the coordinator keeps up.
_THREADS_PER_LENGTH = 30
_THREADS_PER_GROUP = 6
_GROUPING_SECONDS = 0.1
_WORTH_SHARING = 4096  # bytes of a cutoff, which a worker then fetches once and not with each task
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
        self._tasks: dict[_Task, None] = {}  # in flight, the oldest first
        self._cutoff: tuple[Any, Any] = None, None  # the last results sent, and what stood for them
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
        # While some workers are idle, short tasks divide the search sooner.
        length = (
            max(self._threads // _THREADS_PER_LENGTH, 1) if len(self._tasks) > self._threads else 1
        )
        packed = pack_nodes(self.expansion, nodes)
        task = _Task(
            self, (self._name, packed, self._packed(cutoff), length * self.budget), len(nodes)
        )
        self._tasks[task] = None
        return task

    def close(self) -> None:
        self._cleanup.close()

    def send(self, awaited: "_Task") -> None:
        """Start the tasks that have not been, if they are enough or if workers need them."""
        from ._worker import expand

        unsent = [task for task in self._tasks if task.future is None]
        running = sum(task.status == "pending" for task in self._tasks) if unsent else 0
        if (
            len(unsent) >= self._group
            or awaited in unsent
            or (unsent and running < 1.5 * self._threads)
        ):
            arguments = zip(*(task.arguments for task in unsent), strict=True)
            keys = [f"nuri-{uuid.uuid4().hex}" for _ in unsent]
            for task, future in zip(
                unsent, self.client.map(expand, *arguments, key=keys), strict=True
            ):
                task.future = future

    def fetch(self, overdue: bool) -> None:
        """Get the answers that are ready, if they are enough."""
        ready = [task for task in self._tasks if task.status == "finished" and task.answer is None]
        if overdue or len(ready) >= min(self._group, len(self._tasks) // 4):
            answers = self.client.gather([task.future for task in ready])
            for task, answer in zip(ready, answers, strict=True):
                task.answer = answer

    def finish(self, task: "_Task", step: Step) -> None:
        """Release a task, and learn from its answer how many nodes fill a budget."""
        del self._tasks[task]
        task.future.release()
        if step.work < task.arguments[-1]:
            self.batch = max(self.batch, min(4 * task.nodes, _MAX_BATCH))
        elif len(step.children) > task.nodes // 2:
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

    def _packed(self, cutoff: Cutoff) -> Any:
        """Bytes; or a task that gives them, which Dask runs again if its worker dies."""
        known, packed = self._cutoff
        if known is None or known.best is not cutoff.best or known.kth is not cutoff.kth:
            packed = pack_cutoff(self.expansion, cutoff)
            if len(packed) > _WORTH_SHARING:
                with self.watching():
                    packed = self.client.submit(bytes, packed, pure=False)
            self._cutoff = cutoff, packed
        return packed

    def _count_threads(self) -> int:
        with self.watching():
            threads: int = sum(self.client.nthreads().values())
        self._threads, self._group = threads, threads // _THREADS_PER_GROUP + 1
        self.slots, self._counted = _TASKS_PER_THREAD * max(threads, 1), time.monotonic()
        return threads

    def _withdraw(self) -> None:
        name, self._name = self._name, None
        if name and self.client.status == "running":
            with contextlib.suppress(Exception):  # a cluster that is gone needs no cleaning
                self.client.cancel([task.future for task in self._tasks if task.future])
                self.client.unregister_worker_plugin(name)
        self._tasks.clear()
        self._cutoff = None, None


class _Task:
    def __init__(self, executor: DaskExecutor, arguments: tuple[Any, ...], nodes: int) -> None:
        self._executor, self.arguments, self.nodes = executor, arguments, nodes
        self.future: Any = None
        self.answer: bytes | None = None
        self._done: threading.Event | None = None
        self._ready_since: float | None = None
        self._attempts = 1

    @property
    def status(self) -> str:
        return "unsent" if self.future is None else str(self.future.status)

    def result(self, timeout: float) -> Step:
        from distributed import KilledWorker

        executor = self._executor
        try:
            with executor.watching():
                executor.send(self)
                answer = self.answer or self._awaited(timeout)
        except KilledWorker:
            if self._attempts == _MAX_ATTEMPTS:
                raise ExecutorLost(
                    "Dask workers keep dying on one task: check their memory."
                ) from None
            self.future.release()
            self.future = self._done = self._ready_since = None
            self._attempts += 1
            raise TimeoutError from None
        except ImportError as error:
            raise ExecutorLost(f"A Dask worker cannot run this search ({error!r}).") from error
        step = unpack_step(executor.expansion, answer)
        executor.finish(self, step)
        return step

    def _awaited(self, timeout: float) -> bytes:
        if self.status == "pending":  # Dask's own time-out can race with the answer, and fail
            if self._done is None:
                done = self._done = threading.Event()
                self.future.add_done_callback(lambda _: done.set())
            if not self._done.wait(timeout):
                raise TimeoutError
        if self.status != "finished":
            return self.future.result()  # type: ignore[no-any-return]
        self._ready_since = self._ready_since or time.monotonic()
        self._executor.fetch(time.monotonic() > self._ready_since + _GROUPING_SECONDS)
        if self.answer is None:
            time.sleep(timeout)
            raise TimeoutError
        return self.answer
