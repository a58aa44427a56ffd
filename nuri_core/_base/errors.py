"""The errors that Nuri raises on purpose."""

from collections.abc import Iterable
from typing import Any

OUT_OF_MEMORY = "Out of memory. Lower --queue-memory or -k, or use a larger machine."


class NuriError(Exception):
    """Any error that Nuri raises on purpose. Its message is written for the user.

    Attributes
    ----------
    results
        If storage or memory failed, the `Results` that had been found by then. Otherwise None.

    Examples
    --------
    >>> issubclass(nuri.InputError, nuri.NuriError)
    True
    """

    results: Any = None  # where storage or memory failed, the `Results` that were found by then


class InputError(NuriError):
    """A bad file, option or query. The command then exits with status 2.

    Raise it from your own `prepare` to refuse a graph or an option.

    Examples
    --------
    >>> try:
    ...     nuri.discover([(1, 2)], "clique", k=0)
    ... except nuri.InputError as error:
    ...     print(error)
    The option k (-k) must be at least 1, not 0.
    """


class StorageError(NuriError):
    """A file that the search needs could not be written or read. Its results are kept."""


class UserFunctionError(NuriError):
    """A user function raised. Its own exception, with the traceback, is the `__cause__`."""


def did_you_mean(word: str, known: Iterable[str], closeness: float = 0.6) -> str:
    """A sentence that suggests the nearest of `known`, or nothing when none is near."""
    import difflib

    near = difflib.get_close_matches(word, list(known), n=1, cutoff=closeness)
    return f" Did you mean {near[0]!r}?" if near else ""


def listing(items: Iterable[object], most: int = 12) -> str:
    """The first few items, for a message."""
    texts = [str(item) for item in items]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more if texts else "none"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """`1 edge`, `2,000 edges`."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
