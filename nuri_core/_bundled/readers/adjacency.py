"""One vertex to a row, with all its neighbours: METIS, Arabesque and Cytoscape's SIF."""

import re

import numpy as np

from ..._base.errors import InputError
from ..._base.types import Array
from ..._graph.attributes import Coded
from ..._graph.source import GraphData, Source
from ..._toolkit.numbers import is_number
from .column_names import surely_names_ends
from .declared import check_count
from .dialect import body_lines, dialect_of
from .numbering import Numbering
from .rows import Rows, read_rows
from .symmetry import is_symmetric

_INTEGERS = re.compile(r"[0-9\s]+")
_METIS_HEADER = re.compile(r"\s*(\d{1,18})\s+(\d{1,18})(?:\s+([01]{1,3})(?:\s+(\d{1,4}))?)?\s*")
_SIF_TYPES = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"}


class MetisReader:
    def recognizes(self, source: Source) -> float:
        lines = body_lines(source)
        header = _METIS_HEADER.fullmatch(lines[0]) if lines else None
        if not header or not int(header[1]) or not all(map(_INTEGERS.fullmatch, lines)):
            return 0
        comments = sum(line.startswith("%") for line in source.head)
        few = len(source.data) < 1 << 16
        fits = few or source.data.count(b"\n") - comments - int(header[1]) in (0, 1, 2)
        if fits and ((_ragged(lines[1:]) and not few) or _reads(self, source)):
            return 0.7
        return 0.4 if source.suffix in (".graph", ".metis") or _ragged(lines[1:]) else 0

    def read(self, source: Source) -> GraphData:
        line, count, declared, flags, weights_each = _metis_header(source)
        skipped = flags[0] + weights_each
        stride, done = 1 + flags[2], 0
        sources, targets, edge_weights, weights = [], [], [], []
        for rows in read_rows(source, line + 1, keep_blank=True):
            rows = rows.without_comments(b"%")
            rows.require(
                (np.arange(done, done + len(rows)) < count) | (rows.widths == 0),
                f"the METIS header declares only {count:,} vertices",
            )
            rows = rows.where(slice(count - done))
            rows.require(
                (rows.widths >= skipped) & ((rows.widths - skipped) % stride == 0),
                "the row lacks a weight that the METIS header declares",
            )
            values, row = _integers_from(rows, skipped)
            ends = values[::stride]
            problem = f"the METIS header allows vertices 1 to {count}"
            rows.require((ends >= 1) & (ends <= count), problem, row[::stride])
            sources.append((row[::stride] + done).astype(np.int32))
            targets.append((ends - 1).astype(np.int32))
            edge_weights += [values[1::2]] if flags[2] else []
            weights += [rows.numbers(flags[0], "a weight")] if weights_each else []
            done += len(rows)
        starts, ends = _joined(sources), _joined(targets)
        if done < count and (len(starts) != 2 * declared or weights_each or count - done > 1):
            check_count(source, count, done, "rows of vertices (read as METIS)")
        if len(starts) != declared or not is_symmetric(starts, ends):
            check_count(source, 2 * declared, len(starts), "ends of edges (read as METIS)")
        once = _listed_twice(source, starts, ends, "METIS")
        return GraphData(
            names=np.arange(1, count + 1),
            sources=starts[once],
            targets=ends[once],
            vertex_attributes={"weight": np.concatenate(weights)} if weights else {},
            edge_attributes={"weight": np.concatenate(edge_weights)[once]} if edge_weights else {},
            symmetric=True,
            notes=["Only the first weight of each vertex was read."] * (weights_each > 1),
        )


class ArabesqueReader:
    """`ID LABEL NEIGHBOUR...`"""

    def recognizes(self, source: Source) -> float:
        lines = body_lines(source, 400)
        rows = [line.split() for line in lines]
        if len(rows) < 2 or rows[0][0] not in ("0", "1") or min(map(len, rows)) < 2:
            return 0
        in_order = all(row[0] == str(n) for n, row in enumerate(rows, int(rows[0][0])))
        if not in_order or not all(word.isdigit() for row in rows for word in row[1:]):
            return 0
        if source.suffix == ".graph" and (len(rows) == 400 or max(map(len, rows)) > 2):
            return 0.6
        if max(map(len, rows)) > 2 and _reads(self, source):
            return 0.6 if max(map(len, rows)) > 3 else 0.05
        return 0.45 if _ragged(lines) else 0

    def read(self, source: Source) -> GraphData:
        ids, labels, sources, targets = [], Numbering(), [], []
        for rows in read_rows(source):
            rows = rows.without_comments()
            rows.require(rows.widths >= 2, "an Arabesque row is `ID LABEL NEIGHBOUR...`")
            ids.append(rows.integers(0, "an id"))
            labels.add(rows.column(1))
            values, row = _integers_from(rows, 2)
            sources.append(ids[-1][row])
            targets.append(values)
        listed, coded = _joined(ids), labels.coded()
        order = np.argsort(listed, kind="stable")
        names = listed[order]
        if (repeats := names[1:][names[1:] == names[:-1]]).size:
            raise source.error(
                f"the vertex {repeats[0]} has two rows (read as Arabesque). Keep one"
            )
        starts, ends = (np.searchsorted(names, _joined(each)) for each in (sources, targets))
        if (absent := _joined(targets)[names.take(ends, mode="clip") != _joined(targets)]).size:
            raise source.error(
                f"the neighbour {absent[0]} has no row (read as Arabesque). It may be cut off"
            )
        chosen = source.options.format and not is_symmetric(starts, ends)
        once = slice(None) if chosen else _listed_twice(source, starts, ends, "Arabesque")
        return GraphData(
            names=names,
            sources=starts[once],
            targets=ends[once],
            vertex_attributes={"class": Coded(coded.codes[order], coded.values)},
            symmetric=not chosen,
        )


class SifReader:
    """`SOURCE TYPE TARGET...`, or a lone vertex. Tabs separate if there are any."""

    uses_separator = True

    def recognizes(self, source: Source) -> float:
        dialect = dialect_of(source)
        rows = [line.fields for line in dialect.sample]
        if not rows or surely_names_ends(rows[0]):
            return 0
        if source.suffix == ".sif":
            return 0.85
        if dialect.delimiter not in (None, "\t") or any(len(row) == 2 for row in rows):
            return 0
        edges = [row for row in rows if len(row) > 2]
        starts, kinds = ({row[position] for row in edges} for position in (0, 1))
        ends = {name for row in edges for name in row[2:]}
        if not edges or kinds & (starts | ends) or any(map(is_number, kinds)):
            return 0
        is_rdf = 2 * sum(row[-1] in ".;," for row in edges) > len(edges)
        if is_rdf or any(map(surely_names_ends, rows[:3])):
            return 0
        chained = not all(map(is_number, starts & ends))
        return 0.5 if kinds <= _SIF_TYPES or chained else 0

    def read(self, source: Source) -> GraphData:
        names, kinds = Numbering(), Numbering()
        sources, targets, done = [], [], 0
        tabs = any("\t" in line for line in source.head)
        given = source.options.separator and dialect_of(source).delimiter
        delimiter = given if source.options.separator else "\t" if tabs else None
        for rows in read_rows(source, delimiter=delimiter, quotes=True):
            rows = rows.without_comments(b"#")
            rows.require(rows.widths != 2, "a SIF line is `SOURCE TYPE TARGET...`, or one name")
            fields, row, place = rows.all_from(0)
            named = np.flatnonzero(place != 1)
            rows.require(fields.lengths[named] > 0, "a name is blank", row[named])
            names.add(fields.pick(named))
            starts, ends = np.flatnonzero(place[named] == 0), np.flatnonzero(place[named] > 1)
            kinds.add(rows.column(1).pick(row[named[ends]]))
            sources.append(done + starts[row[named[ends]]])
            targets.append(done + ends)
            done += len(named)
        distinct, codes = names.finish()
        return GraphData(
            names=distinct,
            sources=codes[_joined(sources)],
            targets=codes[_joined(targets)],
            edge_attributes={"label": kinds.coded()},
        )


def _metis_header(source: Source) -> tuple[int, int, int, list[int], int]:
    for number, line in enumerate(source.head, 1):
        if line.strip() and not line.lstrip().startswith("%"):
            if not (header := _METIS_HEADER.fullmatch(line)):
                raise source.error("a METIS file starts with `VERTICES EDGES [FORMAT]`", number)
            source.check_room(int(header[1]), int(header[2]), line=number)
            flags = [int(digit) for digit in (header[3] or "").zfill(3)]
            return number, int(header[1]), int(header[2]), flags, flags[1] * int(header[4] or 1)
    raise source.error("there are only comments. It may be cut off")


def _integers_from(rows: Rows, position: int) -> tuple[Array, Array]:
    fields, row, _ = rows.all_from(position)
    values, sound = fields.integers()
    rows.require(sound, "a neighbour must be a whole number", row)
    return values, row


def _joined(pieces: list[Array]) -> Array:
    return np.concatenate(pieces) if pieces else np.empty(0, dtype=np.int64)


def _ragged(lines: list[str]) -> bool:
    return len({len(line.split()) for line in lines}) > 2


def _reads(reader: MetisReader | ArabesqueReader, source: Source) -> bool:
    try:
        return len(reader.read(source).sources) > 0
    except InputError:
        return False


def _listed_twice(source: Source, starts: Array, ends: Array, format: str) -> Array:
    """One listing of each edge, which must be in the rows of both its ends."""
    if not is_symmetric(starts, ends):
        raise source.error(
            f"read as {format}, some edge is in the row of only one of its ends. "
            "If the file is whole, name its format with --format"
        )
    return starts <= ends
