"""The kernel's loop: from each root, take a row for each step of each plan in turn."""

from nuri_core.kernels import Scoreboard
from nuri_core.queries import LOWEST_KEY, UNSCORED, Groups

from ._jit import (
    add_to_group,
    as_float,
    at,
    bind,
    evaluate,
    find_group,
    jit,
    make_room,
    pointers,
    record,
    restore_groups,
    unbind,
)
from ._layout import NO_BOUND, Question, Workspace
from ._lists import end_of, mark_of
from ._rivals import has_better_rival
from ._windows import count_candidates, fetch_ahead, list_candidates

_STEP_WORK = 10
_CACHED_VERTICES = 20_000  # in a smaller graph, few lists are waited for


@jit.entry
def search(q: Question, work: Workspace, groups: Groups, board: Scoreboard) -> None:
    """Go on from where `work.state` and `work.lows` point, and leave them where to go on from."""
    q, work, groups, board = pointers(q), pointers(work), pointers(groups), pointers(board)
    state = work.state
    for plan in range(0 if state.end else q.plan_count):
        state.greatest = max(state.greatest, evaluate(q.program, work.registers, plan))
    restore_groups(groups)
    while state.root < state.end and q.root_bounds[state.root] >= _threshold(q, board):
        is_done = not _place_root(q, work, groups, board) or _search_plan(q, work, groups, board)
        _unbind(q, work, -1, q.plans.first_step[state.plan + 1] - q.plans.first_step[state.plan])
        if not is_done:
            return
        state.plan, state.is_resuming = (state.plan + 1) % q.plan_count, 0
        if state.plan == 0:
            state.root += 1
            groups.state.whole = groups.state.count
        if _must_stop(work, groups, board, state.grace if state.plan else 0):
            state.depth = work.lows[0] = 0
            return
    state.root, groups.state.whole = state.end, groups.state.count


@jit.inline
def _place_root(q: Question, work: Workspace, groups: Groups, board: Scoreboard) -> bool:
    plan, root = work.state.plan, q.roots[work.state.root]
    work.images[0], work.state.work = root, work.state.work + 2
    work.bounds[0] = q.constants[plan] + q.values[q.plans.root_value[plan] + root]
    if not work.bounds[0] >= _threshold(q, board):
        return False
    bind(q.program, work.registers, q.plans.root_subject[plan], root)
    return _evaluated(q, work) >= board.tally.need and _is_open(q, work, groups, -1, 1)


@jit.inline
def _search_plan(q: Question, work: Workspace, groups: Groups, board: Scoreboard) -> bool:
    """False if it stopped before the end."""
    state, plan, first = work.state, work.state.plan, q.plans.first_step[work.state.plan]
    last, depth, is_placed = q.plans.first_step[plan + 1] - first - 1, -1, True
    if q.vertex_count > _CACHED_VERTICES:
        fetch_ahead(q, first, first + last + 1, work.images[0])
    while True:
        is_found = False
        if is_placed and depth == last:
            is_found = _report(q, work, groups, board, depth)
        elif is_placed:
            depth += 1
            list_candidates(q, work, depth, first + depth, _within(q, board))
            state.work += _STEP_WORK
            if q.steps.pair_list[first + depth] >= 0:
                is_found = _add(q, work, groups, count_candidates(q, work, depth, first + depth))
                work.cursors[depth], state.is_resuming = work.limits[depth], 0
        if is_found and q.wants_one:
            _unbind(q, work, q.plans.last_group[plan] + 1, depth + 1)
            depth = q.plans.last_group[plan]
        while depth >= 0 and work.cursors[depth] == work.limits[depth]:
            if q.plans.evaluates[plan]:
                _unbind(q, work, depth, depth + 1)
            depth, state.is_resuming = depth - 1, 0
        if depth < 0:
            return True
        if not state.is_resuming and _must_stop(work, groups, board, state.grace):
            _save(q, work, depth)
            return False
        is_placed = _take_next(q, work, groups, board, depth, depth == last)
        if state.is_resuming:
            state.is_resuming = (
                is_placed and depth < last and work.marks[depth] >> 1 == work.lows[depth]
            )


@jit.inline
def _threshold(q: Question, board: Scoreboard) -> float:
    """The least bound that is worth following."""
    need = board.tally.need
    if not q.is_linear or need <= LOWEST_KEY:
        return NO_BOUND
    return as_float(need) if q.is_float else float(need)


@jit.inline
def _within(q: Question, board: Scoreboard) -> int:
    """Where the quickest are wanted, each that is found shortens the time that others may take."""
    return max(min(q.within, -board.tally.need), 0) if q.is_timed else q.within


@jit.inline
def _must_stop(work: Workspace, groups: Groups, board: Scoreboard, grace: int) -> bool:
    if work.state.work > work.state.budget + grace:
        return True
    if groups.state.width:
        return groups.state.count == groups.state.capacity
    return board.tally.count == board.tally.capacity and not make_room(board)


@jit.inline
def _save(q: Question, work: Workspace, depth: int) -> None:
    work.state.depth = depth
    for earlier in range(depth):
        work.lows[earlier] = work.marks[earlier] >> 1
    work.lows[depth] = mark_of(q.lists.entries, work.cursors[depth]) >> 1


@jit.inline
def _take_next(
    q: Question, work: Workspace, groups: Groups, board: Scoreboard, depth: int, is_last: bool
) -> bool:
    """Whether the next candidate can lead to a result."""
    steps, entries, plan, entry = q.steps, q.lists.entries, work.state.plan, work.cursors[depth]
    step, v, mark = (
        q.plans.first_step[plan] + depth,
        end_of(entries, entry),
        mark_of(entries, entry),
    )
    work.cursors[depth], work.times[depth], work.marks[depth] = entry + 1, entries[2 * entry], mark
    work.state.work += 2
    placed = steps.placed[step]
    is_new = steps.other[step] == placed
    if is_new:
        is_taken = q.plans.ascends[plan] and v < work.images[0]
        for earlier in range(placed):
            is_taken |= work.images[earlier] == v
        if is_taken:
            return False
        work.images[placed] = v
    bound = work.bounds[depth] - q.allowances[step]
    if steps.value[step]:
        bound += q.values[steps.value[step] + v]
    if q.is_linear:
        bound -= q.values[steps.promise[step] + work.images[steps.anchor[step]]]
        bound += q.gains[steps.gains[step] + q.rows[mark >> 1]] if steps.gains[step] >= 0 else 0.0
    if not bound >= _threshold(q, board):
        return False
    work.bounds[depth + 1] = bound
    work.state.candidates += 1
    if q.plans.binds[plan]:
        bind(q.program, work.registers, steps.subject[step], q.rows[mark >> 1])
        bind(q.program, work.registers, steps.other_subject[step], v)
        if q.plans.evaluates[plan] and not is_last and not _may_pass(q, work, board):
            return False
    return _is_open(q, work, groups, depth, placed + is_new)


@jit.inline
def _may_pass(q: Question, work: Workspace, board: Scoreboard) -> bool:
    return _evaluated(q, work) >= board.tally.need  # type: ignore[no-any-return]


@jit.inline
def _evaluated(q: Question, work: Workspace) -> int:
    key: int = evaluate(q.program, work.registers, work.state.plan)
    work.state.work += _STEP_WORK * q.plans.binds[work.state.plan]
    work.state.met_missing |= key == UNSCORED
    return key


@jit.inline
def _is_open(q: Question, work: Workspace, groups: Groups, depth: int, placed: int) -> bool:
    """Whether the required vertices are within reach, and the group still needs a sequence."""
    plan = work.state.plan
    for required in range(q.required_count):
        distances, nearest = at(q.distances, required * q.vertex_count), 255
        for vertex in range(placed):
            nearest = min(nearest, distances[work.images[vertex]])
        if nearest > q.plans.size[plan] - placed:
            return False
    may_be_known = q.wants_one and depth == q.plans.last_group[plan]
    return not (may_be_known and groups.slots[_group_slot(q, work, groups)])


@jit.helper
def _unbind(q: Question, work: Workspace, start: int, end: int) -> None:
    """The steps from `start`, of which -1 is the root."""
    plan, first = work.state.plan, q.plans.first_step[work.state.plan]
    if q.plans.binds[plan]:
        if start < 0:
            unbind(q.program, work.registers, q.plans.root_subject[plan])
        for step in range(first + max(start, 0), first + end):
            unbind(q.program, work.registers, q.steps.subject[step])
            if q.steps.other[step] == q.steps.placed[step]:
                unbind(q.program, work.registers, q.steps.other_subject[step])


@jit.helper
def _group_slot(q: Question, work: Workspace, groups: Groups) -> int:
    plan, vertices = work.state.plan, at(groups.vertices, groups.state.count * groups.state.width)
    first = q.plans.first_step[plan]
    vertices[q.plans.root_group[plan]] = work.images[0]
    for step in range(first, first + q.plans.last_group[plan] + 1):
        if q.steps.group[step] >= 0:
            vertices[q.steps.group[step]] = work.images[q.steps.other[step]]
    return find_group(groups)  # type: ignore[no-any-return]


@jit.inline
def _add(q: Question, work: Workspace, groups: Groups, count: int) -> bool:
    """So many sequences that are not scored."""
    if count and groups.state.width:
        add_to_group(groups, _group_slot(q, work, groups), 1 if q.wants_one else count)
    work.state.matches += count
    return count > 0


@jit.inline
def _report(q: Question, work: Workspace, groups: Groups, board: Scoreboard, last: int) -> bool:
    """Record the whole sequence, if it passes and this is the mapping for it."""
    plan, key = work.state.plan, _evaluated(q, work)
    if q.is_timed and key >= LOWEST_KEY:
        earliest = latest = work.times[0]
        for depth in range(last + 1):
            earliest, latest = min(earliest, work.times[depth]), max(latest, work.times[depth])
        key = earliest - latest
    if key < board.tally.floor:
        return False
    has_rivals = q.plans.first_rival[plan] < q.plans.first_rival[plan + 1]
    if has_rivals or (q.is_scored and not groups.state.width):
        _write_match(q, work, last)
    if has_rivals and has_better_rival(q, work, plan, key):
        return False
    if not q.is_scored:
        return _add(q, work, groups, 1)
    if groups.state.width:
        add_to_group(groups, _group_slot(q, work, groups), key)
        return True
    row = at(board.rows, record(board, key))
    for place in range(q.program.width + 1):
        row[place] = work.match[place]
    return True


@jit.inline
def _write_match(q: Question, work: Workspace, last: int) -> None:
    plan, width = work.state.plan, q.program.width
    for place in range(width):
        work.match[place] = -1
    work.match[q.plans.root_subject[plan] - plan * width], work.match[width] = work.images[0], plan
    for depth in range(last + 1):
        step = q.plans.first_step[plan] + depth
        work.match[q.steps.subject[step] - plan * width] = q.rows[work.marks[depth] >> 1]
        work.match[q.steps.other_subject[step] - plan * width] = work.images[q.steps.other[step]]
