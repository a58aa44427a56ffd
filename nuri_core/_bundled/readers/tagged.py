"""Formats whose rows start with a letter: DIMACS, text and binary, and v/e files."""

import re
from typing import Any

import numpy as np

from ..._base.types import Array
from ..._graph.attributes import Coded
from ..._graph.source import GraphData, Source
from .declared import check_count, check_edge_count
from .dialect import body_lines
from .numbering import Numbering
from .rows import Rows, read_rows

_PROBLEM = re.compile(r"\s*p\s+(?:[A-Za-z]\S*\s+)?(\d{1,18})\s+(\d{1,18})(\s.*)?")
_BINARY = re.compile(rb"(\d{1,9})\n(?=[cp]\b)")


class DimacsReader:
    is_adjacency = True

    def recognizes(self, source: Source) -> float:
        lines = [line for line in body_lines(source, 400) if line.split()[0] != "c"]
        if lines and _PROBLEM.fullmatch(lines[0]):
            return 0.9 if len(lines[0].split()) > 3 or lines[-1][0] in "pena" else 0
        edges = [re.fullmatch(r"e\s+\d+\s+\d+", line) for line in lines]
        return 0.5 if all(edges) and source.suffix in (".clq", ".col", ".dimacs") else 0

    def read(self, source: Source) -> GraphData:
        if match := _BINARY.match(source.raw):
            return _read_binary(source, match)
        line, count, declared = _problem(source)
        ends: list[Array] = [np.empty((2, 0), dtype=np.int32)]
        edge_weights, weights, arcs = [np.empty(0)], None, False
        # After a `d` line, `v` gives a vertex's coordinates. `x` gives a parameter.
        optional = b"dxv" if any(text.startswith("d ") for text in source.head) else b"x"
        for rows in read_rows(source, line + 1):
            rows = rows.without_comments(b"c#%" + optional)
            if plain := rows.where(is_plain := rows.initials() - ord("0") < 10):  # as PACE has them
                plain.require(plain.widths <= 3, "an edge is `U V`, with at most a weight after it")
                ends.append(np.stack([_vertex(plain, 0, count), _vertex(plain, 1, count)]))
                edge_weights.append(plain.numbers(2, "a weight"))
                rows = rows.where(~is_plain)
            tags = _tags(rows, b"eanv", "a DIMACS line starts with c, p, e, a or n")
            edges = rows.where((tags == ord("e")) | (tags == ord("a")))
            edges.require(edges.widths <= 4, "an edge is `e U V`, with at most a weight after it")
            ends.append(np.stack([_vertex(edges, 1, count), _vertex(edges, 2, count)]))
            edge_weights.append(edges.numbers(3, "a weight"))
            arcs |= bool((tags == ord("a")).any())
            if weighted := rows.where((tags == ord("n")) | (tags == ord("v"))):
                weighted.require(weighted.widths == 3, "a vertex's weight is `n VERTEX WEIGHT`")
                weights = np.full(count, np.nan) if weights is None else weights
                weights[_vertex(weighted, 1, count)] = weighted.numbers(2, "a weight")
        sources, targets = np.concatenate(ends, axis=1)
        check_edge_count(source, declared, sources, targets)
        return GraphData(
            names=np.arange(1, count + 1),
            sources=sources,
            targets=targets,
            vertex_attributes={} if weights is None else {"weight": weights},
            edge_attributes={"weight": np.concatenate(edge_weights)},
        )


def is_binary_dimacs(source: Source) -> bool:
    match = _BINARY.match(source.raw)
    preamble = source.raw[match.end() : match.end() + int(match[1])] if match else b""
    return bool(re.search(rb"^p\s+[a-z]+\s+\d+\s+\d+", preamble, re.MULTILINE)) or (
        bool(match) and source.suffix == ".b"
    )


def _read_binary(source: Source, match: re.Match[bytes]) -> GraphData:
    start = match.end() + int(match[1])
    _, count, declared = _problem(Source(source.name, source.raw[match.end() : start]))
    blocks, rest = divmod(count, 8)
    expected = 4 * blocks * (blocks + 1) + rest * (blocks + 1)
    check_count(source, expected, max(len(source.raw) - start, 0), "bytes of edges")
    row_starts = 8 * np.concatenate([[0], np.cumsum(np.arange(count) // 8 + 1)])
    bits = np.flatnonzero(np.unpackbits(np.frombuffer(source.raw[start:], dtype=np.uint8)))
    sources = np.searchsorted(row_starts, bits, side="right") - 1
    targets = bits - row_starts[sources]
    if (targets > sources).any():
        raise source.error("a row has an edge past the diagonal. Fetch the file again")
    check_edge_count(source, declared, sources, targets)
    return GraphData(
        names=np.arange(1, count + 1), sources=sources, targets=targets, symmetric=True
    )


def _problem(source: Source) -> tuple[int, int, int]:
    for number, line in enumerate(source.head, 1):
        if match := _PROBLEM.fullmatch(line):
            source.check_room(int(match[1]), line=number)
            if line.split()[1] == "ocr" and (edges := line.split()[4:5]) and edges[0].isdecimal():
                source.check_room(count := int(match[1]) + int(match[2]), line=number)
                return number, count, int(edges[0])  # PACE's two layers
            return number, int(match[1]), int(match[2])
        if line.strip() and line.strip()[0] not in "c#%":
            raise source.error("expected the line `p edge VERTICES EDGES` before this", number)
    raise source.error("the line `p edge VERTICES EDGES` is missing. It may be cut off")


def _vertex(rows: Rows, position: int, count: int) -> Array:
    values = rows.integers(position, "a vertex")
    rows.require((values >= 1) & (values <= count), f"the header allows vertices 1 to {count}")
    return (values - 1).astype(np.int32)


def _tags(rows: Rows, allowed: bytes, rule: str) -> Array:
    tags = rows.initials()
    known = np.logical_or.reduce([tags == tag for tag in allowed])
    rows.require(known & (rows.column(0).lengths == 1), rule)
    return tags


class VertexEdgeReader:
    """`t ...`, then `v ID LABEL` and `e U V LABEL`, in the dialects of gSpan, GraMi and others."""

    def recognizes(self, source: Source) -> float:
        rows = [line.split() for line in body_lines(source)]
        tags = [row[0] for row in rows]
        if not rows or tags[0] not in ("t", "v") or len(rows[0]) == 1 < tags.count("t"):
            return 0
        titled = tags[0] == "t" and (len(rows) == 1 or tags[1] == "v") and len(rows[0]) != 2
        tagged = sum(tag in ("t", "v", "e") for tag in tags) >= 0.8 * len(tags) and "v" in tags
        wide = any(len(row) > 2 for row in rows)
        return 0.8 if (titled or tagged) and (wide or source.suffix == ".lg") else 0

    def read(self, source: Source) -> GraphData:
        ids, labels, edge_labels = Numbering(), Numbering(), Numbering()
        declares, lines, titles = [], [], list[tuple[int, list[str]]]()
        for rows in read_rows(source, quotes=True):
            rows = rows.without_comments()
            tags = _tags(rows, b"tve", "a line of a v/e file starts with t, v or e")
            for position in np.flatnonzero(tags == ord("t"))[:3].tolist():
                title = rows.where([position])
                titles.append((int(title.lines[0]), title.all_from(1)[0].strings()))
            _refuse_many_graphs(source, titles)
            is_vertex = tags == ord("v")
            vertices, edges = rows.where(is_vertex), rows.where(tags == ord("e"))
            vertices.require((vertices.widths >= 2) & (vertices.widths <= 4), _VERTEX_RULE)
            edges.require((edges.widths >= 3) & (edges.widths <= 4), _EDGE_RULE)
            if (vertices.widths == 4).any():
                vertices.where(vertices.widths == 4).integers(3, f"{_VERTEX_RULE}; DEGREE")
            ends = (edges.first[:, None] + np.array([1, 2])).ravel()
            ids.add(rows.fields.pick(np.concatenate([vertices.first + 1, ends])))
            declares.append(np.arange(len(vertices) + len(ends)) < len(vertices))
            lines.append((vertices.lines.astype(np.uint32), edges.lines.astype(np.uint32)))
            labels.add(vertices.column(2))
            edge_labels.add(edges.column(3))
        if not lines:
            raise source.error("there are no vertices. It may be cut off")
        data = _join(source, ids, np.concatenate(declares), lines, labels.coded())
        data.edge_attributes = {"label": edge_labels.coded()}
        _check_title(source, titles, data)
        return data


_VERTEX_RULE = "a vertex is `v ID LABEL DEGREE`, the last two optional; quote a label with spaces"
_EDGE_RULE = "an edge is `e U V`, with at most a label after it; quote a label with spaces"


def _refuse_many_graphs(source: Source, titles: list[tuple[int, list[str]]]) -> None:
    starts = [line for line, fields in titles if fields[-1:] != ["-1"]]
    if len(starts) > 1:
        raise source.error(
            "a second graph starts here. Nuri searches one large graph; mining a set of small "
            "graphs is a different problem (gSpan's). Put one graph in a file of its own",
            starts[1],
        )


def _join(source: Source, ids: Numbering, declares: Array, lines: Any, labels: Coded) -> GraphData:
    names, codes = ids.finish()
    declared, ends = codes[declares], codes[~declares]
    times = np.bincount(declared, minlength=len(names))
    if (times > 1).any():
        again = np.flatnonzero(declared == np.argmax(times > 1))[1]
        line = np.concatenate([each[0] for each in lines])[again]
        raise source.error("this vertex was declared before. Give each an id of its own", int(line))
    if not times.all():
        line = np.concatenate([each[1] for each in lines])[np.argmin(times[ends]) // 2]
        raise source.error("an end of this edge has no `v` line. Declare it", int(line))
    label_codes = np.empty(len(names), dtype=np.int32)
    label_codes[declared] = labels.codes
    return GraphData(
        names=names,
        sources=ends[::2],
        targets=ends[1::2],
        vertex_attributes={"class": Coded(label_codes, labels.values)},
        introduced=declared,
    )


def _check_title(source: Source, titles: list[tuple[int, list[str]]], data: GraphData) -> None:
    """The counts are `t VERTICES EDGES`, or `t ID VERTICES`, with perhaps twice the edges after."""
    fields = titles[0][1] if titles else []
    if len(fields) < 2 or not all(re.fullmatch(r"[0-9]{1,18}", field) for field in fields):
        return
    first, second = map(int, fields[:2])
    vertices = len(data.names)
    if first == vertices and len(fields) == 2 and not (first == second == 1):
        check_edge_count(source, second, data.sources, data.targets)
    elif second != vertices:
        check_count(source, first if first > max(vertices, 1) else second, vertices, "vertices")
    elif len(fields) == 3:
        check_edge_count(source, int(fields[2]), data.sources, data.targets)
