"""GraphML, GEXF and XGMML. Entities are never expanded or loaded."""

import re
from collections.abc import Iterator
from typing import Any

from nuri_core.plugin import GraphData, Source

from ._records import Records, starts_with

_PROLOGUE = r"\s*(<\?.*?\?>\s*|<!--.*?-->\s*|<!DOCTYPE[^\[>]*(\[.*?\])?\s*>\s*)*+<(\w+:)?"
_GEXF_OWN = ("label", "weight", "kind", "start", "end", "timestamp", "pid")
_NUMBER_TYPES = ("int", "integer", "long", "float", "double")


class GraphmlReader:
    memory_per_byte = 24

    def recognizes(self, source: Source) -> float:
        return starts_with(source, _PROLOGUE + r"graphml\b")

    def read(self, source: Source) -> GraphData:
        root = _parse(source)
        graph, records = _only_graph(source, root), Records(source)
        if graph.find(".//hyperedge") is not None:
            raise source.error("it has hyperedges, which Nuri cannot hold. Export plain edges")
        keys = _graphml_keys(root, "node")
        for node in graph.iter("node"):
            records.add_node(node.get("id"), _graphml_data(node, keys))
        keys = _graphml_keys(root, "edge")
        for edge, default in _graphml_edges(graph):
            directed = edge.get("directed", default).lower() in ("true", "1")
            records.add_edge(
                edge.get("source"), edge.get("target"), directed, _graphml_data(edge, keys)
            )
        if graph.find(".//graph") is not None:
            source.notes.append("Nested graphs were flattened; each group is a vertex too.")
        return records.graph()


class GexfReader:
    memory_per_byte = 24

    def recognizes(self, source: Source) -> float:
        return starts_with(source, _PROLOGUE + r"gexf\b")

    def read(self, source: Source) -> GraphData:
        graph, records = _only_graph(source, _parse(source)), Records(source)
        keys = _gexf_keys(graph, "node")
        for node in graph.iter("node"):
            records.add_node(node.get("id"), _gexf_data(node, keys))
        keys, default = _gexf_keys(graph, "edge"), graph.get("defaultedgetype")
        for edge in graph.iter("edge"):
            directed = edge.get("type", default) == "directed"
            records.add_edge(
                edge.get("source"), edge.get("target"), directed, _gexf_data(edge, keys)
            )
        if graph.get("mode") == "dynamic":
            source.notes.append(
                "The graph changes over time; all its times were merged, and an attribute that "
                "changes has its last value."
            )
        return records.graph()


class XgmmlReader:
    memory_per_byte = 24

    def recognizes(self, source: Source) -> float:
        return starts_with(source, _PROLOGUE + r"graph\b")

    def read(self, source: Source) -> GraphData:
        graph, records = _parse(source), Records(source)
        for node in graph.iter("node"):
            if identifier := node.get("id", node.get("label")):  # or it only refers to another
                records.mention(identifier, _xgmml_data(node))
        for edge in graph.iter("edge"):
            if not any(name.endswith("href") for name in edge.attrib):
                data = _xgmml_data(edge)
                if str(data.pop("label", "")).count("(") == 0 and edge.get("label"):
                    data["label"] = edge.get("label")  # Cytoscape's own is `A (type) B`
                records.add_edge(
                    edge.get("source"), edge.get("target"), graph.get("directed") == "1", data
                )
        return records.graph()


def _xgmml_data(element: Any) -> dict[str, Any]:
    own = {name: element.get(name) for name in ("label", "weight") if element.get(name)}
    for item in element:
        if item.tag == "graphics":
            own["graphics"] = []
        elif item.tag == "att" and item.get("name") and (item.get("value") or len(item)):
            own[item.get("name")] = item.get("value") or []  # a list, which is reported
    return own


class _Keys:
    """The declared attributes of nodes, or of edges."""

    def __init__(self, declared: Iterator[tuple[str, str | None, str, str | None]]) -> None:
        self.names: dict[str, str | None] = {}
        self.numeric: set[str] = set()
        self.defaults: dict[str, Any] = {}
        for key, name, kind, default in declared:
            self.names[key] = name
            if kind in _NUMBER_TYPES:
                self.numeric.add(key)
            if default is not None:
                self.set(self.defaults, key, default)

    def set(self, data: dict[str, Any], key: str, text: str) -> None:
        if name := self.names.get(key, key):
            # 2.0 and 2 are one class.
            data[name] = (
                re.sub(r"^(-?\d+)\.0*$", r"\1", text.strip()) if key in self.numeric else text
            )


def _parse(source: Source) -> Any:
    """The document, with its namespaces taken off: writers disagree about them."""
    from defusedxml import DefusedXmlException, ElementTree

    try:
        root = ElementTree.fromstring(re.sub(r"^(\s*)<\?xml[^>]*\?>", r"\1", source.text))
    except DefusedXmlException:
        raise source.error(
            "it declares XML entities, which are never expanded. Remove them"
        ) from None
    except ElementTree.ParseError as error:
        problem = (
            f"the XML is malformed or cut off ({str(error).partition(':')[0]}). Export it again"
        )
        raise source.error(problem, error.position[0]) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _only_graph(source: Source, root: Any) -> Any:
    graphs = root.findall("graph")
    if len(graphs) != 1:
        raise source.error(f"it holds {len(graphs)} graphs, and Nuri searches one. Export just one")
    return graphs[0]


def _graphml_edges(top: Any) -> Iterator[tuple[Any, str]]:
    """Each edge, and whether its own graph, or else the one around that, has direction."""
    waiting = [(top, "True")]
    for graph, outer in waiting:
        own = graph.get("edgedefault")
        default = outer if own is None else str(own != "undirected")
        yield from ((edge, default) for edge in graph.findall("edge"))
        waiting += [(nested, default) for nested in graph.findall("*/graph")]


def _graphml_keys(root: Any, domain: str) -> _Keys:
    return _Keys(
        (
            key.get("id"),
            key.get("attr.name", None if key.get("yfiles.type") else key.get("id")),
            key.get("attr.type"),
            key.findtext("default"),
        )
        for key in root.iter("key")
        if key.get("for", "all") in (domain, "all")
    )


def _graphml_data(element: Any, keys: _Keys) -> dict[str, Any]:
    data = keys.defaults | {
        x: element.get(x) for x in ("label", "labels") if element.get(x)
    }  # Neo4j's
    for item in element.findall("data"):
        if not len(item):
            keys.set(data, item.get("key"), item.text or "")
        elif caption := (
            item.findtext(".//NodeLabel") or item.findtext(".//EdgeLabel") or ""
        ).strip():
            data.setdefault("label", caption)  # yEd's
    if isinstance(data.get("labels"), str):
        data["labels"] = data["labels"].removeprefix(":")
    return data


def _gexf_keys(graph: Any, domain: str) -> _Keys:
    return _Keys(
        (key.get("id"), key.get("title", key.get("id")), key.get("type"), key.findtext("default"))
        for group in graph.findall("attributes")
        if group.get("class") == domain
        for key in group.findall("attribute")
    )


def _gexf_data(element: Any, keys: _Keys) -> dict[str, Any]:
    data = keys.defaults | {name: element.get(name) for name in _GEXF_OWN if element.get(name)}
    for item in element.findall("attvalues/attvalue"):
        keys.set(data, item.get("for", item.get("id")), item.get("value", ""))
    for item in element:
        if item.tag in ("size", "thickness", "shape") and item.get("value"):
            data.setdefault(item.tag, item.get("value"))
        elif item.tag in ("color", "position", "spells", "parents"):
            data.setdefault(item.tag, [])  # which is reported
    return data
