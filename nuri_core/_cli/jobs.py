"""TOML jobs. A job names a computation that is installed; it never loads code."""

import os
import re
import tomllib
from pathlib import Path
from typing import Any

import attrs

from .._base.errors import InputError, did_you_mean, listing
from .._base.options import Option, check_values, option, options_of
from .._base.settings import NODE_TABLES, ReadOptions
from .._graph.graph import Graph
from .._graph.source import Source
from .._hooks.registry import registry
from .._run.job import general_options, own_options

_VERSION = 1


@attrs.frozen
class _JobKeys:
    computation: str = option()
    graph: Path = option()
    version: int = option(_VERSION, minimum=1)
    json: bool = option(False)
    output: Path | None = option(None)
    quiet: bool = option(False)
    verbose: bool = option(False)


def read_job(path: Path) -> dict[str, Any]:
    """The job's keys and its computation's options, checked, with paths made relative to it."""
    source = registry().loader.open(path, ReadOptions())
    try:
        table = tomllib.loads(source.text)
    except (tomllib.TOMLDecodeError, ValueError, RecursionError) as error:
        place = re.search(r" \(at line (\d+), .*", str(error))
        problem = str(error).replace(place[0], "") if place else str(error)
        raise source.error(
            f"this is not TOML ({problem}). Text needs straight quotes, and a path with "
            "backslashes needs single ones",
            int(place[1]) if place else None,
        ) from None
    version = table.get("version", _VERSION)
    if isinstance(version, int) and version > _VERSION:
        raise source.error("this job was written for a newer Nuri. Upgrade")
    own = table.pop("options", {})
    if not isinstance(own, dict):
        raise source.error("`options` must be a table: a line `[options]`, with keys below it")
    general = {**options_of(_JobKeys), **general_options()}
    name = table.get("computation")
    part = registry().find("computation", name) if isinstance(name, str) else None
    known = own_options(part.cls) if part else {}
    job = _checked(source, table, general, known, "under [options]")
    for key in ("computation", "graph"):
        if key not in job:
            raise source.error(f'the key {key} is missing. Add a line such as {key} = "..."')
    registry().get("computation", job["computation"])
    job |= _checked(source, own, known, general, "above [options]")
    job.pop("version", None)
    return {key: _located(path.parent, {**general, **known}[key], x) for key, x in job.items()}


def _checked(
    source: Source,
    table: dict[str, Any],
    known: dict[str, Option],
    elsewhere: dict[str, Option],
    where: str,
) -> dict[str, Any]:
    checked: dict[str, Any] = {}
    for written, value in table.items():
        key = written.replace("-", "_")
        if key.startswith("no_") and key[3:] in {**known, **elsewhere} and isinstance(value, bool):
            key, value = key[3:], not value
        line = _line_of(source, written)
        if key in checked:
            raise source.error(f"{key} is given twice. Keep one", line)
        if key not in known:
            hint = (
                did_you_mean(key.lower(), {**known, **elsewhere}) or f" Use: {listing(known, 50)}."
            )
            problem = f"belongs {where}." if key in elsewhere else f"is unknown.{hint}"
            raise source.error(f"the key {written!r} {problem}".rstrip("."), line)
        try:
            checked |= check_values(known, {key: value})
        except InputError as error:
            raise source.error(str(error).rstrip("."), line) from None
    return checked


def _line_of(source: Source, key: str) -> int | None:
    starts = re.compile(rf"\s*\[?[\"']?{re.escape(key)}[\"']?\s*[=\]]")
    return next((n for n, line in enumerate(source.head, 1) if starts.match(line)), None)


def _located(folder: Path, option: Option, value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(_located(folder, option, each) for each in value)
    if isinstance(value, Path):
        return value if option.name == "graph" and str(value) == "-" else folder / value
    if isinstance(value, str) and (option.kind is Graph or option.name in NODE_TABLES):
        from .._bundled.readers.queries import is_notation

        beside = folder / Path(value).expanduser()
        drawn = option.kind is Graph and is_notation(value) and not os.path.exists(beside)
        return value if drawn else beside
    return value
