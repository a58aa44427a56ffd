"""Parts of Python and of Nuri that are plain loops. They are translated like a user's functions."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

import nuri_core as nuri

# The two sets of a subgraph, built by the same steps as in the core, and so in the same order.


@nuri.fact
def common_neighbors(s: Any) -> Any:
    adjacent = s.graph.adjacent
    if s.parent is None:
        return adjacent[s.vertices[0]] & adjacent[s.vertices[-1]]
    return common_neighbors(s.parent) & adjacent[s.vertices[-1]]


@nuri.fact
def neighbors(s: Any) -> Any:
    found = set() if s.parent is None else set(neighbors(s.parent))
    for position in range(0 if s.parent is None else len(s.parent), len(s)):
        found |= s.graph.adjacent[s.vertices[position]]
    return frozen(found).difference(s.vertices)


def frozen(items: Any) -> Any:
    """The same set, typed as a frozenset. The translator has its own version."""
    return frozenset(items)


# Sequences and sets. NaN falls back, since Python would compare it by identity.


def same(a: Any, b: Any) -> Any:
    return (a,) == (b,)


def contains(items: Any, wanted: Any) -> bool:
    return any(same(item, wanted) for item in items)


def count(items: Any, wanted: Any) -> int:
    return sum(same(item, wanted) for item in items)


def index(items: Any, wanted: Any) -> int:
    for position, item in enumerate(items):
        if same(item, wanted):
            return position
    raise ValueError


def same_items(a: Any, b: Any) -> bool:
    return len(a) == len(b) and all(same(x, y) for x, y in zip(a, b, strict=False))


def precedes(a: Any, b: Any, or_equals: bool) -> Any:
    for x, y in zip(a, b, strict=False):
        if not same(x, y):
            return bool(x < y)
    return len(a) < len(b) + or_equals


def in_order(items: Any, key: Any, reverse: Any) -> Any:
    return sorted(items, key=key, reverse=reverse)


def all_in(items: Any, others: Any) -> bool:
    return all(item in others for item in items)


def any_in(items: Any) -> bool:
    return any(True for _ in items)


def intersect_all(first: Any, others: Any) -> Any:
    found, is_copy = first, False
    for other in others:
        found, is_copy = found.intersection(other), True
    return found if is_copy else first.copy()


def intersection_of(sets: Any) -> Any:
    listed = list(sets)
    return intersect_all(listed[0], listed[1:])


def union_of(sets: Any) -> Any:
    listed = list(sets)
    return listed[0].union(*listed[1:])


# Dicts.


def update_dict(target: Any, pairs: Any) -> Any:
    for key, value in pairs:
        target[key] = value
    return target


def from_keys(target: Any, keys: Any, value: Any) -> Any:
    return update_dict(target, ((key, value) for key in keys))


def add_counts(counter: Any, pairs: Any) -> Any:
    for key, amount in pairs:
        counter[key] += amount
    return counter


def count_items(counter: Any, items: Any) -> Any:
    return add_counts(counter, ((item, 1) for item in items))


def most_common(counter: Any, limit: Any) -> Any:
    pairs = sorted(counter.items(), key=lambda pair: pair[1], reverse=True)
    return pairs if limit is None else pairs[: max(limit, 0)]


def total_count(counter: Any) -> Any:
    return sum(counter.values())


def same_entries(a: Any, b: Any) -> bool:
    return len(a) == len(b) and all(key in b and same(a[key], b[key]) for key in a)


def same_counts(a: Any, b: Any) -> bool:
    return all(a[key] == b[key] for key in a) and all(a[key] == b[key] for key in b)


# Arrays.


def taken(array: Any, positions: Any) -> Any:
    return [array[position] for position in positions]


def masked(array: Any, mask: Any) -> Any:
    return [item for item, wanted in zip(array, mask, strict=True) if wanted]


def paired(a: Any, b: Any) -> Any:
    return zip(a, b, strict=True)


def whole_sum(array: Any) -> int:
    return sum(int(item) for item in array)


def total_size(array: Any) -> None:
    """Whole numbers that add up exactly as floats."""
    assert sum(abs(float(item)) for item in array) < 2.0**53


def array_min(array: Any) -> Any:
    return min(array)


def array_max(array: Any) -> Any:
    return max(array)


def array_var(array: Any) -> Any:
    deviations = array - array.mean()
    return (deviations * deviations).mean()


def array_std(array: Any) -> Any:
    return np.sqrt(array_var(array))


def absolutes(array: Any) -> Any:
    return [abs(item) for item in array]


def count_nonzero(array: Any) -> Any:
    return np.sum([1 for item in array if item])


def any_of(array: Any) -> bool:
    return any(array)


def all_of(array: Any) -> bool:
    return all(array)


# The standard library. Each has the name of what it stands for.


def divmod_(a: Any, b: Any) -> Any:
    return a // b, a % b


def comb(n: int, k: int) -> int:
    assert n >= 0 and k >= 0
    ways = int(k <= n)
    for chosen in range(min(k, n - k)):
        ways = ways * int(n - chosen) // (chosen + 1)
    return ways


def factorial(n: int) -> int:
    assert n >= 0
    return math.prod(range(1, n + 1))


def perm(n: int, k: int) -> int:
    return comb(n, k) * factorial(k)


def prod(items: Any, *, start: Any = 1) -> Any:
    for item in items:
        start = start * item
    return start


def gcd(a: int, b: int) -> int:
    while b:
        a, b = b, a % b
    return abs(int(a))


def lcm(a: int, b: int) -> int:
    return abs(int(a) * int(b)) // gcd(a, b) if a and b else 0


def isqrt(n: int) -> int:
    assert n < 2**52
    return int(math.sqrt(n))


def isclose(a: float, b: float, *, rel_tol: float = 1e-9, abs_tol: float = 0.0) -> bool:
    assert rel_tol >= 0 and abs_tol >= 0
    a, b = float(a), float(b)
    if a == b or math.isinf(a) or math.isinf(b):
        return a == b
    return abs(a - b) <= max(rel_tol * abs(b), rel_tol * abs(a), abs_tol)


def fsum(items: Any) -> float:
    """Shewchuk's sum: the partial sums do not overlap, and add up to the total exactly."""
    partials: list[float] = []
    for item in items:
        carry, kept = float(item), 0
        for partial in partials:
            carry, low = two_sum(carry, partial)
            if low:
                partials[kept] = low
                kept += 1
        assert math.isfinite(carry)
        while len(partials) > kept:
            partials.pop()
        partials.append(carry)
    total, low = 0.0, 0.0
    while partials and not low:
        total, low = two_sum(total, partials.pop())
    is_tie = (total + 2 * low) - total == 2 * low
    return total + 2 * low if is_tie and partials and (low < 0) == (partials[-1] < 0) else total


def two_sum(a: float, b: float) -> tuple[float, float]:
    total = a + b
    return total, b - (total - a) if abs(a) >= abs(b) else a - (total - b)


def mean(items: Any) -> Any:
    """Python rounds the exact mean once. This falls back unless it is sure to have done so."""
    values = list(items)
    assert all(is_pythons(value) and abs(value) < 2.0**53 for value in values)
    size, guess = len(values), fmean(values)
    if size & (size - 1):
        guess += fsum(values + [-guess] * size) / size
        assert guess + 1.001 * fsum(values + [-guess] * size) / size == guess
    return int(guess) if guess == int(guess) else guess


def is_pythons(number: Any) -> bool:
    """The translator has its own version."""
    return type(number) in (bool, int, float)


def fmean(items: Any) -> float:
    values = list(items)
    return fsum(values) / len(values)


def median(items: Any) -> Any:
    values = sorted(items)
    middle = len(values) // 2
    return values[middle] if len(values) % 2 else (values[middle - 1] + values[middle]) / 2


def nlargest(n: int, items: Any, key: Any = None) -> Any:
    return sorted(items, key=key, reverse=True)[: max(n, 0)]


def nsmallest(n: int, items: Any, key: Any = None) -> Any:
    return sorted(items, key=key)[: max(n, 0)]


def bisect_left(items: Any, wanted: Any) -> int:
    low, high = 0, len(items)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if items[middle] < wanted else (low, middle)
    return low


def bisect_right(items: Any, wanted: Any) -> int:
    low, high = 0, len(items)
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if wanted < items[middle] else (middle + 1, high)
    return low


def reduce(function: Any, items: Any, *initial: Any) -> Any:
    values = list(items)
    result = initial[0] if initial else values.pop(0)
    for value in values:
        result = function(result, value)
    return result


def accumulate(items: Any) -> Iterator[Any]:
    values = list(items)
    for position in range(len(values)):
        if position:
            values[position] = values[position - 1] + values[position]
        yield values[position]


def pairwise(items: Any) -> Any:
    values = list(items)
    return ((values[position - 1], values[position]) for position in range(1, len(values)))


def chain(*parts: Any) -> Any:
    return (item for part in parts for item in part)


def from_iterable(parts: Any) -> Any:
    return (item for part in parts for item in part)


def islice(items: Any, stop: int) -> Any:
    assert stop >= 0
    return iter(list(items)[:stop])


def map_(function: Any, items: Any) -> Any:
    return (function(item) for item in items)


def filter_(function: Any, items: Any) -> Any:
    return (item for item in items if (item if function is None else function(item)))


def reversed_(items: Any) -> Any:
    return iter(list(items)[::-1])


def next_(items: Any, *default: Any) -> Any:
    for item in items:
        return item
    return default[0]
