"""Sets and dicts. An entry takes `width` words: its hash, its key, and then its value.

The entries lie in the order of adding, which is a dict's. The slots are laid out as CPython lays
out a set, so walking them gives Python's order, on which a sum of floats depends. A small table
that has only been added to needs no slots: they are made on demand, by adding its entries again.
"""

from .arithmetic import require
from .heap import allocate, clear_words, copy_words, keep_with, spend
from .language import HeapRecord, Int64s, address, cast, inline, unsigned_shift, words_in
from .lists import FIRST_CAPACITY, enlarged

SMALL_TABLE = 12
LINEAR_PROBES = 9
REMOVED = -1  # as a hash, which is never -1 in Python; and in a slot, which else holds entry + 1

# Where the order of a set is to be found.
IN_SLOTS = 0
IN_ENTRIES = 1  # it was made in Python
NOWHERE = 2


class Table(HeapRecord):
    size: int
    end: int  # of the entries, in words, the removed ones too
    entries: Int64s
    slots: Int64s
    fill: int  # slots that are not empty
    finger: int  # where `pop` looks first
    order: int


@inline
def new_table(width: int) -> Table:
    made = cast(Table, allocate(words_in(Table)))
    made.entries = allocate(FIRST_CAPACITY * width)
    made.finger = 0
    clear_table(made)
    return made


@inline
def clear_table(table: Table) -> None:
    table.size, table.end, table.fill, table.order = 0, 0, 0, IN_SLOTS
    table.slots = table.entries[:0]


@inline
def find(table: Table, code: int, key: int, width: int) -> int:
    """Where the key's entry starts, or -1. `code` is its hash."""
    if not len(table.slots):
        if table.size <= SMALL_TABLE:
            for entry in range(0, table.end, width):
                if table.entries[entry + 1] == key:
                    return entry
            return -1
        make_slots(table, width)
    return max(table.slots[probe(table, code, key)], 0) - 1


@inline
def probe(table: Table, code: int, key: int) -> int:
    """The key's slot, or else the one that it would take."""
    slots, entries, mask = table.slots, table.entries, len(table.slots) - 1
    start, perturb, free = code & mask, code, -1
    while True:
        for slot in range(start, start + (LINEAR_PROBES + 1 if start + 9 <= mask else 1)):
            if slots[slot] == 0:
                return slot if free < 0 else free
            if slots[slot] == REMOVED:
                free = slot
            elif entries[slots[slot]] == key:
                return slot
        perturb = unsigned_shift(perturb, 5)
        start = (start * 5 + 1 + perturb) & mask


@inline
def insert_new(table: Table, code: int, key: int, width: int) -> int:
    """Add a key that is not there. Returns where its entry starts."""
    entry = table.end
    if entry + width > len(table.entries):
        table.entries = enlarged(table.entries, width)
    table.entries[entry], table.entries[entry + 1] = code, key
    table.end, table.size = entry + width, table.size + 1
    if len(table.slots):
        take_slot(table, entry, table.size)
    return entry


@inline
def insert(table: Table, code: int, key: int, width: int) -> int:
    entry = find(table, code, key, width)
    return entry if entry >= 0 else insert_new(table, code, key, width)


def take_slot(table: Table, entry: int, size: int) -> None:
    slot = probe(table, table.entries[entry], table.entries[entry + 1])
    fresh, table.slots[slot] = table.slots[slot] == 0, entry + 1
    table.fill += fresh
    if fresh and table.fill * 5 >= (len(table.slots) - 1) * 3:
        resize(table, size * 2 if size > 50000 else size * 4)


def resize(table: Table, least: int) -> None:
    old, count = table.slots, 8
    while count <= least:
        count *= 2
    spend(count >> 2)
    table.slots, table.fill = allocate(count), 0
    clear_words(table.slots)
    for held in old:
        if held > 0:
            table.slots[probe(table, table.entries[held - 1], table.entries[held])] = held
            table.fill += 1


def make_slots(table: Table, width: int) -> None:
    if not len(table.slots):
        resize(table, 0)
        for entry in range(0, table.end, width):
            take_slot(table, entry, entry // width + 1)
        keep_with(address(table))  # it may belong to a fact


def discard(table: Table, code: int, key: int, width: int) -> int:
    """Remove a key. Returns where its entry starts, or -1."""
    entry = find(table, code, key, width)
    if entry >= 0:
        make_slots(table, width)
        table.slots[probe(table, code, key)], table.entries[entry] = REMOVED, REMOVED
        table.size -= 1
    return entry


def index_input(table: Table) -> None:
    """Fill the empty slots that Python gave a table."""
    for entry in range(0, table.end, table.end // table.size):
        table.slots[probe(table, table.entries[entry], table.entries[entry + 1])] = entry + 1


def set_order(table: Table) -> Int64s:
    """The keys of a set, in Python's order."""
    require(table.order != NOWHERE or table.size < 2)
    keys, count = allocate(table.size), 0
    if table.order == IN_SLOTS and table.size > 1:
        make_slots(table, 2)
        for held in table.slots:
            if held > 0:
                keys[count], count = table.entries[held], count + 1
    else:
        for entry in range(0, table.end, 2):
            if table.entries[entry] != REMOVED:
                keys[count], count = table.entries[entry + 1], count + 1
    return keys


def set_pop(table: Table) -> int:
    require(table.size > 0 and (table.order == IN_SLOTS or table.size == 1))
    make_slots(table, 2)
    mask = len(table.slots) - 1
    slot = table.finger & mask
    while table.slots[slot] <= 0:
        slot = (slot + 1) & mask
    held = table.slots[slot]
    table.slots[slot], table.entries[held - 1] = REMOVED, REMOVED
    table.size, table.finger = table.size - 1, slot + 1
    return table.entries[held]


def set_merge(table: Table, other: Table) -> None:
    """`table |= other`, for two sets with keys of one type."""
    if address(table) == address(other) or other.size == 0:
        return
    spend(other.size)
    make_slots(table, 2)
    make_slots(other, 2)
    if other.order != IN_SLOTS:
        table.order = NOWHERE
    if (table.fill + other.size) * 5 >= (len(table.slots) - 1) * 3:
        resize(table, (table.size + other.size) * 2)
    if table.fill == 0 and len(table.slots) == len(other.slots) and other.fill == other.size:
        table.entries = allocate(other.end)
        copy_words(table.entries, other.entries, other.end)
        copy_words(table.slots, other.slots, len(other.slots))
        table.size, table.end, table.fill = other.size, other.end, other.size
        return
    for held in other.slots:
        if held > 0:
            insert(table, other.entries[held - 1], other.entries[held], 2)


def after_removing(table: Table) -> None:
    """A difference ends by clearing away many removed keys."""
    if len(table.slots) and table.fill - table.size > (len(table.slots) - 1) // 4:
        resize(table, table.size * 2 if table.size > 50000 else table.size * 4)


def take_contents(table: Table, other: Table) -> None:
    table.size, table.end, table.entries = other.size, other.end, other.entries
    table.slots, table.fill, table.order = other.slots, other.fill, other.order
