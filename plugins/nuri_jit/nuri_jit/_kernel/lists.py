"""Lists, tuples of any length, and arrays. An item takes `width` words."""

from .arithmetic import require
from .heap import allocate, copy_words, spend
from .language import HeapRecord, Int64s, cast, from_bits, inline, words_in

FIRST_CAPACITY = 16
SHORT_RUN = 12


class List(HeapRecord):
    size: int
    words: Int64s


@inline
def new_list(width: int) -> List:
    made = cast(List, allocate(words_in(List)))
    made.size, made.words = 0, allocate(FIRST_CAPACITY * width)
    return made


def enlarged(words: Int64s, more: int) -> Int64s:
    larger = allocate(2 * len(words) + more)
    copy_words(larger, words, len(words))
    return larger


@inline
def append(items: List, width: int) -> int:
    """Make room for one more item, and return its position."""
    position = items.size
    if (position + 1) * width > len(items.words):
        items.words = enlarged(items.words, width)
    items.size = position + 1
    return position


@inline
def position_in(size: int, index: int) -> int:
    position = index + size if index < 0 else index
    require(0 <= position < size)
    return position


@inline
def clamped(size: int, index: int, step: int) -> int:
    """An end of a slice, as a position."""
    return max(-(step < 0), min(index + size if index < 0 else index, size - (step < 0)))


@inline
def range_length(start: int, stop: int, step: int) -> int:
    require(step != 0 and min(start, stop, step) > -(1 << 61) and max(start, stop, step) < 1 << 61)
    return max(0, (stop - start + step - (1 if step > 0 else -1)) // step)


@inline
def open_gap(items: List, position: int, width: int) -> None:
    last = append(items, width)
    spend(last - position)
    for index in range(last * width - 1, position * width - 1, -1):
        items.words[index + width] = items.words[index]


@inline
def close_gap(items: List, position: int, width: int) -> None:
    items.size -= 1
    spend(items.size - position)
    for index in range(position * width, items.size * width):
        items.words[index] = items.words[index + width]


@inline
def precedes(words: Int64s, a: int, b: int, keys: int) -> bool:
    for key in range(keys):
        if words[a + key] != words[b + key]:
            return words[a + key] < words[b + key]
    return False


@inline
def sort_words(words: Int64s, size: int, width: int, keys: int) -> None:
    """A stable sort, by the first `keys` words of each item."""
    spend(4 * size)
    for start in range(0, size, SHORT_RUN):
        for item in range(start + 1, min(start + SHORT_RUN, size)):
            here = item * width
            while here > start * width and precedes(words, here, here - width, keys):
                for word in range(here, here + width):
                    words[word], words[word - width] = words[word - width], words[word]
                here -= width
    if size > SHORT_RUN:
        spare, run, end = allocate(size * width), SHORT_RUN * width, size * width
        while run < end:
            for start in range(0, end - run, 2 * run):
                merge_runs(words[start : min(start + 2 * run, end)], run, spare, width, keys)
            run *= 2


@inline
def merge_runs(words: Int64s, middle: int, spare: Int64s, width: int, keys: int) -> None:
    """Merge the sorted runs before and after `middle`, from the back."""
    if middle == 0 or middle == len(words) or not precedes(words, middle, middle - width, keys):
        return
    left, right = middle, len(words) - middle
    copy_words(spare, words[middle:], right)
    while right > 0:
        copy_words(words[left + right - width :], spare[right - width :], width)
        if left > 0 and precedes(words, left + right - width, left - width, keys):
            copy_words(words[left + right - width :], words[left - width :], width)
            left -= width
        else:
            right -= width


def sort_ints(words: Int64s) -> None:
    sort_words(words, len(words), 1, 1)


def pairwise_sum(words: Int64s) -> float:
    """The sum of floats, in NumPy's order."""
    size, total = len(words), 0.0
    if size > 128:
        half = size // 16 * 8
        return pairwise_sum(words[:half]) + pairwise_sum(words[half:])
    whole = size // 8 * 8
    if whole:
        total = four_lanes(words[:whole], 0) + four_lanes(words[:whole], 4)
    for word in words[whole:]:
        total += from_bits(word)
    return total


def four_lanes(words: Int64s, lane: int) -> float:
    a, b, c, d = 0.0, 0.0, 0.0, 0.0
    for index in range(lane, len(words), 8):
        a, b = a + from_bits(words[index]), b + from_bits(words[index + 1])
        c, d = c + from_bits(words[index + 2]), d + from_bits(words[index + 3])
    return (a + b) + (c + d)
