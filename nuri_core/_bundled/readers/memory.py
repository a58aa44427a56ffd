"""Refusing a file that memory cannot hold, before the system kills the process for it."""

import itertools

from ..._base.errors import InputError
from ..._base.machine import available_memory

_ALWAYS_FITS = 1 << 22  # bytes of text
_CHUNKS_TO_A_LOOK = 16  # asking the system costs as much as parsing one


def check_text_room(name: str, size: int, memory_per_byte: float) -> None:
    """For a reader that knows beforehand what each byte of its format costs."""
    if size > _ALWAYS_FITS and (needed := size * memory_per_byte) > available_memory():
        raise _too_large(name, needed, available_memory())


class GrowthWatch:
    """For tables, whose cost lies in their content: from 3 to over 20 times their text."""

    def __init__(self, name: str, size: int) -> None:
        self._name = name
        self._at_first = available_memory() if size > _ALWAYS_FITS else None
        self._calls = itertools.count()

    def check(self) -> None:
        """Joining up what has been read takes about as much again."""
        if self._at_first is not None and next(self._calls) % _CHUNKS_TO_A_LOOK == 0:
            needed = 2.2 * (self._at_first - available_memory())
            if needed > self._at_first:
                raise _too_large(self._name, needed, self._at_first)


def _too_large(name: str, needed: float, available: int) -> InputError:
    return InputError(
        f"{name}: reading it needs at least {needed / 2**30:.2f} GB of memory, and "
        f"{available / 2**30:.2f} GB is available. An edge list of numbers needs the least; or "
        "run `nuri convert` on a larger machine."
    )
