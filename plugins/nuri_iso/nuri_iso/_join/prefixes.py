"""The kernel that keeps a search for the ends of paths from listing every path."""

from nuri_core.kernels import Int32s

from .compiler import jit
from .layout import PREFIX_ROOM, Join, Workspace

_MOST_PREFIXES = 48  # for one vertex and depth


@jit.helper
def is_needless(join: Join, work: Workspace, depth: int, wanted: int) -> bool:
    """Whether all that can follow this way to a vertex has followed another. If not, it is kept.

    That is so if `wanted` earlier ways have no vertex in common but those of this one.
    """
    images, (state, heads, pool, taken) = work.own.images, work.prefixes
    place = depth * join.vertex_count + images[depth]
    head = heads[place] & 0xFFFF_FFFF if heads[place] >> 32 == state.stamp else 0
    entry, length, disjoint, count = head, 0, 0, 0
    while entry:
        before, clashes = count, False
        for position in range(entry + 1, entry + depth):
            if not _holds(images, depth, pool[position]):
                clashes |= _holds(taken, before, pool[position])
                taken[count] = pool[position]
                count += 1
        disjoint += not clashes
        if count == before or disjoint == wanted:
            return True
        entry, length, count = pool[entry], length + 1, before if clashes else count
        work.state.work += depth
    if length < _MOST_PREFIXES and state.end + depth <= PREFIX_ROOM:
        pool[state.end] = head
        for position in range(1, depth):
            pool[state.end + position] = images[position]
        heads[place] = state.stamp << 32 | state.end
        state.end += depth if wanted > 1 else 0  # where any way will do, none is read
    return False


@jit.inline
def _holds(vertices: Int32s, count: int, vertex: int) -> bool:
    found = False
    for position in range(count):
        found |= vertices[position] == vertex
    return found
