"""`--group-by` in a kernel: a table of groups, which holds nothing of their matches.

A kernel searches from one *root* at a time, a vertex that stands for the first query vertex of the
group. Once it leaves that root its groups are whole, so only the last root's are handed back.
"""

from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple, TypeAlias

import numpy as np

from ..._base.types import Array, Found
from ..._engine.expansion import Cutoff
from ..._engine.rows import ResultRows, many_results
from ..expressions.terms import float_keys
from ..kernels.arguments import Int32s, Int64s, Struct
from ..kernels.compiler import Compiler
from .evaluator import as_float
from .query import Query
from .scores import Scale

Floats: TypeAlias = Annotated[Array, np.dtype(np.float64)]
_ADDS_KEYS, _ADDS_FLOATS, _KEEPS_BEST = range(3)
_LEAST_CAPACITY = 1 << 14
_WRAPS = 2.0**62


class GroupState(Struct):
    width: int  # 0 if there are no groups
    capacity: int
    count: int
    whole: int  # how many belong to roots that are done
    how: int


class Groups(NamedTuple):
    """The groups of one call of a kernel. It must return once `state.count` is `state.capacity`.

    Examples
    --------
    >>> Groups.none().state.width
    0
    """

    state: GroupState
    slots: Int32s  # a hash table of positions, counted from 1
    vertices: Int32s  # a row for each group, and then the one that is looked for
    keys: Int64s
    totals: Floats

    @classmethod
    def none(cls) -> "Groups":
        return cls(GroupState(), *(np.zeros(0, x) for x in (np.int32, np.int32, np.int64, float)))

    @classmethod
    def start(cls, query: Query, unfinished: Sequence[bytes] = ()) -> "Groups":
        """With those that `split` handed back. The kernel must then call `restore`."""
        vertices, keys, totals = (
            np.frombuffer(data, kind)
            for data, kind in zip(unfinished or [b""] * 3, ("<i4", "<i8", "<f8"), strict=True)
        )
        capacity = max(_LEAST_CAPACITY, 2 << len(keys).bit_length())
        width, how = len(query.groups), _ADDS_KEYS
        if query.is_scored:
            how = _KEEPS_BEST if query.aggregate == "best" else int(query.scale.is_float)
        groups = cls(
            GroupState(width, capacity, len(keys), 0, how),
            np.zeros(2 * capacity, np.int32),
            np.empty((capacity + 1) * width, np.int32),
            *(np.zeros(capacity, kind) for kind in (np.int64, np.float64)),
        )
        for own, saved in zip(groups[2:], (vertices, keys, totals), strict=True):
            own[: len(saved)] = saved
        return groups

    @staticmethod
    def scale(query: Query) -> Scale:
        """Of the scores of groups."""
        return query.scale if query.is_scored else Scale(False, 1, query.lowest)

    @staticmethod
    def bound(query: Query) -> Any:
        """The best that a count of matches can be, if there is a best."""
        if query.aggregate == "any" or (query.aggregate == "count" and query.lowest):
            return Groups.scale(query).score(-1 if query.lowest else 1)
        return None

    def split(self, query: Query, cutoff: Cutoff) -> tuple[Sequence[Found], tuple[bytes, ...]]:
        """The results among the whole groups, and the others as plain data."""
        width, count, whole = self.state.width, self.state.count, self.state.whole
        vertices = self.vertices[: count * width].reshape(-1, width)
        parts = zip((vertices, self.keys, self.totals), ("<i4", "<i8", "<f8"), strict=True)
        unfinished = tuple(x[whole:count].astype(kind).tobytes() for x, kind in parts)
        found = _results(query, vertices[:whole], self.keys[:whole], self.totals[:whole], cutoff)
        return found if whole else (), unfinished * (whole < count)


def _results(
    query: Query, vertices: Array, keys: Array, totals: Array, cutoff: Cutoff
) -> Sequence[Found]:
    scale = Groups.scale(query)
    if query.search.settings.count:
        return [many_results(None, len(keys))]
    if query.lowest and not query.is_scored:
        keys, totals = -keys, -totals
    if query.aggregate == "sum" and scale.is_float:
        keys = float_keys(totals)
    elif query.aggregate != "best" and (np.abs(totals) >= _WRAPS).any():
        # The float is near enough to say how often the whole number has wrapped round.
        parts = zip(keys.tolist(), totals.tolist(), map(tuple, vertices.tolist()), strict=True)
        sums = ((key + (round((x - key) / 2**64) << 64), group) for key, x, group in parts)
        return [(scale.of_number(x), group, None) for x, group in sums]
    if cutoff.k is None:
        return ResultRows(keys.copy(), vertices.copy(), scale.score, tuple, ())
    best = np.argsort(-keys, kind="stable")
    kept = cutoff.k
    if cutoff.ties and len(keys) > kept:
        kept = int(np.count_nonzero(keys >= keys[best[kept - 1]]))
    return list(ResultRows(keys[best[:kept]], vertices[best[:kept]], scale.score, tuple))


class Grouper(NamedTuple):
    """Helpers for a plugin's kernels. Each takes `Groups`, as pointers.

    The kernel writes a group's vertices from `groups.vertices[count * width]` on. `find(groups)` is
    its slot, in which `groups.slots` has 0 if it is new, and `add(groups, slot, key)` adds the key
    of a score to it, or a number of matches. `restore(groups)` comes before both.

    Examples
    --------
    >>> from nuri_core.kernels import Compiler
    >>> Grouper.of(Compiler(lambda: None, "kernels/_jit.py")).find.py_func.__name__
    'find'
    """

    find: Any
    add: Any
    restore: Any

    @classmethod
    def of(cls, jit: Compiler) -> "Grouper":
        slot_of, to_float = jit.helper(_slot_of), jit.inline(as_float)

        def find(groups: Groups) -> int:
            return slot_of(groups, groups.state.count)

        def add(groups: Groups, slot: int, key: int) -> None:
            state, is_new = groups.state, groups.slots[slot] == 0
            if is_new:
                state.count += 1
                groups.slots[slot] = state.count
            group = groups.slots[slot] - 1
            if state.how == _KEEPS_BEST:
                groups.keys[group] = key if is_new else max(key, groups.keys[group])
            elif state.how == _ADDS_FLOATS:
                groups.totals[group] += to_float(key)
            else:  # unsigned numbers may wrap round
                groups.keys[group] = np.uint64(groups.keys[group]) + np.uint64(key)
                groups.totals[group] += key

        def restore(groups: Groups) -> None:
            for group in range(groups.state.count):
                groups.slots[slot_of(groups, group)] = group + 1

        return cls(jit.inline(find), jit.inline(add), jit.inline(restore))


def _slot_of(groups: Groups, group: int) -> int:
    width, vertices, slot = groups.state.width, groups.vertices, 0
    for place in range(group * width, (group + 1) * width):
        slot = (slot + vertices[place]) * 0x2545_F491 & 0xFFFF_FFFF
        slot ^= slot >> 15
    while True:
        slot &= 2 * groups.state.capacity - 1
        other, same = groups.slots[slot] - 1, 0
        while other >= 0 and same < width:
            if vertices[other * width + same] != vertices[group * width + same]:
                break
            same += 1
        if other < 0 or same == width:
            return slot
        slot += 1
