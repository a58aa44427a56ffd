"""One computation on one graph, compiled: its kernel, and the data that the kernel reads."""

import ast
import functools
import hashlib
import math
from collections import deque
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

import nuri_core as nuri
from nuri_core.kernels import compile_ir
from nuri_core.plugin import Array, Search

from ._emit.declarations import Declarations
from ._emit.functions import emit_module
from ._encoding import Encoder, TooLarge
from ._graph_arrays import graph_fields
from ._memory import Memory
from ._translate.context import Refusal
from ._translate.numbers import Number
from ._translate.protocol import PRIORITY, SCORE
from ._translate.translation import Translation, translate

_HOME = Path(__file__).parent
_LIBRARY = "heap arithmetic lists tables graph subgraphs ranks functions tally reports inputs"
_SEARCHES = {
    "vertex": "canonical derived reach growth",
    "edge": "canonical derived reach growth",
    "subset": "ordering universe narrowing derived span_bounds seeding seed_bounds subsets",
    "local": "distances greedy tracing local_search",
}
_recent: deque[tuple[object, Translation]] = deque(maxlen=16)  # for `--disjoint`, and for loops


class Program:
    def __init__(
        self,
        search: Search,
        strategy: str,
        kernel: str,
        names: Mapping[str, str],
        sign: int,
        files: dict[str, str],
    ) -> None:
        """Raises `InputError` if it does not compile. `files` is source text, by file name."""
        graph, self.sign = search.graph, sign
        title = search.definition.name
        texts = {"", *graph.label_names, *graph.edge_label_names}
        roots = {"computation": search.computation, "graph": graph, "texts": [], "new_texts": set()}
        try:
            self.translation = found = _translated(strategy, names, sign, roots, texts, files)
            self._encoder = encoder = Encoder(found.inferred, _all_texts(found, roots, texts))
            given = [
                word
                for source, shape in found.given.items()
                for word in encoder.words(source.fetch(roots), shape)
            ]
            self.declarations = _declarations(kernel, found)
            emit = functools.partial(_emit, kernel, found)
            self._kernel = compile_ir(title, found.source, f"{kernel} {_digest()}", emit)
        except TooLarge as large:
            raise nuri.InputError(
                f"{title} cannot be compiled: {large} is too large for its place in the data."
            ) from None
        except Refusal as refusal:
            raise nuri.InputError(f"{title} cannot be compiled: {refusal}") from None
        except (nuri.NuriError, MemoryError):
            raise
        except Exception as error:  # Python can still run it
            raise nuri.InputError(
                f"{title} cannot be compiled, through a fault in nuri-jit ({error!r})."
            ) from error
        self.fields = {
            "given": {f"g{position}": word for position, word in enumerate(given)},
            "graph": graph_fields(graph, encoder.codes),
            "inputs": {
                "text_hashes": np.array([hash(x) for x in encoder.codes], np.int64),
            },
        }
        self.score_width, self.priority_width = map(
            self.constant, ("SCORE_WIDTH", "PRIORITY_WIDTH")
        )
        self._score_shape = found.inferred.get(SCORE, Number(""))
        self._unindexed = encoder.tables

    def constant(self, name: str) -> int:
        return int(self.declarations.constant(name))

    def new_memory(self, own: Mapping[str, Mapping[str, Any]]) -> Memory:
        """With the strategy's `own` fields too. The first call must be alone in its time."""
        memory = Memory(self.declarations, self._kernel, self.fields, own)
        memory.set("inputs", tables=np.array(self._unindexed, np.int64))
        memory.run(task=self.constant("SET_UP"))
        self._unindexed = []
        return memory

    def score_row(self, score: Any) -> list[float] | None:
        row = self._encoder.row(score, self._score_shape)
        return row and [self.sign * each for each in row]

    def score(self, row: list[float]) -> Any:
        """None for a bound that is unknown."""
        if row[0] == math.inf and set(row) == {math.inf}:
            return None
        return self._encoder.rank([self.sign * each for each in row], self._score_shape)

    def scores(self, rows: Array) -> tuple[list[Any], Array]:
        """Of many rows; and which of them only Python can give the right type."""
        is_unsure = np.zeros(len(rows), bool)
        columns = iter(self.sign * rows.T)
        return self._encoder.ranks(columns, self._score_shape, is_unsure), is_unsure

    def priority(self, row: list[float]) -> Any:
        return self._encoder.rank(row, self.translation.inferred[PRIORITY])


def _translated(
    strategy: str,
    names: Mapping[str, str],
    sign: int,
    roots: dict[str, Any],
    texts: set[str],
    files: dict[str, str],
) -> Translation:
    """`texts` gets every string in its data."""
    key = type(roots["computation"]), strategy, dict(names), sign
    for known, translation in list(_recent):
        if known == key and _fits(translation, roots, texts):
            files.update(translation.files)
            return translation
    translation = translate(strategy, names, sign, roots, files)
    _fits(translation, roots, texts)
    _recent.appendleft((key, translation))
    return translation


def _all_texts(translation: Translation, roots: dict[str, Any], texts: set[str]) -> list[str]:
    """In order, with those that methods such as `lower` make of them, up to three calls deep."""
    for _ in range(4):
        roots["texts"], roots["new_texts"] = sorted(texts), set()
        for source in translation.given:
            if source.declared:
                source.fetch(roots)
        if not roots["new_texts"]:
            break
        texts |= roots["new_texts"]
    return list(roots["texts"])


def _fits(translation: Translation, roots: dict[str, Any], texts: set[str]) -> bool:
    try:
        return all(
            x.fingerprint(roots, texts)[1] == was for x, was in translation.fingerprints.items()
        )
    except (AttributeError, KeyError):
        return False


@functools.lru_cache(16)
def _declarations(kernel: str, translation: Translation) -> Declarations:
    return Declarations(_modules(kernel, translation))


def _emit(kernel: str, translation: Translation, entry: str, checked: bool) -> str:
    return emit_module(_modules(kernel, translation), entry, checked)


def _modules(kernel: str, translation: Translation) -> list[ast.Module]:
    names = f"language {_LIBRARY} {_SEARCHES[kernel]}".split()
    return [*map(_parsed, names), ast.parse(translation.source)]


@functools.cache
def _parsed(name: str) -> ast.Module:
    return ast.parse((_HOME / "_kernel" / f"{name}.py").read_text())


@functools.cache
def _digest() -> str:
    """Of all that makes machine code out of the generated source."""
    paths = sorted([*_HOME.glob("_kernel/*.py"), *_HOME.glob("_emit/*.py"), Path(__file__)])
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()
