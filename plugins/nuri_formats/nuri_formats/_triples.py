"""N-Triples and Turtle. The predicate is an edge's label; a literal is its subject's attribute."""

import re
from collections.abc import Iterator
from typing import Any

from nuri_core.plugin import GraphData, Source

from ._records import Records, refusing, starts_with

_COMMENTS = r"(\s*#[^\n]*)*+\s*"
_TERM = r"(<\S*>|\w*:\S+)"


class NTriplesReader:
    memory_per_byte = 8

    def recognizes(self, source: Source) -> float:
        return starts_with(source, _COMMENTS + r"(<\S+>|_:\S+)\s+<\S+>\s[^\n]*\.\s*(#|\n|$)")

    def read(self, source: Source) -> GraphData:
        with refusing(source, "N-Triples"):
            try:
                return _graph(source, "N_QUADS")
            except SyntaxError as error:
                try:  # Turtle may begin just so
                    return _graph(source, "TRIG")
                except SyntaxError:
                    raise error from None


class TurtleReader:
    memory_per_byte = 40

    def recognizes(self, source: Source) -> float:
        directive = r"@?prefix\s+\S*:\s*<|@?base\s*<"
        statement = rf"{_TERM}\s+(a|{_TERM})\s+(\S+[ \t]+[.;,]|[<\"][^\n]*[.;,])\s*(#|\n|$)"
        opens = starts_with(source, f"{_COMMENTS}({directive}|{statement})")
        return 0.95 * (opens or source.suffix in (".ttl", ".trig"))

    def read(self, source: Source) -> GraphData:
        with refusing(source, "Turtle"):
            return _graph(source, "TRIG")


def _graph(source: Source, syntax: str) -> GraphData:
    from pyoxigraph import BlankNode, Literal, RdfFormat, parse

    anonymous: dict[str, int] = {}

    def name(term: Any) -> str:
        if not isinstance(term, BlankNode):
            return getattr(term, "value", str(term))
        if syntax == "TRIG" and re.fullmatch(r"[0-9a-f]{24,32}", term.value):  # drawn at random
            return f"_:[{anonymous.setdefault(term.value, len(anonymous) + 1)}]"
        return str(term)

    records = Records(source)
    triples: Iterator[Any] = parse(source.data, getattr(RdfFormat, syntax), lenient=True)
    for triple in triples:
        subject, predicate, other = map(name, (triple.subject, triple.predicate, triple.object))
        if isinstance(triple.object, Literal):
            records.mention(subject, {predicate: other})
        else:
            records.mention(subject)
            records.mention(other)
            records.add_edge(subject, other, True, {"label": predicate})
    return records.graph()
