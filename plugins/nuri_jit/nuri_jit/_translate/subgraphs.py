"""The members of `Subgraph`."""

import attrs

from .context import current, let
from .graphs import Graph, VertexSet, each_vertex, edge_list, has_vertex
from .inference import Optional
from .numbers import integer, real, vertex, vertex_of
from .sequences import Indexed, Tuple
from .sets import Set, SetView
from .spans import Span, check_role
from .values import Atom, Body, Value, call_prelude


@attrs.frozen(slots=False)
class Subgraph(Atom):
    noun = "a subgraph"

    @property
    def kernel_type(self) -> str:
        return "Subgraph"

    def length(self) -> str:
        return f"{self.code}.size"

    def contains(self, item: Value) -> str:
        return has_vertex(Members(self).has, item)

    def each(self, body: Body, ordered: bool = True) -> None:
        Members(self).scan(body)

    def member_set(self) -> SetView:
        return Members(self)

    def get_graph(self) -> Value:
        return Graph()

    def get_parent(self) -> Value:
        return Optional(
            Atom(let(f"{self.code}.depth > 1")), Subgraph(let(f"{self.code}.parent", "s"))
        )

    def get_vertices(self) -> Value:
        return Vertices(self)

    def get_edges(self) -> Value:
        if current().strategy == "edge":
            return Edges(self)
        return edge_list(f"induced_edges({self.code})", "tuple")

    def get_edge_count(self) -> Value:
        return integer(f"edge_count({self.code})")

    def get_weight(self) -> Value:
        return real(f"weight({self.code})")

    def get_edge_weight(self) -> Value:
        kind = "float" if current().strategy == "edge" else "mixed"  # the sum of none is an int
        return real(f"total_edge_weight({self.code})", kind)

    def get_neighbors(self) -> Value:
        return Neighbors(self)

    def get_common_neighbors(self) -> Value:
        return CommonNeighbors(self)

    def get_candidates(self) -> Value:
        check_role()
        return Span(self, with_members=False)

    def get_span(self) -> Value:
        check_role()
        return Span(self, with_members=True)

    def call_span_degree(self, vertex: Value) -> Value:
        check_role()
        return integer(f"span_degree(current({self.code}), {vertex_of(vertex)})")

    def call_span_shared(self, u: Value, v: Value) -> Value:
        check_role()
        return integer(f"span_shared(current({self.code}), {vertex_of(u)}, {vertex_of(v)})")

    def call_degree(self, vertex: Value) -> Value:
        return integer(f"degree({self.code}, {vertex_of(vertex)})")


@attrs.frozen(slots=False)
class Vertices(Indexed):
    of: Subgraph

    def length(self) -> str:
        return self.of.length()

    def at(self, position: str) -> Value:
        return vertex(f"{self.of.code}.path.vertices[{position}]")

    def contains(self, item: Value) -> str:
        return self.of.contains(item)

    def member_set(self) -> SetView:
        return Members(self.of)


@attrs.frozen(slots=False)
class Edges(Indexed):
    of: Subgraph

    def length(self) -> str:
        return f"{self.of.code}.depth"

    def at(self, position: str) -> Value:
        return edge(let(f"{self.of.code}.path.elements[{position}]"))


@attrs.frozen(slots=False)
class Members(VertexSet):
    of: Subgraph

    def has(self, vertex: str) -> str:
        return f"is_member({self.of.code}, {vertex})"

    def length(self) -> str:
        return self.of.length()

    def scan(self, body: Body) -> None:
        each_vertex(f"{self.of.code}.path.vertices[: {self.length()}]", body)


@attrs.frozen(slots=False)
class Neighbors(VertexSet):
    of: Subgraph

    def has(self, vertex: str) -> str:
        s = self.of.code
        return f"(not is_member({s}, {vertex}) and adjacent_members({s}, {vertex}) > 0)"

    def length(self) -> str:
        return let(f"neighbor_count({self.of.code})")

    def scan(self, body: Body) -> None:
        each_vertex(f"neighbor_list({self.of.code})", body)

    def table(self) -> Set:
        return _table("neighbors", self.of)


@attrs.frozen(slots=False)
class CommonNeighbors(VertexSet):
    of: Subgraph

    def has(self, vertex: str) -> str:
        return f"(adjacent_members({self.of.code}, {vertex}) == {self.of.length()})"

    def length(self) -> str:
        return self.table().length()

    def scan(self, body: Body) -> None:
        self.table().scan(body)

    def table(self) -> Set:
        return _table("common_neighbors", self.of)


def _table(fact: str, s: Subgraph) -> Set:
    found = call_prelude(fact, s)
    assert isinstance(found, SetView)
    return found.table()


def edge(element: str) -> Tuple:
    return Tuple((vertex(f"{element} >> 32"), vertex(f"{element} & LOW_HALF")))
