"""The order of texts. Dates in ISO form go by their instants, and other text by its characters."""

import datetime
import re
from collections.abc import Collection

from .._errors import InputError

ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_START_OF_A_DATE = re.compile(r"\d{4}(-\d\d)?")
_OTHER_DATE = re.compile(r"\d\d?[-/.]\d\d?[-/.](\d\d|\d{4})\b")
_EPOCH = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)


def text_keys(texts: Collection[str], ordered: bool) -> dict[str, int]:
    """Whole numbers that compare as the texts do. If `ordered`, an unclear order is refused."""
    if ordered and (date := min(filter(_OTHER_DATE.match, texts), default=None)):
        raise InputError(
            f"Dates such as {date!r} have no clear order. Write them in ISO form: 2024-03-31."
        )
    instants = {x: _microseconds(x) for x in texts} if any(map(ISO_DATE.match, texts)) else {}
    others = sorted(text for text, instant in instants.items() if instant is None)
    if instants and not others:
        return instants  # type: ignore[return-value]
    if ordered and 0 < len(others) < len(instants):
        raise InputError(
            f"{others[0]!r} is among dates, but is none. Write it in ISO form, as in 2024-03-31, "
            "or leave its cell blank."
        )
    return {text: rank for rank, text in enumerate(sorted(texts))}


def _microseconds(text: str) -> int | None:
    if _START_OF_A_DATE.fullmatch(text):  # a year or a month stands for its first day
        text = f"{text}-01-01"[:10]
    try:
        moment = datetime.datetime.fromisoformat(text)
    except ValueError:
        return None
    moment = moment if moment.tzinfo else moment.replace(tzinfo=datetime.UTC)
    return (moment - _EPOCH) // datetime.timedelta(microseconds=1)
