"""The kernel that counts matches. It places query vertices in a fixed order, one at each depth.

Each graph vertex has a word of *marks*: which depths it could serve, whether it is taken, and how
it is joined to the images so far. So one comparison tells whether it is a candidate. The last
vertices are never placed: it is enough to know how many candidates they have.
"""

from typing import NamedTuple

from nuri_core.kernels import DegreeOrder, Int32s, Int64s, Struct

from ._jit import at, jit, pointers

TAKEN = 1


class Plan(NamedTuple):
    """By depth. The tables over a depth and a kind of slot are at `depth * kinds + kind`."""

    last: int
    kinds: int
    slot_kinds: Int32s  # empty if there is only one
    anchors: Int64s  # the depth whose image's neighbours are its candidates
    floors: Int64s  # a mask of the depths whose images it must come after
    tested: Int64s  # a candidate has `marks & tested == wanted`
    wanted: Int64s
    from_anchor: Int64s  # the marks that the slot from its anchor stands for
    given: Int64s  # the marks that its image gives a neighbour
    all_given: Int64s
    gives_later: Int64s  # whether only the neighbours after its image need them


class Progress(Struct):
    work: int
    placed: int


class Enumeration(NamedTuple):
    """One thread's working memory."""

    state: Progress
    marks: Int64s
    images: Int64s
    cursors: Int64s  # at each depth, the next slot to try; at the first, the next vertex
    ends: Int64s
    sizes: Int64s  # how often the last depth had each number of candidates


@jit.entry
def count_matches(
    graph: DegreeOrder, plan: Plan, space: Enumeration, first: int, budget: int
) -> int:
    """Go on from the images and the cursor at depth `first`. Returns the depth that it reached."""
    has_kinds = len(plan.slot_kinds) > 0
    graph, plan, space = pointers(graph), pointers(plan), pointers(space)
    state, depth = space.state, first
    for earlier in range(first):
        _toggle(graph, plan, space, earlier, has_kinds)
    state.work = state.placed = 0
    while state.work < budget and (depth > first or space.cursors[depth] < space.ends[depth]):
        if not _advance(graph, plan, space, depth, has_kinds):
            if depth > first:
                depth -= 1
                _toggle(graph, plan, space, depth, has_kinds)
            continue
        _toggle(graph, plan, space, depth, has_kinds)
        start, end = _slots(graph, plan, space, depth + 1)
        state.work, state.placed = state.work + 8 + end - start, state.placed + 1
        if depth + 1 < plan.last:
            depth += 1
            space.cursors[depth], space.ends[depth] = start, end
        else:
            space.sizes[_count_last(graph, plan, space, start, end, has_kinds)] += 1
            _toggle(graph, plan, space, depth, has_kinds)
    for earlier in range(depth):
        _toggle(graph, plan, space, earlier, has_kinds)
    return depth


@jit.inline
def _advance(
    graph: DegreeOrder, plan: Plan, space: Enumeration, depth: int, has_kinds: bool
) -> bool:
    """Make the next candidate the image, if there is one."""
    tested, wanted, from_anchor = (
        plan.tested[depth],
        plan.wanted[depth],
        at(plan.from_anchor, depth * plan.kinds),
    )
    for slot in range(space.cursors[depth], space.ends[depth]):
        vertex = graph.neighbors[slot] if depth else slot
        joined = from_anchor[plan.slot_kinds[slot]] if has_kinds and depth else 0
        if (space.marks[vertex] | joined) & tested == wanted:
            space.images[depth], space.cursors[depth] = vertex, slot + 1
            return True
    space.cursors[depth] = space.ends[depth]
    return False


@jit.inline
def _toggle(
    graph: DegreeOrder, plan: Plan, space: Enumeration, depth: int, has_kinds: bool
) -> None:
    """Put on the marks of an image, or take them off."""
    image, marks = space.images[depth], plan.all_given[depth]
    space.marks[image] ^= TAKEN
    if marks:
        start = graph.later[image] if plan.gives_later[depth] else graph.offsets[image]
        for slot in range(start, graph.offsets[image + 1]):
            given = plan.given[depth * plan.kinds + plan.slot_kinds[slot]] if has_kinds else marks
            space.marks[graph.neighbors[slot]] ^= given
        space.state.work += graph.offsets[image + 1] - start


@jit.inline
def _slots(graph: DegreeOrder, plan: Plan, space: Enumeration, depth: int) -> tuple[int, int]:
    """The anchor's neighbours that come after every image which they must."""
    anchor, floor = space.images[plan.anchors[depth]], -1
    for earlier in range(depth):
        floor = max(floor, space.images[earlier] if plan.floors[depth] >> earlier & 1 else -1)
    low, end = graph.offsets[anchor], graph.offsets[anchor + 1]
    if floor == anchor:
        return graph.later[anchor], end
    size = end - low if floor >= 0 else 0
    while size:
        half = size >> 1
        is_below = graph.neighbors[low + half] <= floor
        low, size = (low + half + 1, size - half - 1) if is_below else (low, half)
    return low, end


@jit.inline
def _count_last(
    graph: DegreeOrder, plan: Plan, space: Enumeration, start: int, end: int, has_kinds: bool
) -> int:
    tested, wanted, count = plan.tested[plan.last], plan.wanted[plan.last], 0
    if has_kinds:
        from_anchor = at(plan.from_anchor, plan.last * plan.kinds)
        for slot in range(start, end):
            joined = from_anchor[plan.slot_kinds[slot]]
            count += (space.marks[graph.neighbors[slot]] | joined) & tested == wanted
    else:
        for slot in range(start, end):
            count += space.marks[graph.neighbors[slot]] & tested == wanted
    return count
