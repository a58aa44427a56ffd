"""All that touches numba's internals. tests/test_kernels.py names whichever a new numba changes.

numba optimises and links each function by itself, and again within each caller. Here it only
lowers them, and LLVM optimises a kernel once, as a whole.
"""

import contextlib
import functools
import gc
import operator
import pickle
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from ..._base.types import Plain
from . import llvm
from .arguments import Members, Record, Signature, Strided, Unsupported
from .machine_code import Built, is_checked
from .wide import wide_integers

OUTPUT_WORDS = 16
_OPERATORS = {bool, *(getattr(operator, name) for name in operator.__all__)}
# These serve code that allocates and frees, or inline what LLVM will anyway.
_NEEDLESS_PASSES = ("NopythonRewrites", "InlineClosureLikes", "IRLegalization", "InlineOverloads")


def dispatcher(
    numba: Any, function: Callable[..., Any], *, whole: bool, called_by_python: bool, inline: bool
) -> Any:
    """`numba.njit`, whatever NUMBA_DISABLE_JIT says. Unless `whole`, it makes no machine code."""
    options = {
        **dict.fromkeys(("nopython", "nogil", "no_cfunc_wrapper"), True),
        "_nrt": False,
        "error_model": "numpy",
        "boundscheck": is_checked(),
        "forceinline": inline,
        "no_cpython_wrapper": not called_by_python,
    }
    pipeline = numba.core.compiler.Compiler if whole else _lowering_only(numba)
    made = numba.core.registry.CPUDispatcher(function, {}, options, pipeline)
    typed, types = made.get_call_template, numba.types

    def widened(arguments: Any, named: Any) -> Any:
        """Or numba would compile it again for each literal, and each width of integer."""
        wide = [types.int64 if isinstance(x, types.Integer) else x for x in arguments]
        return typed(tuple(map(types.unliteral, wide)), named)

    made.get_call_template = widened
    return made


def type_of(function: Any) -> Any:
    """Of a dispatcher or an intrinsic."""
    if hasattr(function, "_numba_type_"):
        return function._numba_type_
    numba = sys.modules["numba"]
    context = numba.core.registry.cpu_target.typing_context
    context.refresh()
    return context.resolve_value_type(function)


@contextlib.contextmanager
def enabled(numba: Any) -> Iterator[None]:
    """Kernels on pointers cannot be interpreted, so NUMBA_DISABLE_JIT must not apply to them."""
    with numba.core.compiler_lock.global_compiler_lock:
        disabled, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, False
        collecting = gc.isenabled()
        gc.disable()  # numba keeps nearly all that it makes, so collecting only takes time
        try:
            yield
        finally:
            numba.config.DISABLE_JIT = disabled
            if collecting:
                gc.enable()


def build(numba: Any, kernel: Any, signature: Signature, name: str) -> Built:
    """The function `name`, which reads its arguments from words, and writes its result there."""
    kinds = tuple(_numba_type(numba, each) for each in signature)
    with enabled(numba), _remembering_operators(numba):
        kernel.compile(kinds)
        compiled = kernel.overloads[kinds]
        wrapper, result_shape = _wrapper(numba, compiled, name)
        module = llvm.binding().parse_assembly(str(wrapper))
        module.link_in(compiled.library._get_module_for_linking(), preserve=True)
    # Taken for constants, these null pointers would hide the calls to Python that use them.
    environments = [x.name for x in module.global_variables if "NumbaEnv" in x.name]
    llvm.optimize(module, name, *environments, briefly=is_checked())
    needed = [x.name for x in (*module.functions, *module.global_variables) if x.is_declaration]
    if any(symbol.lstrip("_").startswith(("Py", "NRT")) for symbol in needed):
        raise Unsupported("it calls Python")
    portable = not any(x.name.startswith("numba.dynamic") for x in module.global_variables)
    return Built(module, (result_shape, any(x.startswith("numba") for x in needed)), portable)


def install_symbols(numba: Any) -> None:
    """For code that calls numba's library of helpers."""
    numba.core.registry.cpu_target.target_context.refresh()


def raised(pickled: bytes) -> BaseException:
    """The exception that numba wrote into the machine code, which has just been run."""
    kind, arguments, _ = pickle.loads(pickled)
    return kind(*arguments or ())  # type: ignore[no-any-return]


@contextlib.contextmanager
def _remembering_operators(numba: Any) -> Iterator[None]:
    """numba would look through every overload of an operator again, at each use of it."""
    context, known = numba.core.registry.cpu_target.typing_context, {}
    resolve = context.resolve_function_type

    def remembered(function: Any, arguments: Any, named: Any) -> Any:
        if named or getattr(function, "typing_key", function) not in _OPERATORS:
            return resolve(function, arguments, named)
        if (key := (function, *arguments)) not in known:
            known[key] = resolve(function, arguments, named)
        return known[key]

    context.resolve_function_type = remembered
    try:
        yield
    finally:
        del context.resolve_function_type


@functools.cache
def _lowering_only(numba: Any) -> Any:
    class Unlinked:
        """Stands in for the code generator, which has no copy of the function to set up."""

        def __init__(self, codegen: Any) -> None:
            self._codegen = codegen

        def __getattr__(self, name: str) -> Any:
            return getattr(self._codegen, name)

        def set_env(self, name: str, environment: Any) -> None:
            pass

    class Library(numba.core.codegen.JITCodeLibrary):  # type: ignore[misc]
        def _optimize_functions(self, module: Any) -> None:
            module.data_layout = self._codegen._data_layout

        def finalize(self) -> None:
            self._finalized = True

        def _get_module_for_linking(self) -> Any:
            """With all that it calls, each linked once."""
            module, libraries = self._final_module.clone(), [self]
            for library in libraries:
                own = isinstance(library, Library)
                libraries += [x for x in library._linking_libraries * own if x not in libraries]
            for library in dict.fromkeys(libraries[1:]):
                own = isinstance(library, Library)
                code = library._final_module if own else library._get_module_for_linking()
                module.link_in(code, preserve=True)
            return module

    class Pipeline(numba.core.compiler.Compiler):  # type: ignore[misc]
        def define_pipelines(self) -> Any:
            self.state.library = Library(Unlinked(self.state.targetctx.codegen()), "kernel")
            (manager,) = super().define_pipelines()
            manager.passes = [x for x in manager.passes if x[0].__name__ not in _NEEDLESS_PASSES]
            manager.finalize()
            return [manager]

    return Pipeline


def _numba_type(numba: Any, kind: Any) -> Any:
    types = numba.types
    if isinstance(kind, Members):
        return types.BaseTuple.from_types([_numba_type(numba, x) for x in kind.signature], kind.cls)
    if isinstance(kind, Record):
        return numba.from_dtype(kind.dtype)
    if isinstance(kind, np.dtype):
        kind = Strided(kind, 1, "C")
    if isinstance(kind, Strided):
        is_raw = kind.dtype.kind == "V" and kind.dtype.names is None
        item = wide_integers(numba)(8 * kind.dtype.itemsize) if is_raw else None
        return types.Array(item or numba.from_dtype(kind.dtype), kind.dimensions, kind.layout)
    return {int: types.int64, float: types.float64, bool: types.boolean}.get(kind, types.none)


def _wrapper(numba: Any, compiled: Any, name: str) -> tuple[Any, Plain]:
    tools, context, signature = numba.core.cgutils, compiled.target_context, compiled.signature
    ir, word = tools.ir, tools.ir.IntType(64)
    module = context.create_module(name)
    function = ir.Function(module, ir.FunctionType(tools.int32_t, [word.as_pointer()]), name)
    builder = ir.IRBuilder(function.append_basic_block())
    slots = [builder.gep(function.args[0], [word(n)]) for n in range(OUTPUT_WORDS)]
    words = (builder.load(builder.gep(function.args[0], [word(n)])) for n in range(1 << 30))
    arguments = [_read(numba, context, builder, kind, words) for kind in signature.args]
    callee = context.declare_function(module, compiled.fndesc)
    status, result = context.call_conv.call_function(
        builder, callee, signature.return_type, signature.args, arguments
    )
    with builder.if_then(status.is_error):
        exception = builder.load(status.excinfoptr)
        builder.store(builder.ptrtoint(builder.extract_value(exception, 0), word), slots[0])
        builder.store(builder.zext(builder.extract_value(exception, 1), word), slots[1])
        builder.ret(tools.int32_t(1))
    shape = _write(numba, context, builder, signature.return_type, result, slots)
    builder.ret(tools.int32_t(0))
    return module, shape


def _read(numba: Any, context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    types = numba.types
    if isinstance(kind, types.BaseTuple):
        members = [_read(numba, context, builder, each, words) for each in kind]
        return context.make_tuple(builder, kind, members)
    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder)
        data, size = builder.inttoptr(next(words), array.data.type), context.get_abi_sizeof
        item = context.get_constant(types.intp, size(context.get_data_type(kind.dtype)))
        shape = [next(words) for _ in range(kind.ndim)]
        strides = [item] if (kind.ndim, kind.layout) == (1, "C") else [next(words) for _ in shape]
        context.populate_array(
            array, data=data, shape=shape, strides=strides, itemsize=item, meminfo=None
        )
        return array._getvalue()
    if kind == types.none:
        return context.get_dummy_value()
    if kind == types.boolean:
        return builder.trunc(next(words), context.get_value_type(kind))
    convert = builder.inttoptr if isinstance(kind, types.Record) else builder.bitcast
    return convert(next(words), context.get_value_type(kind))


def _write(
    numba: Any, context: Any, builder: Any, kind: Any, value: Any, slots: list[Any]
) -> Plain:
    """Returns the result's shape: None, the name of a number's type, or a tuple of those."""
    types, kind = numba.types, numba.types.unliteral(kind)
    if kind == types.none:
        return None
    if isinstance(kind, types.BaseAnonymousTuple):
        members: Sequence[Any] = numba.core.cgutils.unpack_tuple(builder, value, len(kind))
        pairs = zip(kind, members, strict=True)
        return tuple(_write(numba, context, builder, *pair, slots) for pair in pairs)
    scalar = isinstance(kind, types.Boolean | types.Integer | types.Float)
    if not (scalar and slots) or kind == types.uint64:
        raise Unsupported(f"it returns {kind}")
    wide = types.float64 if isinstance(kind, types.Float) else types.int64
    slot = slots.pop(0)
    builder.store(
        builder.bitcast(context.cast(builder, value, kind, wide), slot.type.pointee), slot
    )
    return "float" if wide == types.float64 else "bool" if kind == types.boolean else "int"
