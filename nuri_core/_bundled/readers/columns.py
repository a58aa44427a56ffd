"""Which attributes are the names, labels and weights: by option, or by what they are called."""

import functools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ..._base.errors import InputError, counted, did_you_mean, listing
from ..._base.options import flag
from ..._base.settings import ReadOptions
from ..._base.types import Array
from ..._graph.attributes import Attribute, Coded, as_coded, find_column, folded, label_text
from ..._graph.edge_rows import EdgeTable
from ..._graph.source import GraphData
from ..._toolkit.numbers import MISSING, NUMBER_RULE, to_numbers
from .cells import thousands_mark, ungrouped

VERTEX_LABELS = (
    *("class", "label", "type", "category", "group", "kind", "community", "cluster"),
    *("faction", "club", "modularityclass", "value", "labels"),
)
VERTEX_WEIGHTS = ("weight",)
EDGE_LABELS = ("label", "edgelabel", "interaction", "relation", "relationship", "type")
EDGE_WEIGHTS = ("weight", "value", "combinedscore", "score")
_NAMES = ("name", "label")
_GEPHI_TYPES = {"directed", "undirected", "mixed", ""}


class MissingColumn(InputError):
    def __init__(self, option: str, message: str) -> None:
        super().__init__(message)
        self.option = option

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, self.args


def named_column(where: str, names: Iterable[str], options: ReadOptions, option: str) -> str | None:
    """The column that an option names, if it is given."""
    if not (chosen := getattr(options, option)):
        return None
    names = list(names)
    if (found := chosen if chosen in names else find_column(names, [folded(chosen)])) is None:
        raise MissingColumn(
            option,
            f"{where}: {flag(option)} names {chosen!r}, but the columns or attributes are: "
            f"{listing(names, 30)}.{did_you_mean(chosen, names)}",
        )
    return found


def edge_columns(
    where: str, names: Sequence[str], options: ReadOptions
) -> tuple[str | None, str | None]:
    """The attributes that hold the labels and the weights of edges."""
    label = named_column(where, names, options, "edge_label_column")
    weight = named_column(where, names, options, "edge_weight_column")
    left = [name for name in names if name not in (label, weight)]
    label = label or find_column(left, EDGE_LABELS)
    weight = weight or find_column(left, EDGE_WEIGHTS)
    return None if options.ignore_edge_labels else label, weight


def as_weights(values: Any, where: str) -> Array:
    """Any values as finite numbers, with NaN for a missing one."""
    if isinstance(values, Coded):
        return as_weights(values.values, where)[values.codes]
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        weights = values.astype(np.float64, copy=False)
    else:
        weights = to_numbers(ungrouped(values, thousands_mark(values)))
    for position in np.flatnonzero(~np.isfinite(weights)).tolist():
        if label_text(values[position]).strip().lower() not in MISSING:
            raise InputError(f"{where} holds {values[position]!r}. A weight {NUMBER_RULE}.")
    return weights


def _all_distinct(values: Any) -> bool:
    coded = as_coded(values)
    return len(coded.values) == len(coded.codes) and "" not in coded.values


def choose_for_vertices(
    where: str, data: GraphData, options: ReadOptions, labels_can_name: bool
) -> dict[str, Any]:
    """Those parts of a graph. Whatever was decided is added to `data.notes`."""
    given, ids = data.vertex_attributes, data.names
    name, label, weight = _vertex_columns(where, given, options, labels_can_name)
    parts: dict[str, Any] = {"names": ids if isinstance(ids, np.ndarray) else tuple(ids)}
    if name is not None:
        coded = as_coded(given[name])
        names = tuple(coded.values[code] for code in coded.codes.tolist())
        if names != tuple(map(str, ids)):
            parts = {"names": names, "_ids": parts["names"]}
    if labels := _labels(given, label):
        parts["labels"] = labels.codes.astype(np.int32, copy=False)
        parts["label_names"] = tuple(labels.values)
    parts["weights"] = _weights(where, given, weight, "vertex", data.notes)
    data.notes += _explained("vertex", given, {"names": name, "labels": label, "weights": weight})
    return parts | {"_attributes": {x: Attribute.of(cells) for x, cells in given.items()}}


def _vertex_columns(
    where: str, given: Mapping[str, Any], options: ReadOptions, labels_can_name: bool
) -> tuple[str | None, str | None, str | None]:
    """The attributes that hold the names, the labels and the weights of vertices."""
    named = functools.partial(named_column, where, given, options)
    name = named("name_column")
    label = named("label_column") if options.labels is None else None
    weight = named("weight_column") if options.weights is None else None
    left = [each for each in given if each not in (name, label, weight)]
    if name is not None and not _all_distinct(given[name]):
        raise InputError(f"{where}: --name-column {name} must give each vertex a name of its own.")
    namers = [find_column(left, [usual]) for usual in _NAMES[: 2 if labels_can_name else 1]]
    name = name or next((x for x in namers if x and _all_distinct(given[x])), None)
    left = [x for x in left if x != name and not (labels_can_name and _is_caption(x, given[x]))]
    label = label or find_column(left, VERTEX_LABELS)
    return name, label, weight or find_column(left, VERTEX_WEIGHTS)


def choose_for_edges(
    where: str, data: GraphData, options: ReadOptions
) -> tuple[EdgeTable, dict[str, str]]:
    """The rows; and for each attribute that is just their labels or weights, which it is."""
    given = dict(data.edge_attributes)
    kind = find_column(given, ["type"])
    kinds = [text.lower() for text in as_coded(given[kind]).values] if kind else []
    if kind and _GEPHI_TYPES.issuperset(kinds):
        if "undirected" in kinds:
            data.symmetric = len(kinds) == 1
        data.directed |= "directed" in kinds
        del given[kind]
    label, weight = edge_columns(where, list(given), options)
    labels = _labels(given, label)
    try:
        weights = _weights(where, given, weight, "edge", data.notes)
    except InputError:
        if options.edge_weight_column or folded(weight) == "weight":
            raise
        weight, weights = None, None
    kept, in_slots = dict(data.edge_attributes), {}
    for name, use, values in ((label, "edge_labels", labels), (weight, "edge_weights", weights)):
        if name is not None and values is None:
            kept.pop(name, None)  # where a format's labels or weights are optional, and absent
        elif name is not None and (name == label or kept[name] is weights):
            in_slots[name] = use
    if options.ignore_edge_labels:
        given.pop("label", None)
    data.notes += _explained("edge", given, {"labels": label, "weights": weight})
    attributes = {x: Attribute.of(cells) for x, cells in kept.items()} | data._unread
    sources, targets = (np.asarray(ends, dtype=np.int32) for ends in (data.sources, data.targets))
    both_ways = not options.directed or data.symmetric
    positions = range(len(sources)) if data._positions is None else data._positions
    rest = options.combine or "max", data._is_adjacency, positions, data._headings
    table = EdgeTable(sources, targets, both_ways, labels, weights, attributes, *rest)
    return table, {name: use for name, use in in_slots.items() if name not in data._unread}


def _is_caption(name: str, cells: Any) -> bool:
    """Whether this is a `label` that few vertices share, and so no class."""
    if folded(name) != "label":
        return False
    coded = as_coded(cells)
    return len(coded.values) > max(0.9 * len(coded.codes), 10) or _all_distinct(coded)


def _labels(given: Mapping[str, Any], name: str | None) -> Coded | None:
    return coded if name is not None and any((coded := as_coded(given[name])).values) else None


def _weights(
    where: str, given: Mapping[str, Any], name: str | None, noun: str, notes: list[str]
) -> Array | None:
    if name is None:
        return None
    weights = as_weights(given[name], f"{where}: the {noun} attribute {name!r}")
    missing = np.isnan(weights)
    if missing.all():
        return None
    if missing.any():
        weights = np.where(missing, 1.0, weights)
        count = counted(int(missing.sum()), noun, "edges" if noun == "edge" else "vertices")
        notes.append(f"{count} had no weight, and got the weight 1.")
    return weights


def _explained(noun: str, given: Iterable[str], uses: Mapping[str, str | None]) -> Iterator[str]:
    expected = {"names": ["name"], "labels": ["label", "class"], "weights": ["weight"]}
    for use, name in uses.items():
        if name is not None and folded(name) not in expected[use]:
            yield f"{noun.title()} {use} were taken from {name!r}."
    if unused := [name for name in given if name not in uses.values()]:
        yield f"Other {noun} attributes: {listing(unused)}."
