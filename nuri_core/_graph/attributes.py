"""The columns of vertices and edges. Each is typed, or even read, only when it is first used."""

import functools
import hashlib
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from .._base.errors import InputError, did_you_mean, listing
from .._base.packing import list_header, pack
from .._base.types import Array
from .._hooks.registry import registry

_BLOCK = 1 << 14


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
    readings: dict[str, Any] = attrs.field(factory=dict, repr=False)  # of its texts, by notation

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
        """Its texts go in as `pack` would have them all."""
        present = self.data[~self.missing].astype("<i8" if self.data.dtype.kind == "i" else "<f8")
        digest, texts = hashlib.sha256(present.data), self.texts or ()
        digest.update(self.missing.tobytes() + list_header(len(texts)))
        for block in (texts[x : x + _BLOCK] for x in range(0, len(texts), _BLOCK)):
            digest.update(pack(list(block))[len(list_header(len(block))) :])
        return digest.hexdigest()


class Attribute:
    """`load()` gives its values. Unless it is `portable`, they are pickled in its place."""

    def __init__(self, load: Callable[[], Values], portable: bool = False) -> None:
        self._load: Callable[[], Values] | Values = load
        self._portable = portable

    def __getstate__(self) -> dict[str, Any]:
        return {"_load": self._load if self._portable else self.values, "_portable": True}

    @classmethod
    def of(cls, cells: Any, as_given: bool = False) -> "Attribute":
        """`as_given` is for the graph's own weights, which have been widened."""
        return cls(functools.partial(registry().loader.typed, cells, as_given))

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
    return {**columns, **{name: Attribute.of(cells[name], as_given=True) for name in lacking}}


def label_text(value: Any) -> str:
    """A missing value is empty, and 2.0 is `2`."""
    if isinstance(value, float | np.floating):
        return "" if value != value else str(int(value) if float(value).is_integer() else value)
    return "" if value is None else str(value)
