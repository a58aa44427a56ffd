"""Classes that say only what is wanted, and a way to make the local search run at once."""

from unittest import mock

import attrs

import nuri_core as nuri


def local_search_at_once():
    return mock.patch("nuri_jit._guidance._ENDLESS", 0)


@attrs.define
class Group:
    """Each `rule` is another way to be relevant."""

    expansion = "vertex"
    size: int = nuri.option(4)
    rule: int = nuri.option(0)
    wanted: tuple[int, ...] = nuri.option((0, 1))
    needed = frozenset("abc")

    def steps(self, s):
        return len(s)

    def expandable(self, s, delta):
        return self.steps(s) < self.size

    def is_varied(self, s):
        return self.needed <= {s.graph.label(v) for v in s}

    def relevant(self, s):
        if self.rule == 1:
            return all(v in s for v in self.wanted)
        if self.rule == 2:
            return self.is_varied(s) and not s.weight > 14
        if self.rule == 3:
            return (len(s) > 1 and s.edge_count / (len(s) - 1) > 1) or self.wanted[0] in s.vertices
        if self.rule == 4:
            for v in s:
                if s.degree(v) != 2:
                    return False
            return len(s) >= self.size
        return self.steps(s) == self.size

    def score(self, s):
        return int(s.weight) % 17, s.edge_count


class Cheapest(Group):
    lower_is_better = True

    def score(self, s):
        return s.weight * len(s)


class Route(Group):
    expansion = "edge"

    def steps(self, s):
        return len(s.edges)

    def expandable(self, s, edge):
        return len(s.edges) < self.size and s.degree(edge[0]) < 2 and s.degree(edge[1]) < 2


class Scattered(Group):
    expansion = "subset"

    def expandable(self, s, v):
        return len(s) < self.size and s.degree(v) == 0


class Clique(Group):
    expansion, hops, maximal = "subset", 1, True

    def expandable(self, s, v):
        return s.degree(v) == len(s)

    def relevant(self, s):
        return True


class Offered(Group):
    def extensions(self, s):
        return s.common_neighbors

    def priority(self, s):
        return len(s)


CLASSES = (Group, Cheapest, Route, Scattered, Clique, Offered)
