"""The options of `patterns`, and the paper's definition of it as user functions."""

import math
import re
from collections.abc import Sequence
from typing import Any

import attrs

import nuri_core as nuri
from nuri_core.patterns import Code, code_edges, describe_pattern, multigraph_of
from nuri_core.plugin import Description

MAX_PATTERN_VERTICES = 64
_MEASUREMENT = re.compile(r"[-+]?\d*\.\d*[1-9]\d*([eE][-+]?\d+)?")
_MANY_NUMBERS = 50


@attrs.define
class Patterns:
    """The most frequent connected patterns, by minimum-image support."""

    expansion = "compiled-patterns"
    expansions = ("compiled-patterns", "pattern")

    edges: int | None = nuri.option(None, minimum=1, help="Only patterns of exactly N edges.")
    max_edges: int | None = nuri.option(None, minimum=1, help="Only patterns of up to N edges.")
    min_support: int | None = nuri.option(None, minimum=1, help="Leave out rarer patterns.")
    largest: bool = nuri.option(False, help="Rank those that reach --min-support by their edges.")
    parallel_edges: bool = nuri.option(False, help="Let a pair have several labels in a pattern.")

    most_edges: int = attrs.field(init=False, default=0, repr=False)

    def prepare(self, graph: nuri.Graph) -> None:
        if self.edges and self.max_edges:
            raise nuri.InputError("--edges cannot go with --max-edges. Drop one.")
        if self.largest and not self.min_support:
            raise nuri.InputError("--largest needs --min-support, to say what counts as frequent.")
        if (self.edges or 0) >= MAX_PATTERN_VERTICES:
            raise nuri.InputError(f"--edges may be at most {MAX_PATTERN_VERTICES - 1}.")
        available = graph.edge_count
        if self.parallel_edges and graph.multi_relational:
            available = len(multigraph_of(graph).neighbors) // 2
        self.most_edges = min(self.edges or self.max_edges or available, available)

    def key(self, s: Any) -> Code:
        return s.pattern  # type: ignore[no-any-return]

    def expandable(self, s: nuri.Subgraph, edge: tuple[int, int]) -> bool:
        is_parallel = edge in s.edges or (edge[::-1] in s.edges and not s.graph.directed)
        return len(s.edges) < self.most_edges and (self.parallel_edges or not is_parallel)

    def relevant(self, group: nuri.Group) -> bool:
        return self.edges in (None, len(group.key)) and group.support >= (self.min_support or 1)

    def priority(self, group: nuri.Group) -> tuple[int, int]:
        return len(group.key), group.support

    def score(self, group: nuri.Group) -> int:
        return len(group.key) if self.largest else group.support

    def bound(self, group: nuri.Group) -> float:
        """Support never rises as a pattern grows."""
        if group.support < (self.min_support or 1) or len(group.key) >= self.most_edges:
            return -math.inf
        return self.most_edges if self.largest else group.support

    def describe(self, group: nuri.Group) -> Description:
        return described(group.graph, group.key, group.support, group.subgraphs[0].vertices)

    def notes(self, graph: nuri.Graph, results: Sequence[nuri.Result]) -> list[str]:
        notes = []
        if _look_measured(graph.edge_label_names):
            notes.append(
                f"The {len(graph.edge_label_names):,} edge labels look like measurements, and "
                "split each pattern into many rare ones. Try --ignore-edge-labels."
            )
        if not graph.edge_count:
            notes.append("The graph has no edges, and a pattern needs at least one.")
        elif not results and self.min_support:
            notes.append(
                f"No such pattern has a support of {self.min_support:,}. Lower --min-support."
            )
        elif not results:
            notes.append(f"No connected part of the graph has {self.edges} edges. Lower --edges.")
        return notes


def described(graph: nuri.Graph, code: Code, support: int, images: Sequence[int]) -> Description:
    """A pattern, with one of its occurrences."""
    edges = [(images[start], images[end]) for start, end in code_edges(code, graph.directed)]
    return Description(images, edges, {"support": support, **describe_pattern(graph, code)})


def _look_measured(labels: Sequence[str]) -> bool:
    fractional = sum(map(bool, map(_MEASUREMENT.fullmatch, labels)))
    numeric = all(re.fullmatch(r"[-+.\deE]+", label) for label in labels)
    return numeric and (fractional > 2 or len(labels) > _MANY_NUMBERS)
