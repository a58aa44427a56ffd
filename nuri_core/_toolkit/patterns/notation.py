"""The one-line notation for queries and patterns: `a:AI - b:ML, b -[cites]-> c:*, c - a`."""

import json
import re
import unicodedata
from collections.abc import Collection, Sequence
from typing import Any

from ..._base.errors import InputError
from ..._graph.source import GraphData
from .edges import QUOTED, TEXT, WILDCARD, WORD, WrittenEdge, from_cypher, read_brackets, unquoted

_VERTEX = re.compile(rf"\s*({TEXT})(?:\s*:\s*({TEXT}))?")
_EDGE = re.compile(rf'(?:\s+(!)|\s*)(<)?-(?:\[(?!\s*\])((?:{QUOTED}|[^\[\]"])+)\]-|-)?(>)?')
_UNCLOSED = {
    re.compile(r"\s*<?-*\[[^\]]*$"): "a `[` is not closed. Write an edge's label as -[LABEL]-",
    re.compile(r"\s*<?-*[\[\]]"): "write an edge's label as -[LABEL]-, in quotes if it has spaces",
    re.compile(r'\s*:?\s*"(?:[^"\\]|\\.)*$'): 'a quote is not closed. Add a `"`',
}
_NOT_IN_NAMES = ";!=|&~^\\"
_COMMA = re.compile(r"\s*,")


def parse_notation(
    text: str, directed: bool, edge_labels: Collection[str] = ()
) -> tuple[GraphData, tuple[Any, ...], tuple[WrittenEdge, ...]]:
    """The graph that `text` draws, with a wildcard for no label; the edges it forbids; and its
    edges as written. One of `edge_labels` means itself, whatever signs it has."""
    parser = _Parser(text.rstrip(", \t\r\n"), directed, edge_labels)
    ours = from_cypher(text)
    try:
        parser.parse()
    except InputError:
        if ours is None:
            raise
        parser.is_new = True
    # `(a) - (b)` has always been two vertices with brackets in their names.
    if ours is not None and parser.is_new:
        raise InputError(f"The query {text!r} is Cypher. In Nuri's words, it is: {ours}")
    numbers = {name: number for number, name in enumerate(parser.labels)}
    absent = [(numbers[u], numbers[v], None if x == WILDCARD else x) for u, v, x in parser.absent]
    data = GraphData(
        names=list(numbers),
        sources=[numbers[edge[0]] for edge in parser.edges],
        targets=[numbers[edge[1]] for edge in parser.edges],
        vertex_attributes={"class": [WILDCARD if x is None else x for x in parser.labels.values()]},
        edge_attributes={"label": [edge[2] for edge in parser.edges]},
    )
    return data, tuple(absent), tuple(parser.written)


def format_notation(
    labels: Sequence[str | None],
    edges: Sequence[tuple[int, int]],
    edge_labels: Sequence[str] | None = None,
    directed: bool = False,
) -> str:
    """A connected pattern on one line, its vertices called a, b, c and so on.

    Examples
    --------
    >>> format_notation(["AI", None, "ML"], [(0, 1), (1, 2)])
    'a:AI - b - c:ML'
    """
    introduced = set()

    def vertex(position: int) -> str:
        name = chr(ord("a") + position % 26) + str(position // 26 or "")
        label = None if position in introduced else labels[position]
        introduced.add(position)
        return name if label is None else f"{name}:{_quoted(label)}"

    text, last = "", None
    for number, (start, end) in enumerate(edges):
        is_mutual = directed and not edge_labels and (end, start) in edges
        if is_mutual and start > end:
            continue
        if start != last:
            text += f"{', ' if text else ''}{vertex(start)}"
        link = f"-[{_quoted(edge_labels[number])}]-" if edge_labels else "-"
        text, last = f"{text} {'<' * is_mutual}{link}{'>' * directed} {vertex(end)}", end
    return text


def _quoted(text: str) -> str:
    bare = re.fullmatch(WORD, text) and text.isprintable() and "'" not in text
    quoted = json.dumps(text, ensure_ascii=not text.isprintable())
    # No apostrophe is left, so the line can be pasted between single quotes in a shell.
    return text if bare else quoted.replace("'", "\\u0027")


def _punctuation_in(name: str) -> int | None:
    """Where a bare name has what was more likely meant as syntax, such as `;` or a long dash."""
    for place, letter in enumerate(name):
        foreign = not letter.isascii() and unicodedata.category(letter) in ("Pd", "Sm")
        unpaired = any(letter in x and name.count(x[0]) != name.count(x[1]) for x in ("()", "{}"))
        if letter in _NOT_IN_NAMES or foreign or unpaired:
            return place
    return None


class _Parser:
    def __init__(self, text: str, directed: bool, edge_labels: Collection[str]) -> None:
        self.text, self.directed, self.edge_labels, self.at = text, directed, edge_labels, 0
        self.labels: dict[str, str | None] = {}
        self.edges: list[tuple[str, str, str]] = []  # those that are plain
        self.absent: list[tuple[str, str, str]] = []
        self.written: list[WrittenEdge] = []
        self.is_new = False  # whether it has what the first releases refused

    def parse(self) -> None:
        last = self._vertex()
        while self.at < len(self.text):
            if self._take(_COMMA):
                last = self._vertex()
            elif link := self._take(_EDGE):
                last = self._edge(last, link)
            else:
                raise self._unexpected("`-`, `->` or a comma; quote text that has spaces")
        names = [*self.labels, *(edge.name for edge in self.written if edge.name)]
        if len(set(names)) < len(names):
            twice = next(name for name in names if names.count(name) > 1)
            raise self._error(f"{twice!r} names two things. Give each edge a name of its own")

    def _edge(self, start: str, link: re.Match[str]) -> str:
        is_absent, backward, inside, forward = link.groups()
        if self.text.startswith("[", self.at):
            raise self._unexpected("a vertex")
        if (backward or forward) and not self.directed:
            raise self._error("an arrow needs --directed")
        try:
            name, labels, hops = read_brackets(inside or WILDCARD, self.edge_labels)
        except ValueError as error:
            self.at = link.start(3)
            raise self._error(str(error)) from None
        end, arrow = self._vertex(), f"{backward or ''}-{forward or ''}"
        if end == start and (not hops or hops[1] < 2):
            raise self._error(f"{start!r} is joined to itself, but graphs here have no loops")
        if name and arrow == "<->":
            raise self._error(f"{name!r} cannot name two edges. Write each direction apart")
        if is_absent and (name or hops):
            raise self._error("an edge that must be absent can have no name, and no range")
        is_plain = not (name or hops or labels[1:] or (self.directed and arrow == "-"))
        self.is_new |= not is_plain or ":" in (inside or "").partition('"')[0]
        if not is_absent:
            ends = map(list(self.labels).index, (start, end))
            self.written.append(WrittenEdge(next(ends), next(ends), arrow, labels, name, hops))
        edges = self.absent if is_absent else self.edges if is_plain else []
        for label in labels or [WILDCARD]:
            if forward or not backward:
                edges.append((start, end, label))
            if backward or (is_absent and not forward):
                edges.append((end, start, label))
        for u, v, label in self.edges if self.absent else ():
            if (u, v, label) in self.absent or (u, v, WILDCARD) in self.absent:
                raise self._error(f"the edge from {u!r} to {v!r} is both asked for and forbidden")
        return end

    def _vertex(self) -> str:
        match = self._take(_VERTEX)
        if not match:
            raise self._unexpected("a vertex, such as `a` or `a:LABEL`")
        name, label = self._unquoted(match[1]), match[2]
        if name == WILDCARD:
            raise self._error("a vertex needs a name before its label, as in `a:*`")
        if match[1][0] != '"' and (place := _punctuation_in(name)) is not None:
            self.at = match.start(1) + place
            if self.text.startswith(("!-", "!<"), self.at):
                raise self._error("to forbid an edge, put a blank before the `!`: `a !- c`")
            raise self._error(
                f"{name[place]!r} means nothing here. Join vertices with `-`, part chains with a "
                "comma, and quote a name that has punctuation"
            )
        if label is None:
            self.labels.setdefault(name, None)
            return name
        tail = re.match(rf"-({WORD})(?![^\s,-])", self.text[self.at :])
        if tail and label[0] != '"' and tail[1] not in self.labels:
            raise self._error('put spaces round an edge, or quote a label with a dash: "T-cell"')
        label = self._unquoted(label)
        if self.labels.get(name) not in (None, label):
            raise self._error(f"{name!r} already has the label {self.labels[name]!r}")
        self.labels[name] = label
        return name

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if match := pattern.match(self.text, self.at):
            self.at = match.end()
        return match

    def _unquoted(self, text: str) -> str:
        try:
            return unquoted(text)
        except ValueError as error:
            raise self._error(str(error)) from None

    def _unexpected(self, wanted: str) -> InputError:
        problems = (
            text for pattern, text in _UNCLOSED.items() if pattern.match(self.text, self.at)
        )
        return self._error(next(problems, f"expected {wanted}"))

    def _error(self, problem: str) -> InputError:
        return InputError(f"In the query {self.text!r}, at character {self.at + 1}: {problem}.")
