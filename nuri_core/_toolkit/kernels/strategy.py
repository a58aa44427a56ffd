"""What compiled strategies share."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, ClassVar, Generic, TypeVar

from ..._base.errors import InputError
from ..._engine.expansion import Expansion, Search
from .compiler import Compiler

C = TypeVar("C")
W = TypeVar("W")


class CompiledExpansion(Expansion, Generic[C]):
    """A strategy whose kernels serve one class of computation, given as `options`."""

    compiled = True
    budget = 3_000_000
    runs: ClassVar[type[Any]] = object
    compiler: ClassVar[Compiler | None] = None  # whose kernels `nuri compile` builds

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        if not isinstance(search.computation, self.runs):
            strategy = search.settings.expansion or search.definition.expansion
            computation = self.runs.__name__.lower()
            raise InputError(f"--expansion {strategy} runs only the computation {computation}.")
        self.options: C = search.computation
        self._threads = threading.local()
        if self.compiler is not None:
            self.compiler._serve(self)

    def workspace(self, make: Callable[[], W], key: Hashable = None) -> W:
        """This thread's own working memory for `key`. Only its first use calls `make`."""
        made: dict[Hashable, W] = vars(self._threads).setdefault("made", {})
        if key not in made:
            made[key] = make()
        return made[key]
