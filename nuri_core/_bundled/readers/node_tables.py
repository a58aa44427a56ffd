"""`--labels`, `--weights` and `--attributes`: values for vertices, from a table or from Python."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from ..._base.errors import InputError, counted, listing
from ..._base.settings import ReadOptions
from ..._graph.attributes import Attribute, as_coded, find_column
from ..._graph.copies import altered
from ..._graph.graph import Graph
from ..._graph.source import Source
from ..._toolkit.numbers import is_number
from .cells import refuse_faulty, thousands_mark, ungrouped
from .column_names import distinct_names
from .columns import VERTEX_LABELS, VERTEX_WEIGHTS, as_weights, named_column
from .corrections import name_text, near_twins
from .derived import with_new_edges
from .dialect import Line, dialect_of, usual_width
from .headers import commented_header
from .non_edges import TOTAL, is_sum
from .objects import by_key, frame_columns, is_frame

_KEYS = ("id", "nodeid", "vertexid", "node", "vertex", "name")


@attrs.frozen
class _Table:
    where: str
    keys: Sequence[Any]
    columns: dict[str, Sequence[Any]]
    lines: Sequence[int] | None = None
    check_column: Callable[[str], None] = lambda name: None  # refuses one that is faulty

    def place(self, row: int) -> str:
        return self.where if self.lines is None else f"{self.where}, line {self.lines[row]}"


def with_node_table(graph: Graph, use: str, given: Any, options: ReadOptions) -> Graph:
    """`use` is the option's name. `given` is the text of a table, or an object."""
    notes: list[str] = []
    numbers = _numbers(graph)
    table = _table(graph, use, given, options, numbers, notes)
    column = None if use == "attributes" else _value_column(table, use, options, notes)
    if column is not None:
        table.check_column(column)
    compared = list(table.columns) if column is None else [column]
    rows, unknown = _match(table, compared, numbers, graph.vertex_count)
    if unknown and len(unknown) == len(table.keys):
        raise InputError(
            f"{table.where}: none of its vertices ({listing(unknown, 3)}) is in the graph, "
            f"whose own are {listing(graph.names[:3])}... Put the vertices in the first column."
        )
    if unknown:
        graph = _with_lone_vertices(graph, list(unknown))
        rows += unknown.values()
        count = counted(len(unknown), "vertex", "vertices")
        notes.append(f"{count} in {table.where} had no edge: {listing(unknown, 3)}.")
        added_first = [*unknown, *graph.names[: -len(unknown)]]
        notes += near_twins([name for name in added_first if isinstance(name, str)])
    parts = _names(graph, table, column, rows, options)
    places = np.array([-1 if row is None else row for row in rows])
    added = {x: Attribute.of(cells).take(places) for x, cells in table.columns.items() if x}
    if len(np.unique(places[places >= 0])) < len(table.keys):  # repeated rows may differ in others
        added = {name: each for name, each in added.items() if name in compared}
    parts["_attributes"] = {**graph._attributes, **added}
    if column is not None:
        values = [None if row is None else table.columns[column][row] for row in rows]
        parts |= _labels(values, notes) if use == "labels" else _weights(graph, table, values, rows)
    elif lacking := rows.count(None):
        count = counted(lacking, "vertex", "vertices")
        notes.append(f"{count} had no row in {table.where}, so those values are missing.")
    origin = attrs.evolve(graph.origin, notes=(*graph.origin.notes, *notes))
    return altered(graph, origin=origin, **parts)


def _numbers(graph: Graph) -> dict[Any, int]:
    """Each vertex by its name, its id, and the text of either."""
    numbers: dict[Any, int] = {}
    for names in (graph.names, graph._ids):
        listed = names.tolist() if isinstance(names, np.ndarray) else names or ()
        if not set(map(type, listed)) <= {int, str}:
            numbers.update({name_text(name): vertex for vertex, name in enumerate(listed)})
        numbers.update({str(name): vertex for vertex, name in enumerate(listed)})
        numbers.update({name: vertex for vertex, name in enumerate(listed)})
    return numbers


def _table(
    graph: Graph, use: str, given: Any, options: ReadOptions, known: Any, notes: list[str]
) -> _Table:
    if isinstance(given, Source):
        return _read_column(graph, given, notes) or _read_table(given, known, notes)
    if is_frame(given):
        columns = frame_columns(given)
        kind = type(index := getattr(given, "index", None)).__name__
        # Not pandas' row numbers.
        if kind in ("Index", "CategoricalIndex") or getattr(index, "name", None) is not None:
            columns = {"": list(given.index), **columns}
        key = _key_column(columns, known)
        return _Table(use, list(columns.pop(key, ())), columns)
    if use == "attributes":
        return _from_dicts(graph, given, known)
    if hasattr(given, "items"):
        pairs = list(given.items())
        return _Table(use, [key for key, _ in pairs], {use[:-1]: [value for _, value in pairs]})
    if not hasattr(given, "__len__") or len(given) != graph.vertex_count:
        raise InputError(f"{use} must be a path, a dict, a data frame, or a value for each vertex.")
    names = [graph.name(vertex) for vertex in range(graph.vertex_count)]
    if isinstance(given, set | frozenset):
        raise InputError(f"{use} is a set, which has no order. Give a dict of vertices and values.")
    if graph._renumbered:
        notes.append(
            f"The {use} went to the vertices in numeric order ({listing(names[:4])}...), which is "
            f"not their order in the source. For that, pass {use}=dict(zip(G, {use}))."
        )
    return _Table(use, names, {use[:-1]: list(given)})


def _from_dicts(graph: Graph, given: Any, known: Mapping[Any, int]) -> _Table:
    """Values by vertex and then by attribute, or the other way round."""
    parts: dict[Any, Any] = dict(given) if hasattr(given, "items") else {None: None}
    if parts and all(hasattr(x, "items") for x in parts.values()) and known.keys() & parts.keys():
        return _Table("attributes", list(parts), {**by_key(list(parts.values()))})
    for name, part in parts.items():
        if not hasattr(part, "items"):
            if not isinstance(part, Collection) or len(part) != graph.vertex_count:
                raise InputError(
                    "attributes must be a path, a data frame, or a dict that gives each "
                    'attribute by vertex, as in {"age": {"ann": 31, "bob": 28}}.'
                )
            parts[name] = dict(zip(graph.names, part, strict=True))
    keys = list(dict.fromkeys(key for part in parts.values() for key, _ in part.items()))
    return _Table("attributes", keys, {str(x): list(map(y.get, keys)) for x, y in parts.items()})


def _read_column(graph: Graph, source: Source, notes: list[str]) -> _Table | None:
    """One value to a line, for the vertices in the order of their numbers, as Pajek's .clu has."""
    sample = [line for line in dialect_of(source).sample if line.fields[0][:1] != "*"]
    if not sample or any(len(line.fields) > 1 for line in sample[1:] or sample):
        return None
    cells = [(n, x.strip().strip('"')) for n, x in enumerate(source.text.split("\n"), 1)]
    cells = [x for x in cells[sample[0].number - 1 :] if x[1] and not x[1].startswith("%")]
    ids: Any = graph.names if graph._ids is None else graph._ids
    if len(cells) == graph.vertex_count + 1 and not is_number(cells[0][1]):
        if find_column([cells[0][1]], _KEYS[:-1]):
            raise source.error(
                "it lists vertices, but no values. Add a column of those", cells[0][0]
            )
        notes.append(f"Line {cells.pop(0)[0]} of {source.name} was read as a header.")
    if len(cells) != graph.vertex_count or not _are_numbers(ids):
        own = f"has {graph.vertex_count:,}" if _are_numbers(ids) else "has names"
        raise source.error(
            f"it has one value on each of {len(cells):,} lines. That needs a graph with so many "
            f"numbered vertices, and this {own}. Put each vertex first, or check --separator"
        )
    notes.append(
        f"The lines of {source.name} went to the vertices in numeric order, from {min(ids)}."
    )
    lines, values = zip(*cells, strict=True)
    return _Table(source.name, sorted(map(int, ids)), {"value": values}, lines)


def _are_numbers(ids: Any) -> bool:
    return isinstance(ids, np.ndarray) or all(type(x) is int for x in ids)


def _read_table(source: Source, known: Any, notes: list[str]) -> _Table:
    dialect = dialect_of(source)
    sample = dialect.sample
    while len(sample) > 1 and _is_title(sample[0], sample[1:], known):
        sample = sample[1:]
    if not sample or (width := max(usual_width(sample), len(sample[0].fields))) < 2:
        raise source.error("expected a vertex and its value on each row")
    notes += source.notes + dialect.titles(sample[0].number)
    has_header = _is_header(sample[0], sample[1:], known)
    names = sample[0].fields if has_header else commented_header(dialect, sample) or []
    names = names + [str(position + 1) for position in range(len(names), width)]
    names = distinct_names(names, notes)
    if has_header and len(sample) > 2 and _is_second_header(sample[1], sample[2:], known):
        notes.append(f"Line {sample[1].number} of {source.name} was skipped as a second header.")
        sample = sample[1:]
    cells: list[list[str]] = [[] for _ in names]
    lines: list[int] = []
    body = sample[has_header:]
    for rows in dialect.rows_from(body[0].number) if body else ():
        rows.require(rows.widths <= width, f"there are more than {width} fields. Quote the value")
        lines += rows.lines.tolist()
        for position, column in enumerate(cells):
            column += rows.column(position).strings()
    if not lines:
        raise source.error("there is a header, but no vertices. It may be cut off")
    columns: dict[str, Sequence[Any]] = dict(zip(names, cells, strict=True))
    key = _key_column(columns, known)
    if _ends_in_totals(columns, key, known):
        notes.append(f"Line {lines.pop()} of {source.name} held totals, and was skipped.")
        columns = {name: column[:-1] for name, column in columns.items()}

    def check_column(name: str) -> None:
        refuse_faulty(source, lines[0], [names.index(name)])

    check_column(key)
    return _Table(source.name, columns.pop(key), columns, lines, check_column)


def _ends_in_totals(columns: Mapping[str, Any], key: str, known: Mapping[Any, int]) -> bool:
    """Whether the last row is called `Total` or nothing, and sums up the others."""
    name = columns[key][-1]
    if len(columns[key]) < 3 or name in known or (name and not TOTAL.fullmatch(name)):
        return False
    return any(is_sum(x[-1], x[:-1]) for heading, x in columns.items() if heading != key)


def _key_column(columns: Mapping[str, Any], known: Mapping[Any, int]) -> str:
    """Of those called `id` or the like, the first and the first with a name: the one that fits."""
    candidates = [name for key in _KEYS if (name := find_column(columns, [key]))]
    candidates += [*list(columns)[:1], *[name for name in columns if name][:1]]

    def fit(name: str) -> int:
        return len({cell for cell in map(name_text, columns[name][:1000]) if cell in known})

    return max(candidates, key=fit, default="")


def _is_title(line: Line, body: Sequence[Line], known: Mapping[Any, int]) -> bool:
    fits = len(line.fields) >= usual_width(body) and (
        len(line.fields) == usual_width(body) or not _is_header(body[0], body[1:], known)
    )
    return line.fields[0] not in known and not fits


def _is_header(line: Line, body: Sequence[Line], known: Mapping[Any, int]) -> bool:
    if not line.fields[0]:  # pandas and R give the column of row names no heading
        return True
    if line.fields[0] in known or any(map(is_number, line.fields)):
        return False
    usual = find_column(line.fields, (*_KEYS, *VERTEX_LABELS, *VERTEX_WEIGHTS))
    return bool(usual) or not any(line.fields[-1] in row.fields for row in body)


def _is_second_header(line: Line, body: Sequence[Line], known: Mapping[Any, int]) -> bool:
    """Of units or descriptions: nothing in it is a number, a vertex, or seen again."""
    seen = {field for row in body for field in row.fields} - {""}
    return not any(is_number(x) or x in known or x in seen for x in line.fields) and any(
        x in known for x in body[0].fields
    )


def _value_column(table: _Table, use: str, options: ReadOptions, notes: list[str]) -> str:
    chosen = named_column(table.where, table.columns, options, f"{use[:-1]}_column")
    if chosen is not None:
        return chosen
    names = [name for name in table.columns if name]
    if len(names) == 1:
        return names[0]
    varied = [name for name in names if len(set(table.columns[name])) < len(table.keys)]
    usual = VERTEX_LABELS if use == "labels" else VERTEX_WEIGHTS
    column = find_column(varied, usual) or find_column(names, usual)
    flag = f"--{use[:-1]}-column"
    if column is None:
        raise InputError(f"{table.where}: choose a column with {flag}: {listing(names, 30)}.")
    others = listing(name for name in names if name != column)
    notes.append(f"Vertex {use} were taken from {column!r}; {flag} chooses among: {others}.")
    return column


def _match(
    table: _Table, compared: list[str], numbers: Mapping[Any, int], count: int
) -> tuple[list[int | None], dict[Any, int]]:
    """The row of each vertex, and of each name that the graph lacks."""
    rows: dict[int, int] = {}
    unknown: dict[Any, int] = {}
    spellings: dict[str, Any] = {}
    for row, key in enumerate(table.keys):
        if key is None or key == "" or key != key:
            raise InputError(
                f"{table.place(row)}: the vertex is blank. Fill it in, or drop the row."
            )
        if (vertex := numbers.get(key)) is None:
            text = name_text(key)
            if text not in numbers and re.fullmatch(r"\d{1,15}\.0+|\d(\.\d+)?[eE]\+\d\d", text):
                text = name_text(float(text))  # as pandas and R spell whole numbers
            vertex = numbers.get(text, numbers.get(str(key)))
            key = spellings.setdefault(
                text, int(key) if isinstance(key, float) and key.is_integer() else key
            )
        first = unknown.setdefault(key, row) if vertex is None else rows.setdefault(vertex, row)
        for values in map(table.columns.__getitem__, compared if first != row else ()):
            if values[first] != values[row]:
                raise InputError(
                    f"{table.place(row)}: {key!r} has both {values[first]!r} and "
                    f"{values[row]!r}. Keep one row for each vertex."
                )
    return [rows.get(vertex) for vertex in range(count)], unknown


def _labels(values: list[Any], notes: list[str]) -> dict[str, Any]:
    coded = as_coded(values)
    if "" in coded.values:
        count = int(np.count_nonzero(coded.codes == coded.values.index("")))
        notes.append(f"{counted(count, 'vertex', 'vertices')} had no label, and got the empty one.")
    notes += near_twins(coded.values, "labels")
    return {"labels": coded.codes.astype(np.int32), "label_names": tuple(coded.values)}


def _weights(graph: Graph, table: _Table, values: list[Any], rows: list[Any]) -> dict[str, Any]:
    values = list(ungrouped(values, thousands_mark(values)))
    for value, row in zip(values, rows, strict=True):
        if isinstance(value, str) and value and not is_number(value):
            raise InputError(f"{table.place(row)}: a weight must be a number, not {value!r}.")
    weights = as_weights(values, table.where)
    if len(missing := np.flatnonzero(np.isnan(weights))):
        raise InputError(
            f"{table.where}: there is no weight for {counted(len(missing), 'vertex', 'vertices')}: "
            f"{listing(map(graph.name, missing[:5]))}. Give every vertex one."
        )
    return {"weights": weights}


def _names(
    graph: Graph, table: _Table, used: str | None, rows: list[Any], options: ReadOptions
) -> dict[str, Any]:
    """Names to show in place of ids, if the table has a distinct one for each vertex."""
    column = named_column(table.where, table.columns, options, "name_column")
    if column is None and graph._ids is None and table.lines is not None:
        taken = (used, graph._column_options.get("label_column"))
        column = find_column([x for x in table.columns if x not in taken], ("name", "label"))
    if column is None:
        return {}
    cells = table.columns[column]
    names = tuple(str(graph.name(v) if row is None else cells[row]) for v, row in enumerate(rows))
    if len(set(names) - {""}) == len(names):
        return {"names": names, "_ids": graph.names if graph._ids is None else graph._ids}
    if options.name_column:
        raise InputError(f"{table.where}: --name-column must give each vertex a name of its own.")
    return {}


def _with_lone_vertices(graph: Graph, added: list[Any]) -> Graph:
    def extended(names: Any) -> Any:
        if not isinstance(names, np.ndarray):
            return (*names, *added)
        if all(str(x).isdecimal() and len(str(x)) < 19 and str(int(x)) == str(x) for x in added):
            return np.concatenate([names, list(map(int, added))])
        return (*map(str, names.tolist()), *added)

    places = np.pad(np.arange(graph.vertex_count), (0, len(added)), constant_values=-1)
    parts: dict[str, Any] = {
        "offsets": np.pad(graph.offsets, (0, len(added)), "edge"),
        "names": extended(graph.names),
        "_attributes": {name: each.take(places) for name, each in graph._attributes.items()},
    }
    if graph._ids is not None:
        parts["_ids"] = extended(graph._ids)
    if graph.labels is not None:
        names = parts["label_names"] = tuple(dict.fromkeys((*graph.label_names, "")))
        parts["labels"] = np.pad(graph.labels, (0, len(added)), constant_values=names.index(""))
    if graph.weights is not None:
        parts["weights"] = np.pad(graph.weights, (0, len(added)), constant_values=1.0)
    return with_new_edges(graph, _source_order=None, **parts)
