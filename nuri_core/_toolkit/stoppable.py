"""Native code that a stopped search need not wait for."""

from collections.abc import Callable
from typing import Any, TypeVar

from .._base.stopping import current_stopper, run_abandonably

T = TypeVar("T")


def run_stoppably(flag: Any, kernel: Callable[..., T], *arguments: Any) -> T:
    """Call a kernel that cannot always hand its work back within a budget.

    A search that is stopped does not wait for it. When the search ends, `flag[0]` is set, and the
    kernel should then return at once, with anything.

    Examples
    --------
    >>> run_stoppably([0], max, 2, 3)
    3
    """
    if (stopper := current_stopper.get()) is not None:
        stopper.flags[id(flag)] = flag
    return run_abandonably(kernel, *arguments)
