"""The values of options and constants, and what `prepare` set."""

from .language import GLOBAL, Int64s, Record, cast, inline
from .tables import Table, index_input


class Inputs(Record):
    text_hashes: Int64s  # of None, and then of each text
    tables: Int64s  # the addresses of those whose slots are still empty


inputs: Inputs = GLOBAL


def index_inputs() -> None:
    for where in inputs.tables:
        index_input(cast(Table, where))


@inline
def hash_text(text: int) -> int:
    return inputs.text_hashes[text + 1]
