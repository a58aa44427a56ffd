"""A compiled function: from the cache if it is there, and else built now and kept."""

import array
import atexit
import hashlib
import logging
import os
import threading
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ..._base.compile_clock import compile_clock
from ..._base.log import log, logger, warn
from ..._base.packing import pack, unpack
from ..._base.stopping import run_abandonably
from ..._base.types import Plain
from . import cache, llvm

_FORMAT = 1
_building = threading.RLock()
_loaded: dict[str, "MachineCode"] = {}
_unkept: set[str] = set()


class Built(NamedTuple):
    """What a builder returns."""

    module: Any  # parsed and optimised
    facts: Plain = None  # whatever its caller needs to know
    portable: bool = True  # false if it holds addresses of this process


class MachineCode(NamedTuple):
    """A function that takes the address of some 64-bit words, and returns a status."""

    function: Callable[[int], int]
    facts: Plain

    def __call__(self, words: Sequence[int]) -> tuple[int, Sequence[int]]:
        """The status, and the words as the function left them."""
        buffer = array.array("q", words)
        return self.function(buffer.buffer_info()[0]), buffer


def is_checked() -> bool:
    """Whether kernels check every index."""
    return os.environ.get("NURI_CHECKED", "") not in ("", "0")


def entry_name(identity: Plain) -> str:
    """Of the function and of its file in the cache."""
    decided_by = (_FORMAT, identity, is_checked(), llvm.version(), llvm.target())
    return "nuri_" + hashlib.sha256(pack(decided_by)).hexdigest()[:40]


def machine_code(
    title: str,
    identity: Plain,
    build: Callable[[str], Built],
    before_loading: Callable[[Plain], None] | None = None,
) -> MachineCode:
    """`identity` must hold all that decides the code. `build` is told the function's name."""
    with compile_clock.running():
        name = entry_name(identity)
        if name not in _loaded:
            kept = cache.load(name)
            code, facts = unpack(kept or run_abandonably(_build, name, build))
            if before_loading is not None:
                before_loading(facts)
            with _building:
                if name not in _loaded:
                    _loaded[name] = MachineCode(llvm.load(code, name), facts)
            log("kernel ready", kernel=title, from_cache=bool(kept))
        return _loaded[name]


def compile_ir(
    title: str, source: str, version: str, emit: Callable[[str, bool], str]
) -> Callable[[int], int]:
    """The function `int name(int64 *words)`, from the LLVM IR that `emit(name, checked)` returns.

    `source` and `version` must hold all that decides the IR. The source is kept for people to read.
    """

    def build(name: str) -> Built:
        module = llvm.binding().parse_assembly(emit(name, is_checked()))
        llvm.optimize(module, name, briefly=is_checked())
        return Built(module)

    code = machine_code(title, (source, version), build)
    if logger.isEnabledFor(logging.INFO):
        path = cache.write(f"{entry_name((source, version))}.py", source.encode())
        log("generated source", kernel=title, path=str(path))
    return code.function


def is_compiling() -> bool:
    if idle := _building.acquire(blocking=False):
        _building.release()
    return not idle


def _build(name: str, build: Callable[[str], Built]) -> bytes:
    with _building:
        if kept := cache.load(name):  # another thread was building it
            return kept
        built = build(name)
        content = pack((llvm.object_code(built.module), built.facts))
        if built.portable and not cache.save(name, content):
            if (folder := str(cache.folder())) not in _unkept:
                warn(f"Cannot write in {folder}, so each run will compile. Set NURI_CACHE_DIR.")
            _unkept.add(folder)
        return content


atexit.register(_building.acquire)  # LLVM must not be unloaded under a thread that is using it
