"""What only the whole of an edge table shows: absent pairs, spellings of a number, two sides."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from ..._base.errors import counted, listing
from ..._base.settings import ReadOptions
from ..._base.types import Array
from ..._graph.attributes import Coded, as_coded, label_text
from ..._graph.source import GraphData
from ..._toolkit.numbers import MISSING, is_number
from .column_names import are_partners, are_twins, ends_by_name
from .numbering import number_integers

_WHOLE_NUMBER = re.compile(r"(0|[1-9]\d{0,17})(\.0+)?|[1-9](\.\d{1,15})?[eE]\+\d\d?")
_COMPARED = 100_000
_RATINGS = "This looks like ratings. If its columns number different things, pass --bipartite."


def drop_absent(data: GraphData, column: str, values: Array, options: ReadOptions) -> int:
    """Where a table lists every pair, a 0 or FALSE means no edge. Returns the rows dropped."""
    absent, proper = values == 0, data.sources != data.targets
    count = int(np.count_nonzero(absent & proper))
    if options.zero_edges or not count:
        return 0
    rows = f"{counted(count, 'row')} with 0 or FALSE in column {column!r}"
    # A column with nothing but zeros tells no pair from another.
    tells = 1 < count < np.count_nonzero(proper)
    if options.zero_edges is None and not (tells and _lists_every_pair(data)):
        if count > 1 or values.max() <= 1:
            data.notes.append(f"{rows} counted as edges. If not, pass --no-zero-edges.")
        return 0
    data.notes.append(f"{rows} were left out. To keep them as edges, pass --zero-edges.")
    data.sources, data.targets = data.sources[~absent], data.targets[~absent]
    data.edge_attributes = {
        name: Coded(x.codes[~absent], x.values)
        if isinstance(x, Coded)
        else np.asarray(x, getattr(x, "dtype", object))[~absent]
        for name, x in data.edge_attributes.items()
    }
    data._unread = {name: each.take(~absent) for name, each in data._unread.items()}
    data._positions = (
        np.flatnonzero(~absent) if data._positions is None else data._positions[~absent]
    )
    return int(np.count_nonzero(absent))


def _lists_every_pair(data: GraphData) -> bool:
    sources, targets, size = data.sources.astype(np.int64), data.targets, len(data.names)
    left, right = (np.count_nonzero(np.bincount(ends)) for ends in (sources, targets))
    wanted = left * right if left + right == size else size * (size - 1) // 2
    if size < 4 or min(left, right) < 2 or len(sources) < wanted:
        return False
    pairs = np.minimum(sources, targets) * size + np.maximum(sources, targets)
    return len(np.unique(pairs[sources != targets])) == wanted


def merge_spellings(data: GraphData, options: ReadOptions) -> None:
    """R writes 100000 as 1e+05, and pandas 2 as 2.0. Otherwise names stay as written."""
    names = data.names
    if not isinstance(names, list) or options.literal_names:
        return
    if all(map(_WHOLE_NUMBER.fullmatch, names)):
        values = [Decimal(name) for name in names]
        odd = [name for name in names if not name.isdigit()]
        is_split = len(set(values)) < len(names) or any("+" in name for name in odd)
        if is_split and all(value < 10**18 and value == int(value) for value in values):
            data.names, codes = number_integers(np.array(list(map(int, values))))
            data.sources, data.targets = codes[data.sources], codes[data.targets]
            data.notes.append(
                f"{listing(odd, 3)} and the like were read as whole numbers (--literal-names)."
            )
            return
    data.notes += near_twins(names)
    short = names if min(map(len, names)) < 5 else []
    if missing := [name for name in short if len(name) < 5 and name.lower() in MISSING]:
        data.notes.append(
            f"{missing[0]!r} was read as the name of a vertex, not as a missing value."
        )
    elif 0 < (digits := sum(map(str.isdigit, names))) < len(names):
        odd = [name for name in names if not name.isdigit()]
        if 3 * len(odd) <= digits or all(map(is_number, odd)):
            data.notes.append(
                f"Names stay as written, so these are no plain numbers: {listing(odd, 3)}."
            )


def name_text(name: object) -> str:
    """As a CSV file would have it, whatever its type."""
    if isinstance(name, bytes):
        return name.decode(errors="backslashreplace")
    if isinstance(name, Decimal) and float(name).is_integer() and name == int(name):
        return str(int(name))
    return label_text(name)


def _twins_in_type(names: Any) -> tuple[list[str], tuple[Any, Any]] | None:
    """The text of each name, and two that have the same, if any do."""
    if isinstance(names, np.ndarray) or len(set(map(type, names))) < 2:
        return None
    numbers = {name_text(x) for x in names if not isinstance(x, str)}
    texts = [
        whole if (whole := re.sub(r"^\s*(-?\d+)(\.0+)?\s*$", r"\1", text)) in numbers else text
        for text in map(name_text, names)
    ]
    first: dict[str, Any] = {}
    for text, name in zip(texts, names, strict=True):
        if first.setdefault(text, name) is not name:
            return texts, (first[text], name)
    return None


def merge_types(data: GraphData, options: ReadOptions) -> None:
    """In a table, 2 and "2" are one vertex, as they are in a file."""
    if not options.literal_names and (found := _twins_in_type(data.names)):
        texts, (one, other) = found
        if all(re.fullmatch(r"0|[1-9][0-9]{0,17}", text) for text in texts):
            data.names, codes = number_integers(np.array(list(map(int, texts))))
        else:
            coded = as_coded(texts)
            data.names, codes = coded.values, coded.codes
        data.sources, data.targets = codes[data.sources], codes[data.targets]
        data.notes.append(
            f"{one!r} and {other!r}, and the like, were read as one vertex (--literal-names)."
        )
    if len(data.names) and all(type(x) is str and _WHOLE_NUMBER.fullmatch(x) for x in data.names):
        merge_spellings(data, options)


def mixed_type_notes(data: GraphData, options: ReadOptions) -> list[str]:
    """Python's own graphs and pairs keep them apart."""
    found = None if options.literal_names else _twins_in_type(data.names)
    if found is None:
        return []
    return ["{!r} and {!r} differ in type, and are two vertices.".format(*found[1])]


def near_twins(names: Sequence[str], kind: str = "vertices") -> list[str]:
    seen: dict[str, str] = {}
    for name in names[:_COMPARED]:
        first = seen.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)
        if first != name and len(name) > 2:
            return [f"Names stay as written, so {first!a} and {name!a} are two {kind}."]
    return []


def shares_names(data: GraphData) -> bool:
    """Whether some vertex both starts and ends an edge."""
    starts = np.zeros(len(data.names), np.bool_)
    starts[data.sources] = True
    return bool(starts[data.targets].any())


def bipartite_hint(data: GraphData, source: str, target: str, options: ReadOptions) -> list[str]:
    """Columns such as `user` and `item` may number different things alike."""
    if options.bipartite or not isinstance(data.names, np.ndarray):
        return []
    if source.isdigit():  # there is no header
        return [_RATINGS] if _is_like_ratings(data) else []
    is_a_pair = are_partners(source, target) or are_twins(source, target)
    if is_a_pair or ends_by_name([source, target]) or not shares_names(data):
        return []
    return [
        f"A number was taken for the same vertex under {source!r} and {target!r}. If those are "
        "two kinds of thing, pass --bipartite."
    ]


def _is_like_ratings(data: GraphData) -> bool:
    """A few grades, on pairs that come in either order but are seldom returned."""
    grades = data.edge_attributes.get("weight")
    if not isinstance(grades, np.ndarray) or len(grades) < 200:
        return False
    sources, targets = (np.asarray(x[:200_000], np.int64) for x in (data.sources, data.targets))
    forth, back = sources << 32 | targets, targets << 32 | sources
    is_graded = 2 < len(np.unique(grades[:200_000])) <= 11
    is_unordered = 0.02 < np.mean(sources < targets) < 0.98
    return bool(is_graded and is_unordered and np.isin(forth, back).mean() < 0.03)


def keep_sides_apart(data: GraphData) -> None:
    """For `--bipartite`. A vertex with no edge stays on the first side."""
    if not len(data.sources) or not shares_names(data):
        return
    is_start = np.bincount(data.sources, minlength=len(data.names)) > 0
    is_end = np.bincount(data.targets, minlength=len(data.names)) > 0
    left, right = np.flatnonzero(is_start | ~is_end), np.flatnonzero(is_end)
    data.sources = np.searchsorted(left, data.sources)
    data.targets = len(left) + np.searchsorted(right, data.targets)
    data.names = [f"r{data.names[v]}" for v in left] + [f"c{data.names[v]}" for v in right]
    data.vertex_attributes, data.introduced = {}, None
    data.notes.append(
        "The graph is bipartite: r was put before the names of one side, and c the other's."
    )
