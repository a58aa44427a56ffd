"""What the names of a table's columns say, whatever its cells hold."""

import re
from collections.abc import Sequence

from ..._graph.attributes import folded
from ..._toolkit.numbers import is_number

ID_COLUMNS = ("id", "nodeid", "node", "vertex", "name")
# Words of one pair go together. The last pair is the least sure, since it also names times.
_END_WORDS = (
    ("source|src", "target|tgt|trg|dst|dest|destination"),
    ("from", "to"),
    ("sender", "receiver|recipient"),
    ("origin", "dest|destination"),
    *(("head", "tail"), ("parent", "child"), ("bait", "prey"), ("ego", "alter")),
    *(("subject", "object"), ("start", "end")),
)
_NOUN = r"(node|vertex|gene|protein|user|airport)?(id|name)?"
# Patterns that a table of numbers never needs are left as text: compiling them slows the start.
_NAMED = [[f"({words}){_NOUN}" for words in pair] for pair in _END_WORDS]
STARTS, _ENDS = (re.compile(f"({'|'.join(x)}){_NOUN}") for x in zip(*_END_WORDS, strict=True))
_NUMBERED = re.compile(r"[^\W\d]+[01]|[^\W\d]{2,}[ax]")
# `gene1 gene2` is a header, but `BRCA1 BRCA2` is an edge.
_GENERIC = (
    r"(v|x|id|var|col|.*(node|vertex|name|gene|protein|interactor|symbol|person|character|author"
    r"|actor|user|item|entity|species|column)(id)?)."
)
_WORD_PARTNERS = (
    *(("source", "target"), ("from", "to"), ("start", "end"), ("src", "dst")),
    *(("origin", "destination"), ("send", "receive")),
)
_PARTNERS = (*_WORD_PARTNERS, *map(tuple, ("ab", "12", "ij", "uv", "xy", "od")))
_TWO_PARTIES = (
    r"(\w{3,})[eo]r \1ee|(\w{3,})(ing|er) \2ed|buyer seller|lender borrower|debtor creditor"
    r"|winner loser|exporter importer|supplier customer|donor recipient|predator prey|who whom"
)
_ABOUT_AN_EDGE = (
    r"(edge)?(weight|value|score|label|type|relation|relationship|interaction|amount|count|date"
    r"|time|timestamp|datetime|year|category|description|notes?|comments?|status|tags"
    r"|day|month|memo|price|cost|distance|duration|quantity|rating)"
)


def ends_by_name(names: Sequence[str]) -> tuple[int, int] | None:
    """The positions of a pair such as source and target, or gene1 and gene2."""
    keys = [folded(name) for name in names]

    def named(*patterns: str | re.Pattern[str]) -> list[tuple[int, int]]:
        starts, ends = ([n for n, key in enumerate(keys) if re.fullmatch(x, key)] for x in patterns)
        return [(starts[0], ends[0])] if starts and ends else []

    numbered = [
        (position, keys.index(partner))
        for position, key in enumerate(keys)
        if _NUMBERED.fullmatch(key) and (partner := key[:-1] + chr(ord(key[-1]) + 1)) in keys
    ]
    if not (any_two := named(STARTS, _ENDS)):
        return next(iter(numbered), None)
    matched = sorted(pair for patterns in _NAMED[:-1] for pair in named(*patterns))
    generic = [x for x in numbered if re.fullmatch(_GENERIC, keys[x[0]]) and x[0] < min(any_two[0])]
    return [*matched, *generic, *named(*_NAMED[-1]), *any_two][0]


def surely_names_ends(fields: Sequence[str]) -> bool:
    """Whether these are surely the names of columns, and not of vertices."""
    ends = ends_by_name(fields)
    if ends is None or any(map(is_number, fields)):
        return False
    first = folded(fields[ends[0]])
    is_an_id = re.search(r"(?:[\W_][iI]|[a-z]I)[dD][\W_]?\w$", fields[ends[0]])  # unlike MID1
    return bool(STARTS.fullmatch(first) or re.fullmatch(_GENERIC, first) or is_an_id)


def may_name_columns(fields: Sequence[str]) -> bool:
    """Whether these are words that headers use, though vertices could have them too."""
    keys = list(map(folded, fields))
    if len(keys) < 2 or any(map(is_number, fields)):
        return False
    return (
        any(re.fullmatch(_TWO_PARTIES, f"{a} {b}") for a in keys[:6] for b in keys[:6])
        or any(re.fullmatch(_ABOUT_AN_EDGE, key) for key in keys[2:])
        or are_partners(fields[0], fields[1], _WORD_PARTNERS)
        or (
            keys[0].isalpha() and len(keys[0]) > 2 and keys[0] == keys[1] and fields[0][1].islower()
        )
    )


def are_partners(a: str, b: str, partners: Sequence[tuple[str, ...]] = _PARTNERS) -> bool:
    """Like `from_station` and `to_station`."""
    words = [
        re.findall(r"[a-z]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", x).lower()) for x in (a, b)
    ]
    unlike = [pair for pair in zip(*words, strict=False) if pair[0] != pair[1]]
    differ_once = len(words[0]) == len(words[1]) and len(unlike) == 1
    return differ_once and unlike[0] in partners and not a.isdigit()


def are_twins(a: str, b: str) -> bool:
    """One name twice, as a join leaves it, or as pandas, DuckDB or `distinct_names` amends it."""
    return bool(a and re.fullmatch(rf"{re.escape(a)}([._:][12]|_right)?", b, re.IGNORECASE))


def distinct_names(names: Sequence[str], notes: list[str]) -> list[str]:
    """A second `name` becomes `name_2`, so that no column is lost."""
    distinct, taken = list(names), set(names)
    last: dict[str, int] = {}
    for position, name in enumerate(names):
        while name and name in last and distinct[position] in taken:
            last[name] += 1
            distinct[position] = f"{name}_{last[name]}"
        if last.setdefault(name, 1) > 1:
            taken.add(distinct[position])
            notes.append(f"Column {position + 1} repeats a name, and is {distinct[position]!r}.")
    return distinct
