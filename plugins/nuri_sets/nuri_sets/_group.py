"""What the four searches share: `--min-size`, `--containing`, and maximal results."""

import attrs

import nuri_core as nuri


@attrs.define
class DenseGroup:
    expansion = "compiled-subset"
    expansions = ("compiled-subset", "subset")
    maximal = True

    min_size: int = nuri.option(1, minimum=1, help="Leave out smaller results.")
    containing: tuple[object, ...] = nuri.option(
        (),
        metavar="VERTEX",
        excludes="disjoint",
        help="Only results with this vertex. May be repeated.",
    )
    required: list[int] = attrs.field(init=False, factory=list, repr=False)
    least: int = attrs.field(init=False, default=1, repr=False)  # vertices in a result

    def prepare(self, graph: nuri.Graph) -> None:
        if graph.directed:
            raise nuri.InputError("This search has no direction. Leave out --directed.")
        self.required = sorted({graph.number(name) for name in self.containing})
        self.least = max(self.min_size, self.smallest())

    def smallest(self) -> int:
        """The fewest vertices that the definition allows."""
        return 1

    def relevant(self, s: nuri.VertexSet) -> bool:
        return len(s) >= self.least and all(v in s for v in self.required)

    def score(self, s: nuri.VertexSet) -> float:
        return len(s)

    def always_fits(self, s: nuri.VertexSet, v: int) -> bool:
        """A vertex that is adjacent to all the others. Or one that every result has anyway."""
        return v in self.required or s.span_degree(v) == len(s.span) - (v in s.span)

    def can_hold(self, s: nuri.VertexSet, size: int) -> bool:
        """Whether a set of at most this size, within the span, can be a result."""
        return size >= self.least and all(v in s.span for v in self.required)
