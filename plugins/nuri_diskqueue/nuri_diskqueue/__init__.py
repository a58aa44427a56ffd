"""Queues that spill to disk, for Nuri."""

from typing import Any

import nuri_core as nuri

from ._queue import DiskcacheQueue, VirtualQueue


@nuri.hookimpl
def nuri_queues() -> dict[str, type[Any]]:
    return {"virtual": VirtualQueue, "diskcache": DiskcacheQueue}
