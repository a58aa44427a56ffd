"""Matrix Market, with the common headers that are off its specification."""

import re

import numpy as np

from ..._base.types import Array
from ..._graph.source import GraphData, Source
from .declared import check_count, split_sides
from .dialect import dialect_of
from .rows import read_rows

_BANNER = re.compile(r"\s*%+\s*MatrixMarket\b(.*)", re.IGNORECASE)
_COUNT = re.compile(r"[0-9]{1,18}")


class MatrixMarketReader:
    def recognizes(self, source: Source) -> float:
        return 0.95 if _banner(source) is not None else 0

    def read(self, source: Source) -> GraphData:
        kind, sample = _banner(source) or [], dialect_of(source).sample
        if not sample:
            raise source.error("there is a banner, but no matrix. It may be cut off")
        if "complex" in kind or "vector" in kind:
            raise source.error("only real, integer and pattern matrices are graphs. Export one")
        symmetric, is_skew = any("symmetric" in word for word in kind), "skew-symmetric" in kind
        first = sample[0]
        counts = list(map(int, first.fields)) if all(map(_COUNT.fullmatch, first.fields)) else []
        data = GraphData(names=[], sources=[], targets=[], symmetric=symmetric and not is_skew)
        standard = source.data.lstrip().startswith(b"%%")
        if "array" in kind:
            starts, ends, values = _array(source, first.number, counts, symmetric, is_skew)
        elif len(counts) == 3 and (standard or "pattern" in kind or counts[0] == counts[1]):
            source.check_room(max(counts[:2]), counts[2], line=first.number)
            starts, ends, values = _entries(source, first.number + 1, counts[:2])
            check_count(source, counts[2], len(starts), "entries")
        else:
            starts, ends, values = _entries(source, first.number, [2**62] * 2)
            counts = [int(max(starts.max(), ends.max()))] * 2
            source.check_room(counts[0])
            data.notes.append("There is no size line, so the largest index gives the vertices.")
        if zeros := int(np.count_nonzero(values == 0)):
            data.notes.append(f"Entries of zero ({zeros:,}) were kept, as edges of weight 0.")
        if is_skew:  # the mirror of an entry has the other sign
            values = np.concatenate([values, -values])
            starts, ends = np.concatenate([starts, ends]), np.concatenate([ends, starts])
        data.edge_attributes = {"weight": values}
        if counts[0] == counts[1]:
            data.names = np.arange(1, counts[0] + 1)
            data.sources, data.targets = starts - 1, ends - 1
        else:
            split_sides(source, data, starts, ends, counts[0], counts[1])
        return data


def _banner(source: Source) -> list[str] | None:
    match = next(filter(None, map(_BANNER.match, source.head[:5])), None)
    return match[1].lower().split() if match else None


def _entries(source: Source, line: int, shape: list[int]) -> tuple[Array, Array, Array]:
    indices, values = [np.empty((2, 0), dtype=np.int64)], [np.empty(0)]
    limits = np.array(shape)[:, None]
    for rows in read_rows(source, line):
        rows = rows.without_comments()
        rows.require(rows.widths <= 3, "an entry is `ROW COLUMN`, with at most a value after it")
        both = np.stack([rows.integers(0, "a row"), rows.integers(1, "a column")])
        inside = ((both >= 1) & (both <= limits)).all(axis=0)
        rows.require(inside, "indices run from 1 to the size that the header declares")
        indices.append(both)
        values.append(rows.numbers(2, "a value"))
    starts, ends = np.concatenate(indices, axis=1)
    return starts, ends, np.concatenate(values)


def _array(
    source: Source, line: int, counts: list[int], symmetric: bool, is_skew: bool
) -> tuple[Array, Array, Array]:
    if len(counts) != 2 or (symmetric and counts[0] != counts[1]):
        raise source.error("an array's size line is `ROWS COLUMNS`", line)
    height, width = counts
    source.check_room(max(counts), line=line)
    chunks = [rows.without_comments().numbers(0, "a value") for rows in read_rows(source, line + 1)]
    values = np.concatenate([np.empty(0), *chunks])
    if symmetric:
        check_count(source, height * (width + 1 - 2 * is_skew) // 2, len(values), "values")
        ends, starts = np.triu_indices(height, is_skew)
    else:
        check_count(source, height * width, len(values), "values")
        ends, starts = np.divmod(np.arange(len(values)), height or 1)
    kept = values != 0
    return starts[kept] + 1, ends[kept] + 1, values[kept]
