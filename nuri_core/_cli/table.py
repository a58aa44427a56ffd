"""Results as a table for the terminal."""

from collections.abc import Iterator, Sequence

from .._base.errors import counted
from .._base.text import printable, score_text
from .._engine.results import Result, Results
from .._engine.tally import Tally

_LINES_PER_RESULT = 3
_MORE = " and 99,999 more"
_HEAVY_OVERLAP = 3  # the results, on average, that each covered vertex is in


def table_lines(results: Results, width: int | None) -> Iterator[str]:
    """A heading and the results. With a width, long results are wrapped and then shortened."""
    if not results:
        return
    if results._columns:
        yield from _columns(results)
        return
    rank_width = max(4, len(str(len(results))))
    score_width = max(5, max(len(score_text(result.score)) for result in results))
    indent = rank_width + score_width + 4
    room = None if width is None else max(width - indent, 2 * len(_MORE))
    yield f"{'rank':>{rank_width}}  {'score':>{score_width}}  {_heading(results[0])}"
    shortened = False
    for result in results:
        lines, score = whole_lines(result), score_text(result.score)
        wrapped, cut = _wrap(items_of(result), room, "e.g. " if lines else "")
        shortened |= cut
        first, *rest = lines + wrapped
        yield f"{result.rank:>{rank_width}}  {score:>{score_width}}  {first}"
        yield from (" " * indent + line for line in rest)
    if shortened:
        yield "Long results are shortened: pipe the output, or use --json, to see them whole."


def tally_lines(tally: Tally) -> Iterator[str]:
    """The count of each score, if there are several, and then the total."""
    if len(tally.by_score or ()) < 2:
        yield str(tally.total)
        return
    rows = [[score_text(score), f"{n:,}"] for score, n in (tally.by_score or {}).items()]
    yield from _aligned([["score", "count"], *rows, ["total", f"{tally.total:,}"]], [True, True])


def summary_lines(results: Results, outcome: str) -> list[str]:
    graph, stats = results.graph, results.stats
    spilled = f", {counted(stats.spilled, 'node')} spilled" if stats.spilled else ""
    effort = (
        f"{counted(graph.vertex_count, 'vertex', 'vertices')}, {counted(graph.edge_count, 'edge')}"
        f"; {counted(stats.candidates, 'candidate')} in {stats.search_seconds:.3g} s{spilled}."
    )
    lines = [outcome, effort, *results.notes, *_overlap(results)]
    return list(map(printable, lines))


def _columns(results: Results) -> Iterator[str]:
    """The keys that the computation chose, less those that no result has."""
    rows = [result._row() for result in results]
    keys = [key for key in ("rank", *results._columns) if any(x.get(key) is not None for x in rows)]
    is_number = [not any(isinstance(row.get(key), str) for row in rows) for key in keys]
    return _aligned([keys, *([_value(row.get(key)) for key in keys] for row in rows)], is_number)


def _value(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.1f}" if abs(value) >= 1000 else f"{value:.4g}"
    return f"{value:,}" if isinstance(value, int) else printable("" if value is None else value)


def _aligned(rows: list[list[str]], is_number: list[bool]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, widths, is_number, strict=True)
        yield "  ".join(x.rjust(n) if right else x.ljust(n) for x, n, right in cells).rstrip()


def _heading(result: Result) -> str:
    fields = result._description.fields
    return "pattern" if "pattern" in fields else "key" if "key" in fields else "vertices"


def whole_lines(result: Result) -> list[str]:
    """A pattern or key is never cut, so that it can be pasted."""
    fields = result._description.fields
    return [printable(fields[name]) for name in ("pattern", "key") if name in fields][:1]


def items_of(result: Result) -> list[str]:
    names = dict(zip(result.vertex_numbers, map(name_text, result.vertices), strict=True))
    of_vertices, of_edges = result.attribute_texts()
    shown = [f"{name} ({x})" for name, x in zip(names.values(), of_vertices, strict=False)]
    link = " -> " if result._graph.directed else " - "
    edges = zip(result.edge_numbers if of_edges else (), of_edges, strict=True)
    return [
        *_vertex_items(result, shown or [names[v] for v in result.vertex_numbers]),
        *(f"{names[u]}{link}{names[v]} ({text})" for (u, v), text in edges),
    ]


def _vertex_items(result: Result, names: list[str]) -> list[str]:
    if roles := result._roles():
        names = [f"{printable(role)}={name}" for role, name in zip(roles, names, strict=True)]
    texts = dict(zip(result.vertices, names, strict=True))
    return list(map(printable, result._description.listed(texts)))


def name_text(vertex: object) -> str:
    text = printable(vertex)
    return f'"{text}"' if "," in text else text


def _wrap(items: Sequence[str], room: int | None, prefix: str) -> tuple[list[str], bool]:
    if room is None:
        return [prefix + ", ".join(items)], False
    from rich.cells import cell_len, set_cell_size  # only a terminal needs them

    lines, cut = [prefix], False
    for position, item in enumerate(items):
        if cell_len(item) > (longest := room - len(_MORE) - len(prefix) - 1):
            item, cut = set_cell_size(item, longest - 3) + "...", True
        is_last = position == len(items) - 1
        reserve = len(_MORE) if len(lines) == _LINES_PER_RESULT and not is_last else 0
        if cell_len(lines[-1] + item) + 1 + reserve > room:
            if len(lines) == _LINES_PER_RESULT:
                lines[-1] = f"{lines[-1].rstrip(', ')} and {len(items) - position:,} more"
                return [line.rstrip() for line in lines], True
            lines.append("")
        lines[-1] += item if is_last else f"{item}, "
    return [line.rstrip() for line in lines], cut


def _overlap(results: Results) -> list[str]:
    options = results.options
    if options.get("all") or not results or _heading(results[0]) != "vertices":
        return []
    if options.get("containing"):
        return []
    members = [vertex for result in results for vertex in result.vertex_numbers]
    covered = len(set(members))
    if len(members) < _HEAVY_OVERLAP * covered:
        return []
    return [
        f"These results overlap heavily: they cover only {covered:,} vertices. "
        "For distinct ones, use --disjoint."
    ]
