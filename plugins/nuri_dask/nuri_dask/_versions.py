"""Which distributions a search needs, and whether the workers have them."""

import platform
from collections.abc import Mapping
from importlib import metadata
from typing import Any

import nuri_core as nuri


def installed_plugins() -> dict[str, tuple[str, str]]:
    """The distribution and version behind each top-level package."""
    points = [point for point in metadata.entry_points(group="nuri") if point.dist]
    found = {x.module.partition(".")[0]: (x.dist.name, x.dist.version) for x in points if x.dist}
    return {**found, "nuri_core": ("nuri-core", nuri.__version__)}


def check_workers(client: Any, needed: Mapping[str, str]) -> None:
    # A function of Python's own travels by name. Any other would be another Python's bytecode.
    for worker, python in client.run(platform.python_version, on_error="ignore").items():
        check_python(worker, platform.python_version(), python)

    # Nested, so that it travels by value to a worker that lacks this very package.
    def versions(names: list[str]) -> dict[str, str | None]:
        from importlib import metadata

        have = {name: next(iter(metadata.distributions(name=name)), None) for name in names}
        return {name: dist.version if dist else None for name, dist in have.items()}

    for worker, theirs in client.run(versions, list(needed), on_error="ignore").items():
        check_versions(worker, needed, theirs)


def check_python(worker: str, ours: str, theirs: str) -> None:
    if ours.split(".")[:2] != theirs.split(".")[:2]:
        raise nuri.InputError(
            f"The Dask worker {worker} runs Python {theirs}, and this search runs Python {ours}. "
            "Use the same Python on every worker."
        )


def check_versions(worker: str, needed: Mapping[str, str], theirs: Mapping[str, Any]) -> None:
    for name, version in needed.items():
        if theirs.get(name) != version:
            has = f"has {name} {theirs[name]}" if theirs.get(name) else f"lacks {name}"
            raise nuri.InputError(
                f"The Dask worker {worker} {has}. Install {name} {version} on every worker."
            )
