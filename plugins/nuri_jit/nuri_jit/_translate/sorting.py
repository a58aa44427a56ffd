"""`sorted`."""

from .context import emit, let, new_site
from .inference import fitted, shape_at
from .numbers import Number
from .sequences import List, Tuple, new_list
from .texts import Text
from .values import NONE, Value


def sorted_list(items: Value, /, *, key: Value = NONE, reverse: Value = NONE) -> Value:
    """Rows of whole-number keys and an item are sorted. Reversed keys keep the sort stable."""
    site, flip = new_site("sort key"), let(f"-({reverse.truth()} != 0)", "flip")
    item = shape_at(site)
    if key == NONE and reverse == NONE and isinstance(item, Number) and item.is_whole:
        result = new_list()
        items.each(lambda each: result.push(fitted(site, each)), ordered=False)
        emit(f"sort_ints({result.code}.words[: {result.length()}])")
        return _sized_like(result, items)

    def add_row(item: Value) -> None:
        words = _words(fitted(site, item if key == NONE else key.call([item], {})))
        rows.push(Tuple((Tuple(tuple(Number(let(f"{word} ^ {flip}")) for word in words)), item)))

    rows, result = new_list(purpose="rows"), new_list()
    items.each(add_row, ordered=key != NONE)
    keys = len((shape_at(site) or NONE).parts())
    emit(f"sort_words({rows.code}.words, {rows.length()}, {rows.width}, {keys})")
    rows.each(lambda row: result.push(row.item(Number("1"))))
    return _sized_like(result, items)


def _sized_like(result: List, items: Value) -> List:
    size = len(items.items) if isinstance(items, Tuple) else getattr(items, "known_size", None)
    return List(result.code, result.site, known_size=size)


def _words(key: Value) -> list[str]:
    key = key.definite()
    if isinstance(key, Tuple):
        return [word for item in key.items for word in _words(item)]
    if isinstance(key, Number):
        return [key.code if key.is_whole else f"sort_key({key.code})"]
    if isinstance(key, Text):
        return [key.rank()]
    raise key.refusal("Sorting by", "Sort by a number, a string, or a tuple of them.")
