"""Depth-first dives beside the search, so that a stopped run has results."""

from collections.abc import Sequence

from .._base.types import Node, Score
from .sinks import Sink

# How much work the search does for each unit of the dives', by what has been found.
_NOTHING_YET, _TOO_FEW, _ENOUGH = 2, 8, 48


class Dives:
    """Their nodes are copies, which prove nothing. So they are in no bound or checkpoint."""

    def __init__(self, nodes: Sequence[Node], first_due: int, lead: int = 0) -> None:
        self.stack = list(nodes)[::-1]
        self.due = first_due  # the search's work at which the next step is taken
        # They may do so much work at once, with no share for the search. Each new best renews it.
        self._lead = self._credit = lead
        self._best: Score = None

    def take(self, top: Sink) -> Node | None:
        while self.stack:
            if top.cutoff.admits((node := self.stack.pop())[1]):
                return node
        return None

    def follow(self, children: Sequence[Node], work: int, top: Sink, share: float | None) -> None:
        """Go on with the first of `children`, once the search has had its share."""
        self.stack += reversed(children)
        if share is not None:
            self.due += int(work * share)
            return
        share = _ENOUGH if len(top) >= (top.cutoff.k or 1) else _TOO_FEW if top else _NOTHING_YET
        if top.best_score == self._best:
            self._credit -= work
        else:
            self._credit, self._best = self._lead, top.best_score
        if self._credit <= 0:
            self.due += work * share
