"""Ordering constraints that leave one mapping of each match (Grochow and Kellis).

Orbits come from colour refinement, so a query's automorphisms are never listed.
"""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

Colours = Sequence[int]


class Structure(NamedTuple):
    """A colour for each vertex, and a kind for each of its links to others."""

    colours: Colours
    links: Sequence[dict[int, int]]

    @classmethod
    def of(
        cls, colours: Sequence[Hashable], kinds: Mapping[tuple[int, int], Hashable]
    ) -> "Structure":
        numbers: dict[Hashable, int] = {}
        links: list[dict[int, int]] = [{} for _ in colours]
        for (x, y), kind in kinds.items():
            links[x][y] = numbers.setdefault(kind, len(numbers))
        return cls([numbers.setdefault(colour, len(numbers)) for colour in colours], links)


def ordering_constraints(structure: Structure, order: Sequence[int] = ()) -> list[int]:
    """For each vertex, a mask of those before it in `order` whose images must come first."""
    links, before = structure.links, [0] * len(structure.links)
    order, colours = order or range(len(links)), _refined(links, structure.colours)
    for place, x in enumerate(order):
        equals = [y for y in order[place + 1 :] if colours[y] == colours[x]]
        if equals:
            fixed = _singled_out(links, colours, x)
            for y in _orbit(links, colours, fixed, x, equals)[1:]:
                before[y] |= 1 << x
            colours = fixed
    return before


def in_order(structure: Structure, before: Sequence[int], images: Sequence[int]) -> list[int]:
    """The mapping of the same match that meets the constraints."""
    links, images = structure.links, list(images)
    colours = _refined(links, structure.colours)
    for x in range(len(links)):
        if orbit := [y for y, earlier in enumerate(before) if earlier >> x & 1]:
            least, fixed = min(x, *orbit, key=images.__getitem__), _singled_out(links, colours, x)
            image = _automorphism(links, fixed, _singled_out(links, colours, least))
            assert image is not None
            images, colours = [images[image[y]] for y in range(len(links))], fixed
    return images


def _orbit(
    links: Sequence[dict[int, int]], colours: Colours, fixed: Colours, x: int, equals: list[int]
) -> list[int]:
    """x, and the `equals` that it can be carried to. Those found lead to most of the others."""
    orbit, found = [x], []
    for y in equals:
        if y in orbit:
            continue
        if _twins(links, x, y):
            orbit.append(y)
        elif image := _automorphism(links, fixed, _singled_out(links, colours, y)):
            found.append(image)
            for z in orbit:
                orbit += {each[z] for each in found}.difference(orbit)
    return orbit


def _refined(links: Sequence[dict[int, int]], colours: Colours) -> Colours:
    while True:
        marks = [
            (colour, *sorted([(kind, colours[y]) for y, kind in around.items()]))
            for colour, around in zip(colours, links, strict=True)
        ]
        numbers = {mark: number for number, mark in enumerate(sorted(set(marks)))}
        settled = len(numbers) in (len(set(colours)), len(links))
        colours = [numbers[mark] for mark in marks]
        if settled:
            return colours


def _singled_out(links: Sequence[dict[int, int]], colours: Colours, x: int) -> Colours:
    return _refined(links, [-1 if y == x else colour for y, colour in enumerate(colours)])


def _twins(links: Sequence[dict[int, int]], x: int, y: int) -> bool:
    swapped = {x if z == y else z: kind for z, kind in links[x].items()}
    return swapped == links[y]


def _automorphism(
    links: Sequence[dict[int, int]], ours: Colours, theirs: Colours
) -> dict[int, int] | None:
    """One that carries one colouring onto the other."""
    if sorted(ours) != sorted(theirs):
        return None
    vertices = range(len(links))
    image = dict(
        zip(*(sorted(vertices, key=each.__getitem__) for each in (ours, theirs)), strict=True)
    )
    if all({image[y]: kind for y, kind in links[x].items()} == links[image[x]] for x in vertices):
        return image
    x = next((x for x in vertices if ours.count(ours[x]) > 1), None)
    if x is None:
        return None
    fixed = _singled_out(links, ours, x)
    options = (y for y in vertices if theirs[y] == ours[x])
    images = (_automorphism(links, fixed, _singled_out(links, theirs, y)) for y in options)
    return next(filter(None, images), None)
