"""The members of `Graph`."""

from operator import attrgetter
from typing import Any

import attrs
import numpy as np

from .context import current, emit, let, new_name, new_site, require, suite
from .inference import widen
from .inputs import GRAPH, load
from .numbers import Number, boolean, integer, real, vertex_of, whole
from .sequences import List, Tuple, new_list
from .sets import SetView, as_set, both, has_known_order
from .signatures import number_signature
from .texts import text
from .values import Body, Value

_DATA = ("vertex_count", "edge_count", "directed", "vertices", "degrees", "offsets", "neighbors")
_MAY_BE_NONE = {
    **dict.fromkeys(("weights", "edge_weights"), np.float64),
    **{"labels": np.int32, "edge_labels": np.int32, "directions": np.uint8},
}
_TEXTS = ("label_names", "edge_label_names")
VERTEX = Number("", is_vertex=True)


@attrs.frozen(slots=False)
class Graph(Value):
    noun = "the graph"

    def truth(self) -> str:
        return "1"

    def attribute(self, name: str) -> Value:
        if name not in (*_DATA, *_MAY_BE_NONE, *_TEXTS, "names"):
            return super().attribute(name)
        declared: Any = ("list", "tuple", (("text",),)) if name in _TEXTS else None
        if name in _MAY_BE_NONE:  # so that graphs with and without them share a kernel
            array = "list", "array", (number_signature(np.dtype(_MAY_BE_NONE[name])),)
            declared = "either", ("none",), array
        return load(attrs.evolve(GRAPH.then(name, attrgetter(name)), declared=declared))

    def get_adjacent(self) -> Value:
        return Adjacency()

    def call_has_edge(self, source: Value, target: Value) -> Value:
        return boolean(f"has_edge({vertex_of(source)}, {vertex_of(target)})")

    def call_label(self, vertex: Value) -> Value:
        return text(f"label({vertex_of(vertex)})")

    def call_edge_label(self, source: Value, target: Value) -> Value:
        return text(f"edge_label({vertex_of(source)}, {vertex_of(target)})")

    def call_edge_weight(self, source: Value, target: Value) -> Value:
        return real(f"edge_weight({vertex_of(source)}, {vertex_of(target)})")

    def call_slot(self, source: Value, target: Value) -> Value:
        return integer(f"slot({vertex_of(source)}, {vertex_of(target)})")

    def call_slot_owners(self) -> Value:
        return load(GRAPH.then("slot_owners", lambda graph: graph.slot_owners()))

    def call_name(self, vertex: Value) -> Value:
        return self.attribute("names").item(vertex)

    def call_edges_among(self, vertices: Value) -> Value:
        distinct = new_list()
        as_set(vertices).scan(lambda each: distinct.push(Number(vertex_of(each))))
        return edge_list(f"edges_among({distinct.code}.words[: {distinct.length()}])", "list")

    def call_index(self, *arguments: Value) -> Value:
        raise self.refusal("An index that depends on the subgraph, from", "Get it in prepare.")

    def call_attribute(self, *arguments: Value) -> Value:
        raise self.refusal("An attribute that depends on the subgraph, of", "Get it in prepare.")

    call_edge_attribute = call_attribute

    def call_number(self, name: Value) -> Value:
        raise self.refusal("Looking up a name in", "Look it up in prepare.")


@attrs.frozen(slots=False)
class Adjacency(Value):
    noun = "graph.adjacent"

    def item(self, index: Value) -> Value:
        return Adjacent(Number(vertex_of(index), is_vertex=True))

    def call___getitem__(self, index: Value) -> Value:
        return self.item(index)


@attrs.frozen(slots=False)
class VertexSet(SetView):
    """A set of vertices that the strategy or the graph can answer for."""

    def has(self, vertex: str) -> str:
        raise NotImplementedError

    def contains(self, item: Value) -> str:
        return has_vertex(self.has, item)


@attrs.frozen(slots=False)
class Adjacent(VertexSet):
    vertex: Number

    def has(self, vertex: str) -> str:
        return f"adjacent({self.vertex.code}, {vertex})"

    def length(self) -> str:
        return f"len(neighbors_of({self.vertex.code}))"

    def scan(self, body: Body) -> None:
        each_vertex(f"neighbors_of({self.vertex.code})", body)

    def each(self, body: Body, ordered: bool = True) -> None:
        """Its order is kept once it is found, and a loop in that order can always stop early."""
        super().each(body, ordered or (current().may_stop_early and has_known_order()))

    def in_order(self, body: Body) -> None:
        require(str(int(has_known_order())))
        each_vertex(f"neighbors_in_set_order({self.vertex.code})", body)


def has_vertex(test: Any, item: Value) -> str:
    if isinstance(item, Number) and item.is_vertex:
        return let(test(item.code))
    if isinstance(item, Number):
        return let(f"is_vertex({whole(item)}) and {test(item.code)}")
    if item.noun in ("None", "a string", "a tuple"):
        return "0"
    return both(f"(not {item.is_none()})", lambda: has_vertex(test, Number(whole(item))))


def each_vertex(array: str, body: Body) -> None:
    vertices, name = let(array, "vertices"), new_name("v")
    emit(f"spend(len({vertices}))")
    with suite(f"for {name} in {vertices}:"):
        body(Number(name, is_vertex=True))


def edge_list(code: str, kind: str) -> List:
    site = new_site("edges")
    widen(site, Tuple((VERTEX, VERTEX)))
    return List(let(code, "edges"), site, kind)
