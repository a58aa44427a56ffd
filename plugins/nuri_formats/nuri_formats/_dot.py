"""Graphviz's DOT. pydot takes seconds for a thousand edges, so this is a parser of its own."""

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

import nuri_core as nuri
from nuri_core.plugin import GraphData, Source

from ._records import Records, starts_with

_TOKEN = re.compile(
    r"""(?:\s+|//[^\n]*|(?m:^\#)[^\n]*|/\*.*?\*/)*+
    (?: (?P<mark>--|->|[][{};,=:+<])
      | "(?P<quoted>(?:[^"\\]|\\.)*+)"
      | (?P<word>-?[\w.\x80-\U0010ffff]+)
      | (?P<end>\Z) )""",
    re.VERBOSE | re.DOTALL,
)
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
Attributes = dict[str, str]


class _Token(NamedTuple):
    kind: str  # a mark, a keyword, "name" or "end"
    text: str
    position: int


class DotReader:
    memory_per_byte = 40

    def recognizes(self, source: Source) -> float:
        skipped = r"(\s*(//|#)[^\n]*|\s*/\*.*?\*/)*+"
        return starts_with(
            source,
            skipped + r'\s*(strict\s+)?(di)?graph\b\s*("[^"]*"|[^\s,{]*)' + skipped + r"\s*\{",
        )

    def read(self, source: Source) -> GraphData:
        try:
            return _Parser(source).graph()
        except RecursionError:
            raise source.error("its subgraphs are nested too deeply. Export it flat") from None


class _Parser:
    def __init__(self, source: Source) -> None:
        self._source, self._text, self._records = source, source.text, Records(source)
        self._tokens = self._scan()
        self._next = next(self._tokens)
        self._subgraphs: dict[str, list[str]] = {}

    def graph(self) -> GraphData:
        self._accept("strict")
        self._expect("graph", "digraph")
        self._accept("name")
        self._block({}, {})
        if self._next.kind != "end":
            raise self._error("a second graph starts here, and Nuri searches one. Keep just one")
        data = self._records.graph()
        if data.vertex_attributes.get("label"):  # a caption, which edges do not refer to
            data.vertex_attributes = {
                {"label": "caption"}.get(x, x): v for x, v in data.vertex_attributes.items()
            }
        return data

    def _block(self, for_nodes: Attributes, for_edges: Attributes) -> list[str]:
        """Returns its nodes."""
        self._expect("{")
        defaults, nodes = {"node": dict(for_nodes), "edge": dict(for_edges), "graph": {}}, []
        while not self._accept("}"):
            if keyword := self._accept(*defaults):
                defaults[keyword.kind] |= self._attributes()
            elif not self._accept(";", ","):
                nodes += self._statement(defaults["node"], defaults["edge"])
        return list(dict.fromkeys(nodes))

    def _statement(self, for_nodes: Attributes, for_edges: Attributes) -> list[str]:
        ends, directed = [self._end(for_nodes, for_edges)], False
        while arrow := self._accept("--", "->"):
            ends.append(self._end(for_nodes, for_edges))
            directed = arrow.kind == "->"
        own = self._attributes()
        for node in ends[0] if len(ends) == 1 else ():
            self._records.mention(node, own)
        for starts, targets in itertools.pairwise(ends):
            self._source.check_room(0, 5 * (len(self._records.edges) + len(starts) * len(targets)))
            for start, target in itertools.product(starts, targets):
                self._records.add_edge(start, target, directed, for_edges | own)
        return [node for end in ends for node in end]

    def _end(self, for_nodes: Attributes, for_edges: Attributes) -> list[str]:
        """A subgraph, or some nodes; none for a statement such as `rankdir=LR`."""
        if self._accept("subgraph") or self._next.kind == "{":
            name = self._name() if self._next.kind == "name" else None
            nodes = self._subgraphs.setdefault(name, []) if name else []
            nodes += self._block(for_nodes, for_edges) if self._next.kind == "{" else []
            return list(nodes)
        names = [self._name()]
        if self._accept("="):
            self._name()
            return []
        while mark := self._accept(":", ","):  # a port, or another node
            if self._next.kind == "name":
                names += [self._name()] * (mark.kind == ",")
        for node in names:
            self._records.nodes.setdefault(node, dict(for_nodes))
        return names

    def _attributes(self) -> Attributes:
        found = {}
        while self._accept("["):
            while not self._accept("]"):
                key = self._name()
                found[key] = self._name() if self._accept("=") else "true"
                self._accept(",", ";")
        return found

    def _name(self) -> str:
        name = self._expect("name").text
        while self._accept("+"):
            name += self._expect("name").text
        return name

    def _accept(self, *kinds: str) -> _Token | None:
        if (token := self._next).kind not in kinds:
            return None
        self._next = next(self._tokens)
        return token

    def _expect(self, *kinds: str) -> _Token:
        if (token := self._accept(*kinds)) is None:
            raise self._error(f"the DOT is malformed or cut off: expected {' or '.join(kinds)}")
        return token

    def _error(self, problem: str, position: int | None = None) -> nuri.InputError:
        line = self._text.count("\n", 0, self._next.position if position is None else position) + 1
        return self._source.error(problem, line)

    def _scan(self) -> Iterator[_Token]:
        position = 0
        while match := _TOKEN.match(self._text, position):
            kind, position = str(match.lastgroup), match.end()
            text, start = match[kind], match.start(kind)
            if (kind, text) == ("mark", "<"):
                position = self._end_of_html(position)
                yield _Token("name", self._text[start + 1 : position - 1], start)
            elif kind == "quoted":
                yield _Token("name", text.replace("\\\n", "").replace('\\"', '"'), start)
            elif kind == "word":
                yield _Token(text.lower() if text.lower() in _KEYWORDS else "name", text, start)
            else:
                yield _Token(text or "end", text, start)
        raise self._error("the DOT is malformed or cut off here. Export it again", position + 1)

    def _end_of_html(self, position: int) -> int:
        depth = 1
        for bracket in re.compile("[<>]").finditer(self._text, position):
            if not (depth := depth + (1 if bracket[0] == "<" else -1)):
                return bracket.end()
        raise self._error("this < is never closed. The file may be cut off", position)
