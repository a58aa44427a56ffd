"""Node-link JSON, as networkx, D3, Cytoscape.js and VOSviewer write it; and CX."""

import json
from collections import defaultdict
from typing import Any

from nuri_core.plugin import GraphData, Source

from ._records import Records, refusing, starts_with

_NODES, _LINKS = ("nodes", "items", "vertices"), ("links", "edges")
_STARTS = ("source", "from", "source_id", "sourceId", "sourceID", "src")
_ENDS = ("target", "to", "target_id", "targetId", "targetID", "dst")


class NodeLinkReader:
    memory_per_byte = 30

    def recognizes(self, source: Source) -> float:
        return starts_with(source, r'\s*\{\s*"')

    def read(self, source: Source) -> GraphData:
        document = _parse(source)
        document = document if isinstance(document, dict) else {}
        for wrapper in ("network", "graph", "data", "elements"):
            inner = document.get(wrapper)
            if isinstance(inner, dict) and inner.keys() & _NODES and not document.keys() & _NODES:
                document = document | inner
        directed = document.get("directed", "items" not in document) is not False
        nodes, links = (_objects(source, document, keys) for keys in (_NODES, _LINKS))
        ends = [(_taken(x, _STARTS), _taken(x, _ENDS)) for x in links]
        for record in (*nodes, *links) if "items" in document else ():  # VOSviewer's
            for group in ("weights", "scores"):
                if isinstance(record.get(group), dict):
                    record |= {f"{group[:-1]} {x}": y for x, y in record.pop(group).items()}
            if "strength" in record:
                record.setdefault("weight", record["strength"])
        ids, records = _ids(source, nodes, ends), Records(source)
        for identifier, node in zip(ids, nodes, strict=True):
            records.add_node(identifier, node)
        for (start, end), link in zip(ends, links, strict=True):
            records.add_edge(start, end, directed, link)
        return records.graph(declared="directed" in document)


class CxReader:
    """NDEx's CX and CX2: a list of aspects, each a list of records."""

    memory_per_byte = 30

    def recognizes(self, source: Source) -> float:
        return starts_with(source, r'\s*\[\s*\{\s*"(numberVerification|CXVersion|metaData|nodes)"')

    def read(self, source: Source) -> GraphData:
        aspects: dict[str, list[Any]] = defaultdict(list)
        records, document = Records(source), _parse(source)
        with refusing(source, "CX"):
            for part in document:
                for name, items in part.items():
                    aspects[name] += items if isinstance(items, list) else ()
            for identifier, data in _cx_records(aspects, "node", {"n": "name"}):
                records.add_node(identifier, data)
            for _, data in _cx_records(aspects, "edge", {"i": "interaction"}):
                records.add_edge(data.pop("s", None), data.pop("t", None), True, data)
        return records.graph(declared=False)


def _cx_records(
    aspects: dict[str, list[Any]], kind: str, names: dict[str, str]
) -> list[tuple[Any, Any]]:
    defaults: dict[Any, Any] = {}
    found = {}
    for declarations in aspects["attributeDeclarations"]:
        for name, declared in declarations.get(f"{kind}s", {}).items():
            names[declared.get("a", name)] = name
            defaults |= {name: declared["v"]} if "v" in declared else {}
    for item in aspects[f"{kind}s"]:
        own = {x: item[x] for x in ("n", "i") if x in item} | item.get("v", {})
        ends = {x: item[x] for x in "st" if x in item}
        found[item.get("@id", item.get("id"))] = (
            defaults | {names.get(x, x): own[x] for x in own} | ends
        )
    for item in aspects[f"{kind}Attributes"]:
        for owner in item["po"] if isinstance(item["po"], list) else [item["po"]]:
            found.get(owner, {}).setdefault(item["n"], item.get("v"))
    return list(found.items())


def _parse(source: Source) -> Any:
    try:
        document = json.loads(source.text)
        json.dumps(document, ensure_ascii=False).encode()  # no lone surrogates
    except (ValueError, RecursionError) as error:
        reason = getattr(error, "msg", "it is nested too deeply, or holds a bad number or escape")
        problem = f"the JSON is malformed or cut off ({reason}). Export it again"
        raise source.error(problem, getattr(error, "lineno", None)) from None
    return document


def _taken(link: dict[str, Any], keys: tuple[str, ...]) -> Any:
    return next((link.pop(key) for key in keys if key in link), None)


def _objects(source: Source, document: Any, keys: tuple[str, ...]) -> list[dict[str, Any]]:
    key = next((key for key in keys if key in document), keys[0])
    items = document.get(key)
    if isinstance(items, dict) and all(isinstance(item, dict) for item in items.values()):
        items = [{"id": name, **item} for name, item in items.items()]  # JSON Graph Format
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise source.error(
            f"node-link JSON needs `nodes` and `links` or `edges`, each a list of objects; "
            f"`{key}` is not"
        )
    for item in items:
        for nested in ("data", "attributes"):  # Cytoscape.js and Graphology
            if isinstance(item.get(nested), dict):
                item.update(item.pop(nested))
    return items


def _ids(source: Source, nodes: list[dict[str, Any]], ends: list[Any]) -> list[Any]:
    """What the links call each node: its id, its name or, in D3's older files, its position."""
    used = {str(end) for pair in ends for end in pair}
    for key in ("id", "key", "name"):
        if all(key in node for node in nodes) and used <= {str(node[key]) for node in nodes}:
            return [node.pop(key) for node in nodes]
    textual = all(isinstance(node.get("id", ""), str) for node in nodes)
    if not textual or not all(type(end) is int for pair in ends for end in pair):
        return [node.pop("id", node.get("name")) for node in nodes]
    source.notes.append("The links name nodes by their position.")
    for node in nodes:
        if "id" in node:
            node.setdefault("name", node.pop("id"))
    return list(range(len(nodes)))
