"""The standard streams, any of which may be closed, broken or full."""

import contextlib
import os
import shutil
import sys
import textwrap
from collections.abc import Iterable
from typing import TextIO

from .._base.errors import NuriError, StorageError
from .._base.text import printable


def open_streams() -> None:
    """Stand in for closed streams, or the next file to be opened would take their place."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(descriptor)
    for number, name in ((1, "stdout"), (2, "stderr")):
        stream = getattr(sys, name) or open(number, "w")  # noqa: SIM115
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")
        setattr(sys, name, stream)


def check_standard_output() -> None:
    if sys.__stdout__ is None:
        raise NuriError("Standard output is closed, so the results would be lost. Give -o FILE.")


def say(message: str, wrap: bool = False) -> None:
    """Tell the user something. Whether anybody listens must not change what is done."""
    lines = [printable(line) for line in message.split("\n")]
    if wrap and sys.stderr.isatty():
        width = max(shutil.get_terminal_size().columns, 40)
        lines = [textwrap.fill(line, width, break_on_hyphens=False) for line in lines]
    try:
        print("\n".join(lines), file=sys.stderr, flush=True)
    except OSError:
        discard(sys.stderr)


def print_lines(lines: Iterable[str]) -> bool:
    """Write to standard output. False if its reader left early, as `head` does."""
    try:
        sys.stdout.writelines(f"{line}\n" for line in lines)
        sys.stdout.flush()
    except OSError as error:
        discard(sys.stdout)
        if isinstance(error, BrokenPipeError):
            return False
        raise StorageError(f"Cannot write to standard output ({error.strerror}).") from error
    return True


def discard(stream: TextIO) -> None:
    """Send what is still written nowhere, so that the flush at exit cannot fail again."""
    with contextlib.suppress(OSError), open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def flush_or_discard() -> None:
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            discard(stream)
