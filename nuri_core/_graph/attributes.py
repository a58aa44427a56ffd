"""The columns of vertices and edges. Each is typed, or even read, only when it is first used."""

import functools
import hashlib
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from .._errors import InputError, did_you_mean, listing
from .._numbers import MISSING, label_text, to_numbers
from .._packing import pack
from .._types import Array
from .text_order import ISO_DATE

_WHOLE = re.compile(r"[-+]?\d+")
_LIKE_A_CODE = re.compile(r"0\d")  # such as 007, which is no number


@attrs.frozen
class Coded:
    """A column of texts, as positions in the list of its distinct values."""

    codes: Array
    values: Sequence[str]


@attrs.frozen(eq=False)
class Values:
    """A typed column: whole numbers, floats, or positions in `texts`."""

    data: Array
    missing: Array
    texts: Sequence[str] | None = None

    def take(self, rows: Any) -> "Values":
        """A row of -1 is missing."""
        if not len(self.data):
            return Values(np.zeros(len(rows), np.int64), np.ones(len(rows), np.bool_))
        missing = self.missing[rows]
        if isinstance(rows, np.ndarray) and rows.dtype.kind == "i":
            missing |= rows < 0
        return Values(self.data[rows], missing, self.texts)

    def array(self) -> Array:
        """As users get it. What is missing is NaN among numbers, and None among texts."""
        if self.texts is not None:
            return np.array([*self.texts, None], object)[np.where(self.missing, -1, self.data)]
        return np.where(self.missing, np.nan, self.data) if self.missing.any() else self.data

    def item(self, row: int) -> Any:
        if self.missing[row]:
            return None
        return self.data.item(row) if self.texts is None else self.texts[self.data[row]]

    def digest(self) -> str:
        present = self.data[~self.missing].astype("<f8" if self.data.dtype.kind == "f" else "<i8")
        content = present.tobytes() + self.missing.tobytes() + pack(list(self.texts or ()))
        return hashlib.sha256(content).hexdigest()


class Attribute:
    """`load()` gives its values. Unless it is `portable`, they are pickled in its place."""

    def __init__(self, load: Callable[[], Values], portable: bool = False) -> None:
        self._load: Callable[[], Values] | Values = load
        self._portable = portable

    def __getstate__(self) -> dict[str, Any]:
        return {"_load": self._load if self._portable else self.values, "_portable": True}

    @classmethod
    def of(cls, cells: Any) -> "Attribute":
        return cls(functools.partial(typed, cells))

    @property
    def values(self) -> Values:
        load = self._load
        self._load = values = load if isinstance(load, Values) else load()
        return values

    def take(self, rows: Any) -> "Attribute":
        return Attribute(functools.partial(_taken, self, rows), self._portable)


def _taken(attribute: Attribute, rows: Any) -> Values:
    return attribute.values.take(rows)


def as_coded(values: Any) -> Coded:
    """Any values as text labels. A missing one is empty, and 2.0 is `2`."""
    if isinstance(values, Coded):
        return values
    if isinstance(values, np.ndarray) and values.dtype.kind in "iuf":
        distinct, codes = np.unique(values, return_inverse=True)
        return Coded(codes, [label_text(value) for value in distinct.tolist()])
    numbers: dict[str, int] = {}
    listed = [numbers.setdefault(label_text(value), len(numbers)) for value in values]
    return Coded(np.array(listed, dtype=np.int32), list(numbers))


def typed(cells: Any) -> Values:
    """Among numbers or dates, a word such as NA is missing. Among other texts, only a blank is."""
    if isinstance(cells, list | tuple) and set(map(type, cells)) <= {int, float, bool}:
        cells = array if (array := np.array(cells)).dtype.kind in "bif" else cells
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "biuf":
        is_whole = cells.dtype.kind != "f" and cells.max(initial=0) < 2**63
        numbers = np.asarray(cells, np.int64 if is_whole else np.float64)
        return Values(numbers, np.isnan(numbers))
    coded = as_coded(cells)
    return _typed_texts(coded.values).take(coded.codes)


def _typed_texts(texts: Sequence[str]) -> Values:
    missing = np.array([text.strip().lower() in MISSING for text in texts], np.bool_)
    filled = ["0" if absent else text for text, absent in zip(texts, missing, strict=True)]
    if not any(map(_LIKE_A_CODE.match, filled)):
        if all(map(_WHOLE.fullmatch, filled)):
            if all(len(text) < 21 and abs(int(text)) < 2**63 for text in filled):
                return Values(np.array(list(map(int, filled)), np.int64), missing)
        elif not np.isnan(numbers := to_numbers(filled)).any():
            return Values(numbers, missing)
    codes = np.arange(len(texts), dtype=np.int32)
    if all(absent or ISO_DATE.match(text) for text, absent in zip(texts, missing, strict=True)):
        return Values(codes, missing, ["" if y else x for x, y in zip(texts, missing, strict=True)])
    return Values(codes, np.array([not text for text in texts]), texts)


def folded(name: object) -> str:
    """A column's name without its case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", str(name)).casefold()


def find_column(names: Iterable[str], usual: Sequence[str]) -> str | None:
    """The first of the `usual` names that a column has."""
    known = {folded(name): name for name in reversed(list(names))}
    return next((known[name] for name in usual if name in known), None)


def column_named(columns: Collection[str], name: str, kind: str) -> str:
    """`kind` is vertex or edge."""
    found = name if name in columns else find_column(columns, [folded(name)])
    if found is None:
        remedy = " --attributes FILE adds those of a node table." * (kind == "vertex")
        raise InputError(
            f"There is no {kind} attribute {name!r}.{did_you_mean(str(name), columns)} "
            f"The {kind} attributes are: {listing(columns, 40)}.{remedy}"
        )
    return found


def with_defaults(columns: Mapping[str, Attribute], cells: dict[str, Any]) -> dict[str, Attribute]:
    """With a column for each of `cells` that is not None, unless its name is taken."""
    lacking = [x for x in cells if cells[x] is not None and not find_column(columns, [x])]
    return {**columns, **{name: Attribute.of(cells[name]) for name in lacking}}
