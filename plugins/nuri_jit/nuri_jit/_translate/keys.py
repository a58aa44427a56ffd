"""Keys of sets and dicts. Each is one word, and has the hash that Python gives it."""

from collections.abc import Iterator
from typing import NamedTuple

from .context import Site, emit, let, require
from .inference import Optional, convert, shape_at, widen
from .numbers import Number, whole
from .sequences import Indexed, List, Tuple, unpacked
from .texts import Text
from .values import NONE, Value

_HASH_START = 2870177450012600261


class Key(NamedTuple):
    code: str  # its hash
    word: str

    def __str__(self) -> str:
        return f"{self.code}, {self.word}"


def key_bits(parts: int) -> int:
    """A tuple's parts share the word. One that does not fit falls back."""
    return 62 // max(parts, 1)


def stored_key(site: Site, value: Value) -> Key:
    value = _hashable(value)
    if isinstance(value, Indexed) and not isinstance(value, Tuple):
        known = shape_at(site)
        value = known.converted(value) if isinstance(known, Tuple) else value
    return _key(convert(value, widen(site, value)))


def sought_key(site: Site, value: Value) -> Key | None:
    """None if no key that the site holds can equal the value."""
    shape = shape_at(site)
    like = None if shape is None else _like(_hashable(value), shape)
    return None if like is None else _key(like)


def key_value(shape: Value, word: str) -> Value:
    parts = shape.parts()
    if not isinstance(shape, Tuple):
        read = f"from_bits({word})" if parts and parts[0].kernel_type == "float" else word
        return shape.rebuilt(iter([let(read)]))
    bits = key_bits(len(parts))
    fields = (f"({word} >> {bits * n} & {(1 << bits) - 1}) - 1" for n in range(len(parts)))
    return shape.rebuilt(iter([let(field) for field in fields]))


def _hashable(value: Value) -> Value:
    if isinstance(value, List) and value.kind == "tuple" and value.known_size is not None:
        value = Tuple(unpacked(value, value.known_size))
    if isinstance(value, Tuple):
        return Tuple(tuple(map(_hashable, value.items)))
    return (
        Text("-1") if value == NONE else value.definite() if isinstance(value, Optional) else value
    )


def _like(value: Value, shape: Value) -> Value | None:
    """The value that equals this one, and has that shape."""
    if isinstance(shape, Tuple) and isinstance(value, Indexed) and value.flavour == "tuple":
        if isinstance(value, Tuple) and len(value.items) != len(shape.items):
            return None
        items = map(_like, unpacked(value, len(shape.items)), shape.items)
        found = tuple(item for item in items if item is not None)
        return Tuple(found) if len(found) == len(shape.items) else None
    if isinstance(shape, Number) and isinstance(value, Number):
        if shape.is_whole and not value.is_whole:
            require(f"floor({value.code}) == {value.code}")
            return Number(let(f"truncate({value.code})"))
        return shape.converted(value)
    for each in (value, shape):
        if not isinstance(each, Number | Text | Tuple):
            list(_leaves(each))
    return value if isinstance(shape, Text) and isinstance(value, Text) else None


def _key(value: Value) -> Key:
    leaves = list(_leaves(value))
    if not isinstance(value, Tuple):
        is_float = leaves[0].kernel_type == "float"
        return Key(
            _hash(value), let(f"to_bits({leaves[0].code} + 0.0)") if is_float else leaves[0].code
        )
    word, bits = let("0", "key"), key_bits(len(leaves))
    for position, leaf in enumerate(leaves):
        code = leaf.code if isinstance(leaf, Text) else whole(leaf)
        require(f"-1 <= {code} < {(1 << bits) - 1}")
        emit(f"{word} |= ({code} + 1) << {bits * position}")
    return Key(_hash(value), word)


def _leaves(value: Value) -> Iterator[Number | Text]:
    if isinstance(value, Tuple):
        for item in value.items:
            yield from _leaves(item)
    elif isinstance(value, Number | Text):
        yield value
    else:
        remedy = "Use a number, a string, or a tuple such as (min(u, v), max(u, v))."
        raise value.refusal("A set member or dict key that is", remedy)


def _hash(value: Value) -> str:
    if isinstance(value, Tuple):
        state = str(_HASH_START)
        for item in value.items:
            state = let(f"hash_next({state}, {_hash(item)})")
        return let(f"hash_end({state}, {len(value.items)})")
    if isinstance(value, Number):
        kind = "int" if value.is_whole else "float"
        return value.code if value.is_vertex else let(f"hash_{kind}({value.code})")
    return let(f"hash_text({value.parts()[0].code})")
