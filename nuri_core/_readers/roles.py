"""Which columns of a table are the ends, the weight and the label of each edge.

Options decide, and then well-known names. Failing those, the ends are the first two columns, unless
the sample shows that those cannot be, and that two others are.
"""

import itertools
import re
import shlex
from collections.abc import Sequence
from functools import cached_property

import attrs

from .._errors import InputError, listing
from .._graph.attributes import find_column, folded
from .._numbers import MISSING, is_number, to_number
from .._settings import ReadOptions
from .columns import edge_columns, named_column
from .headers import ID_COLUMNS, ends_by_name

JOINED_ENDS = re.compile(r"(.+?) \(([^()]+)\) (.+)")  # Cytoscape's `A (type) B`
YES_OR_NO = {
    **dict.fromkeys(("1", "1.0", "true", "t", "yes", "y"), 1.0),
    **dict.fromkeys(("0", "0.0", "false", "f", "no", "n"), 0.0),
}
_PARTNERS = [
    *(
        ("source", "target"),
        ("from", "to"),
        ("start", "end"),
        ("src", "dst"),
        ("origin", "destination"),
        ("send", "receive"),
    ),
    *(("a", "b"), ("1", "2"), ("i", "j"), ("u", "v"), ("x", "y"), ("o", "d")),
]
OTHER_COLUMNS = "Other columns, kept as attributes"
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
        return 2 * sum(map(is_number, present)) >= len(present)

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
        weight = (
            weight
            if folded(names[weight]) == "weight" and not columns[weight].is_yes_or_no
            else None
        )
    presence = _presence(columns, sorted(others.values()), weight)
    if unused := [names[x] for x in sorted(others.values()) if x not in (label, weight)]:
        notes.append(f"{OTHER_COLUMNS}: {listing(unused)}.")
    return Roles(*ends, label, weight, presence, notes)


def _presence(columns: Sequence[Column], others: list[int], weight: int | None) -> list[int]:
    tests = [x for x in others if columns[x].is_yes_or_no or 0 in columns[x].numbers]
    if tests == others:  # each is a kind of tie
        return tests
    tests = [x for x in tests if columns[x].is_yes_or_no]
    return [weight] if weight is not None and (weight in tests or not tests) else tests[:1]


def _choose_ends(
    where: str, columns: Sequence[Column], has_header: bool, options: ReadOptions, notes: list[str]
) -> tuple[int, int]:
    names = [column.name for column in columns]
    chosen = [
        names.index(named_column(where, names, name, option))
        if (name := getattr(options, option))
        else None
        for option in ("source_column", "target_column")
    ]
    usual = ends_by_name(names)
    named = [position for position, name in enumerate(names) if name]  # pandas' index has no name
    spare = [x for x in dict.fromkeys([*(usual or ()), *named, 0, 1]) if x not in chosen]
    start = spare.pop(0) if chosen[0] is None else chosen[0]
    end = (
        chosen[1]
        if chosen[1] is not None
        else usual[1]
        if usual and usual[1] != start
        else spare[0]
    )
    if start == end:
        raise InputError(f"{where}: --source-column and --target-column must differ.")
    if usual or chosen != [None, None]:
        return start, end
    for position, column in enumerate(columns):
        if (
            folded(column.name) in ("name", "sharedname")
            and column.values
            and all(map(JOINED_ENDS.fullmatch, column.values))
        ):
            return position, position
    return _by_evidence(where, columns, (start, end), has_header, notes)


def _by_evidence(
    where: str,
    columns: Sequence[Column],
    first: tuple[int, int],
    has_header: bool,
    notes: list[str],
) -> tuple[int, int]:
    def options_for(pair: tuple[int, int]) -> str:
        a, b = (shlex.quote(columns[x].name) for x in pair)
        return f"--source-column {a} --target-column {b}"

    pairs = itertools.combinations([x for x, each in enumerate(columns[:_WIDEST]) if each.name], 2)
    scores = {
        pair: _likeness(columns[pair[0]], columns[pair[1]]) for pair in pairs if pair != first
    }
    own = _overlap(*(columns[x] for x in first)) if scores else 1.0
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
        a, b = (columns[x].name for x in min(rivals))
        notes.append(
            f"Edges were read from the columns {a!r} and {b!r}, since the first two share no "
            f"values. For those, pass {options_for(first)}."
        )
        return min(rivals)
    is_key = len(columns[0].values) == len(columns[0].cells)
    if is_table_of_vertices and (is_key or own < 0.3 + (len(columns) == 2)):
        raise InputError(
            f"{where}: this looks like a table of vertices, not of edges: it has the column "
            f"{columns[0].name!r}, and no source and target. Give it to --labels or --weights "
            f"beside the edges, or name two columns with {_CHOOSE}."
        )
    if rivals or (len(columns) > 2 and (has_header or own == 0)):
        a, b = (columns[x].name for x in first)
        other = options_for(rivals[0]) if rivals else _CHOOSE
        notes.append(
            f"Edges were read from the columns {a!r} and {b!r}. To use others, pass {other}."
        )
    return first


def _are_synonyms(columns: Sequence[Column], *pairs: tuple[int, int]) -> bool:
    """The same ends again, such as ids and then symbols."""
    a, b = (columns[pair[0]] for pair in pairs)
    is_one_to_one = len(set(zip(a.cells, b.cells, strict=True))) < 1.1 * len(a.values)
    return is_one_to_one or all(are_partners(*(columns[x].name for x in pair)) for pair in pairs)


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


def are_partners(a: str, b: str) -> bool:
    """Like `from_station` and `to_station`."""
    words = [
        re.findall(r"[a-z]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", x).lower()) for x in (a, b)
    ]
    unlike = [pair for pair in zip(*words, strict=False) if pair[0] != pair[1]]
    return (
        len(words[0]) == len(words[1])
        and len(unlike) == 1
        and unlike[0] in _PARTNERS
        and not a.isdigit()
    )
