"""Finding a table's header: a row that names columns, or differs in kind from those below it."""

import re
from collections.abc import Sequence

import attrs

from ..._graph.attributes import folded
from ..._toolkit.numbers import MISSING, is_number
from .cells import is_value
from .column_names import ID_COLUMNS, STARTS, ends_by_name, may_name_columns, surely_names_ends
from .dialect import Dialect, Line, usual_width
from .rows import split_line

_TITLE_LINES = 6


@attrs.frozen
class Heading:
    names: list[str] | None  # None if the table has no header
    body: list[Line]  # the sample's rows of data
    notes: list[str]


def find_heading(dialect: Dialect) -> Heading:
    """Split the sample into title, header and data."""
    lines, wanted = dialect.sample, dialect.source.options.header
    start, is_header = _start_of_table(dialect)
    if wanted is not None:
        is_header = wanted
    notes = dialect.titles(lines[start].number)
    first, rest = lines[start], lines[start + 1 :]
    if not is_header:
        names = commented_header(dialect, lines[start:]) if wanted is None else None
        return Heading(names, lines[start:], notes)
    ends = ends_by_name(first.fields)
    is_sure = ends and (STARTS.fullmatch(folded(first.fields[ends[0]])) or _stands_out(first, rest))
    if not is_sure and wanted is None:
        notes.append(f"Line {first.number} was read as a header. If it is not, pass --no-header.")
    return Heading(first.fields, rest, notes)


def commented_header(dialect: Dialect, body: Sequence[Line]) -> list[str] | None:
    """The last comment above a table, if it names each of its columns."""
    comment = "".join(dialect.comments[-1:])
    names = split_line(comment.lstrip("#%/ "), dialect.delimiter)
    if len(names) != usual_width(body) or any(map(is_number, names)):
        return None
    is_numbered = all(is_number(line.fields[0]) for line in body)
    is_joined = dialect.delimiter and re.match(r"#\w", comment) and is_numbered
    return names if dialect.delimiter == "\t" or is_joined or surely_names_ends(names) else None


def _start_of_table(dialect: Dialect) -> tuple[int, bool]:
    """The place in the sample of the table's first row, and whether that is a header."""
    lines, options = dialect.sample, dialect.source.options
    wanted = {folded(x) for x in (options.source_column, options.target_column) if x}
    for position, line in enumerate(lines[:_TITLE_LINES]):
        body = lines[position + 1 :]
        by_option = any(not x.isdigit() for x in wanted) and wanted <= set(map(folded, line.fields))
        if body and not line.fields[0] and surely_names_ends(body[0].fields):
            continue  # the names of groups of columns
        if by_option or _is_known_header(dialect, line, body):
            return position, True
        if _stands_out(line, body) and len(line.fields) == usual_width(body):
            return position, True
        if _numeric(line) or (position and not _is_title(lines[position - 1], lines[position:])):
            break
    start = 0
    while start < min(_TITLE_LINES, len(lines) - 1) and _is_title(lines[start], lines[start + 1 :]):
        start += 1
    return start, _stands_out(lines[start], lines[start + 1 :])


def _is_known_header(dialect: Dialect, line: Line, body: Sequence[Line]) -> bool:
    ends, keys = ends_by_name(line.fields), list(map(folded, line.fields))
    if ends is None or not surely_names_ends(line.fields):
        usual = len(keys) > 1 and (keys[0] in ID_COLUMNS[:2] or keys[1] == "target")
        later = {field for row in body for field in row.fields[2:]}
        fits = len(keys) == usual_width(body) and later.isdisjoint(line.fields)
        usual |= fits and may_name_columns(line.fields)
        return (usual and not _recurs(line, body)) or (len(keys) > 2 and not line.fields[0])
    if len(line.fields) > usual_width(body) + 1 > 1 and dialect.delimiter is None:
        return False  # a title such as `Edges from the survey to be read`
    names = [line.fields[end] for end in ends]
    others = {field for row in body for field in row.fields}
    if not STARTS.fullmatch(folded(names[0])):  # `gene1 gene2` may be the first of many genes
        stem = folded(names[0])[:-1]
        alike = re.compile(rf"{re.escape(stem)}(\d+|.)")
        return bool(body) and not any(alike.fullmatch(folded(other)) for other in others)
    repeated = any(row.fields == line.fields for row in body)
    return repeated or not all(name in others for name in names)


def _is_title(line: Line, body: Sequence[Line]) -> bool:
    """Whether `line` is words that cannot be a row of the table below it."""
    if is_number(line.fields[0]) and all(map(is_number, line.fields)):
        return False
    width, rows = usual_width(body), body[_TITLE_LINES:] or body[-1:]
    if len(line.fields) == 1:
        return width > 1
    if len(line.fields) > width and all(len(row.fields) == width for row in rows):
        return not _numeric(line) and (
            all(map(_numeric, rows)) or surely_names_ends(body[0].fields)
        )
    return surely_names_ends(body[0].fields) and not _numeric(line) and not _recurs(line, body)


def _recurs(line: Line, body: Sequence[Line]) -> bool:
    return any(field in row.fields for row in body for field in line.fields[:2])


def _numeric(line: Line) -> bool:
    return len(line.fields) > 1 and all(map(is_number, line.fields[:2]))


def _stands_out(line: Line, body: Sequence[Line]) -> bool:
    """Whether `line` is all words, though some column below it is numbers, dates or the like."""
    if not body or any(map(is_number, line.fields)) or _recurs(line, body):
        return False
    for position, name in enumerate(line.fields):
        cells = [row.fields[position] if position < len(row.fields) else "" for row in body]
        filled = [cell for cell in cells if cell.lower() not in MISSING]
        is_word = name.lower() not in MISSING and not is_value(name)
        if is_word and 2 * len(filled) > len(cells) and all(map(is_value, filled)):
            return True
    return not line.fields[0]
