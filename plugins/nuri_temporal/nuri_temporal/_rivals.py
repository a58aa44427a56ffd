"""The kernel that leaves one mapping for each sequence of rows."""

from nuri_core.kernels import Int64s
from nuri_core.queries import FAILS, LOWEST_KEY

from ._jit import at, bind, evaluate, jit
from ._layout import Question, Workspace


@jit.helper
def has_better_rival(q: Question, work: Workspace, plan: int, key: int) -> bool:
    """Whether another mapping gives `work.match`, and scores more, or as much and comes first."""
    size = q.plans.size[plan]
    for place in range(q.plans.first_rival[plan], q.plans.first_rival[plan + 1], size + 1):
        rival, taken = q.rivals.table[place], at(q.rivals.table, place + 1)
        order = rival - plan
        for x in range(size):
            order = order or work.match[taken[x]] - work.match[x]
        theirs = _key_of(q, work, rival, taken)
        work.state.work += 4 * size
        if theirs >= LOWEST_KEY:
            is_tied = theirs == key or q.is_timed or not q.is_scored
            if order < 0 if is_tied else theirs > key:
                return True
    return False


@jit.inline
def _key_of(q: Question, work: Workspace, rival: int, taken: Int64s) -> int:
    rivals, size, base = q.rivals, q.plans.size[rival], rival * q.program.width
    for n in range(size + q.plans.first_step[rival + 1] - q.plans.first_step[rival]):
        value = work.match[taken[n] if n < size else n]
        mask, source = rivals.first_masks[base + n], rivals.sources[base + n]
        if mask >= 0 and not rivals.masks[mask + value]:
            return FAILS
        if source >= 0 and rivals.row_sources[value] != work.match[taken[source]]:
            return FAILS
        bind(q.program, work.rival_registers, base + n, value)
    return evaluate(q.program, work.rival_registers, rival)  # type: ignore[no-any-return]
