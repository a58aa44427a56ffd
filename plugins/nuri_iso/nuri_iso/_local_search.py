"""Large neighbourhood search: most of a good match stays, and the rest is searched again."""

import random
from collections.abc import Sequence

from ._query import Query
from ._subproblem import Ranks


def kept_part(query: Query, matches: Sequence[Ranks], turn: int) -> Ranks:
    """A connected part of one of these matches, with -1 for the rest. The best is last."""
    chance = random.Random(turn)
    images = matches[-1] if turn % 2 else chance.choice(matches)
    part, size = {chance.randrange(query.size)}, query.size * chance.uniform(0.4, 0.85)
    while len(part) < size:
        part.add(chance.choice(sorted({y for x in part for y in query.beside[x]} - part)))
    return tuple(image if x in part else -1 for x, image in enumerate(images))
