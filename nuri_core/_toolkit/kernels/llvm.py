"""From LLVM's IR to object code, and from that to a function. It needs llvmlite, but not numba."""

import ctypes
import functools
import importlib
import itertools
import os
import threading
from collections.abc import Callable
from typing import Any

_lock = threading.Lock()
# Code that checks every index gains little from the other passes, which take five times as long.
_BRIEF_PASSES = (
    *("always_inliner", "global_dead_code_eliminate", "sroa", "simplify_cfg"),
    *("instruction_combine", "simplify_cfg", "global_dead_code_eliminate", "strip_dead_prototype"),
)


@functools.cache
def binding() -> Any:
    """llvmlite is a dependency of the plugins that have kernels, and not of the core."""
    llvm = importlib.import_module("llvmlite.binding")
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm


@functools.cache
def target() -> tuple[str, str, str]:
    """The platform, processor and features. numba's own variables can set the last two."""
    llvm, cpu = binding(), os.environ.get("NUMBA_CPU_NAME")
    try:
        features = "" if cpu else llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell them on every platform
        features = ""
    features = os.environ.get("NUMBA_CPU_FEATURES", features)
    return llvm.get_process_triple(), cpu or llvm.get_host_cpu_name(), features


def version() -> str:
    return str(importlib.import_module("llvmlite").__version__)


def optimize(module: Any, *exported: str, briefly: bool = False) -> None:
    """Optimise a parsed module as a whole, keeping only what the names `exported` need."""
    llvm, machine = binding(), _machine()
    module.triple, module.data_layout = target()[0], str(machine.target_data)
    for each in itertools.chain(module.functions, module.global_variables):
        if not each.is_declaration and each.name not in exported:
            each.linkage = "internal"
    module.verify()
    options = llvm.create_pipeline_tuning_options(speed_level=2)
    options.loop_vectorization, options.slp_vectorization = True, False
    builder = llvm.create_pass_builder(machine, options)
    passes = llvm.create_new_module_pass_manager() if briefly else builder.getModulePassManager()
    for name in _BRIEF_PASSES * briefly:
        getattr(passes, f"add_{name}_pass")()
    passes.run(module, builder)


def object_code(module: Any) -> bytes:
    return bytes(_machine().emit_object(module))


def load(code: bytes, entry: str) -> Callable[[int], int]:
    """The function `int entry(int64 *words)`. Calling it releases the GIL."""
    with _lock:
        engine = _engine()
        engine.add_object_file(binding().ObjectFileRef.from_data(code))
        engine.finalize_object()
        address = engine.get_function_address(entry)
    return ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p)(address)


def _machine() -> Any:
    triple, cpu, features = target()
    relocation = "static" if triple.startswith("x86") else "pic" if "ppc" in triple else "default"
    return (
        binding()
        .Target.from_triple(triple)
        .create_target_machine(cpu, features, 3, relocation, "jitdefault", jit=True)
    )


@functools.cache
def _engine() -> Any:
    engine = binding().create_mcjit_compiler(binding().parse_assembly(""), _machine())
    engine.close = lambda: None  # at exit, a thread that was left behind may be in its code
    return engine
