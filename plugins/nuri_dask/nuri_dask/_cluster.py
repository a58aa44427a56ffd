"""Reaching the user's cluster, or starting one on this machine."""

import contextlib
import logging
import signal
from collections.abc import Iterator
from typing import Any

import nuri_core as nuri

_CONNECT_SECONDS = 5


def connect(scheduler: Any, workers: int | None, cleanup: contextlib.ExitStack) -> Any:
    """A client. Whatever is opened here is closed by `cleanup`; a caller's own client is not."""
    import dask
    import distributed

    if isinstance(scheduler, distributed.Client):
        if scheduler.status != "running":
            raise nuri.InputError("The Dask client that was given as scheduler is closed.")
        return scheduler
    if scheduler is None:
        # Sampling stacks a hundred times a second slows plain-Python tasks.
        cleanup.enter_context(dask.config.set({"distributed.worker.profile.enabled": False}))
        scheduler = _local_cluster(distributed, workers)
        cleanup.callback(_close, scheduler)
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise nuri.InputError(
            f"--scheduler: cannot reach a Dask scheduler at {scheduler} ({error}). "
            "Check the address, that it is running, and Dask's TLS settings."
        ) from None
    cleanup.callback(_close, client)
    return client


def _close(client_or_cluster: Any) -> None:
    with contextlib.suppress(OSError):  # the scheduler may be gone, or a worker may be stuck
        client_or_cluster.close(timeout=_CONNECT_SECONDS)


def _local_cluster(distributed: Any, workers: int | None) -> Any:
    with _terminal_signals_held():
        return distributed.LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            memory_limit=0,
            silence_logs=logging.CRITICAL,
        )


@contextlib.contextmanager
def _terminal_signals_held() -> Iterator[None]:
    """A terminal signals the workers too. Started in here, they never hear from it."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from multiprocessing import resource_tracker  # slow to import

    resource_tracker.ensure_running()  # starting it later would lift the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGHUP})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
