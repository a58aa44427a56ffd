"""The kernel that looks for any one match, after the Glasgow solver (McCreesh, Prosser, Trimble).

Domains are bitsets over the ranks. Placing a query vertex narrows every other domain by one *row*:
the vertices that are joined to its image as the query asks, and share enough neighbours with it.
It branches where failures have been many (Boussemart et al.), and tries candidates by chance.
"""

from typing import NamedTuple

from nuri_core.kernels import Bytes, Int32s, Int64s, Struct

from ._jit import at, bit_count, jit, lowest_bit, pointers, without_lowest_bit

UNDECIDED, MATCHED, REFUTED = range(3)
FREE, BESIDE, APART = range(3)
RULE_WIDTH = 3


class Outline(NamedTuple):
    """The fields of a `CandidateGraph` that are needed here. So few compile sooner."""

    offsets: Int64s
    neighbors: Int32s
    plain: bool
    kinds: Int32s
    fits: Bytes
    size: int
    beside: Int64s
    before: Int64s


class Rows(NamedTuple):
    """Those of a graph vertex are made when it is first placed, and kept while there is room."""

    words: int  # of one bitset
    total: int  # of rules. The first allows every vertex.
    rules: Int64s  # for each: FREE, BESIDE or APART, its relation, and the neighbours to share
    rule_of: Int64s  # at `x * size + y`
    room: int  # for so many vertices, a power of two
    owners: Int32s
    bits: Int64s
    counts: Int32s  # for each rank; all 0 between uses
    listed: Int32s


class Position(Struct):
    depth: int
    work: int
    made: int
    failures: int  # since the last restart
    patience: int  # the failures at which it restarts; 0 for never
    random: int


class Stack(NamedTuple):
    state: Position
    domains: Int64s  # for each depth, and each query vertex
    sizes: Int64s
    unplaced: Int64s  # for each depth, a mask
    branched: Int64s
    images: Int64s
    conflicts: Int64s  # for each query vertex, how often it was part of a failure
    by_size: Int64s  # masks of query vertices
    union: Int64s
    taken: Int64s  # by a set of query vertices with just as many candidates


@jit.entry
def decide(graph: Outline, rows: Rows, stack: Stack, budget: int) -> int:
    """Go on from where the last call stopped. A match is left in `stack.images`."""
    graph, rows, stack = pointers(graph), pointers(rows), pointers(stack)
    state, size, words = stack.state, graph.size, rows.words
    state.work = state.made = 0
    while state.work < budget:
        depth = state.depth
        if stack.unplaced[depth] == 0:
            return MATCHED
        if stack.branched[depth] < 0:
            stack.branched[depth] = _choose(stack, at(stack.sizes, depth * size), depth)
        x = stack.branched[depth]
        own = depth * size + x
        if stack.sizes[own] == 0:
            if depth == 0:
                return REFUTED
            depth -= 1
        else:
            state.random = state.random * 48271 % 2147483647
            v = _member(at(stack.domains, own * words), state.random * stack.sizes[own] >> 31)
            state.made += 1
            if _propagate(graph, rows, stack, depth + 1, x, v):
                state.depth, stack.branched[depth + 1] = depth + 1, -1
                continue
            stack.conflicts[x] += state.patience > 0
            state.failures += 1
        x = stack.branched[depth]
        own, v = depth * size + x, stack.images[x]
        stack.domains[own * words + (v >> 6)] ^= 1 << (v & 63)
        stack.sizes[own], state.depth = stack.sizes[own] - 1, depth
        if 0 < state.patience <= state.failures:
            state.depth, stack.branched[0], state.failures = 0, -1, 0
            state.patience += 1
            for y in range(size):
                stack.conflicts[y] = (stack.conflicts[y] >> 1) + 1 + bit_count(graph.beside[y])
    return UNDECIDED


@jit.inline
def _choose(stack: Stack, sizes: Int64s, depth: int) -> int:
    left = stack.unplaced[depth]
    best = lowest_bit(left)
    while left:
        x, left = lowest_bit(left), without_lowest_bit(left)
        if sizes[x] * stack.conflicts[best] < sizes[best] * stack.conflicts[x]:
            best = x
    return best  # type: ignore[no-any-return]


@jit.helper
def _member(domain: Int64s, skipped: int) -> int:
    word = 0
    while bit_count(domain[word]) <= skipped:
        skipped, word = skipped - bit_count(domain[word]), word + 1
    bits = domain[word]
    for _ in range(skipped):
        bits = without_lowest_bit(bits)
    return 64 * word + lowest_bit(bits)  # type: ignore[no-any-return]


@jit.inline
def _propagate(graph: Outline, rows: Rows, stack: Stack, depth: int, x: int, v: int) -> bool:
    """Set up `depth` with x at v, and place each vertex that is left with one candidate."""
    size, words, unplaced = graph.size, rows.words, stack.unplaced[depth - 1]
    sizes, domains = at(stack.sizes, depth * size), at(stack.domains, depth * size * words)
    source = at(stack.domains, (depth - 1) * size * words)
    while x >= 0:
        stack.images[x], unplaced = v, unplaced ^ 1 << x
        place, left, forced = v & rows.room - 1, unplaced, -1
        if rows.owners[place] != v:
            stack.state.work += _make_rows(graph, rows, v)
        while left:
            y, left = lowest_bit(left), without_lowest_bit(left)
            row = at(rows.bits, (place * rows.total + rows.rule_of[x * size + y]) * words)
            old, new, count = at(source, y * words), at(domains, y * words), 0
            for word in range(words):
                new[word] = old[word] & row[word]
                count += bit_count(new[word])
            if (graph.before[y] >> x | graph.before[x] >> y) & 1:
                count = _keep_side(new, words, v, -(graph.before[x] >> y & 1))
            sizes[y], stack.state.work = count, stack.state.work + 2 + (words >> 2)
            if count == 0:
                stack.conflicts[y] += 1
                return False
            forced = y if count == 1 else forced
        x, source = forced, domains
        if x >= 0:
            v = _member(at(domains, x * words), 0)
    stack.unplaced[depth] = unplaced
    return _all_different(stack, domains, sizes, unplaced, words)


@jit.inline
def _keep_side(domain: Int64s, words: int, v: int, flipped: int) -> int:
    """Keep the ranks above v or, if `flipped` is -1, those below. Returns how many."""
    count = 0
    for word in range(words):
        domain[word] &= (-1 << (v & 63) if word == v >> 6 else -int(word > v >> 6)) ^ flipped
        count += bit_count(domain[word])
    return count


@jit.inline
def _all_different(stack: Stack, domains: Int64s, sizes: Int64s, left: int, words: int) -> bool:
    """Unite the domains, the smallest first. Some n of them must have n members between them."""
    most, by_size = bit_count(left), stack.by_size
    for size in range(most + 2):
        by_size[size] = 0
    while left:
        x, left = lowest_bit(left), without_lowest_bit(left)
        by_size[min(sizes[x], most + 1)] |= 1 << x
    for word in range(words):
        stack.union[word] = stack.taken[word] = 0
    size = total = 0
    while left or size < most:
        if not left:
            size += 1
            left = by_size[size]
            continue
        x, left, total = lowest_bit(left), without_lowest_bit(left), total + 1
        domain, count, united = at(domains, x * words), 0, 0
        for word in range(words):
            domain[word] &= ~stack.taken[word]
            stack.union[word] |= domain[word]
            count, united = count + bit_count(domain[word]), united + bit_count(stack.union[word])
        sizes[x], stack.state.work = count, stack.state.work + 4 + (words >> 1)
        if count == 0 or united < total:
            stack.conflicts[x] += 1
            return False
        for word in range(words if united == total else 0):
            stack.taken[word] = stack.union[word]
    return True


@jit.helper
def _make_rows(graph: Outline, rows: Rows, v: int) -> int:
    """None of them holds v itself. Returns the work."""
    place, words, counts, end, work = v & rows.room - 1, rows.words, rows.counts, 0, 0
    rows.owners[place], start, stop = v, graph.offsets[v], graph.offsets[v + 1]
    for slot in range(start, stop):
        u = graph.neighbors[slot]
        work += graph.offsets[u + 1] - graph.offsets[u]
        for onward in range(graph.offsets[u], graph.offsets[u + 1]):
            w = rows.listed[end] = graph.neighbors[onward]
            end, counts[w] = end + (counts[w] == 0), counts[w] + 1
    for number in range(rows.total):
        rule = at(rows.rules, number * RULE_WIDTH)
        row = at(rows.bits, (place * rows.total + number) * words)
        for word in range(words):
            row[word] = -int(rule[0] != BESIDE and rule[2] == 0)
        for position in range(end if rule[0] != BESIDE and rule[2] else 0):
            w = rows.listed[position]
            row[w >> 6] |= int(counts[w] >= rule[2]) << (w & 63)
        for slot in range(start, stop if rule[0] != FREE else 0):
            w = graph.neighbors[slot]
            fits = rule[0] == BESIDE if graph.plain else graph.fits[rule[1] + graph.kinds[slot]] > 0
            row[w >> 6] &= ~(1 << (w & 63))
            row[w >> 6] |= int(fits and counts[w] >= rule[2]) << (w & 63)
        row[v >> 6] &= ~(1 << (v & 63))
    for position in range(end):
        counts[rows.listed[position]] = 0
    return work + rows.total * (end + words) >> 1
