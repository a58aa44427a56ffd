"""Pajek's networks and projects. networkx's reader silently drops most of an `*Edgeslist`."""

import math
import re
from typing import Any

import numpy as np

import nuri_core as nuri
from nuri_core.plugin import GraphData, Source

from ._records import chosen_part, starts_with

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_PART = re.compile(
    r"\s*\*(network|partition|vector|permutation|cluster|hierarchy)\b(.*)", re.IGNORECASE
)
_SECTIONS = ("vertices", "edges", "arcs", "edgeslist", "arcslist", "matrix", "network")


class PajekReader:
    memory_per_byte = 24

    def recognizes(self, source: Source) -> float:
        return starts_with(source, r"(\s*%[^\n]*)*+\s*\*(vertices|network)\b")

    def read(self, source: Source) -> GraphData:
        sections: list[tuple[str, str, list[tuple[int, str]]]] = [("network", "", [])]
        for number, text in enumerate(source.text.split("\n"), 1):
            if part := _PART.match(text):  # of a project
                sections.append((part[1].lower(), part[2].strip() or str(len(sections)), []))
            elif text.strip() and not text.lstrip().startswith("%"):
                sections[-1][2].append((number, text))
        networks = {name: lines for kind, name, lines in sections if kind == "network" and lines}
        first = f"^{re.escape(next(iter(networks), ''))}$"
        network = _Network(source)
        for network.line, text in networks[chosen_part(source, list(networks), "network", first)]:
            words = [quoted or bare for quoted, bare in _WORD.findall(text)]
            (network.open_section if text.lstrip()[0] == "*" else network.add)(words)
        data = network.graph()
        for kind, name, lines in sections:
            values = [text.strip() for _, text in lines if "*" not in text]
            if kind in ("partition", "vector") and len(values) == network.count:
                data.vertex_attributes = {**data.vertex_attributes, name: values}
        return data


class _Network:
    def __init__(self, source: Source) -> None:
        self.source, self.line = source, 0
        self.section, self.relation = "", ""
        self.relations: dict[str, str] = {}  # their names, by number
        self.count, self.first_mode, self.row = 0, 0, 0
        self.names: dict[int, str] = {}
        self.edges: list[tuple[int, int, bool, float | None, str]] = []

    def open_section(self, words: list[str]) -> None:
        self._check_matrix()
        self.section, self.row = words[0][1:].lower(), 0
        number = words[1][1:] if words[1:] and words[1].startswith(":") else ""
        self.relation = self.relations.setdefault(
            number, words[2] if number and words[2:] else number
        )
        if self.section not in _SECTIONS or (
            self.count and self.section in ("vertices", "network")
        ):
            raise self._error("only one network can be read. Save it alone, as a .net file")
        if self.section == "vertices":
            if not 1 < len(words) < 4 or not all(
                re.fullmatch(r"[0-9]{1,18}", x) for x in words[1:]
            ):
                raise self._error("expected `*Vertices COUNT`")
            self.count, self.first_mode = int(words[1]), int(words[2]) if len(words) > 2 else 0
            self.source.check_room(self.count, line=self.line)

    def add(self, words: list[str]) -> None:
        if self.section in ("", "network"):
            raise self._error("expected `*Vertices COUNT` before this")
        if self.section == "matrix":
            self._add_matrix_row(words)
            return
        relation = self.relation
        if self.section != "vertices" and (prefix := re.fullmatch(r"(\d+):(.*)", words[0])):
            relation = self.relations.get(prefix[1], prefix[1])
            words = [*filter(None, [prefix[2]]), *words[1:]] or [""]
        start, directed = self._vertex(words[0]), self.section.startswith("arcs")
        if self.section == "vertices":
            if start in self.names:
                raise self._error("this vertex was declared before")
            self.names[start] = words[1] if len(words) > 1 else words[0]
        elif self.section.endswith("list"):
            self.edges += [(start, self._vertex(x), directed, None, relation) for x in words[1:]]
        elif len(words) < 2:
            raise self._error("an edge needs two ends. The file may be cut off")
        else:
            weight = self._number(words[2]) if len(words) > 2 and not words[2].isalpha() else None
            label = words[words.index("l", 2) + 1] if "l" in words[2:-1] else relation
            self.edges.append((start, self._vertex(words[1]), directed, weight, label))

    def graph(self) -> GraphData:
        self._check_matrix()
        if self.section in ("vertices", "network"):
            raise self.source.error("there is no *Edges or *Arcs section. It may be cut off")
        edges, symmetric = self.edges, not any(edge[2] for edge in self.edges)
        if self.source.options.directed and not symmetric:
            edges = edges + [(e[1], e[0], *e[2:]) for e in edges if not e[2]]
        names: dict[str, Any] = {}
        if self.names:
            names["name"] = [
                self.names.get(vertex, str(vertex + 1)) for vertex in range(self.count)
            ]
        return GraphData(
            names=np.arange(1, self.count + 1),
            sources=[edge[0] for edge in edges],
            targets=[edge[1] for edge in edges],
            vertex_attributes=names,
            edge_attributes={"weight": [e[3] for e in edges], "label": [e[4] for e in edges]},
            symmetric=symmetric,
            directed=not symmetric,
        )

    def _add_matrix_row(self, words: list[str]) -> None:
        """A two-mode matrix has the first mode in its rows, and the second in its columns."""
        if len(words) != self.count - self.first_mode or self.row >= (
            self.first_mode or self.count
        ):
            raise self._error("this row does not fit the matrix that *Vertices declares")
        for column, value in enumerate(map(self._number, words), self.first_mode):
            if value:
                self.edges.append((self.row, column, True, value, self.relation))
        self.row += 1

    def _check_matrix(self) -> None:
        if self.section == "matrix" and self.row < (self.first_mode or self.count):
            raise self.source.error("the matrix has too few rows. It may be cut off")

    def _vertex(self, word: str) -> int:
        if not re.fullmatch(r"[0-9]{1,18}", word) or not 1 <= int(word) <= self.count:
            raise self._error(f"a vertex must be a number from 1 to {self.count}")
        return int(word) - 1

    def _number(self, word: str) -> float:
        try:
            if math.isfinite(value := float(word.replace(",", "."))):
                return int(word) if abs(value) >= 2**53 and word.lstrip("-").isdigit() else value
        except ValueError:
            pass
        raise self._error("a weight must be a finite number")

    def _error(self, problem: str) -> nuri.InputError:
        return self.source.error(problem, self.line)
