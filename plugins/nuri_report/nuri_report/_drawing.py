"""Where the vertices, names and edges of one small graph go in its picture."""

import functools
import itertools
import math
from collections import Counter
from collections.abc import Sequence

import attrs
import networkx
import numpy as np

WIDTH, HEIGHT = 340, 250
MOST_NAMED = 26  # a larger graph has its names only in the list below its picture
_MOST_EDGES = 330
_MOST_SPRUNG = 150
_NAME_LENGTH = 13

Edge = tuple[int, int]
Point = tuple[float, float]


@attrs.frozen
class Dot:
    x: float
    y: float
    colour: str
    title: str
    text: str
    text_x: float
    text_y: float
    anchor: str
    is_ringed: bool = False


@attrs.frozen
class Line:
    x1: float
    y1: float
    x2: float
    y2: float
    text: str = ""
    title: str = ""
    rise: int = 0  # of its text, so that those of one pair do not cover each other
    is_path: bool = False  # a range of hops
    either_way: bool = False

    @property
    def path(self) -> str:
        if (self.x1, self.y1) != (self.x2, self.y2):
            return f"M{self.x1} {self.y1}L{self.x2} {self.y2}"
        return f"M{self.x1 - 5} {self.y1 + 49}c-45 -66 55 -66 10 0"  # a loop, from its top


@attrs.frozen
class Drawing:
    dots: list[Dot]
    lines: list[Line]
    radius: float
    directed: bool
    caption: str  # stands in for edges that are too many to draw


def draw(
    texts: Sequence[str],
    titles: Sequence[str],
    colours: Sequence[str],
    edges: Sequence[Edge],
    edge_texts: Sequence[str] | None,
    directed: bool,
    edge_titles: Sequence[str] = (),
) -> Drawing:
    """`edges` are pairs of positions. Equal edges give equal layouts, so matches look alike."""
    count, pairs = len(texts), frozenset((min(x), max(x)) for x in edges if x[0] != x[1])
    points = _layout(count, pairs)
    radius = 8.0 if count <= 12 else 5.5 if count <= MOST_NAMED else max(1.5, min(5, 320 / count))
    ring = _is_ring(count, pairs)
    dots = [
        Dot(
            x,
            y,
            colour,
            title,
            *_place_text(text if count <= MOST_NAMED else "", x, y, radius, ring),
        )
        for (x, y), text, title, colour in zip(points, texts, titles, colours, strict=True)
    ]
    if len(edges) > _MOST_EDGES and ring:
        whole = "all " if 2 * len(pairs) == count * (count - 1) else ""
        return Drawing(dots, [], radius, directed, f"{whole}{len(edges):,} edges")
    captions = edge_texts if edge_texts and len(edges) <= 15 else [""] * len(edges)
    lines, earlier = [], Counter[frozenset[int]]()
    for (u, v), text, title in zip(edges, captions, edge_titles or [""] * len(edges), strict=True):
        ends, pair = _ends(points[u], points[v], radius + 1), frozenset((u, v))
        if u == v:
            ends = (points[u][0], points[u][1] - 56) * 2
        tooltip = ": ".join(filter(None, (text, title)))
        lines.append(Line(*ends, shortened(text), tooltip, 11 * earlier[pair]))
        earlier[pair] += 1
    return Drawing(dots, lines, radius, directed, "")


def draw_shape(
    titles: Sequence[str], colours: Sequence[str], edges: Sequence[Edge], directed: bool
) -> Drawing:
    """A few vertices on a circle, in the order that keeps the edges shortest. It is 100 square."""
    count = len(titles)
    turns = [2 * math.pi * (x + 0.5 * (count == 4)) / count for x in range(count)]
    corners = [(round(50 + 40 * math.sin(x), 1), round(53 - 40 * math.cos(x), 1)) for x in turns]
    points = min(
        itertools.permutations(corners),
        key=lambda points: round(sum(math.dist(points[u], points[v]) for u, v in edges)),
    )
    dots = [
        Dot(*point, colour, title, "", 0, 0, "")
        for point, colour, title in zip(points, colours, titles, strict=True)
    ]
    return Drawing(dots, [Line(*_ends(points[u], points[v], 8)) for u, v in edges], 7, directed, "")


def shortened(text: str, length: int = _NAME_LENGTH) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def _is_ring(count: int, pairs: frozenset[Edge]) -> bool:
    if count > 2 and not pairs:
        return True
    return count > _MOST_SPRUNG or (count > 3 and len(pairs) > 0.35 * count * (count - 1))


@functools.lru_cache(64)
def _layout(count: int, pairs: frozenset[Edge]) -> list[tuple[float, float]]:
    graph = networkx.empty_graph(count)
    graph.add_edges_from(sorted(pairs))
    ring = _is_ring(count, pairs)
    places = (networkx.circular_layout if ring or count < 3 else networkx.kamada_kawai_layout)(
        graph
    )
    points = np.array([places[vertex] for vertex in range(count)])
    if ring:  # a quarter step round, so that no two names share a height at the top
        turn = math.pi / 2 + math.pi / (2 * count) * (count > 12)
        points = points @ [[math.cos(turn), -math.sin(turn)], [math.sin(turn), math.cos(turn)]]
        scale = np.array([108.0, 108.0] if count > MOST_NAMED else [78.0, 100.0])
    else:  # the long axis slants, so that the names along a path do not collide
        points -= points.mean(axis=0)
        points = points @ np.linalg.svd(points)[2].T @ [[0.8, 0.6], [-0.6, 0.8]]
        points -= (points.max(axis=0) + points.min(axis=0)) / 2
        scale = np.array([115.0, 92.0]) / np.maximum(np.abs(points).max(axis=0), 1e-6)
        scale *= 0.65 if count < 4 else 1
    points = points * scale + (WIDTH / 2, HEIGHT / 2)
    return [(round(x, 1), round(y, 1)) for x, y in points.tolist()]


def _place_text(
    text: str, x: float, y: float, radius: float, ring: bool
) -> tuple[str, float, float, str]:
    across, down = x - WIDTH / 2, y - HEIGHT / 2
    if ring and abs(across) > 1:
        side = math.copysign(radius + 3, across)
        nudge = 4 + 9 * (down / 100) ** 9
        return shortened(text), x + side, y + nudge, "start" if across > 0 else "end"
    return shortened(text), x, y + (radius + 13 if down > 0 else -radius - 5), "middle"


def _ends(start: Point, end: Point, gap: float) -> tuple[float, float, float, float]:
    """A line stops at the rim of each dot, so that an arrow's head shows."""
    share = gap / max(math.dist(start, end), 2 * gap)
    dx, dy = (end[0] - start[0]) * share, (end[1] - start[1]) * share
    x1, y1, x2, y2 = (round(n, 1) for n in (start[0] + dx, start[1] + dy, end[0] - dx, end[1] - dy))
    return x1, y1, x2, y2
