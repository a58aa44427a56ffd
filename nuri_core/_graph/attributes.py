"""The columns of vertices and edges. Each is typed, or even read, only when it is first used."""

import functools
import hashlib
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from .._errors import InputError, did_you_mean, listing
from .._numbers import MISSING, label_text, to_number, to_numbers
from .._packing import pack
from .._types import Array
from .dates import Reading
from .notations import NOTATIONS, exact_array

_WHOLE = re.compile(r"[-+]?\d+")
_LIKE_A_CODE = re.compile(r"0\d")  # such as 007, which is no number
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_MISSING = frozenset((*MISSING, "nat", "<na>"))


@attrs.frozen
class Coded:
    """A column of texts, as positions in the list of its distinct values."""

    codes: Array
    values: Sequence[str]


@attrs.frozen(eq=False)
class Values:
    """A typed column: numbers, or positions in `texts`.

    Numbers keep a type that 64-bit integers or floats would misrepresent, such as float32.
    """

    data: Array
    missing: Array
    texts: Sequence[str] | None = None
    is_literal: bool = False  # written in a condition
    verbatim: bool = False  # its texts stand for nothing but themselves
    _readings: dict[str, list[Reading]] = attrs.field(factory=dict, repr=False)

    def read(self, notation: str) -> list[Reading]:
        """Each way to take its texts as numbers, in one of the `NOTATIONS`."""
        if notation not in self._readings:
            self._readings[notation] = NOTATIONS[notation](self.texts or ())
        return self._readings[notation]

    def widened(self) -> Array:
        """Its data as signed integers, or as 64-bit floats."""
        return self.data if self.data.dtype.kind == "i" else np.asarray(self.data, np.float64)

    def take(self, rows: Any) -> "Values":
        """A row of -1 is missing."""
        if not len(self.data):
            return Values(np.zeros(len(rows), np.int64), np.ones(len(rows), np.bool_))
        missing = self.missing[rows]
        if isinstance(rows, np.ndarray) and rows.dtype.kind == "i":
            missing |= rows < 0
        return attrs.evolve(self, data=self.data[rows], missing=missing)

    def array(self) -> Array:
        """As users get it. What is missing is NaN among numbers, and None among texts."""
        if self.texts is not None:
            return np.array([*self.texts, None], object)[np.where(self.missing, -1, self.data)]
        data = self.widened()
        return np.where(self.missing, np.nan, data) if self.missing.any() else data

    def item(self, row: int) -> Any:
        if self.missing[row]:
            return None
        return self.data.item(row) if self.texts is None else self.texts[self.data[row]]

    def digest(self) -> str:
        present = self.data[~self.missing].astype("<i8" if self.data.dtype.kind == "i" else "<f8")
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
        array = exact_array(cells)
        if array.dtype.kind == "O" and float in map(type, cells):
            return Values(array, array != array)
        cells = array if array.dtype.kind in "bif" else cells
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "biuf":
        if cells.dtype.kind != "f" and int(cells.max(initial=0)) < 2**63:
            cells = np.asarray(cells, np.int64)
        elif cells.dtype not in (np.float16, np.float32, np.uint64):
            cells = np.asarray(cells, np.float64)
        return Values(cells, np.isnan(cells))
    coded = as_coded(cells)
    return _typed_texts(coded.values).take(coded.codes)


def missing_words(texts: Sequence[str]) -> Array:
    words = map(str.lower, map(str.strip, texts))
    return np.fromiter(map(_MISSING.__contains__, words), np.bool_, len(texts))


def _typed_texts(texts: Sequence[str]) -> Values:
    missing = missing_words(texts)
    absent = np.flatnonzero(missing).tolist()

    def filled(filler: str) -> list[str]:
        cells = list(texts)
        for position in absent:
            cells[position] = filler
        return cells

    could_be_numbers = missing.all() or not np.isnan(to_number(texts[int(missing.argmin())]))
    if could_be_numbers and not any(map(_LIKE_A_CODE.match, cells := filled("0"))):
        if all(map(_WHOLE.fullmatch, cells)):
            if all(len(text) < 21 and abs(int(text)) < 2**63 for text in cells):
                return Values(np.array(list(map(int, cells)), np.int64), missing)
        elif not np.isnan(numbers := to_numbers(cells)).any():
            return Values(_unrounded(numbers, cells), missing)
    codes, words = np.arange(len(texts), dtype=np.int32), [x for x in absent if texts[x]]
    if words and all(map(_ISO_DATE.match, filled("1970-01-01"))):
        return Values(codes, missing, filled(""))
    missing[words] = False
    return Values(codes, missing, texts)


def _unrounded(floats: Array, texts: Sequence[str]) -> Array:
    """With its own value for each whole number that is too long for a float."""
    large = np.flatnonzero((np.abs(floats) >= 2**53) & np.isfinite(floats)).tolist()
    if not (whole := [x for x in large if _WHOLE.fullmatch(texts[x])]):
        return floats
    numbers = floats.astype(object)
    numbers[whole] = [int(texts[x]) for x in whole]
    return exact_array(numbers.tolist())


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
    return {
        **columns,
        **{name: Attribute(functools.partial(_as_given, cells[name])) for name in lacking},
    }


def _as_given(cells: Any) -> Values:
    """A graph's weights are 64-bit floats, so only their digits show that they came as float32."""
    values = typed(cells)
    if values.data.dtype == np.float64 and np.abs(values.data).max(initial=0) < 1e38:
        narrow = values.data.astype(np.float32)
        if (narrow == values.data).all() and (values.data * 2**8 % 1).any():
            return Values(narrow, values.missing)
    return values
