"""Adjacency lists, LGL, LAD, and graph6 with sparse6."""

import re
from typing import Any

import numpy as np

from nuri_core.plugin import GraphData, Source

from ._records import Records, refusing

_COLON = re.compile(r"\s*([^:]+?)\s*(?::(?=\s|$|\d)|->)(.*)")
_SIX = re.compile(rb"(>>(graph|sparse)6<<)?(:?)([?-~]+)\n*")


def _rows(lines: list[str], separator: str | None) -> tuple[list[list[str]], bool]:
    """A vertex and its neighbours on each; and whether a colon always parts them."""
    lines = [line for line in lines if line.strip() and not line.startswith(("#", "%"))]
    matches = [_COLON.fullmatch(line) for line in lines]
    has_colons = all(matches) and not re.search(":|->", separator or "")
    rests = [match[2] for match in matches if match] if has_colons else lines
    marks = [mark for mark in "\t,;" if any(mark in rest.strip() for rest in rests)]
    marks = marks if separator is None else [separator] * bool(separator.strip(" "))
    rows = [
        [x for cell in rest.split(next(iter(marks), None)) if (x := cell.strip(" \t[]{}'\""))]
        for rest in rests
    ]
    if has_colons:
        rows = [
            [match[1].strip("'\""), *row] for match, row in zip(matches, rows, strict=True) if match
        ]
    return [row for row in rows if row], has_colons


class AdjacencyListReader:
    is_adjacency = True
    uses_separator = True

    memory_per_byte = 60

    def recognizes(self, source: Source) -> float:
        if source.suffix in (".adjlist", ".adj", ".adjacency"):
            return 0.65
        rows, has_colons = _rows(source.head, source.options.separator)
        firsts, widths = {row[0] for row in rows}, {len(row) for row in rows}
        if len(firsts) < len(rows) or len(widths) < 3 - has_colons or max(widths) < 3:
            return 0
        if len(source.head) >= 400 and len(source.data) < 1 << 24:
            firsts = {row[0] for row in _rows(source.text.split("\n"), source.options.separator)[0]}
        others = [name for row in rows for name in row[1:]]
        share = sum(name in firsts for name in others) / len(others)
        return 0.5 if share == 1 or has_colons else 0.3 if share > 0.6 else 0

    def read(self, source: Source) -> GraphData:
        records, rows = Records(source), _rows(source.text.split("\n"), source.options.separator)[0]
        if any("{" in line and "':" in line for line in source.head):
            raise source.error(
                "this adjacency list has data on its edges. Write it as an edge list"
            )
        if len(rows) > 1 and all(name.isdigit() for row in rows[1:] for name in row):
            has_header = not any(map(str.isdigit, rows[0]))
            source.notes += ["The first row was read as a header."] * has_header
            rows = rows[has_header:]
        for first, *others in rows:
            for name in (first, *others):
                records.nodes.setdefault(name, {})
            records.edges += [(first, name, True, {}) for name in others]
        source.notes.append(
            "Each line was read as a vertex and then its neighbours. If not, pass --format."
        )
        return records.graph(declared=False)


class LglReader:
    """`# VERTEX`, and then a line for each neighbour, perhaps with a weight."""

    memory_per_byte = 60

    def recognizes(self, source: Source) -> float:
        rows = [line.split() for line in source.head if line.strip()]
        if not rows or rows[0][0] != "#" or not all(map(_is_lgl, rows)):
            return 0
        heads = [row[1] for row in rows if row[0] == "#"]
        near = [row for row in rows if row[0] != "#"]
        # An edge list may have comments of one word, so this takes more.
        is_unlike_edges = any(len(x) == 1 for x in near[:1]) and len(heads) > 1
        recurs = any(x[0] in heads and not (x[0] + x[-1]).isdigit() for x in near)
        return 0.9 * (source.suffix == ".lgl" or is_unlike_edges or (recurs and len(heads) > 1))

    def read(self, source: Source) -> GraphData:
        records, start = Records(source), None
        for number, row in enumerate(map(str.split, source.text.split("\n")), 1):
            if row and not (_is_lgl(row) and (start or row[0] == "#")):
                problem = "LGL has `# VERTEX`, and then lines of a neighbour and perhaps a weight"
                raise source.error(problem, number)
            if row[:1] == ["#"]:
                records.mention(start := row[1])
            elif row:
                records.mention(row[0])
                records.add_edge(start, row[0], False, {"weight": row[1]} if row[1:] else {})
        return records.graph()


def _is_lgl(row: list[str]) -> bool:
    if row[0] == "#":
        return len(row) == 2
    return len(row) == 1 or (len(row) == 2 and bool(re.fullmatch(r"[-+]?[\d.][-+\d.eE]*", row[1])))


class LadReader:
    """The number of vertices; then for each, perhaps its label, its degree and its neighbours."""

    is_adjacency = True
    memory_per_byte = 40

    def recognizes(self, source: Source) -> float:
        head = [line.split() for line in source.head if line.strip()]
        if (
            len(head) < 2
            or len(head[0]) != 1
            or not all(x.isdecimal() for row in head for x in row)
        ):
            return 0
        return 0.8 if _lad_layout(head[1:]) else 0.5 * (source.suffix == ".lad")

    def read(self, source: Source) -> GraphData:
        lines = [
            (n, line.split()) for n, line in enumerate(source.text.split("\n"), 1) if line.strip()
        ]
        for number, row in lines:
            if not all(re.fullmatch(r"[0-9]{1,10}", word) for word in row):
                raise source.error("a LAD file holds only whole numbers", number)
        count, rows = int(lines[0][1][0]), [row for _, row in lines[1:]]
        if len(rows) != count or (layout := _lad_layout(rows)) is None:
            raise source.error(
                f"a LAD file of {count:,} vertices has a row for each, which starts with its "
                "number of neighbours. It may be cut off"
            )
        start, step = layout
        targets = [int(word) for row in rows for word in row[start::step]]
        if max(targets, default=0) >= count:
            raise source.error(f"a neighbour must be a number below {count}")
        return GraphData(
            names=np.arange(count),
            sources=[vertex for vertex, row in enumerate(rows) for _ in row[start::step]],
            targets=targets,
            vertex_attributes={"class": [row[0] for row in rows]} if start > 1 else {},
            edge_attributes={"label": [x for row in rows for x in row[start + 1 :: 2]]}
            if step > 1
            else {},
        )


def _lad_layout(rows: list[list[str]]) -> tuple[int, int] | None:
    """Where the neighbours start, and how far apart they are."""
    for start, step in ((1, 1), (2, 1), (2, 2)):
        if all(
            row[start - 1 : start] == [str((len(row) - start) / step).removesuffix(".0")]
            for row in rows
        ):
            return start, step
    return None


class Graph6Reader:
    def recognizes(self, source: Source) -> float:
        if source.raw.startswith(b">>") or source.suffix in (".g6", ".s6", ".graph6", ".sparse6"):
            return float(bool(_SIX.match(source.data)))
        return 0.2 * bool(_SIX.fullmatch(source.data))

    def read(self, source: Source) -> Any:
        import networkx

        if not (match := _SIX.fullmatch(source.data.strip())):
            raise source.error(
                "expected one graph in graph6 or sparse6, on one line. Keep just one"
            )
        digits = [byte - 63 for byte in match[4][:8]]
        digits = (
            digits[:1] if digits[0] < 63 else digits[2:8] if digits[1:2] == [63] else digits[1:4]
        )
        source.check_room(
            10 * sum(x << 6 * n for n, x in enumerate(digits[::-1])), 20 * len(match[4])
        )
        with refusing(source, "graph6 or sparse6"):
            parse = networkx.from_sparse6_bytes if match[3] else networkx.from_graph6_bytes
            return parse(match[3] + match[4])
