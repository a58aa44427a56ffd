"""One edge to a row: SNAP and KONECT lists, and CSV or TSV with or without named columns."""

import functools
import re
from collections import Counter
from typing import Any, NamedTuple

import attrs
import numpy as np

from ..._base.types import Array
from ..._graph.attributes import Attribute, Coded, Values, folded
from ..._graph.source import GraphData, Source
from ..._toolkit.numbers import MISSING, NUMBER_RULE, is_number, to_numbers
from .build import BY_EDGES
from .cells import refuse_faulty, thousands_mark, ungrouped
from .column_names import distinct_names, ends_by_name
from .corrections import bipartite_hint, drop_absent, merge_spellings
from .declared import apply_comment_counts, declare_vertices
from .dialect import SEPARATORS, Dialect, dialect_of, usual_width
from .fields import PADDING, Fields
from .files import StoredText
from .headers import Heading, find_heading
from .non_edges import NonEdges, notes_on
from .numbering import Numbering, fields_of
from .roles import JOINED_ENDS, YES_OR_NO, Column, choose_roles
from .rows import Rows

_EDGE_DATA = re.compile(
    rb"(?<![ \t])[ \t]+\{(?:[^\n]*?['\"]weight['\"]: ?(?:np\.\w+\()?([^,})\n]+))?[^\n]*\}$",
    re.MULTILINE,
)
_SHEET_ERRORS = ("#REF!", "#VALUE!", "#NAME?", "#DIV/0!")


class EdgeListReader:
    uses_separator = True

    def recognizes(self, source: Source) -> float:
        return 0.1  # whatever no other format claims

    def read(self, source: Source) -> GraphData:
        dialect = dialect_of(source)
        if not dialect.sample:
            raise source.error(
                "there are only comments, and no edges. It may be cut off. If those lines are "
                "edges, pass --no-comments"
            )
        given = source.options.separator
        if dialect.delimiter and given and all(len(x.fields) < 2 for x in dialect.sample):
            raise source.error(
                f"no row is split by {given!r}. Check --separator", dialect.sample[0].number
            )
        if dialect.delimiter is None and _EDGE_DATA.search(source.head[-1].encode()):
            dialect = dialect_of(_without_edge_data(source))
        heading = find_heading(dialect)
        if not heading.body:
            raise source.error("there is a header, but no edges. It may be cut off")
        sizes = None if heading.names else _possible_sizes(heading)
        rest = attrs.evolve(heading, body=heading.body[1:])
        data = _Table(dialect, heading if sizes is None else rest).read()
        if sizes is not None:
            data = _settle_sizes(dialect, heading, sizes, data)
        apply_comment_counts(source, dialect.comments, data)
        return data


class _Piece(NamedTuple):
    """Some rows, as far as they can be read apart from the others."""

    rows: Rows
    ends: Fields | Array
    numbers: dict[int, Array]  # by column
    skipped: dict[str, Array]  # lines, by what they are


class _Table:
    def __init__(self, dialect: Dialect, heading: Heading) -> None:
        self.dialect, self.heading, self.source = dialect, heading, dialect.source
        body, self.options = heading.body, dialect.source.options
        self.width = max(len(heading.names or ()), usual_width(body), 2)
        if heading.names is None:  # later numbers, such as weights, may be given for only some
            numeric = [x.fields for x in body if all(map(is_number, x.fields[2:]))]
            self.width = max([self.width, *(len(x) for x in numeric[1:] if len(x) <= 4)])
        self.notes = list(heading.notes)
        self.names = distinct_names(self._column_names(), self.notes)
        rows = dialect.spread_sample(body[0].number) if self.width > 2 else [x.fields for x in body]
        self.columns = [
            Column(name, [row[n] if n < len(row) else "" for row in rows])
            for n, name in enumerate(self.names)
        ]
        self._refuse_a_matrix()
        self.roles = choose_roles(self.source.name, self.columns, bool(heading.names), self.options)
        self.ends = self.roles.source, self.roles.target
        numbered = [
            all(x < len(line.fields) and line.fields[x].isdigit() for x in self.ends)
            for line in body
        ]
        skips_words = 4 * sum(numbered) >= 3 * len(body) and not self.options.literal_names
        self.others = NonEdges(dialect, heading, self.ends, self.width, skips_words)

    def read(self) -> GraphData:
        roles, vertices, labels = self.roles, Numbering(), Numbering()
        needed = {*self.ends, roles.label, roles.weight, *roles.presence}
        refuse_faulty(self.source, self.heading.body[0].number, needed)
        numbers: dict[int, list[Array]] = {}
        skipped: dict[str, list[int]] = {}
        left_out, count = list[int](), 0
        for piece in self.dialect.rows_from(self.heading.body[0].number, self._piece):
            if piece.skipped:
                lines = np.sort(np.concatenate(list(piece.skipped.values())))
                places = np.searchsorted(piece.rows.lines, lines) + np.arange(len(lines))
                left_out += (places + count + len(left_out)).tolist()
            count += len(piece.rows)
            vertices.add(piece.ends)
            if roles.label is not None:
                labels.add(piece.rows.column(roles.label))
            for position, values in piece.numbers.items():
                numbers.setdefault(position, []).append(values)
            for kind, lines in piece.skipped.items():
                skipped.setdefault(kind, []).extend(lines.tolist())
            last = piece.rows
        names, codes = vertices.finish()
        if "remark" in skipped and isinstance(names, list) and not all(map(is_number, names)):
            self.others.skips_words = False  # there are words among the names after all
            return self.read()
        if not len(codes):
            raise self.source.error("there are no edges. It may be cut off")
        self._refuse_a_cut_line(last)
        columns = {position: np.concatenate(pieces) for position, pieces in numbers.items()}
        data = GraphData(names=names, sources=codes[::2], targets=codes[1::2], introduced=BY_EDGES)
        data.notes = [*self.notes, *roles.notes]
        data.edge_attributes = self._attributes(labels, columns, data.notes)
        data._headings = tuple(map(self._attribute_name, range(self.width)))
        data._unread = self._other_columns(data, [x for each in skipped.values() for x in each])
        if left_out:
            data._positions = np.delete(np.arange(count + len(left_out)), left_out)
        data.notes += self._remarks(data, codes, skipped)
        merge_spellings(data, self.options)
        absent = 0
        if roles.presence:
            values = np.max([np.abs(columns[x]) for x in roles.presence], axis=0)
            name = " and ".join(self.names[x] for x in roles.presence)
            absent = drop_absent(data, name, values, self.options)
        data.provenance = self._provenance(len(data.sources), skipped, absent)
        return data

    def _attribute_name(self, position: int) -> str:
        for use in () if self.heading.names else ("label", "weight"):
            is_named = getattr(self.options, f"edge_{use}_column")
            if position == getattr(self.roles, use) and not is_named:
                return use
        return "" if position in self.ends else self.names[position]

    def _other_columns(self, data: GraphData, skipped: list[int]) -> dict[str, Attribute]:
        """And the weights again, if floats may have rounded them, as they do nanoseconds."""
        read = [x for x, cells in data.edge_attributes.items() if not _may_be_rounded(cells)]
        others = {x: n for n, x in enumerate(data._headings) if x and x not in read}
        dialect, first = attrs.evolve(self.dialect, source=Source("", b"")), self.heading.body[0]
        stored = (StoredText(self.source), dialect, first.number, skipped) if others else ()
        return {
            name: Attribute(functools.partial(_read_column, position, *stored), portable=True)
            for name, position in others.items()
        }

    def _piece(self, rows: Rows) -> _Piece:
        rows, skipped = self.others.edges_in(rows)
        rows.require(
            rows.widths > max(self.ends),
            "an edge needs two ends. If the file is whole, check --separator or --format, or pass "
            "--skip-blank-ends",
        )
        rows.require(
            rows.widths <= self.width,
            f"there are more than the table's {self.width} fields. Quote a name that holds "
            "the separator, or check --separator and --format",
        )
        positions = {self.roles.weight, *self.roles.presence}
        ends = self._ends(rows)
        whole = ends.plain_integers()
        if whole is None and ends.lengths.max(initial=0) <= PADDING:
            ends.words()  # here, where there may be a core to spare
        numbers = {x: self._numbers(rows, x) for x in positions if x is not None}
        return _Piece(rows, ends if whole is None else whole, numbers, skipped)

    def _ends(self, rows: Rows) -> Fields:
        if self.ends[0] == self.ends[1]:
            matches = list(map(JOINED_ENDS.fullmatch, rows.column(self.ends[0]).strings()))
            rows.require(np.array(list(map(bool, matches))), "expected `SOURCE (TYPE) TARGET`")
            return fields_of(np.array([x[n].encode() for x in matches if x for n in (1, 3)], "S"))
        ends = rows.fields
        if self.ends != (0, 1) or len(ends) != 2 * len(rows):
            ends = ends.pick((rows.first[:, None] + np.array(self.ends)).ravel())
        if not (filled := ends.lengths > 0).all():
            column = self.names[self.ends[int(filled.argmin()) % 2]]
            problem = (
                f"an end of the edge is blank, in column {column!r}. Fill it in, or pass "
                "--skip-blank-ends"
            )
            rows.require(filled.reshape(-1, 2).all(axis=1), problem)
        return ends

    def _numbers(self, rows: Rows, position: int) -> Array:
        """Infinite where a cell is no number, unless the column must be weights."""
        column = rows.column(position)
        values, sound = column.numbers()
        mark = self.columns[position].thousands
        if mark or not sound.all():
            mark = mark or thousands_mark(column.pick(np.flatnonzero(~sound)).strings())
        if mark:
            sound = np.isfinite(values := to_numbers(ungrouped(column.strings(), mark)))
        if not sound.all():
            words = map(str.lower, column.pick(np.flatnonzero(~sound)).strings())
            known = YES_OR_NO if self.columns[position].is_yes_or_no else {}
            values[~sound] = [np.nan if x in MISSING else known.get(x, np.inf) for x in words]
        is_named = self.options.edge_weight_column or folded(self.names[position]) == "weight"
        if position == self.roles.weight and (is_named or not self.heading.names):
            rows.require(~np.isinf(values), f"the edge's weight {NUMBER_RULE}")
        return values

    def _attributes(
        self, labels: Numbering, columns: dict[int, Array], notes: list[str]
    ) -> dict[str, Any]:
        attributes: dict[str, Any] = {}
        for use in ("label", "weight"):
            if (position := getattr(self.roles, use)) is not None:
                name = self._attribute_name(position) or self.names[position]
                attributes[name] = labels.coded() if use == "label" else columns[position]
                if use == "weight" and np.isinf(attributes[name]).any():
                    del attributes[name]
                    notes.append(
                        f"{name!r} was not used: it holds more than numbers (--edge-weight-column)."
                    )
        return attributes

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
        body, head = self.heading.body, self.source.head
        counting = all(
            x.fields[0] == str(n) and not any(map(is_number, x.fields[1:2]))
            for n, x in enumerate(body, 1)
        )
        quoted = all(re.match(r'"\d+"', head[line.number - 1]) for line in body)
        return counting or (quoted and len({line.fields[0] for line in body}) == len(body))

    def _refuse_a_matrix(self) -> None:
        options, rows = self.options, self.heading.body
        is_told = options.source_column or options.target_column or options.format
        cells = {cell for row in rows[1:] for cell in row.fields[:2]}
        is_binary = self.width > 3 and len(rows) > 2 and cells <= {"0", "1"}
        if is_binary and not (is_told or ends_by_name(self.names)):
            raise self.source.error(
                "this looks like a matrix, but not a square one. Pass --format matrix to read "
                "its rows and columns as two sets of vertices, or else --format edgelist"
            )

    def _refuse_a_cut_line(self, rows: Rows) -> None:
        body = self.heading.body
        full = len(body) > 1 and all(len(line.fields) == self.width for line in body[:-1])
        unended = not self.source.data.endswith((b"\n", b",", b";", b"\t", b'"'))
        if rows and full and unended and rows.widths[-1] < self.width:
            raise rows.error("the last line is cut short. Fetch the file again", -1)

    def _remarks(self, data: GraphData, codes: Array, skipped: dict[str, list[int]]) -> list[str]:
        options, names, notes = self.options, data.names, notes_on(skipped)
        if isinstance(names, list) and b"#" in self.source.data:
            errors = [x for x in _SHEET_ERRORS if x in names]
            notes += [f"The error {x} was read as the name of a vertex." for x in errors]
        unsure = self.heading.names is None and options.header is None
        suspect = isinstance(names, list) or (
            self.dialect.delimiter and list(names[codes[:2]]) == [0, 1]
        )
        if unsure and suspect and len(codes) > 2 and codes[2:].min() > 1:
            notes.append(
                f"Line {self.heading.body[0].number} was read as an edge, though its names occur "
                "nowhere else. If it names the columns, pass --header."
            )
        if options.comments is None and (line := self._comment_like_an_edge()):
            notes.append(
                f"Line {line} was skipped as a comment. If it is an edge, pass --no-comments."
            )
        source, target = (self.names[x] for x in self.ends)
        return notes + bipartite_hint(data, source, target, options)

    def _comment_like_an_edge(self) -> int | None:
        data = self.source.data
        if self.dialect.has_tags or not (b"#" in data or b"%" in data):
            return None
        head = self.source.offset_of(self.heading.body[0].number)
        separator = re.escape(self.dialect.delimiter or "") or r"[ \t]+"
        row = rf"(?m)^[#%]\w[^\s,;|]*({separator}[^\s,;|]+){{{self.width - 1}}}[ \t]*$"
        text = data[: head if self.dialect.delimiter else 1 << 22].decode(errors="ignore")
        for match in re.finditer(row, text):
            words = re.split(separator, match[0][1:].strip())
            is_like_an_edge = any(map(is_number, words[:2])) == self.others.skips_words
            if words != self.heading.names and is_like_an_edge:
                return text.count("\n", 0, match.start()) + 1
        return None

    def _provenance(self, edges: int, skipped: dict[str, list[int]], absent: int) -> dict[str, Any]:
        first, sample = self.heading.body[0].number, self.dialect.sample
        lines = Counter({"header": sum(x.number < first for x in sample), "absent pair": absent})
        lines.update({kind: len(each) for kind, each in skipped.items()})
        dialect = {
            "separator": SEPARATORS.get(self.dialect.delimiter) or repr(self.dialect.delimiter),
            "header": bool(self.heading.names),
        }
        columns = {name: self.roles.of(n) for n, name in enumerate(self.names) if name}
        return {"dialect": dialect, "columns": columns, "rows": edges, "lines": dict(lines)}


def _may_be_rounded(cells: Array | Coded) -> bool:
    if isinstance(cells, Coded):
        return False
    return bool(np.fmax.reduce(cells) >= 2**53 or np.fmin.reduce(cells) <= -(2**53))


def _read_column(*place: Any) -> Values:
    from .typed_columns import StoredColumn

    return StoredColumn(*place).read()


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


def _settle_sizes(
    dialect: Dialect, heading: Heading, sizes: tuple[int, int], data: GraphData
) -> GraphData:
    """Take the first row as counts if the rest bears them out; else read it as an edge."""
    (vertices, edges), line, names = sizes, heading.body[0], data.names
    fits = isinstance(names, np.ndarray) and names[-1] <= vertices and edges == len(data.sources)
    no_edge = len(line.fields) != usual_width(heading.body[1:]) or len(line.fields) == 3
    if fits and (no_edge or edges > vertices + 1) and dialect.source.options.header is None:
        first = int(names[0] > 0)
        if names[-1] < first + vertices:
            declare_vertices(dialect.source, data, first, vertices)
        data.notes.append(f"Line {line.number} was read as the counts of vertices and edges.")
        return data
    whole = _Table(dialect, heading).read()
    if fits or (isinstance(names, np.ndarray) and edges > 2 * names[-1] and vertices >= names[-1]):
        whole.notes.append(
            f"Line {line.number} was read as an edge. If it holds the counts of vertices and "
            f"edges ({len(data.sources):,} follow), pass --header."
        )
    return whole
