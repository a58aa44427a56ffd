"""One edge to a row: SNAP and KONECT lists, and CSV or TSV with or without named columns."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from .._errors import listing
from .._graph.build import BY_EDGES, GraphData
from .._types import Array
from .columns import edge_columns, folded
from .declared import apply_comment_counts, declare_vertices
from .fields import MISSING, NUMBER_RULE, Fields, Numbering, is_number
from .headers import Heading, end_columns, ends_by_name, find_heading
from .layout import Layout, layout_of, usual_width
from .rows import Rows
from .source import Source

_EDGE_DATA = re.compile(
    rb"(?<![ \t])[ \t]+\{(?:[^\n]*?'weight': (?:np\.\w+\()?([^,})\n]+))?[^\n]*\}$", re.MULTILINE
)


class EdgeListReader:
    def recognizes(self, source: Source) -> float:
        return 0.1  # whatever no other format claims

    def read(self, source: Source) -> GraphData:
        layout = layout_of(source)
        if not layout.sample:
            raise source.error("there are only comments, and no edges. It may be cut off")
        if layout.delimiter is None and _EDGE_DATA.search(source.head[-1].encode()):
            layout = layout_of(_without_edge_data(source))
        heading = find_heading(layout)
        if not heading.body:
            raise source.error("there is a header, but no edges. It may be cut off")
        sizes = None if heading.names else _possible_sizes(heading)
        data = _Table(layout, heading if sizes is None else _without_first(heading)).read()
        if sizes is not None:
            data = _settle_sizes(layout, heading, sizes, data)
        apply_comment_counts(source, layout.comments, data)
        return data


class _Table:
    def __init__(self, layout: Layout, heading: Heading) -> None:
        self.layout, self.heading = layout, heading
        source, options = layout.source, layout.source.options
        self.width = max(len(heading.names or ()), usual_width(heading.body), 2)
        if heading.names is None:  # later numbers, such as weights, may be given for only some
            numeric = [x.fields for x in heading.body if all(map(is_number, x.fields[2:]))]
            self.width = max([self.width, *(len(x) for x in numeric[1:] if len(x) <= 4)])
        self.notes = list(heading.notes)
        self.names = self._column_names()
        self.ends = end_columns(source.name, self.names, options)
        others = [name for x, name in enumerate(self.names) if x not in self.ends]
        self.label, self.weight = edge_columns(source.name, others, options)
        self._explain_ends()
        if heading.names is None:
            self._use_third_column(others)
        elif self.weight and not options.edge_weight_column and not self._numeric(self.weight):
            self.weight = self.weight if folded(self.weight) == "weight" else None
        if unused := [name for name in others if name and name not in (self.label, self.weight)]:
            self.notes.append(f"Unused columns: {listing(unused)}.")

    def read(self) -> GraphData:
        vertices, labels, weights = Numbering(), Numbering(), []
        for rows in self._checked_rows():
            both = (rows.first[:, None] + np.array(self.ends)).ravel()
            ends = rows.fields.pick(both)
            rows.require(
                (ends.lengths > 0).reshape(-1, 2).all(axis=1), "an end of the edge is blank"
            )
            vertices.add(ends)
            if self.label is not None:
                labels.add(rows.column(self.names.index(self.label)))
            if self.weight is not None:
                weights.append(_weights(rows, rows.column(self.names.index(self.weight))))
        names, codes = vertices.finish()
        attributes: dict[str, Any] = {}
        if self.label is not None:
            attributes[self._public(self.label, "label")] = labels.coded()
        if self.weight is not None:
            attributes[self._public(self.weight, "weight")] = np.concatenate(weights)
        self._doubt_first_row(names, codes)
        self.notes += _doubts_about(names) if isinstance(names, list) else []
        return GraphData(
            names=names,
            sources=codes[::2],
            targets=codes[1::2],
            edge_attributes=attributes,
            introduced=BY_EDGES,
            notes=self.notes,
        )

    def _column_names(self) -> list[str]:
        names = self.heading.names
        if names is None:
            return [str(position + 1) for position in range(self.width)]
        if len(names) == self.width - 1 and self._has_row_names():
            self.notes.append("The first column has no heading, and was read as row names.")
            return ["", *names]
        self.width = max(len(names), 2)
        return names + [""] * (self.width - len(names))

    def _has_row_names(self) -> bool:
        """As R writes them: quoted, or counting the rows of a table of words."""
        body, head = self.heading.body, self.layout.source.head
        counting = all(
            x.fields[0] == str(n) and not any(map(is_number, x.fields[1:2]))
            for n, x in enumerate(body, 1)
        )
        quoted = all(re.match(r'"\d+"', head[line.number - 1]) for line in body)
        return counting or (quoted and len({line.fields[0] for line in body}) == len(body))

    def _explain_ends(self) -> None:
        options, rows = self.layout.source.options, [line.fields for line in self.heading.body]
        if options.source_column or options.target_column or ends_by_name(self.names):
            return
        cells = {row[end] for row in rows[1:] for end in self.ends if end < len(row)}
        if self.width > 3 and len(rows) > 2 and not options.format and cells <= {"0", "1"}:
            raise self.layout.source.error(
                "this looks like a matrix, but not a square one. Pass --format matrix to read "
                "its rows and columns as two sets of vertices, or else --format edgelist"
            )
        if self.heading.names and self.width > 2:
            start, end = (self.names[end] for end in self.ends)
            self.notes.append(
                f"Edges were read from the columns {start!r} and {end!r}. To use others, pass "
                "--source-column and --target-column."
            )

    def _use_third_column(self, others: Sequence[str]) -> None:
        options = self.layout.source.options
        if not others or others[0] in (self.label, self.weight):
            return
        if self._numeric(others[0]):
            self.weight = self.weight or others[0]
        elif self.label is None and not options.ignore_edge_labels:
            self.label = others[0]
            self.notes.append(f"Edge labels were taken from column {others[0]}.")

    def _public(self, column: str, use: str) -> str:
        chosen = getattr(self.layout.source.options, f"edge_{use}_column")
        return column if chosen or self.heading.names else use

    def _numeric(self, column: str) -> bool:
        """Whether most of the sample is numbers: a stray word is then an error, and no label."""
        position = self.names.index(column)
        cells = [x.fields[position] for x in self.heading.body if position < len(x.fields)]
        cells = [cell for cell in cells if cell.lower() not in MISSING]
        return 2 * sum(map(is_number, cells)) >= len(cells)

    def _checked_rows(self) -> Iterator[Rows]:
        rows, header = None, self.heading.names
        for rows in self.layout.rows_from(self.heading.body[0].number):
            rows.require(
                rows.widths > max(self.ends),
                "an edge needs two ends. If the file is whole, check its separators or --format",
            )
            rows.require(
                rows.widths <= self.width,
                f"there are more than the table's {self.width} fields. Quote a name that holds "
                "the separator, or check --format",
            )
            if header and (repeats := self._repeated_headers(rows)).any():
                self.notes.append(
                    f"Line {rows.lines[repeats][0]} repeats the header, and was skipped."
                )
                rows = rows.where(~repeats)
            yield rows
        full = all(len(line.fields) == self.width for line in self.heading.body[:-1])
        unended = not self.layout.source.data.endswith((b"\n", b",", b";", b"\t", b'"'))
        if (
            rows
            and full
            and unended
            and len(self.heading.body) > 1
            and rows.widths[-1] < self.width
        ):
            raise rows.error("the last line is cut short. Fetch the file again", -1)

    def _repeated_headers(self, rows: Rows) -> Array:
        """Where files were joined end to end."""
        same = np.ones(len(rows), dtype=np.bool_)
        for end in self.ends:
            name, column = self.names[end].encode(), rows.column(end)
            same &= (column.lengths == len(name)) & (
                column.buffer[column.starts] == (name or b" ")[0]
            )
            same[same] = [text == name for text in column.pick(np.flatnonzero(same)).texts()]
        return same

    def _doubt_first_row(self, names: Any, codes: Array) -> None:
        unsure = self.heading.names is None and self.layout.source.options.header is None
        suspect = isinstance(names, list) or (
            self.layout.delimiter and list(names[codes[:2]]) == [0, 1]
        )
        if unsure and suspect and len(codes) > 2 and codes[2:].min() > 1:
            self.notes.append(
                f"Line {self.heading.body[0].number} was read as an edge, though its names occur "
                "nowhere else. If it names the columns, pass --header."
            )


def _doubts_about(names: list[str]) -> list[str]:
    """Names stay as written, but some are likely to be an exporter's doing."""
    if missing := [name for name in names if len(name) < 5 and name.lower() in MISSING]:
        return [f"{missing[0]!r} was read as the name of a vertex, not as a missing value."]
    odd = [name for name in names if not name.isdigit()]
    if odd and len(odd) < len(names) and (4 * len(odd) <= len(names) or all(map(is_number, odd))):
        return [f"Names stay as written, so these are no plain numbers: {listing(odd, 3)}."]
    return []


def _weights(rows: Rows, column: Fields) -> Array:
    values, sound = column.numbers()
    if not sound.all():
        sound[~sound] = [
            text.lower() in MISSING for text in column.pick(np.flatnonzero(~sound)).strings()
        ]
    rows.require(sound, f"the edge's weight {NUMBER_RULE}")
    return values


def _without_edge_data(source: Source) -> Source:
    """networkx writes `a b {'weight': 2}`. The weight is kept, and nothing is evaluated."""
    source.notes.append("Of the edge data in braces, only `weight` was read.")
    decoded = attrs.evolve(source.options, encoding=None)
    return Source(source.name, _EDGE_DATA.sub(rb" \1", source.data), decoded)


def _possible_sizes(heading: Heading) -> tuple[int, int] | None:
    """A first row that could be `vertices edges` or `rows columns edges`."""
    first, *rest = heading.body
    if not rest or not all(re.fullmatch(r"[0-9]{1,18}", field) for field in first.fields):
        return None
    counts = list(map(int, first.fields))
    ids = [int(x) for line in rest for x in line.fields[:2] if re.fullmatch(r"[0-9]{1,18}", x)]
    shaped = len(counts) == 2 or (len(counts) == 3 and counts[0] == counts[1])
    fits = len(ids) == 2 * len(rest) and max(ids) <= counts[0] and counts[-1] >= len(rest)
    return (counts[0], counts[-1]) if shaped and fits else None


def _without_first(heading: Heading) -> Heading:
    return attrs.evolve(heading, body=heading.body[1:])


def _settle_sizes(
    layout: Layout, heading: Heading, sizes: tuple[int, int], data: GraphData
) -> GraphData:
    """Take the first row as counts if the rest bears them out; else read it as an edge."""
    (vertices, edges), line, names = sizes, heading.body[0], data.names
    fits = isinstance(names, np.ndarray) and names[-1] <= vertices and edges == len(data.sources)
    no_edge = len(line.fields) != usual_width(heading.body[1:]) or len(line.fields) == 3
    if fits and (no_edge or edges > vertices + 1) and layout.source.options.header is None:
        first = int(names[0] > 0)
        if names[-1] < first + vertices:
            declare_vertices(layout.source, data, first, vertices)
        data.notes.append(f"Line {line.number} was read as the counts of vertices and edges.")
        return data
    whole = _Table(layout, heading).read()
    if fits or (isinstance(names, np.ndarray) and edges > 2 * names[-1] and vertices >= names[-1]):
        whole.notes.append(
            f"Line {line.number} was read as an edge. If it holds the counts of vertices and "
            f"edges ({len(data.sources):,} follow), pass --header."
        )
    return whole
