"""A clock that counts a search's steps, so that no test depends on the machine's speed.

Time limits, progress and saves all go by it. The fixture `clock` puts it in place.
"""

import contextlib
import time
from unittest import mock

from nuri_core._engine.engine import Engine

STEP = 2**-10  # seconds: about a millisecond, and exact in sums
_PAUSE = STEP / 16  # a search that does nothing but pause must still reach its next step
_READERS = ("_base.stopping", "_base.compile_clock", "_run.supervisor")


class Clock:
    sleep = staticmethod(time.sleep)

    def __init__(self):
        self.now = 0.0

    def perf_counter(self):
        return self.now

    def advance(self, seconds):
        self.now += seconds

    def charging(self, function, seconds):
        def charged(*arguments):
            self.advance(seconds)
            return function(*arguments)

        return charged


@contextlib.contextmanager
def counting_steps():
    clock = Clock()
    merge, run = clock.charging(Engine.merge, STEP), clock.charging(Engine.run, _PAUSE)
    with contextlib.ExitStack() as stack:
        stack.enter_context(mock.patch.multiple(Engine, merge=merge, run=run))
        for module in _READERS:
            stack.enter_context(mock.patch(f"nuri_core.{module}.time", clock))
        yield clock
