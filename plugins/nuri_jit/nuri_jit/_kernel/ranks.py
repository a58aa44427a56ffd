"""Scores, bounds and priorities, each a row of floats. Rows compare as tuples do."""

from .language import INFINITY, Floats, inline

ROUNDING = 1e-9


@inline
def exceeds(a: Floats, b: Floats, width: int) -> bool:
    for index in range(width):
        if a[index] != b[index]:
            return a[index] > b[index]
    return False


@inline
def clearly_exceeds(a: Floats, b: Floats, width: int) -> bool:
    """By more than rounding could explain, as the core judges it."""
    for index in range(width):
        if a[index] != b[index]:
            size = max(abs(a[index]), abs(b[index]), 1.0)
            if size == INFINITY or abs(a[index] - b[index]) > ROUNDING * size:
                return a[index] > b[index]
    return False


@inline
def copy_row(target: Floats, source: Floats, width: int) -> None:
    for index in range(width):
        target[index] = source[index]


@inline
def swap_rows(rows: Floats, a: int, b: int, width: int) -> None:
    for index in range(width):
        rows[a + index], rows[b + index] = rows[b + index], rows[a + index]


@inline
def sift_down(rows: Floats, count: int, width: int, place: int) -> None:
    """In a heap with the greatest row first."""
    while 2 * place + 1 < count:
        child = 2 * place + 1
        if child + 1 < count:
            child += exceeds(rows[(child + 1) * width :], rows[child * width :], width)
        if not exceeds(rows[child * width :], rows[place * width :], width):
            break
        swap_rows(rows, place * width, child * width, width)
        place = child


@inline
def heapify(rows: Floats, count: int, width: int) -> None:
    for place in range(count // 2 - 1, -1, -1):
        sift_down(rows, count, width, place)
