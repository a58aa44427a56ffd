"""What a cell's text looks like: evidence for the header and the roles of columns."""

import re
from collections.abc import Container, Iterable, Sequence
from typing import Any

from ..._graph.source import Source
from ..._toolkit.numbers import is_number

_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
_TIME = r"\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|gmt|[-+][\d:]+)?"
_DATE = (
    r"(1[6-9]|2\d)\d\d([-/]\d\d?|[-/.]\d\d?[-/.]\d\d?|[- ]?q[1-4])|\d\d?[-/.]\d\d?[-/.]\d{4}"
    rf"|\d\d?/\d\d?/\d\d|(\w{{3,9}}, )?(\d\d?\w{{0,2}}\.?[- ])?{_MONTH}"
    r"[- ](\d\d?\w{0,2},? )?\d\d+"
)
# These are left as text, since compiling them slows the start and few tables need them.
MOMENT = rf"(?i)({_DATE})(,?[ t]{_TIME})?|{_TIME}"
_AMOUNT = r"[-+(]?([$€£¥] ?|[A-Z]{3} )?-?\d[\d.,' ]*([$€£¥%]| [A-Z]{3})?\)?|(?i:true|false|yes|no)"
# By the mark between thousands.
_GROUPED = {
    mark: rf"[-+]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+([{point}]\d+)?"
    for mark, point in ((",", "."), (".", ","), (" '\u2019\xa0\u202f", ".,"))
}
_EITHER = re.compile(r"[-+]?\d+[.,]\d+|\d+(\.\d+){3}")  # a decimal mark, or an IP address


def is_value(text: str) -> bool:
    """A number, date, time, amount or truth: nothing that a column is called."""
    return is_number(text) or bool(re.fullmatch(MOMENT, text) or re.fullmatch(_AMOUNT, text))


def thousands_mark(cells: Iterable[Any]) -> str | None:
    """What parts the thousands in a column, if some cell, such as 1,250.5, leaves no doubt."""
    texts = [x for x in cells if isinstance(x, str) and len(x) > 4 and not _EITHER.fullmatch(x)]
    marks = [mark for mark, x in _GROUPED.items() if any(map(re.compile(x).fullmatch, texts))]
    return marks[0] if len(marks) == 1 else None


def ungrouped(cells: Sequence[Any], mark: str | None) -> Sequence[Any]:
    """The cells with no `mark` between thousands, and a decimal point. One that uses the mark
    otherwise is then no number."""
    if mark is None:
        return cells
    number = re.compile(rf"{_GROUPED[mark]}|[-+]?\d+[{'.' if mark == ',' else ','}]\d+")
    plain = str.maketrans({",": ".", **dict.fromkeys(mark)})

    def plainly(text: str) -> str:
        if number.fullmatch(text):
            return text.translate(plain)
        is_misused = mark in text and is_number(text)
        return f"{text}, where {mark!r} parts thousands" if is_misused else text

    return [plainly(x) if isinstance(x, str) else x for x in cells]


def refuse_faulty(source: Source, first_line: int, positions: Container[Any] | None = None) -> None:
    """Refuse a sheet's error in a cell that is needed."""
    for (line, position), fault in source.faulty_cells.items():
        if line >= first_line and (positions is None or position in positions):
            raise source.error(f"{fault}. Mend the cell, or delete its row")
