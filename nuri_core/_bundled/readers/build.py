"""From the arrays that a reader gives to a simple graph, with no Python loop over edges."""

import operator
from typing import Any

import attrs
import numpy as np

from ..._base.errors import InputError, NuriError, counted
from ..._base.machine import usable_cores
from ..._base.types import Array
from ..._graph.attributes import Coded
from ..._graph.copies import assemble
from ..._graph.edge_rows import IN, OUT, EdgeTable
from ..._graph.graph import Graph, Origin
from ..._graph.source import GraphData
from .parallel import map_ahead

BY_EDGES = object()  # vertices are introduced by their first edge
_SMALL, _LARGE = 256, 1 << 22


def check_data(where: str, data: GraphData) -> None:
    """Refuse what a faulty reader gave, since kernels do not check their indices."""
    count = len(data.names)
    if not count:
        raise InputError(f"{where}: there are no vertices. It may be cut off.")
    ends = [np.asarray(each) for each in (data.sources, data.targets) if len(each)]
    inside = all(each.min() >= 0 and each.max() < count for each in ends)
    sizes = [(x, count) for x in data.vertex_attributes.values()]
    sizes += [(x, len(data.sources)) for x in (data.targets, *data.edge_attributes.values())]
    if not inside or any(len(x.codes if isinstance(x, Coded) else x) != n for x, n in sizes):
        raise NuriError(
            f"{where}: its reader is faulty. Sources and targets must be positions in names, "
            "and each attribute must have one value for each vertex or edge."
        )


def build_graph(
    data: GraphData, chosen: dict[str, Any], table: EdgeTable, origin: Origin, directed: bool
) -> Graph:
    """`chosen` holds the parts of the graph that its attributes gave."""
    count, origin = len(data.names), attrs.evolve(origin, notes=tuple(data.notes))
    parts, origin = merge_rows(table, count, directed, origin)
    parts, notes = parts | chosen, list(origin.notes)
    if directed and data.symmetric:
        notes.append("The source is undirected, so each edge goes both ways.")
    elif not directed and data.directed and not data.symmetric:
        notes.append("The source is directed, but was read as undirected (--directed keeps that).")
    if count <= _SMALL:
        parts["_source_order"] = _order_of_source(data, table)
    if data.introduced is not None and data.introduced is not BY_EDGES:
        parts["_renumbered"] = bool((np.diff(data.introduced) < 0).any())
    first = [_edge_as_read(parts["names"], table, n) for n in range(min(len(table.sources), 3))]
    provenance = {**data.provenance, "first_edges": first}
    return assemble(origin=attrs.evolve(origin, notes=tuple(notes), provenance=provenance), **parts)


def merge_rows(
    table: EdgeTable, count: int, directed: bool, origin: Origin
) -> tuple[dict[str, Any], Origin]:
    """Drop loops, merge repeats and sort each vertex's neighbours. Returns the graph's arrays."""
    proper: Any = table.sources != table.targets
    loops = len(proper) - int(np.count_nonzero(proper))
    if not loops:
        proper = slice(None)
    arcs = _Arcs(table.sources[proper], table.targets[proper], count, table.both_ways)
    keeps_rows = table.attributes or table.combine != "max"
    parts: dict[str, Any] = {"_table": table if keeps_rows else None, "_label_conflict": None}
    slots, notes = arcs.distinct(), list(origin.notes)
    repeats = len(arcs.sources) - (len(slots) // 2 if arcs.both_ways else len(slots))
    if (labels := table.labels) is not None:
        codes, conflicts = arcs.merge(labels.codes[proper].astype(np.int32, copy=False), slots)
        parts.update(edge_labels=codes, edge_label_names=tuple(labels.values))
        if len(conflicts):
            parts["_label_conflict"] = divmod(int(slots[conflicts[0]]), 1 << arcs.bits)
            notes.append("Some repeated edges differ in label, so those pairs have several.")
    if table.weights is not None and table.combine == "max":
        parts["edge_weights"], conflicts = arcs.merge(table.weights[proper], slots)
        if len(conflicts):
            differing = counted(len(conflicts) // (2 if arcs.both_ways else 1), "repeated edge")
            notes.append(f"{differing} differed in weight: the largest was kept (see --combine).")
    if directed:
        slots = _add_inward_slots(slots, arcs.bits, parts)
    tasks = [(_offsets, slots, arcs.bits, count), (_neighbors, slots, arcs.bits)]
    offsets, parts["neighbors"] = map_ahead(operator.call, tasks, len(slots) > _LARGE)
    parts["offsets"] = offsets.astype(np.int64, copy=False)
    if table.combine != "max":
        from .combining import combining_notes, weights_by_slot
        from .slot_rows import rows_by_slot

        index = rows_by_slot(table, parts["offsets"], parts["neighbors"], parts.get("directions"))
        parts["edge_weights"] = weights_by_slot(table, index)
        notes += combining_notes(table)
    remarks = tuple(dict.fromkeys(notes))
    return parts, attrs.evolve(origin, self_loops=loops, repeated_edges=repeats, notes=remarks)


def _offsets(slots: Array, bits: int, count: int) -> Array:
    return np.searchsorted(slots, np.arange(count + 1, dtype=np.int64) << bits)


def _neighbors(slots: Array, bits: int) -> Array:
    neighbors = slots.astype(np.int32)
    neighbors &= (1 << bits) - 1
    return neighbors


def _edge_as_read(names: Any, table: EdgeTable, row: int) -> dict[str, Any]:
    edge = {"source": names[table.sources[row]], "target": names[table.targets[row]]}
    if table.labels is not None:
        edge["label"] = table.labels.values[table.labels.codes[row]]
    return edge | ({} if table.weights is None else {"weight": table.weights[row]})


def _order_of_source(data: GraphData, table: EdgeTable) -> Array | None:
    """A query's results follow the order in which its source gave the vertices."""
    if data.introduced is BY_EDGES:
        mentions = np.column_stack([table.sources, table.targets]).ravel().tolist()
        return np.array(list(dict.fromkeys([*mentions, *range(len(data.names))])), dtype=np.int64)
    return None if data.introduced is None else np.asarray(data.introduced, dtype=np.int64)


class _Arcs:
    """Edges as single integers, source in the high bits, so that one sort orders them."""

    def __init__(self, sources: Array, targets: Array, count: int, both_ways: bool) -> None:
        self.sources, self.targets, self.both_ways = sources, targets, both_ways
        self.bits = max(count - 1, 1).bit_length()

    def distinct(self) -> Array:
        keys = self._keys()
        _sort(keys)
        last = _ends_of_runs(keys)
        return keys if last.all() else keys[last]

    def merge(self, values: Array, slots: Array) -> tuple[Array, Array]:
        """The largest value of each distinct arc, and the arcs whose values differed."""
        if not len(values) or values.min() == values.max():
            return np.repeat(values[:1], len(slots)), slots[:0]
        keys = self._keys()
        values = np.tile(values, 2 if self.both_ways else 1)
        spare = 63 - 2 * self.bits
        if values.dtype.kind == "i" and int(values.max()) < 1 << spare:
            keys <<= spare  # sorting values along with their keys is far quicker than argsort
            keys |= values
            keys.sort()
            np.bitwise_and(keys, (1 << spare) - 1, out=values, casting="unsafe")
            keys >>= spare
        else:
            values = values[np.argsort(keys)]
            keys.sort()
        if len(keys) == len(slots):
            return values, slots[:0]
        starts = np.flatnonzero(np.roll(_ends_of_runs(keys), 1))
        largest = np.maximum.reduceat(values, starts)
        return largest, np.flatnonzero(largest != np.minimum.reduceat(values, starts))

    def _keys(self) -> Array:
        ends = [(self.sources, self.targets), (self.targets, self.sources)]
        keys = np.empty((2 if self.both_ways else 1, len(self.sources)), dtype=np.int64)
        tasks = [(row, *pair) for row, pair in zip(keys, ends, strict=False)]
        list(map_ahead(self._pack, tasks, keys.size > _LARGE))
        return keys.reshape(-1)

    def _pack(self, keys: Array, high: Array, low: Array) -> None:
        np.left_shift(high, self.bits, out=keys, dtype=np.int64)
        keys |= low


def _sort(keys: Array) -> None:
    """In place, and a large array on two cores."""
    halves = [keys]
    if is_large := len(keys) > _LARGE and usable_cores() > 1:
        keys.partition(len(keys) // 2)
        halves = np.split(keys, [len(keys) // 2])
    list(map_ahead(np.ndarray.sort, [(half,) for half in halves], is_large))


def _ends_of_runs(keys: Array) -> Array:
    last = np.ones(len(keys), dtype=np.bool_)
    np.not_equal(keys[1:], keys[:-1], out=last[:-1])
    return last


def _add_inward_slots(outward: Array, bits: int, parts: dict[str, Any]) -> Array:
    """Give each arc a slot at its target too, and spread the edge attributes to match."""
    inward = (outward & ((1 << bits) - 1)) << bits | outward >> bits
    inward.sort()
    slots = np.concatenate([outward, inward])
    slots.sort()
    slots = slots[_ends_of_runs(slots)]
    own = np.searchsorted(slots, outward)
    directions = np.zeros(len(slots), dtype=np.uint8)
    directions[own] = OUT
    directions[np.searchsorted(slots, inward)] |= IN
    parts["directions"] = directions
    for name in ("edge_labels", "edge_weights"):
        if name in parts:
            spread = np.zeros(len(slots), dtype=parts[name].dtype)
            spread[own] = parts[name]
            parts[name] = spread
    return slots
