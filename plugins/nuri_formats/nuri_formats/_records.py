"""From records of nodes and edges to the columns that the core takes."""

import contextlib
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

import nuri_core as nuri
from nuri_core.plugin import GraphData, Source

_MOST_COLUMNS = 1000
_PLAIN_INTEGER = re.compile(r"0|[1-9][0-9]{0,17}")


def starts_with(source: Source, pattern: str) -> float:
    """Full confidence if the text opens so, and none otherwise."""
    opening = source.data[:16384].decode(errors="ignore")
    return float(bool(re.match(pattern, opening, re.DOTALL | re.IGNORECASE)))


@contextlib.contextmanager
def refusing(source: Source, kind: str) -> Iterator[None]:
    """Around a library's parser, which on a damaged file may raise anything."""
    try:
        yield
    except (MemoryError, nuri.NuriError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        problem = f"this {kind} is damaged or cut off ({str(error)[:120]}). Export it again"
        raise source.error(
            problem, getattr(error, "lineno", None) if kind in ("N-Triples", "Turtle") else None
        ) from None


def check_expanded(source: Source, size: int) -> None:
    """Refuse what would take more than the memory there is, by the room that an edge needs."""
    try:
        source.check_room(0, size // 40)
    except nuri.InputError:
        raise source.error(
            f"it expands to {size / 2**30:,.1f} GB, too much for the memory available. Export only "
            "the edges, or use a larger machine"
        ) from None


def chosen_part(source: Source, names: Sequence[str], kind: str, usual: str = "$^") -> str:
    """Of a file that holds several sheets, matrices or networks: the one to read."""
    wanted, listed = source.options.sheet, ", ".join(map(repr, names))
    if wanted is not None and wanted not in names:
        raise source.error(f"--sheet names {wanted!r}, but it holds: {listed}")
    if wanted is not None or len(names) == 1:
        return wanted or names[0]
    likely = [name for name in names if re.search(usual, name, re.IGNORECASE)]
    if len(likely) != 1:
        how = f"as in {source.name}:NAME" if source.lists_vertices else "with --sheet"
        raise source.error(f"choose a {kind} {how}: {listed}" if names else f"it holds no {kind}")
    source.notes.append(f"The {kind} {likely[0]!r} was read; --sheet chooses among: {listed}.")
    return likely[0]


class Records:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.nodes: dict[str, Mapping[str, Any]] = {}
        self.edges: list[tuple[str, str, bool, Mapping[str, Any]]] = []

    def add_node(self, identifier: object, attributes: Mapping[str, Any]) -> None:
        if identifier is None:
            raise self.source.error(f"node {len(self.nodes) + 1} has no id. Give it one")
        if str(identifier) in self.nodes:
            raise self.source.error(f"two nodes have the id {identifier!r}. Rename one")
        self.nodes[str(identifier)] = attributes

    def mention(self, identifier: str, attributes: Mapping[str, Any] | None = None) -> None:
        """For a format in which a node may come up many times, or only in an edge."""
        self.nodes[identifier] = {**self.nodes.get(identifier, {}), **(attributes or {})}

    def add_edge(self, start: object, end: object, directed: bool, data: Mapping[str, Any]) -> None:
        if start is None or end is None:
            raise self.source.error(f"edge {len(self.edges) + 1} lacks its source or its target")
        self.edges.append((str(start), str(end), directed, data))

    def graph(self, declared: bool = True) -> GraphData:
        """`declared`: whether the file itself says that its edges have direction."""
        numeric = all(map(_PLAIN_INTEGER.fullmatch, self.nodes))
        ids = sorted(self.nodes, key=int) if numeric else list(self.nodes)
        number = {identifier: position for position, identifier in enumerate(ids)}
        edges, symmetric = self.edges, not any(edge[2] for edge in self.edges)
        if self.source.options.directed and not symmetric:
            edges = edges + [(v, u, True, data) for u, v, directed, data in edges if not directed]
        try:
            sources, targets = [number[x[0]] for x in edges], [number[x[1]] for x in edges]
        except KeyError as error:
            raise self.source.error(f"an edge ends at {error}, which is no node. Add it") from None
        return GraphData(
            names=np.array(list(map(int, ids)), dtype=np.int64) if numeric else ids,
            sources=sources,
            targets=targets,
            vertex_attributes=self._columns([self.nodes[x] for x in ids], "vertex"),
            edge_attributes=self._columns([edge[3] for edge in edges], "edge"),
            introduced=[number[identifier] for identifier in self.nodes],
            symmetric=symmetric,
            directed=declared and not symmetric,
        )

    def _columns(self, rows: Sequence[Mapping[str, Any]], kind: str) -> dict[str, list[Any]]:
        """Nested values, such as a drawing's coordinates, are left out."""
        keys = list(dict.fromkeys(key for row in rows for key in row))
        columns = {key: [row.get(key) for row in rows] for key in keys[:_MOST_COLUMNS]}
        nested = [key for key, x in columns.items() if any(isinstance(v, dict | list) for v in x)]
        if lost := nested + keys[_MOST_COLUMNS:]:
            why = (
                "hold several values" if lost == nested else f"come after {_MOST_COLUMNS:,} others"
            )
            self.source.notes.append(
                f"Some {kind} attributes {why}, and were not kept: "
                f"{', '.join(map(str, lost[:8]))}{'...' if lost[8:] else '.'}"
            )
        return {key: x for key, x in columns.items() if key not in nested}
