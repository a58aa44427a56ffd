"""Which columns of a table are the ends, the weight and the label of each edge.

Options decide, and then well-known names. Failing those, the ends are the first two columns. Either
guess gives way only if the sample shows that those cannot be the ends, and that two others are.
"""

import functools
import itertools
import re
import shlex
from collections.abc import Sequence
from functools import cached_property

import attrs

from ..._base.errors import InputError, listing
from ..._base.settings import ReadOptions
from ..._graph.attributes import find_column, folded
from ..._toolkit.numbers import MISSING, is_number, to_number
from .cells import MOMENT, thousands_mark, ungrouped
from .column_names import ID_COLUMNS, STARTS, are_partners, are_twins, ends_by_name
from .columns import edge_columns, named_column

JOINED_ENDS = re.compile(r"(.+?) \(([^()]+)\) (.+)")  # Cytoscape's `A (type) B`
YES_OR_NO = {
    **dict.fromkeys(("1", "1.0", "true", "t", "yes", "y"), 1.0),
    **dict.fromkeys(("0", "0.0", "false", "f", "no", "n"), 0.0),
}
OTHER_COLUMNS = "Other columns, kept as attributes"
_YEAR = re.compile(r"(1[5-9]|20)\d\d(\.0)?")
_WIDEST = 60  # columns that are compared with one another
_CHOOSE = "--source-column and --target-column"


@attrs.frozen(slots=False)
class Column:
    name: str
    cells: Sequence[str]  # of the sample, as text

    @cached_property
    def values(self) -> set[str]:
        return {cell for cell in self.cells if cell.lower() not in MISSING}

    @cached_property
    def numbers(self) -> list[float]:
        """Nothing unless all are."""
        present = [cell for cell in self.cells if cell in self.values]
        return list(map(to_number, present)) if all(map(is_number, self.values)) else []

    @property
    def is_numeric(self) -> bool:
        """Whether most are numbers: a stray word is then an error, and no label."""
        present = [cell for cell in self.cells if cell in self.values]
        return 2 * sum(map(is_number, ungrouped(present, self.thousands))) >= len(present)

    @cached_property
    def thousands(self) -> str | None:
        is_lists = all(re.fullmatch(r"\d+(,\d+)+", x) for x in self.values)
        return None if is_lists and self.name.isdigit() else thousands_mark(self.values)

    @cached_property
    def is_time(self) -> bool:
        """Whether most are dates, times or years. An open end may say `present`."""
        count = sum(bool(re.fullmatch(MOMENT, x) or _YEAR.fullmatch(x)) for x in self.values)
        return 3 * count >= 2 * len(self.values) > 0

    @property
    def is_yes_or_no(self) -> bool:
        return bool(self.values) and all(value.lower() in YES_OR_NO for value in self.values)

    @cached_property
    def can_be_an_end(self) -> bool:
        """Not a measurement, a small scale such as a rating, or a column with gaps."""
        is_full = sum(cell in self.values for cell in self.cells) > 0.9 * len(self.cells)
        is_ids = not self.numbers or (
            max(self.numbers) > 10 and all(x >= 0 and x % 1 == 0 for x in self.numbers)
        )
        return is_full and is_ids and len(self.values) > 1 and not self.is_yes_or_no

    @cached_property
    def is_incidental(self) -> bool:
        """Like a time, a row's own number, or a relation: what often stands before an end."""
        count, numbers = len(self.values), self.numbers
        if numbers:
            rising = sum(a <= b for a, b in itertools.pairwise(numbers)) > 0.95 * (len(numbers) - 1)
            return rising or min(numbers) > 1e8 or any(x % 1 for x in numbers)
        is_date = all(re.match(r"\d{1,4}[-/.:]\d\d?[-/.:]\d", value) for value in self.values)
        return is_date or count > 0.95 * len(self.cells) or 2 * count <= len(self.cells)


@attrs.frozen
class Roles:
    """Positions of columns. With both ends in one cell, `source` and `target` are the same."""

    source: int
    target: int
    label: int | None
    weight: int | None
    presence: list[int]  # may say, by 0 or FALSE, that a pair is no edge
    notes: list[str]

    def of(self, position: int) -> str:
        names = ("source", "target", "label", "weight")
        return " and ".join(x for x in names if getattr(self, x) == position) or "attribute"


def choose_roles(
    where: str, columns: Sequence[Column], has_header: bool, options: ReadOptions
) -> Roles:
    notes: list[str] = []
    names = [column.name for column in columns]
    ends = _choose_ends(where, columns, has_header, options, notes)
    others = {name: x for x, name in reversed(list(enumerate(names))) if name and x not in ends}
    label, weight = map(others.get, edge_columns(where, list(others)[::-1], options))  # type: ignore[arg-type]
    third = min(others.values(), default=None)
    if not has_header and third is not None and third not in (label, weight):
        if not columns[third].is_numeric:
            label = third if label is None and not options.ignore_edge_labels else label
            notes += [f"Edge labels were taken from column {third + 1}."] * (label == third)
        elif weight is None and third > max(ends):
            weight = third
    elif weight is not None and not (options.edge_weight_column or columns[weight].is_numeric):
        is_meant = folded(names[weight]) == "weight" and not columns[weight].is_yes_or_no
        weight = weight if is_meant else None
    presence = _presence(columns, sorted(others.values()), weight)
    if unused := [names[x] for x in sorted(others.values()) if x not in (label, weight)]:
        notes.append(f"{OTHER_COLUMNS}: {listing(unused)}.")
    return Roles(*ends, label, weight, presence, notes)


def _presence(columns: Sequence[Column], others: list[int], weight: int | None) -> list[int]:
    tests = [x for x in others if columns[x].is_yes_or_no or 0 in columns[x].numbers]
    if tests == others:  # each is a kind of tie
        return tests
    tests = [x for x in tests if columns[x].is_yes_or_no]
    live = [x for x in tests if any(YES_OR_NO[value.lower()] for value in columns[x].values)]
    if live or (weight is not None and 0 in columns[weight].numbers):
        tests = live  # a column of zeros gives way to any that may say yes
    return [weight] if weight is not None and (weight in tests or not tests) else tests[:1]


def _choose_ends(
    where: str, columns: Sequence[Column], has_header: bool, options: ReadOptions, notes: list[str]
) -> tuple[int, int]:
    names = [column.name for column in columns]
    given = [named_column(where, names, options, x) for x in ("source_column", "target_column")]
    chosen = [None if name is None else names.index(name) for name in given]
    usual = ends_by_name(names)
    named = [position for position, name in enumerate(names) if name]  # pandas' index has no name
    spare = [x for x in dict.fromkeys([*(usual or ()), *named, 0, 1]) if x not in chosen]
    start = spare.pop(0) if chosen[0] is None else chosen[0]
    if (end := chosen[1]) is None:
        end = usual[1] if usual and usual[1] != start else spare[0]
    if start == end:
        raise InputError(f"{where}: --source-column and --target-column must differ.")
    if chosen != [None, None]:
        return start, end
    if usual:
        return _despite_names(columns, usual, notes)
    for position, column in enumerate(columns):
        is_name = folded(column.name) in ("name", "sharedname")
        if is_name and column.values and all(map(JOINED_ENDS.fullmatch, column.values)):
            return position, position
    return _by_evidence(where, columns, (start, end), has_header, notes)


def _pairs(columns: Sequence[Column]) -> list[tuple[int, int]]:
    return list(itertools.combinations([n for n, x in enumerate(columns[:_WIDEST]) if x.name], 2))


def _options_for(columns: Sequence[Column], pair: tuple[int, int]) -> str:
    a, b = (shlex.quote(columns[x].name) for x in pair)
    return f"--source-column {a} --target-column {b}"


def _read_from(columns: Sequence[Column], pair: tuple[int, int], reason: str = "") -> str:
    a, b = (columns[x].name for x in pair)
    return f"Edges were read from the columns {a!r} and {b!r}{reason}."


def _despite_names(
    columns: Sequence[Column], named: tuple[int, int], notes: list[str]
) -> tuple[int, int]:
    """`from` and `to` may be a span of time, and `source` may say where a fact came from."""
    found = _instead_of_a_span(columns, named) or _instead_of_one(columns, named)
    if found is None:
        return named
    rival, reason = found
    used, other = (rival, named) if reason else (named, rival)
    notes.append(
        f"{_read_from(columns, used, reason)} To use others, pass {_options_for(columns, other)}."
    )
    return used


def _instead_of_a_span(
    columns: Sequence[Column], named: tuple[int, int]
) -> tuple[tuple[int, int], str] | None:
    """Two other columns that could be the ends, and the reason if they surely are."""
    start, end = (columns[x] for x in named)
    is_time = start.is_time and (end.is_time or len(end.values) < 3)
    is_measured = any(x % 1 for x in start.numbers) and any(x % 1 for x in end.numbers)
    rows = [(to_number(x), to_number(y)) for x, y in zip(start.cells, end.cells, strict=True)]
    is_span = (is_time or bool(start.numbers)) and not any(x > y for x, y in rows)
    if start.values & end.values and min(named) < 2 and not (is_span and (is_time or is_measured)):
        return None
    free = [x for x in _pairs(columns) if not {*x} & {*named}]
    free = [x for x in free if not any(columns[n].is_time for n in x)]
    scores = {pair: _likeness(*(columns[x] for x in pair)) for pair in free}
    best = max(free, key=lambda pair: scores[pair], default=None)
    if best is None:
        return None
    if not scores[best]:  # two kinds of thing, such as people and firms, share no value
        best = next((x for x in free if all(columns[n].can_be_an_end for n in x)), free[0])
    score = scores[best]
    if pair := ends_by_name([columns[x].name for x in best]):
        best = best[pair[0]], best[pair[1]]
    a, b = (columns[x] for x in best)
    is_paired, is_first = pair is not None, max(best) < min(named)
    is_alike = score > 0 or is_paired or are_partners(a.name, b.name)
    ids, values = [*start.cells, *end.cells], [*a.cells, *b.cells]
    # Such as the names or the types of the ends.
    describes = len(set(zip(ids, values, strict=True))) == len(set(ids)) < 0.8 * len(ids)
    if describes and start.values & end.values:  # which in a few rows may be chance
        return (best, "") if is_span and len(ids) - len(set(ids)) < 4 else None
    if is_span and folded(start.name) in ("start", "from"):
        # Years could be ids, so they take more evidence than dates do.
        is_dated = is_time and not start.numbers
        is_sure = is_dated or (is_time and (is_first or is_paired)) or is_measured
        if (is_sure and is_alike) or (is_dated and is_first):
            return best, f", since {start.name!r} and {end.name!r} hold a span"
        if is_time or is_alike or is_first:
            return best, ""
    is_apart = not start.values & end.values
    return (best, "") if score and (is_apart or is_first) else None


def _instead_of_one(
    columns: Sequence[Column], named: tuple[int, int]
) -> tuple[tuple[int, int], str] | None:
    """The same, where the named columns share no value, and another could replace one."""
    if _overlap(*(columns[x] for x in named)):
        return None
    source, target = (columns[x] for x in named)
    is_reversed, found = named[0] > named[1], []
    for position, column in enumerate(columns[:_WIDEST]):
        if position in named or not column.name or column.is_time:
            continue
        likeness, is_richer = _likeness(column, target), len(column.values) > len(source.values)
        is_decisive = position < named[1] < named[0] and len(column.values & target.values) > 1
        reason = f", since {source.name!r} shares no value with them"
        # Drugs and their targets share no value either, so then only the order gives a hint.
        is_id = bool(column.numbers) or folded(column.name).endswith(("id", "key"))
        is_hinted = is_reversed or (is_richer and column.can_be_an_end and not is_id)
        if likeness or (is_hinted and position < max(named)):
            is_sure = likeness > 0 and is_richer and is_decisive
            found.append((-likeness, (position, named[1]), reason * is_sure))
        elif likeness := _likeness(source, column):
            found.append((-likeness, (named[0], position), ""))
    return min(found)[1:] if found else None


def _by_evidence(
    where: str,
    columns: Sequence[Column],
    first: tuple[int, int],
    has_header: bool,
    notes: list[str],
) -> tuple[int, int]:
    options_for, pairs = functools.partial(_options_for, columns), _pairs(columns)
    own = _overlap(*(columns[x] for x in first))
    for pair in pairs if has_header else ():  # a table that was joined with itself
        one, other = (columns[x] for x in pair)
        is_twin = are_twins(one.name, other.name) and one.cells != other.cells
        is_likelier = is_twin and (
            _overlap(one, other) > own if pair[0] == first[0] else _likeness(one, other) and not own
        )
        if is_likelier or (is_twin and pair == first):
            notes.append(f"{_read_from(columns, pair)} To use others, pass {_CHOOSE}.")
            return pair
    scores = {
        pair: _likeness(columns[pair[0]], columns[pair[1]]) for pair in pairs if pair != first
    }
    own = own if scores else 1.0
    own *= not all(any(x % 1 for x in columns[end].numbers) for end in first)  # two measurements
    rivals = sorted((x for x in scores if scores[x] > 2 * own + 0.1), key=lambda x: -scores[x])
    rivals = [x for x in rivals if scores[x] > 0.8 * scores[rivals[0]]]
    is_table_of_vertices = find_column([columns[0].name], ID_COLUMNS) is not None
    if rivals and own < 0.02 and columns[first[first[0] in rivals[0]]].is_incidental:
        if not all(_are_synonyms(columns, rivals[0], pair) for pair in rivals[1:]):
            choices = "; or ".join(map(options_for, rivals[:4]))
            raise InputError(
                f"{where}: several pairs of columns could be the ends. Pass {choices}."
            )
        since = _read_from(columns, min(rivals), ", since the first two share no values")
        notes.append(f"{since} For those, pass {options_for(first)}.")
        return min(rivals)
    is_key = len(columns[0].values) == len(columns[0].cells)
    if is_table_of_vertices and (is_key or own < 0.3 + (len(columns) == 2)):
        raise InputError(
            f"{where}: this looks like a table of vertices, not of edges: it has the column "
            f"{columns[0].name!r}, and no source and target. Give it to --labels or --weights "
            f"beside the edges, or name two columns with {_CHOOSE}."
        )
    start, end = (folded(columns[x].name) for x in first)
    if STARTS.fullmatch(start) and end == "weight":
        raise InputError(f"{where}: it has a source and a weight, but no target. Pass {_CHOOSE}.")
    if rivals or (len(columns) > 2 and (has_header or own == 0)):
        choice = options_for(rivals[0]) if rivals else _CHOOSE
        notes.append(f"{_read_from(columns, first)} To use others, pass {choice}.")
    return first


def _are_synonyms(columns: Sequence[Column], *pairs: tuple[int, int]) -> bool:
    """The same ends again, such as ids and then symbols."""
    a, b = (columns[pair[0]] for pair in pairs)
    is_one_to_one = len(set(zip(a.cells, b.cells, strict=True))) < 1.1 * len(a.values)
    return is_one_to_one or all(are_partners(columns[x].name, columns[y].name) for x, y in pairs)


def _overlap(a: Column, b: Column) -> float:
    return len(a.values & b.values) / max(len(a.values | b.values), 1)


def _likeness(a: Column, b: Column) -> float:
    """The ends share their values but seldom a row's, and often have like names."""
    loops = sum(x == y for x, y in zip(a.cells, b.cells, strict=True))
    if not (a.can_be_an_end and b.can_be_an_end) or loops > 0.1 * len(a.cells):
        return 0.0
    shared, lengths = len(a.values & b.values), {len(x) for x in a.values | b.values}
    is_coded_alike = len(lengths) == 1 and min(lengths) > 3 and bool(a.numbers) == bool(b.numbers)
    return (
        _overlap(a, b)
        + (shared > 1) * (0.1 * (not a.numbers) + 0.2 * is_coded_alike)
        + 0.5 * (shared > 0 and are_partners(a.name, b.name))
    )
