"""Kernels that bound a set of candidates, and so choose which of them to branch on.

A clique has at most one vertex of each colour class. Candidates that fit in the classes that
the cutoff leaves *spare* cannot lead to a result alone, so only the others are branched on.
"""

from ._bitsets import clear, copy, nth_set, unite
from ._conflicts import absorb_by_conflicts, absorb_by_recolouring
from ._jit import at, jit, lowest_bit, without_lowest_bit
from ._layout import Workspace


@jit.inline
def _make_class(workspace: Workspace, colour: int, words: int, pitch: int) -> bool:
    """Move a maximal independent set of the uncoloured into a class. True if some are left."""
    uncoloured, blocked, rest = workspace.uncoloured, workspace.blocked, 0
    clear(blocked, words)
    for word in range(words):
        choices, taken = uncoloured[word] & ~blocked[word], 0
        while choices:
            bit = lowest_bit(choices)
            row = nth_set(workspace.rows, word * 64 + bit, words)
            taken |= 1 << bit
            choices = without_lowest_bit(choices) & ~row[word]
            unite(blocked, blocked, row, words)
        workspace.classes[word * pitch + colour] = taken
        uncoloured[word] ^= taken
        rest |= uncoloured[word]
    return rest != 0


@jit.inline
def branches_by_colour(workspace: Workspace, depth: int, need: int) -> int:
    """List the branches at `depth` for a clique of `need` vertices. Returns how many."""
    state = workspace.state
    words, pitch, size = state.words, state.pitch, workspace.scores[depth]
    spare = max(need - size - 1, 0)
    copy(workspace.uncoloured, nth_set(workspace.candidates, depth, words), words)
    for colour in range(spare):
        if not _make_class(workspace, colour, words, pitch):
            return 0
    if spare > 1 and state.effort > 0:
        absorb_by_recolouring(workspace, spare)
    branches, limits = (
        at(workspace.branches, depth * state.count),
        at(workspace.limits, depth * state.count),
    )
    count, limit, more = 0, size + spare, True
    absorbing = spare > 1 and state.effort > 1
    for page in range((spare + 63) >> 6):
        workspace.free[page] = -1 if spare - 64 * page >= 64 else ~(-1 << (spare & 63))
    while more:
        more, before = _make_class(workspace, spare, words, pitch), count
        for word in range(words):
            bits = workspace.classes[word * pitch + spare]
            while bits:
                branches[count], limits[count] = word * 64 + lowest_bit(bits), limit + 1
                bits, count = without_lowest_bit(bits), count + 1
        if absorbing and count > before:
            left = absorb_by_conflicts(workspace, spare, at(branches, before), count - before)
            absorbing, count = before + left < count, before + left
        limit += count > before
    return count


@jit.helper
def branches_by_weight(workspace: Workspace, depth: int, need: int) -> int:
    """The same for weights. Each class pays off its lightest vertex, and part of the others."""
    state, residues = workspace.state, workspace.residues
    words, candidates = state.words, nth_set(workspace.candidates, depth, state.words)
    copy(workspace.uncoloured, candidates, words)
    for word in range(words):
        bits = candidates[word]
        while bits:
            member = word * 64 + lowest_bit(bits)
            residues[member], bits = workspace.weights[member], without_lowest_bit(bits)
    branches, limits = (
        at(workspace.branches, depth * state.count),
        at(workspace.limits, depth * state.count),
    )
    count, limit = 0, workspace.scores[depth]
    while True:
        size = _list_class(workspace)
        if size == 0:
            return count
        share = residues[workspace.picks[0]]
        for position in range(size):
            share = min(share, residues[workspace.picks[position]])
        limit += share
        for position in range(size):
            member = workspace.picks[position]
            residues[member] -= share
            workspace.uncoloured[member >> 6] |= (residues[member] > 0) << (member & 63)
            branches[count], limits[count] = member, limit
            count += residues[member] == 0 and limit >= need
        state.work += 2 * size


@jit.inline
def _list_class(workspace: Workspace) -> int:
    words, size = workspace.state.words, 0
    _make_class(workspace, 0, words, 1)
    for word in range(words):
        bits = workspace.classes[word]
        while bits:
            workspace.picks[size] = word * 64 + lowest_bit(bits)
            bits, size = without_lowest_bit(bits), size + 1
    return size
