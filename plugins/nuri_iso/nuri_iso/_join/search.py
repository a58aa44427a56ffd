"""The kernel's loop: from each root, place the vertices of each plan in turn."""

from nuri_core.kernels import Int32s, Scoreboard
from nuri_core.queries import FAILS, UNSCORED, Groups

from .compiler import (
    add_to_group,
    as_float,
    at,
    bind,
    bind_any,
    evaluate,
    find_group,
    jit,
    make_room,
    pointers,
    record,
    restore_groups,
    unbind,
)
from .layout import NO_BOUND, Join, Workspace
from .prefixes import is_needless
from .relations import first_from, pair_between
from .rows import best_score, has_better_rival

_PLACING_WORK = 6


@jit.entry
def search(join: Join, work: Workspace, groups: Groups, board: Scoreboard) -> None:
    """Go on from where `work.state` and `work.lows` point, and leave them where to go on from."""
    join, work, groups, board = pointers(join), pointers(work), pointers(groups), pointers(board)
    state = work.state
    for plan in range(0 if state.end else join.plan_count):
        state.greatest = max(state.greatest, evaluate(join.program, work.registers, plan))
    restore_groups(groups)
    while state.root < state.end and join.root_bounds[state.root] >= _threshold(join, board):
        if not _search_plan(join, work, groups, board, state.budget + state.grace):
            return
        state.plan, state.is_resuming = (state.plan + 1) % join.plan_count, 0
        if state.plan == 0:
            state.root += 1
            groups.state.whole = groups.state.count
        if _must_stop(work, groups, board, state.budget + (state.grace if state.plan else 0)):
            _save(work, 0, 0)
            return
    state.root, groups.state.whole = state.end, groups.state.count


@jit.inline
def _search_plan(
    join: Join, work: Workspace, groups: Groups, board: Scoreboard, budget: int
) -> bool:
    """False if it stopped before the end."""
    state, plan = work.state, work.state.plan
    first, size = join.plans.first_step[plan], join.plans.first_step[plan + 1]
    size, root = size - first, join.roots[state.root]
    work.own.images[0] = root
    work.bounds[0] = join.constants[plan] + join.values[join.steps.value[first] + root]
    state.work += 2
    work.prefixes.state.stamp, work.prefixes.state.end = work.prefixes.state.stamp + 1, 1
    depth, is_placed = 0, work.bounds[0] >= _threshold(join, board)
    while depth >= 0:
        is_placed = is_placed and _is_promising(join, work, groups, board, depth)
        state.is_resuming &= is_placed and depth + 1 < size
        if is_placed and depth + 1 < size:
            depth += 1
            _list_candidates(join, work, depth)
        elif is_placed and _report(join, work, groups, board) and join.wants_one:
            _unbind(join, work, join.plans.last_group[plan] + 1, depth)
            depth = join.plans.last_group[plan]
        if depth == 0 or work.cursors[depth] == work.limits[depth]:
            _unbind(join, work, depth, depth)
            depth, is_placed = depth - 1, False
        elif not state.is_resuming and _must_stop(work, groups, board, budget):
            _unbind(join, work, 0, depth)
            _save(work, depth, join.relations.ends[work.cursors[depth]])
            return False
        else:
            is_placed = _place_next(join, work, depth, _threshold(join, board))
            state.is_resuming &= work.own.images[depth] == work.lows[depth]
    return True


@jit.inline
def _threshold(join: Join, board: Scoreboard) -> float:
    """The least bound that is worth following."""
    need = board.tally.need
    if not join.is_linear or need <= UNSCORED + 1:
        return NO_BOUND
    return as_float(need) if join.is_float else float(need)


@jit.inline
def _must_stop(work: Workspace, groups: Groups, board: Scoreboard, budget: int) -> bool:
    if work.state.work > budget or 0 < groups.state.capacity == groups.state.count:
        return True
    return board.tally.count == board.tally.capacity and not make_room(board)


@jit.inline
def _save(work: Workspace, depth: int, following: int) -> None:
    work.state.depth = depth
    for earlier in range(depth):
        work.lows[earlier] = work.own.images[earlier]
    work.lows[depth] = following


@jit.inline
def _list_candidates(join: Join, work: Workspace, depth: int) -> None:
    """The shortest of the lists that the vertex must be in."""
    relations, images = join.relations, work.own.images
    step, low = join.plans.first_step[work.state.plan] + depth, 0
    first, end = 0, 1 << 62
    for link in range(join.steps.first_link[step], join.steps.first_absent[step]):
        place = join.links.relation[link] + images[join.links.earlier[link]]
        if relations.offsets[place + 1] - relations.offsets[place] < end - first:
            work.scanned[depth] = link
            first, end = relations.offsets[place], relations.offsets[place + 1]
    for earlier in range(depth if join.steps.after[step] else 0):
        if join.steps.after[step] >> earlier & 1:
            low = max(low, images[earlier] + 1)
    if work.state.is_resuming:
        low = max(low, work.lows[depth])
    work.cursors[depth] = first_from(relations.ends, first, end, low) if low else first
    work.limits[depth] = end


@jit.inline
def _place_next(join: Join, work: Workspace, depth: int, threshold: float) -> bool:
    """The next candidate that is new, has all its edges, and is within the bound."""
    relations, steps, links, own = join.relations, join.steps, join.links, work.own
    first, scanned = join.plans.first_step[work.state.plan], work.scanned[depth]
    step, pairs = first + depth, at(own.pairs, -steps.first_link[first])
    values, start = at(join.values, steps.value[step]), work.cursors[depth]
    base = work.bounds[depth - 1] - join.allowances[step]
    base -= join.values[links.promise[scanned] + own.images[links.earlier[scanned]]]
    # Unless the first link is the one scanned, its promise still holds the vertex's own value.
    is_promised, allowance = scanned != steps.first_link[step], join.allowances[step]
    for pair in range(start, work.limits[depth]):
        v, bound = relations.ends[pair], base + relations.gains[pair]
        if not bound + (allowance if is_promised else values[v]) >= threshold:
            continue
        bound += values[v]
        if not bound >= NO_BOUND:
            continue
        fits, link = True, steps.first_link[step]
        while fits and link < steps.first_link[step + 1]:
            u = own.images[links.earlier[link]]
            found = pair if link == scanned else pair_between(relations, links.relation[link], u, v)
            fits, pairs[link] = (found >= 0) == (link < steps.first_absent[step]), found
            if found >= 0 and link != scanned:
                bound += relations.gains[found] - join.values[links.promise[link] + u]
            link += 1
        work.state.work += link - steps.first_link[step]
        for earlier in range(depth if fits else 0):
            fits &= own.images[earlier] != v
        if fits and bound >= threshold:
            own.images[depth], work.bounds[depth], work.cursors[depth] = v, bound, pair + 1
            work.state.work += pair - start + _PLACING_WORK
            work.state.candidates += 1
            return True
    work.state.work += work.limits[depth] - start
    work.cursors[depth] = work.limits[depth]
    return False


@jit.inline
def _is_promising(
    join: Join, work: Workspace, groups: Groups, board: Scoreboard, depth: int
) -> bool:
    plan = work.state.plan
    step, end = join.plans.first_step[plan] + depth, join.plans.first_step[plan + 1]
    if join.required_count and not _can_reach_required(join, work, depth, step, end - step - 1):
        return False
    may_be_known = join.wants_one and depth == join.plans.last_group[plan]
    if may_be_known and groups.slots[_group_slot(join, work, groups)]:
        return False
    is_partial = join.plans.evaluates[plan] and step + 1 < end
    if is_partial and _evaluated(join, work, depth, step) < board.tally.need:
        return False
    wanted = join.steps.disjoint[step]
    return not (wanted and is_needless(join, work, depth, wanted))


@jit.helper
def _can_reach_required(join: Join, work: Workspace, depth: int, step: int, left: int) -> bool:
    for required in range(join.required_count):
        distances, is_near = at(join.distances, required * join.vertex_count), False
        for earlier in range(depth + 1):
            reach = left if join.steps.growing[step] >> earlier & 1 else 0
            is_near |= distances[work.own.images[earlier]] <= reach
        if not is_near:
            return False
    return True


@jit.inline
def _evaluated(join: Join, work: Workspace, depth: int, step: int) -> int:
    """With this step's vertex bound, and each of its edges bound to any row of its pair."""
    steps, relations = join.steps, join.relations
    bind(join.program, work.registers, steps.subject[step], work.own.images[depth])
    for link in range(steps.first_link[step], steps.first_absent[step]):
        if join.links.subject[link] >= 0:
            pair = work.own.pairs[link - steps.first_link[step - depth]]
            rows = at(relations.rows, relations.first_rows[pair])
            count = relations.first_rows[pair + 1] - relations.first_rows[pair]
            bind_any(join.program, work.registers, join.links.subject[link], rows, count)
            work.state.work += count
    key: int = evaluate(join.program, work.registers, work.state.plan)
    work.state.work += 2 * _PLACING_WORK
    work.state.met_missing |= key == UNSCORED
    return key


@jit.helper
def _unbind(join: Join, work: Workspace, shallowest: int, deepest: int) -> None:
    first = join.plans.first_step[work.state.plan]
    if join.plans.evaluates[work.state.plan]:
        for step in range(first + shallowest, first + deepest + 1):
            unbind(join.program, work.registers, join.steps.subject[step])
            for link in range(join.steps.first_link[step], join.steps.first_absent[step]):
                if join.links.subject[link] >= 0:
                    unbind(join.program, work.registers, join.links.subject[link])


@jit.inline
def _group_slot(join: Join, work: Workspace, groups: Groups) -> int:
    plan, vertices = work.state.plan, at(groups.vertices, groups.state.count * groups.state.width)
    for depth in range(join.plans.last_group[plan] + 1):
        place = join.steps.group[join.plans.first_step[plan] + depth]
        if place >= 0:
            vertices[place] = work.own.images[depth]
    return find_group(groups)  # type: ignore[no-any-return]


@jit.inline
def _report(join: Join, work: Workspace, groups: Groups, board: Scoreboard) -> bool:
    """Record the whole mapping, if it passes and is the one for its match."""
    plan = work.state.plan
    key = best_score(join, work, plan, work.own, board.tally.floor)
    has_rivals = join.plans.first_rival[plan] < join.plans.end_rival[plan]
    if key == FAILS or (has_rivals and has_better_rival(join, work, plan, key)):
        return False
    if groups.state.width:
        slot = _group_slot(join, work, groups)
        add_to_group(groups, slot, key if join.is_scored else 1)
    elif join.is_scored:
        _write(join, work, at(board.rows, record(board, key)))
    else:
        work.state.matches += 1
    return True


@jit.inline
def _write(join: Join, work: Workspace, row: Int32s) -> None:
    """The image or row of each subject, or -1; and then the plan."""
    plan, width = work.state.plan, join.program.width
    first, end = join.plans.first_step[plan], join.plans.first_step[plan + 1]
    for place in range(width):
        row[place] = -1
    row[width] = plan
    for step in range(first, end):
        row[join.steps.subject[step] - plan * width] = work.own.images[step - first]
    for link in range(join.steps.first_link[first], join.steps.first_link[end]):
        if join.links.subject[link] >= 0:
            place = join.links.subject[link] - plan * width
            row[place] = work.own.rows[link - join.steps.first_link[first]]
