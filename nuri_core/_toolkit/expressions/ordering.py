"""Values as whole numbers that compare as the values do. Those are their *keys*."""

import itertools
import re
import reprlib
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._base.errors import InputError, listing
from ..._base.notes import note
from ..._base.types import Array
from ..._graph.attributes import Values
from ..numbers import is_number
from .column_types import missing_words
from .dates import NO_ZONE, OTHER_ZONE, Reading
from .notations import CURRENCIES, notation_of, readings_of

NO_VALUE = -(2**63)
_SAMPLE = 200
_SHORT_DATE = re.compile(r"\d\d?[-/.]\d\d?[-/.](\d\d|\d{4})\b")
_REMEDIES = {
    "dates": "in ISO form, as in 2024-03-31",
    "times": "as in 21:30",
    "numbers": "in plain digits, as in 1200.5",
    "truths": "as true or false",
}


def keys_of(column: Values, other: Values | None, ordered: bool) -> list[Array]:
    """For each of the two, a key for each value, and `NO_VALUE` where one is missing.

    Unless `ordered`, they only tell which values are equal.
    """
    columns = [column] if other is None else [column, other]
    present = [x for x in dict.fromkeys(columns) if not x.missing.all()]
    if any(x.texts is not None for x in present):
        found = _text_keys(present, ordered)
    else:
        found = _number_keys([x.data for x in present])
    keys = dict(zip(present, found, strict=True))
    return [np.where(x.missing, NO_VALUE, keys.get(x, 0)).astype(np.int64) for x in columns]


def _number_keys(arrays: Sequence[Array]) -> list[Array]:
    if all(x.dtype.kind == "i" and x.min() > NO_VALUE for x in arrays):
        return list(arrays)
    for narrow in (x.dtype for x in arrays if x.dtype in (np.float16, np.float32)):
        arrays = [x if x.itemsize <= narrow.itemsize else _narrowed(x, narrow) for x in arrays]
    if all(map(_fits_floats, arrays)):
        bits = [(x.astype(np.float64) + 0.0).view(np.int64) for x in arrays]
        return [np.where(x < 0, NO_VALUE - x, x) for x in bits]
    return _ranks([np.where(x == x, x, 0).astype(object) for x in arrays])  # Python's are exact


def _fits_floats(array: Array) -> bool:
    kind = array.dtype.kind
    return kind == "f" or (kind != "O" and -(2**53) <= array.min() <= array.max() <= 2**53)


def _narrowed(numbers: Array, narrow: np.dtype[Any]) -> Array:
    """A number that a narrower float prints as, such as 0.7, becomes that float."""
    wide = numbers.dtype if numbers.dtype.kind == "f" else np.dtype(np.float64)
    with np.errstate(over="ignore"):
        near = numbers.astype(wide).astype(narrow)
    distinct, places = np.unique(near, return_inverse=True)
    printed = distinct.astype(str).astype(wide)[places]
    kind = wide if _fits_floats(numbers) else np.dtype(object)
    exact = numbers.astype(kind)
    return np.where(printed.astype(kind) == exact, near.astype(kind), exact)


def _ranks(arrays: Sequence[Array]) -> list[Array]:
    ranks = np.unique(np.concatenate(arrays), return_inverse=True)[1]
    return np.split(ranks, np.cumsum([len(x) for x in arrays[:-1]], dtype=np.int64))


class _Side(NamedTuple):
    """A column of text under one reading. Its arrays have an entry for each of its texts."""

    column: Values
    reading: Reading
    counted: Array  # those that some row has, and that are not missing
    strays: Array  # of those, the ones that have no number

    def texts(self, which: Array) -> Iterator[str]:
        texts = self.column.texts or ()
        return (texts[x] for x in np.flatnonzero(which).tolist())


def _text_keys(columns: Sequence[Values], ordered: bool) -> list[Array]:
    """Text compares by what it stands for, if that is clear, and otherwise by its characters."""
    used = {x: _used(x) for x in columns if x.texts is not None}
    sample = [
        (column.texts or ())[x]
        for column, own in used.items()
        for x in np.flatnonzero(own)[:: np.count_nonzero(own) // _SAMPLE + 1]
    ]
    is_verbatim = any(x.verbatim for x in columns)
    notation = None if is_verbatim else notation_of(sample)
    if notation is not None:
        named = {text for x in columns if x.is_literal for text in x.texts or ()}
        sides = [_readings(x, own, notation, named) for x, own in used.items()]
        shared = [[x[way] for x in sides] for way in (0, 1) if all(way in x for x in sides)]
        ways = shared or list(map(list, itertools.product(*(x.values() for x in sides))))
        if all(_is_readable(columns, way, notation, ordered) for way in ways):
            _note_assumptions(ways[0], notation)
            return _agreed(columns, ways, notation, ordered)
    texts = [list(itertools.compress(x.texts or (), own)) for x, own in used.items()]
    distinct = dict.fromkeys(itertools.chain(*texts))
    if len(used) < len(columns):
        example = min(distinct, key=is_number)
        raise InputError(
            f"This compares text, such as {example!r}, with a number. Text goes in quotes, and a "
            "number does not. A column holds numbers only if each of its cells is one, or is blank."
        )
    if ordered:
        if not is_verbatim and (date := next(filter(_SHORT_DATE.match, distinct), None)):
            raise _unclear("dates", date)
        examples = listing(map(reprlib.repr, sorted(set(sample))[:3]))
        note(f"Text such as {examples} was put in alphabetical order, character by character.")
    ranks = dict(zip(sorted(distinct) if ordered else distinct, itertools.count()))
    return [np.array([ranks.get(text, 0) for text in x.texts or ()])[x.data] for x in columns]


def _used(column: Values) -> Array:
    used = np.zeros(len(column.texts or ()), np.bool_)
    used[column.data[~column.missing]] = True
    return used


def _readings(column: Values, used: Array, notation: str, named: set[str]) -> dict[int, _Side]:
    """Of the two ways to read it, those that leave the fewest strays."""
    sides, readings = {}, readings_of(column, notation)
    for way, reading in enumerate(readings):
        side = _Side(column, reading, used, used & ~reading.valid)
        words = list(side.texts(side.strays))
        if missing_words(words).all() and not column.is_literal:
            side.strays[side.strays] = [word in named for word in words]
            side = side._replace(counted=used & (reading.valid | side.strays))
        sides[way] = side
    sides.setdefault(1, sides[0])
    fewest = min(side.strays.sum() for side in sides.values())
    return {way: side for way, side in sides.items() if side.strays.sum() == fewest}


def _is_readable(
    columns: Sequence[Values], sides: Sequence[_Side], notation: str, ordered: bool
) -> bool:
    """Whether they can be compared by value. An order that only a few texts spoil is refused."""
    strays = [text for side in sides for text in side.texts(side.strays)]
    units = set() if notation != "numbers" else _units(sides)
    if any(unit[-1:] in CURRENCIES for unit in units - {""}):
        units.discard("")
    if len(sides) < len(columns):  # the other holds numbers
        is_bare = len(units) < 2 and all(unit[-1:] in CURRENCIES for unit in units)
        is_clean = not (strays or sides[0].column.is_literal)
        if is_clean and not is_bare:  # 12% could be 12 or 0.12
            example = next(sides[0].texts(sides[0].counted))
            raise InputError(f'Write the number in quotes and with its unit, as in "{example}".')
        return notation in ("numbers", "truths") and is_clean
    if not ordered:
        if len(units) > 1:
            return False
        spoilt = [x for x in sides if not (x.column.is_literal or _are_missing(x))]
        if notation in ("numbers", "truths"):  # among other text, 1.10 is not 1.1
            return not spoilt
        readings = ((x.strays, y) for x in spoilt for y in readings_of(x.column, notation))
        return not any((own & reading.valid).any() for own, reading in readings)
    if 2 * len(strays) > sum(side.counted.sum() for side in sides):
        return False
    if len(units) > 1 and not strays:
        shown = listing(repr(unit) if unit else "none" for unit in sorted(units))
        raise InputError(f"These numbers differ in their units: {shown}. Write all in one unit.")
    is_codes = notation == "numbers" and (len(units) > 1 or re.search(r"\d", "".join(strays)))
    if strays and not is_codes:
        stray = min(zip(missing_words(strays).tolist(), strays, strict=True))[1]
        raise InputError(
            f"{stray!r} is among {notation}, but is none. Write it {_REMEDIES[notation]}, "
            "or leave its cell blank."
        )
    return not strays


def _are_missing(side: _Side) -> bool:
    return bool(missing_words(list(side.texts(side.strays))).all())


def _units(sides: Sequence[_Side]) -> set[Any]:
    return {x for side in sides for x in set(side.reading.units[side.counted & ~side.strays])}


def _note_assumptions(sides: Sequence[_Side], notation: str) -> None:
    if notation == "dates":
        zones = np.concatenate([x.reading.units[x.counted & ~x.strays] for x in sides])
        if NO_ZONE in zones and OTHER_ZONE in zones:
            note("Dates with no time zone were taken as UTC, beside dates in other zones.")
    elif notation == "numbers":
        texts = (text for x in sides for text in x.texts(x.counted & ~x.strays))
        if bracketed := next((text for text in texts if "(" in text), None):
            note(f"A number in brackets, such as {bracketed!r}, was taken as negative.")


def _agreed(
    columns: Sequence[Values], ways: Sequence[Sequence[_Side]], notation: str, ordered: bool
) -> list[Array]:
    """The keys, if every way to read the texts compares them alike."""
    first, last = ways[0], ways[-1]
    keys = _value_keys(columns, first)
    for one, two in zip(first, last, strict=True):
        differing = one.counted & (one.reading.numbers != two.reading.numbers)
        if one is not two and differing.any():
            ours, theirs = (np.concatenate(_ranks(x)) for x in (keys, _value_keys(columns, last)))
            pairs = len(np.unique(ours * len(ours) + theirs))
            if (ours != theirs).any() if ordered else pairs > min(ours.max(), theirs.max()) + 1:
                raise _unclear(notation, next(one.texts(differing)))
    return keys


def _value_keys(columns: Sequence[Values], sides: Sequence[_Side]) -> list[Array]:
    own = {side.column: side for side in sides}
    keys = _number_keys([own[x].reading.numbers if x in own else x.data for x in columns])
    if any(side.strays.any() for side in sides):  # each equals only itself
        keys, words = _ranks(keys), dict[str, int]()
        for each, side in zip(keys, sides, strict=True):
            each[side.strays] = [~words.setdefault(x, len(words)) for x in side.texts(side.strays)]
    for n, column in enumerate(columns):
        if column in own:
            keys[n] = np.where(own[column].counted, keys[n], NO_VALUE)[column.data]
    return [np.where(x.missing, NO_VALUE, key) for x, key in zip(columns, keys, strict=True)]


def _unclear(notation: str, example: str) -> InputError:
    return InputError(
        f"{notation.title()} such as {example!r} can be read in two ways. "
        f"Write them {_REMEDIES[notation]}."
    )


def numbers_of(column: Values) -> tuple[Array, Array, str]:
    """The numbers that it stands for, which of them are missing, and their notation."""
    if column.texts is None or column.missing.all():
        return column.data, column.missing, "numbers"
    used = _used(column)
    sample = [column.texts[x] for x in np.flatnonzero(used)[:: used.sum() // _SAMPLE + 1]]
    notation = None if column.verbatim else notation_of(sample)
    sides = list(_readings(column, used, notation, set()).values()) if notation else []
    if notation is None or not all(_is_readable([column], [x], notation, True) for x in sides):
        raise InputError(
            f"Text such as {min(sample, key=is_number)!r} is no number or date. A column holds "
            "numbers only if each of its cells is one, or is blank."
        )
    first, last = sides[0], sides[-1]
    if (differing := first.counted & (first.reading.numbers != last.reading.numbers)).any():
        raise _unclear(notation, next(first.texts(differing)))
    _note_assumptions([first], notation)
    units = _units([first]) if notation == "numbers" else set()
    if unit := next((x for x in units if x[-1:] not in CURRENCIES), None):
        note(f"Arithmetic took a number such as {sample[0]!r} as written, less its {unit!r}.")
    missing = column.missing | ~first.counted[column.data]
    numbers = first.reading.numbers[column.data]
    numbers[missing] = 0
    return numbers, missing, notation


def with_ordered_texts(values: Values) -> Values:
    """A column of text, with codes that rise as its values do."""
    assert values.texts is not None
    (keys,) = keys_of(values, None, ordered=True)
    by_text = np.zeros(len(values.texts), np.int64)
    by_text[values.data[~values.missing]] = keys[~values.missing]
    order = np.argsort(by_text, kind="stable")
    texts = [values.texts[x] for x in order]
    return Values(np.argsort(order)[values.data], keys == NO_VALUE, texts)
