"""N-Triples. The predicate is an edge's label, and a literal is an attribute of its subject."""

from nuri_core.plugin import GraphData, Source

from ._records import Records, refusing, starts_with


class NTriplesReader:
    memory_per_byte = 8

    def recognizes(self, source: Source) -> float:
        return starts_with(source, r"(\s*#[^\n]*)*+\s*(<\S+>|_:\S+)\s+<\S+>\s[^\n]*\.\s*(\n|$)")

    def read(self, source: Source) -> GraphData:
        from pyoxigraph import BlankNode, Literal, RdfFormat, parse

        def name(term: object) -> str:
            return str(term) if isinstance(term, BlankNode) else getattr(term, "value", str(term))

        records = Records(source)
        with refusing(source, "N-Triples"):
            for triple in parse(source.data, RdfFormat.N_QUADS, lenient=True):
                subject, predicate, other = map(
                    name, (triple.subject, triple.predicate, triple.object)
                )
                if isinstance(triple.object, Literal):
                    records.mention(subject, {predicate: other})
                else:
                    records.mention(subject)
                    records.mention(other)
                    records.add_edge(subject, other, True, {"label": predicate})
        return records.graph()
