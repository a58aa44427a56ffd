"""The kernel runtime: its cache, its calls, and its checked mode."""

import json
import os
import resource
import shutil
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import numba
import numpy as np
import pytest

from nuri_core._toolkit.kernels import cache, llvm, machine_code
from nuri_core.kernels import Compiler, Int32s, Struct

from helpers import write_edges

PROGRAM = """
import importlib, sys
import numpy as np
from nuri_core.kernels import Compiler
from helper import jit, pointers, scale

@jit.entry
def total(values, count, extra):
    items, result = pointers(values), 0
    for place in range(count):
        result += items[place] * scale()
    return result if extra is None else result + extra

kind, count, extra = sys.argv[1:] or ("int64", 3, "")
print(total(np.arange(1, 4, dtype=kind), int(count), int(extra) if extra else None))
print("numba" in sys.modules)
"""
HELPER = """
import importlib
from nuri_core.kernels import Compiler
jit = Compiler(lambda: importlib.import_module("numba"), __file__)
pointers = jit.pointers

@jit.helper
def scale():
    return 1
"""


@pytest.fixture
def program(tmp_path, monkeypatch):
    """Starts a small kernel in a process of its own, on an empty cache."""
    (tmp_path / "main.py").write_text(PROGRAM)
    (tmp_path / "helper.py").write_text(HELPER)
    monkeypatch.setenv("NURI_CACHE_DIR", str(tmp_path / "cache"))

    def start(*arguments, **options):
        command = [sys.executable, tmp_path / "main.py", *map(str, arguments)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        return subprocess.Popen(command, text=True, **pipes, **options)

    return start


def printed(process):
    return process.communicate()[0].split()


@pytest.mark.slow
def test_a_warm_run_never_imports_numba_and_a_changed_helper_is_noticed(program, tmp_path):
    assert printed(program()) == ["6", "True"]
    assert printed(program()) == ["6", "False"]
    (tmp_path / "helper.py").write_text(HELPER.replace("return 1", "return 10"))
    assert printed(program()) == ["60", "True"]


@pytest.mark.slow
def test_cold_processes_at_once_leave_a_sound_cache(program):
    cases = [(kind, 3, x) for kind in ("int8", "int32", "int64", "float64") for x in ("", 100)]
    truth = [106 if extra else 6 for *_, extra in cases]
    for compiled in ("True", "False"):
        runs = list(map(printed, [program(*case) for case in cases]))
        assert [(float(x), y) for x, y in runs] == [(x, compiled) for x in truth]


@pytest.mark.slow
def test_a_damaged_entry_is_rebuilt(program):
    printed(program("int32", 3, ""))
    (other,) = [path.read_bytes() for path in cache.folder().iterdir()]
    cache.clear()
    printed(program())
    (path,) = cache.folder().iterdir()
    sound = path.read_bytes()
    for damaged in (sound[:-50], bytes(len(sound)), b"", other):
        path.write_bytes(damaged)
        assert printed(program()) == ["6", "True"]
    assert printed(program()) == ["6", "False"]


@pytest.mark.slow
def test_with_nowhere_to_write_it_still_runs(program, tmp_path):
    def full():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10))

    assert printed(program(preexec_fn=full)) == ["6", "True"]
    assert not list(cache.folder().iterdir())
    shutil.rmtree(tmp_path / "cache")
    (tmp_path / "cache").touch()
    assert printed(program()) == ["6", "True"]


@pytest.mark.slow
def test_numbas_switch_for_debugging_does_no_harm(program, monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    assert printed(program()) == ["6", "True"]


@pytest.mark.slow
def test_the_checked_mode_catches_an_overrun(program, monkeypatch):
    monkeypatch.setenv("NURI_CHECKED", "1")
    assert printed(program()) == ["6", "True"]
    assert "IndexError: A kernel went outside an array" in program("int64", 4, "").communicate()[0]


def test_the_checked_mode_follows_a_pointer_both_ways(monkeypatch):
    monkeypatch.setenv("NURI_CHECKED", "1")
    jit = Compiler(lambda: numba, __file__)
    at, pointers, span = jit.at, jit.pointers, jit.span

    @jit.entry
    def write(values, place, count):
        middle = at(pointers(values), 2)
        middle[place] = span(middle, count)[0] + 1

    values = np.zeros(4, dtype=np.int32)
    write(values, -2, 2)
    assert values.tolist() == [1, 0, 0, 0]
    for arguments in ((-3, 1), (2, 1), (0, 3)):
        with pytest.raises(IndexError):
            write(values, *arguments)


def test_what_decides_the_code_names_its_entry(monkeypatch):
    names = {machine_code.entry_name("a"), machine_code.entry_name("b")}
    triple, cpu, features = llvm.target()
    for name, value in (("version", "0.1"), ("target", (triple, cpu, features + ",-avx"))):
        monkeypatch.setattr(llvm, name, lambda value=value: value)
        names.add(machine_code.entry_name("a"))
    assert len(names) == 4


def test_old_entries_are_pruned_and_clear_cache_takes_the_rest(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("NURI_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(cache, "_MAX_BYTES", 1000)
    for name in ("old", "used", "large"):
        cache.save(name, bytes(990 if name == "large" else 9))
    for name, days in {"old": 40, "used": 41, "large": 5}.items():
        os.utime(cache.folder() / name, (time.time() - days * 86400,) * 2)
    assert cache.load("used")
    cache.save("new", b"x")
    assert sorted(os.listdir(cache.folder())) == ["new", "used"]
    assert cli("clear-cache").status == 0
    assert not cache.folder().exists()


class Counts(Struct):
    seen: int


class Bundle(NamedTuple):
    counts: Counts
    values: Int32s
    scale: float


@pytest.mark.parametrize("given", [numba, lambda: numba], ids=["module", "function"])
def test_arguments_and_results(given):
    jit = Compiler(given, __file__)

    @jit.entry
    def kernel(bundle, table, record, flag):
        bundle.counts.seen += len(bundle.values)
        record.size = table.shape[1]
        return bundle.values[-1] * bundle.scale, (table[1, 0], not flag)

    bundle = Bundle(Counts(), np.arange(3, dtype=np.int32), 0.25)
    record, table = np.zeros(1, [("size", "i8")])[0], np.arange(6).reshape(2, 3)
    assert kernel(bundle, table, record, True) == (0.5, (3, False))
    assert kernel(bundle._replace(values=np.arange(6.0)[::2]), table.T, record, False) == (
        1,
        (1, True),
    )
    assert (bundle.counts.seen, record["size"]) == (6, 2)


@pytest.mark.slow
def test_all_that_a_released_kernel_could_do_still_works(capsys):
    jit = Compiler(numba, __file__)

    @jit.helper
    def factorial(n):
        return 1 if n < 2 else n * factorial(n - 1)

    @jit.entry
    def checked(n):
        if n < 0:
            raise ValueError("negative")
        return factorial(n), np.log(n + 1.0), round(2.567, 1)

    @jit.entry
    def chatty(values, small):
        print(values[0])
        return small

    def multiplier(factor):
        return jit.entry(lambda n: n * factor)

    assert checked(5) == (120, np.log(6), 2.6)
    with pytest.raises(ValueError, match="negative"):
        checked(-1)
    assert (chatty(np.arange(7, 9), np.uint8(3)), chatty(np.arange(9, 11), 4)) == (3, 4)
    assert capsys.readouterr().out == "7\n9\n"
    assert [multiplier(2)(5), multiplier(3)(5)] == [10, 15]


@pytest.mark.parametrize(
    "name",
    [
        "core.codegen.JITCodeLibrary._optimize_functions",
        "core.codegen.JITCodeLibrary._get_module_for_linking",
        "core.codegen.JITCPUCodegen.set_env",
        "core.compiler.Compiler.define_pipelines",
        "core.compiler_lock.global_compiler_lock",
        "core.registry.CPUDispatcher.get_call_template",
        "core.registry.cpu_target.typing_context.resolve_function_type",
        "core.registry.cpu_target.target_context.call_conv.call_function",
        "core.registry.cpu_target.target_context.populate_array",
        "core.typed_passes.NopythonRewrites",
        "core.typed_passes.IRLegalization",
        "core.typed_passes.InlineOverloads",
        "core.untyped_passes.InlineClosureLikes",
        "config.DISABLE_JIT",
    ],
)
def test_numba_still_has_the_internals_that_are_used(name):
    found = numba
    for part in name.split("."):
        advice = f"numba {numba.__version__} lacks {name}: mend _kernels/numba_internals.py."
        assert hasattr(found, part), advice
        found = getattr(found, part)
    assert Path(numba.__file__).with_name("_version.py").exists(), "Mend _kernels/identity.py."


@pytest.mark.slow
def test_after_nuri_compile_no_search_imports_numba(spawn, tmp_path):
    assert "Every kernel is in" in spawn("compile").communicate()[1]
    graph = nx.gnp_random_graph(150, 0.8, seed=1)
    write_edges(tmp_path / "graph.txt", graph)
    (tmp_path / "weights.txt").write_text("".join(f"{v} {v}\n" for v in graph))
    searches = [
        "clique graph.txt -k 2",
        "clique graph.txt --weights weights.txt --score weight --containing 1",
        "iso graph.txt --query a->b->c --directed",
        "patterns graph.txt --edges 2",
    ]
    program = (
        "import json, sys\nfrom nuri_core._cli.main import execute\n"
        "statuses = [execute([*x.split(), '-q', '-o', 'o.json']) for x in sys.argv[1:]]\n"
        "print(json.dumps([statuses, 'numba' in sys.modules]))"
    )
    out = subprocess.check_output([sys.executable, "-c", program, *searches], cwd=tmp_path)
    assert json.loads(out.splitlines()[-1]) == [[0] * 4, False]


def test_a_computation_called_compile_keeps_its_name(spawn, tmp_path):
    (tmp_path / "mine.py").write_text(
        "class Compile:\n expansion = 'vertex'\n def relevant(self, s): return len(s) == 2\n"
    )
    write_edges(tmp_path / "graph.txt", nx.path_graph(2))
    assert "0, 1" in spawn("--load", "mine.py", "compile", "graph.txt").communicate()[0]
