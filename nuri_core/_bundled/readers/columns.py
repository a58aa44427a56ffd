"""Which attributes are the names, labels and weights: by option, or by what they are called."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ..._base.errors import InputError, counted, did_you_mean, listing
from ..._base.options import flag
from ..._base.settings import ReadOptions
from ..._base.types import Array
from ..._graph.attributes import Attribute, Coded, as_coded, find_column, folded, label_text
from ..._graph.source import GraphData
from ..._toolkit.expressions.numbers import MISSING, NUMBER_RULE, to_numbers
from .build import Columns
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


def named_column(where: str, names: Iterable[str], chosen: str, option: str) -> str:
    """The column that an option names."""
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
    label, weight = options.edge_label_column, options.edge_weight_column
    label = label and named_column(where, names, label, "edge_label_column")
    weight = weight and named_column(where, names, weight, "edge_weight_column")
    left = [name for name in names if name not in (label, weight)]
    label, weight = (
        label or find_column(left, EDGE_LABELS),
        weight or find_column(left, EDGE_WEIGHTS),
    )
    return None if options.ignore_edge_labels else label, weight


def choose_columns(
    where: str, data: GraphData, options: ReadOptions, labels_can_name: bool = True
) -> Columns:
    """Pick and convert the attributes, adding to `data.notes` whatever was decided."""
    chooser = _Chooser(where, data, options)
    columns = Columns()
    chooser.choose_for_vertices(columns, labels_can_name)
    chooser.choose_for_edges(columns)
    return columns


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


class _Chooser:
    def __init__(self, where: str, data: GraphData, options: ReadOptions) -> None:
        self.where, self.data, self.options = where, data, options

    def choose_for_vertices(self, columns: Columns, labels_can_name: bool) -> None:
        given, options = self.data.vertex_attributes, self.options
        name = self._named(options.name_column, "name_column")
        label = (
            None
            if options.labels is not None
            else self._named(options.label_column, "label_column")
        )
        weight = None
        if options.weights is None:
            weight = self._named(options.weight_column, "weight_column")
        left = [each for each in given if each not in (name, label, weight)]
        if name is not None and not _all_distinct(given[name]):
            raise InputError(
                f"{self.where}: --name-column {name} must give each vertex a name of its own."
            )
        namers = [find_column(left, [usual]) for usual in _NAMES[: 2 if labels_can_name else 1]]
        name = name or next((x for x in namers if x and _all_distinct(given[x])), None)
        left = [
            each for each in left if each != name and not self._only_names(each, labels_can_name)
        ]
        label = label or find_column(left, VERTEX_LABELS)
        weight = weight or find_column(left, VERTEX_WEIGHTS)
        if name is not None:
            coded = as_coded(given[name])
            names = [coded.values[code] for code in coded.codes.tolist()]
            columns.display_names = None if names == list(map(str, self.data.names)) else names
        if label is not None and any((coded := as_coded(given[label])).values):
            columns.labels = coded
        columns.vertex_attributes = {x: Attribute.of(cells) for x, cells in given.items()}
        columns.weights = self._weights(given, weight, "vertex", "vertices")
        self._explain("vertex", given, {"names": name, "labels": label, "weights": weight})

    def choose_for_edges(self, columns: Columns) -> None:
        given = dict(self.data.edge_attributes)
        kind = find_column(given, ["type"])
        if kind and {text.lower() for text in as_coded(given[kind]).values} <= _GEPHI_TYPES:
            if "undirected" in map(str.lower, as_coded(given[kind]).values):
                self.data.symmetric = len(as_coded(given[kind]).values) == 1
            self.data.directed |= "directed" in map(str.lower, as_coded(given[kind]).values)
            del given[kind]
        label, weight = edge_columns(self.where, list(given), self.options)
        if label is not None and any((coded := as_coded(given[label])).values):
            columns.edge_labels = coded
        try:
            columns.edge_weights = self._weights(given, weight, "edge", "edges")
        except InputError:
            if self.options.edge_weight_column or folded(weight) == "weight":
                raise
            weight = None
        self._keep_for_edges(columns, label, weight)
        if self.options.ignore_edge_labels:
            given.pop("label", None)
        self._explain("edge", given, {"labels": label, "weights": weight})

    def _keep_for_edges(self, columns: Columns, label: str | None, weight: str | None) -> None:
        """Formats whose labels or weights are optional give a column even if it is empty."""
        given = dict(self.data.edge_attributes)
        for name, use in ((label, "edge_labels"), (weight, "edge_weights")):
            if name is not None and getattr(columns, use) is None:
                given.pop(name, None)
            elif name is not None and (name == label or given[name] is columns.edge_weights):
                columns.in_slots[name] = use
        columns.edge_attributes = {x: Attribute.of(cells) for x, cells in given.items()}
        columns.edge_attributes |= self.data._unread

    def _named(self, chosen: str | None, option: str) -> str | None:
        return chosen and named_column(self.where, self.data.vertex_attributes, chosen, option)

    def _only_names(self, attribute: str, labels_can_name: bool) -> bool:
        """Whether a `label` is a caption that few vertices share, and so no class."""
        if not labels_can_name or folded(attribute) != "label":
            return False
        coded = as_coded(self.data.vertex_attributes[attribute])
        return len(coded.values) > max(0.9 * len(coded.codes), 10) or _all_distinct(coded)

    def _weights(
        self, given: Mapping[str, Any], name: str | None, noun: str, plural: str
    ) -> Array | None:
        if name is None:
            return None
        weights = as_weights(given[name], f"{self.where}: the {noun} attribute {name!r}")
        missing = np.isnan(weights)
        if missing.all():
            return None
        if missing.any():
            weights = np.where(missing, 1.0, weights)
            count = counted(int(missing.sum()), noun, plural)
            self.data.notes.append(f"{count} had no weight, and got the weight 1.")
        return weights

    def _explain(self, noun: str, given: Iterable[str], uses: Mapping[str, str | None]) -> None:
        expected = {"names": ["name"], "labels": ["label", "class"], "weights": ["weight"]}
        for use, name in uses.items():
            if name is not None and folded(name) not in expected[use]:
                self.data.notes.append(f"{noun.title()} {use} were taken from {name!r}.")
        if unused := [name for name in given if name not in uses.values()]:
            self.data.notes.append(f"Other {noun} attributes: {listing(unused)}.")
