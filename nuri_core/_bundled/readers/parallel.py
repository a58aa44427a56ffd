"""Reading on several cores."""

import contextlib
import itertools
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from ..._base.machine import usable_cores
from ..._base.threads import DaemonPool

_MAX_AHEAD = 4


def map_ahead(
    work: Callable[..., Any], tasks: Iterable[tuple[Any, ...]], worth_it: bool
) -> Iterator[Any]:
    """The results in order, a few of them worked out ahead on other threads."""
    if not worth_it or (workers := min(usable_cores(), _MAX_AHEAD)) < 2:
        yield from itertools.starmap(work, tasks)
        return
    with contextlib.closing(DaemonPool(workers)) as pool:
        futures = (pool.submit(work, *task) for task in tasks)
        ahead = deque(itertools.islice(futures, 2 * workers))
        while ahead:
            ahead.extend(itertools.islice(futures, 1))
            yield ahead.popleft().result()
