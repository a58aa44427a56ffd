"""A sequence of rows on a time line, with a lane for each vertex. Time runs down."""

from collections.abc import Sequence
from typing import Any

import attrs

import nuri_core as nuri

from ._drawing import WIDTH, Dot, Line, shortened

_LEAST_STEP = 30  # between rows, so that their times never cover each other
_SPREAD = 90  # is shared among the steps, by the time that each took
_LEAST_LANE, _LETTER, _MARGIN = 50, 7.1, 46
_TIME_LENGTH = 36
_UNITS = (("d", 86_400), ("h", 3600), ("m", 60))


@attrs.frozen
class Step:
    arrow: Line
    time: str
    elapsed: str


@attrs.frozen
class TimeLine:
    lanes: list[Dot]
    steps: list[Step]
    left: float  # where the times end
    width: float
    height: float
    directed: bool


def is_sequence(result: nuri.Result) -> bool:
    times, elapsed = (getattr(result, key, None) for key in ("times", "elapsed"))
    if not (isinstance(times, list) and isinstance(elapsed, list)):
        return False
    are_numbers = all(isinstance(x, int | float) for x in elapsed)
    return are_numbers and len(times) == len(elapsed) == len(result.edge_numbers) > 0


def draw_sequence(
    result: nuri.Result,
    titles: Sequence[str],
    colours: Sequence[str],
    edges: Sequence[tuple[int, int]],
    edge_texts: Sequence[str],
    directed: bool,
) -> TimeLine:
    """`edges` are pairs of positions among the result's vertices."""
    times = [str(time)[:_TIME_LENGTH] for time in result.times]
    spans = [_span(*each) for each in zip(result.elapsed, result.times, strict=True)]
    left, gaps = round(_LETTER * max(map(len, times + spans))) + 4, max(len(titles) - 1, 1)
    lane = max(_LEAST_LANE, (WIDTH - left - 2 * _MARGIN) // gaps)
    lanes, names = [], [_name(str(name)) for name in result.vertices]
    is_tight = _LETTER * max(map(len, names)) > lane
    for n, (name, title, colour) in enumerate(zip(names, titles, colours, strict=True)):
        x = left + _MARGIN + n * lane
        lanes.append(Dot(x, 38, colour, title, name, x, 26 - 13 * (is_tight and n % 2), "middle"))
    steps = []
    for n, ((u, v), text) in enumerate(zip(edges, edge_texts or [""] * len(edges), strict=True)):
        share = result.elapsed[n] / (result.elapsed[-1] or 1)
        y = round(68 + n * _LEAST_STEP + _SPREAD * share, 1)
        room = max(int(abs(lanes[u].x - lanes[v].x) / 5), 13)
        tooltip = ": ".join(filter(None, (str(result.times[n]), text)))
        arrow = Line(lanes[u].x, y, lanes[v].x, y, shortened(text, room), tooltip)
        steps.append(Step(arrow, times[n], spans[n] if n else ""))
    width = max(WIDTH, lanes[-1].x + _MARGIN)
    return TimeLine(lanes, steps, left, width, steps[-1].arrow.y1 + 22, directed)


def _name(text: str) -> str:
    """Accounts often differ only at their ends."""
    return text if len(text) <= 13 else f"{text[:7]}…{text[-5:]}"


def _span(elapsed: float, time: Any) -> str:
    """Between dates it is in seconds. Between numbers, its unit is not known."""
    parts = []
    for unit, seconds in _UNITS if isinstance(time, str) else ():
        count, elapsed = divmod(elapsed, seconds)
        parts += [f"{int(count)}{unit}"] * bool(count)
    rest = f"{elapsed:,}" if isinstance(elapsed, int) else f"{round(elapsed, 9):,.12g}"
    parts += [rest + "s" * isinstance(time, str)] * bool(elapsed or not parts)
    return "+" + " ".join(parts)
