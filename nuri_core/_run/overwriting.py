"""No output may take the place of an input, or of another output."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from .._base.atomic import check_writable
from .._base.errors import InputError
from .._graph.graph import Graph


def check_outputs(outputs: Mapping[str, Path | None], inputs: Iterable[object]) -> None:
    """`outputs` are by flag. Any of `inputs` that names a file is taken to be read."""
    paths = (each.origin.source if isinstance(each, Graph) else each for each in inputs)
    taken = {_file(x): "an input" for x in paths if isinstance(x, str | os.PathLike)}
    for flag, path in outputs.items():
        if path is not None:
            if (file := _file(path)) in taken:
                raise InputError(f"{flag}: {path} is also {taken[file]}. Name another file.")
            check_writable(path, flag)
            taken[file] = f"the file of {flag}"


def _file(path: str | os.PathLike[str]) -> object:
    """Equal for the names of one file, through links or in another case."""
    try:
        status = os.fstat(0) if os.fspath(path) == "-" else os.stat(os.path.expanduser(path))
    except (OSError, ValueError):
        return None if "\0" in str(path) else os.path.realpath(path)
    return status.st_dev, status.st_ino
