"""Gathers what the page shows, and fills the template. Escaping is on."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import attrs
import jinja2

import nuri_core as nuri

from . import _charts, _drawing
from ._drawing import Drawing, draw, draw_shape
from ._motif_grid import grid_of, is_grid
from ._sequences import TimeLine, draw_sequence, is_sequence
from ._shares import bars_of, is_census
from ._weights import WeightScale, weights_of

_MOST_DRAWN = 24
_MOST_SHAPES = 200
_MOST_LISTED = 1000
# Paul Tol's colours, which colour-blind readers can tell apart.
_PALETTE = (
    *("#4477aa", "#ee6677", "#228833", "#ccbb44", "#66ccee"),
    *("#aa3377", "#ee7733", "#332288", "#44aa99", "#882255"),
)
_OTHER, _WILDCARD = "#b5b9bf", "#ffffff"


@attrs.frozen
class _Card:
    title: str
    score: Any
    pattern: str | None
    drawing: Drawing | TimeLine
    members: list[tuple[str, str | None, str]]  # name, label, colour
    remark: str = ""


def render_page(results: nuri.Results) -> str:
    graph, drawn = results.graph, results[:_MOST_DRAWN]
    labels = Counter(graph.label(vertex) for result in drawn for vertex in result.vertex_numbers)
    common = [label for label, _ in labels.most_common(len(_PALETTE))]
    colours: dict[str | None, str] = dict(zip(common, _PALETTE, strict=False))
    queries = {key: x for key, x in results.options.items() if isinstance(x, nuri.Graph)}
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("nuri_report", "_templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["score"] = lambda x: f"{x:.12g}" if isinstance(x, float) else x
    patterns = any(hasattr(result, "pattern") for result in drawn)
    grid = grid_of(results) if is_grid(results) else []
    shapes = list(results[:_MOST_SHAPES]) if is_census(results) and not grid else []
    in_order, scale = any(map(is_sequence, drawn)), WeightScale(drawn)
    has_labels = graph.labels is not None and not (shapes and not any(shapes[0].labels))
    return environment.get_template("report.html").render(
        shapes=shapes
        and [
            (x, _shape(x, graph, colours), bar)
            for x, bar in zip(shapes, bars_of(shapes), strict=True)
        ],
        grid=grid,
        results=results,
        question=_question(results),
        notes=results.notes,
        queries=[_query_card(key, query, colours, in_order) for key, query in queries.items()],
        cards=[_result_card(graph, x, colours, scale) for x in drawn if not (shapes or grid)],
        rest=results[len(shapes or grid) or _MOST_DRAWN : _MOST_LISTED],
        legend=scale.legend() if scale.is_used else list(colours.items()) * has_labels,
        uncoloured=(0 if scale.is_used else len(labels) - len(colours), _OTHER),
        overlap=_charts.overlap_of(results) if len(results) > 1 and not patterns else None,
        timeline=_charts.timeline_of(results.timeline),
        chart=_charts,
        picture=_drawing,
        version=nuri.__version__,
    )


def _question(results: nuri.Results) -> list[tuple[str, str]]:
    rows = []
    for key, value in {**results.options, "k": results.options["k"] or 1}.items():
        if isinstance(value, nuri.Graph):
            size = f"{value.vertex_count} vertices, {value.edge_count} edges"
            value = value.origin.provenance.get("text", size)
        elif isinstance(value, tuple):
            value = ", ".join(map(str, value))
        hidden = value is None or value == "" or (value is False and key != "maximal")
        if not hidden and not (key == "k" and results.options["all"]):
            rows.append(
                (key.replace("_", " "), ("no", "yes")[value] if isinstance(value, bool) else value)
            )
    return rows


def _query_card(
    title: str, query: nuri.Graph, colours: dict[str | None, str], in_order: bool
) -> _Card:
    vertices = range(query.vertex_count)
    labels = [query.label(vertex) or "*" for vertex in vertices]
    fills = [_WILDCARD if label == "*" else colours.get(label, _OTHER) for label in labels]
    texts = [f"{query.name(v)}:{label}" for v, label in zip(vertices, labels, strict=True)]
    if written := query.origin.provenance.get("edges"):
        drawing = _as_written(texts, fills, written, query.directed, in_order)
    else:
        edges = query.edges_among(vertices)
        drawing = draw(texts, texts, fills, edges, _edge_texts(query, edges), query.directed)
    link, name = " -> " if query.directed else " - ", query.name
    absent = [(u, v, x) for u, v, x in query.absent_edges if query.directed or u < v]
    gaps = [f"{name(u)}{link}{name(v)}{f' ({x})' if x else ''}" for u, v, x in absent]
    remark = f"Absent: {', '.join(gaps)}" if gaps else ""
    return _Card(f"The {title}", None, query.origin.provenance.get("text"), drawing, [], remark)


def _as_written(
    texts: list[str],
    fills: list[str],
    written: list[dict[str, Any]],
    directed: bool,
    in_order: bool,
) -> Drawing:
    """A query's graph lacks the edges that have a name, a range, or a choice of label or way."""
    arcs = []
    for number, edge in enumerate(written, 1):
        text = ":".join(filter(None, (edge["name"], "|".join(edge["labels"]))))
        if edge["hops"]:
            text += "*" + "..".join(map(str, dict.fromkeys(edge["hops"])))
        text = f"{number}. {text}".removesuffix(". ") if in_order else text
        ends = edge["left"], edge["right"]
        arcs.append((ends[::-1] if edge["arrow"] == "<-" else ends, text, edge))
        arcs += [(ends[::-1], "", edge)] * (edge["arrow"] == "<->")
    drawing = draw(texts, texts, fills, [x[0] for x in arcs], [x[1] for x in arcs], directed)
    lines = [
        attrs.evolve(line, is_path=bool(edge["hops"]), either_way=edge["arrow"] == "-")
        for line, (_, _, edge) in zip(drawing.lines, arcs, strict=False)
    ]
    return attrs.evolve(drawing, lines=lines)


def _result_card(
    graph: nuri.Graph, result: nuri.Result, colours: dict[str | None, str], scale: WeightScale
) -> _Card:
    vertices, names = result.vertex_numbers, list(map(str, result.vertices))
    labels = [graph.label(vertex) for vertex in vertices]
    fills = [colours.get(label, _OTHER) for label in labels]
    titles = [
        x if label is None else f"{x} ({label})" for x, label in zip(names, labels, strict=True)
    ]
    tags = labels
    if weights := weights_of(result):
        fills, tags = list(map(scale.colour, weights)), [f"{x:.4g}" for x in weights]
        titles = [f"{x}, weight {tag}" for x, tag in zip(titles, tags, strict=True)]
    of_vertices, of_edges = result.attribute_texts()
    titles = [f"{x}: {more}" for x, more in zip(titles, of_vertices, strict=False)] or titles
    pattern = getattr(result, "pattern", None)
    texts = [label or "" for label in labels] if pattern else names
    position, edges = {vertex: n for n, vertex in enumerate(vertices)}, result.edge_numbers
    pairs = [(position[u], position[v]) for u, v in edges]
    captions = _edge_texts(graph, edges)
    if captions and pattern:  # only the pattern's own, where a pair has several labels
        captions = getattr(result, "edge_labels", captions)
    drawing = (
        draw_sequence(result, titles, fills, pairs, of_edges, graph.directed)
        if is_sequence(result)
        else draw(texts, titles, fills, pairs, captions, graph.directed, of_edges)
    )
    if isinstance(drawing, Drawing) and (required := set(_required(result))):
        dots = zip(drawing.dots, names, strict=True)
        marked = [attrs.evolve(dot, is_ringed=name in required) for dot, name in dots]
        drawing = attrs.evolve(drawing, dots=marked)
    members = list(zip(names, tags, fills, strict=True))
    return _Card(f"#{result.rank}", result.score, pattern, drawing, members, _remark(result))


def _shape(result: nuri.Result, graph: nuri.Graph, colours: dict[str | None, str]) -> Drawing:
    fills = [_PALETTE[0] if x is None else colours.get(x, _OTHER) for x in result.labels]
    titles = [label or "" for label in result.labels]
    return draw_shape(titles, fills, result.edges, graph.directed)


def _required(result: nuri.Result) -> list[str]:
    required = getattr(result, "required", None)
    return list(map(str, required)) if isinstance(required, list) else []


def _remark(result: nuri.Result) -> str:
    if required := _required(result):
        return f"Required, and ringed: {', '.join(required)}"
    if isinstance(mapping := getattr(result, "mapping", None), dict) and not result.edge_numbers:
        return ", ".join(f"{role} = {name}" for role, name in mapping.items())  # a group
    match getattr(result, "sides", None), getattr(result, "missing_edges", None):
        case [[*left], [*right]], _:
            return f"Sides: {', '.join(map(str, left))} | {', '.join(map(str, right))}"
        case _, [[_, _], *_] as missing:
            return "Missing: " + ", ".join("-".join(map(str, edge)) for edge in missing)
    return ""


def _edge_texts(graph: nuri.Graph, edges: Sequence[tuple[int, int]]) -> list[str] | None:
    if not set(graph.edge_label_names) - {"*", "0"}:
        return None
    try:
        return [", ".join(x for x in graph.relations(*edge) if x != "*") for edge in edges]
    except nuri.InputError:  # an old converted graph, which kept only one label of a pair
        return None
