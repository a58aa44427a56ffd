"""Kernels for a whole mapping: its best rows, and whether a rival should report its match."""

from nuri_core.queries import FAILS, UNSCORED

from .compiler import at, bind, bind_any, evaluate, jit
from .layout import NO_BOUND, Join, Mapping, Workspace
from .relations import pair_between

_EVALUATION_WORK = 12


@jit.helper
def best_score(join: Join, work: Workspace, plan: int, mapping: Mapping, need: int) -> int:
    """Of any rows that pass, if it reaches `need`; or else `FAILS`. Unless scores are wanted, any
    will do. The rows are left in `mapping`."""
    search, first = work.row_search, join.steps.first_link[join.plans.first_step[plan]]
    levels = _bind_pairs(join, work, plan, mapping)
    key = _evaluated(join, work, plan)
    if key < need or levels == 0:
        return key if key >= need else FAILS
    best, level = FAILS, 0
    search.tried[0] = 0
    while level >= 0 and not work.stop[0]:
        link = search.links[level]
        subject, pair = join.links.subject[link], mapping.pairs[link - first]
        rows = at(join.relations.rows, join.relations.first_rows[pair])
        count = join.relations.first_rows[pair + 1] - join.relations.first_rows[pair]
        if search.tried[level] == count:
            bind_any(join.program, search.registers, subject, rows, count)
            level -= 1
            continue
        if search.tried[level] == 0:
            # Rows that came in rising order of score would each start the rest afresh.
            search.starts[level], most = 0, FAILS
            for position in range(count if join.is_scored and level + 1 < levels else 0):
                bind(join.program, search.registers, subject, rows[position])
                key = _evaluated(join, work, plan)
                if key > most:
                    search.starts[level], most = position, key
        search.rows[level] = rows[(search.starts[level] + search.tried[level]) % count]
        search.tried[level] += 1
        bind(join.program, search.registers, subject, search.rows[level])
        key = _evaluated(join, work, plan)
        if key >= need and level + 1 < levels:
            level += 1
            search.tried[level] = 0
        elif key >= need:
            best, need = key, key + 1
            for each in range(levels):
                mapping.rows[search.links[each] - first] = search.rows[each]
            if not join.is_scored:
                break
    return best


@jit.inline
def _bind_pairs(join: Join, work: Workspace, plan: int, mapping: Mapping) -> int:
    """Bind each vertex, and each edge to any row of its pair. Returns how many have a choice."""
    search, relations, levels = work.row_search, join.relations, 0
    first_step, end_step = join.plans.first_step[plan], join.plans.first_step[plan + 1]
    for step in range(first_step, end_step):
        image = mapping.images[step - first_step]
        bind(join.program, search.registers, join.steps.subject[step], image)
    first = join.steps.first_link[first_step]
    for link in range(first, join.steps.first_link[end_step]):
        if join.links.subject[link] >= 0:
            pair = mapping.pairs[link - first]
            rows = at(relations.rows, relations.first_rows[pair])
            count = relations.first_rows[pair + 1] - relations.first_rows[pair]
            bind_any(join.program, search.registers, join.links.subject[link], rows, count)
            mapping.rows[link - first], search.links[levels] = rows[0], link
            levels += count > 1
            work.state.work += count
    return levels


@jit.inline
def _evaluated(join: Join, work: Workspace, plan: int) -> int:
    key: int = evaluate(join.program, work.row_search.registers, plan)
    work.state.work += _EVALUATION_WORK
    work.state.met_missing |= key == UNSCORED
    return key


@jit.helper
def has_better_rival(join: Join, work: Workspace, plan: int, score: int) -> bool:
    """Whether another mapping onto the same edges scores more, or as much and comes first."""
    size, moved = join.plans.first_step[plan + 1] - join.plans.first_step[plan], work.moved
    for position in range(join.plans.first_rival[plan], join.plans.end_rival[plan]):
        rival, depth = join.plans.rivals[position], 0
        moved[0] = -1
        while depth >= 0 and (join.is_scored or rival <= plan) and not work.stop[0]:
            moved[depth] += 1
            work.state.work += 1
            if moved[depth] == size:
                depth -= 1
            elif not _may_take(join, work, plan, rival, depth):
                continue
            elif depth + 1 < size:
                depth += 1
                moved[depth] = -1
            else:
                order = rival - plan
                for each in range(size):
                    order = order or work.rival.images[each] - work.own.images[each]
                if order < 0 or (order > 0 and join.is_scored):
                    need = score + (order > 0) if join.is_scored else UNSCORED + 1
                    if best_score(join, work, rival, work.rival, need) != FAILS:
                        return True
    return False


@jit.inline
def _may_take(join: Join, work: Workspace, plan: int, rival: int, depth: int) -> bool:
    steps, moved, images = join.steps, work.moved, work.rival.images
    ours, theirs = join.plans.first_step[plan], join.plans.first_step[rival]
    step, taken = theirs + depth, moved[depth]
    v = images[depth] = work.own.images[taken]
    if steps.group[step] != steps.group[ours + taken]:
        return False
    for earlier in range(depth):
        other = moved[earlier]
        there = steps.targets[step] >> earlier ^ steps.targets[ours + taken] >> other
        back = steps.targets[theirs + earlier] >> depth ^ steps.targets[ours + other] >> taken
        is_early = steps.after[step] >> earlier & 1 and v < images[earlier]
        if other == taken or (there | back) & 1 or is_early:
            return False
    for link in range(steps.first_link[step], steps.first_link[step + 1]):
        start, u = join.links.relation[link], images[join.links.earlier[link]]
        pair = work.rival.pairs[link - steps.first_link[theirs]] = pair_between(
            join.relations, start, u, v
        )
        if (pair >= 0) != (link < steps.first_absent[step]):
            return False
    return bool(join.values[steps.value[step] + v] >= NO_BOUND)
