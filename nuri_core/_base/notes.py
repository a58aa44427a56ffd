"""Sentences for the user, from code that is too deep to hand them back."""

import contextlib
import contextvars
from collections.abc import Iterator

_gathered = contextvars.ContextVar[dict[str, str] | None]("notes", default=None)


@contextlib.contextmanager
def gathering(notes: dict[str, str]) -> Iterator[None]:
    """Each note that is made in this block goes into `notes`, as its own topic."""
    token = _gathered.set(notes)
    try:
        yield
    finally:
        _gathered.reset(token)


def note(sentence: str) -> None:
    if (notes := _gathered.get()) is not None:
        notes[sentence] = sentence
