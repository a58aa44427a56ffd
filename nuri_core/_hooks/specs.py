"""The hooks. Each only announces parts by name; the parts do the work."""

from collections.abc import Mapping
from typing import Any

import pluggy

hookspec = pluggy.HookspecMarker("nuri")
hookimpl = pluggy.HookimplMarker("nuri")

# Each kind of part, with the plural that names its hook.
KINDS = {
    "computation": "computations",
    "expansion": "expansions",
    "index": "indexes",
    "queue": "queues",
    "executor": "executors",
    "reader": "readers",
    "output": "outputs",
}


class Hooks:
    """What a plugin may implement, as functions marked with `hookimpl`."""

    @hookspec
    def nuri_computations(self) -> Mapping[str, type[Any]] | None:
        """Classes of user functions. Each becomes a subcommand."""

    @hookspec
    def nuri_expansions(self) -> Mapping[str, type[Any]] | None:
        """Subclasses of `Expansion`, for `--expansion`."""

    @hookspec
    def nuri_indexes(self) -> Mapping[str, type[Any]] | None:
        """Subclasses of `VertexIndex`, for `Graph.index`."""

    @hookspec
    def nuri_queues(self) -> Mapping[str, type[Any]] | None:
        """Implementations of `Queue`, for `--queue`."""

    @hookspec
    def nuri_executors(self) -> Mapping[str, type[Any]] | None:
        """Subclasses of `Executor`, for `--executor`."""

    @hookspec
    def nuri_readers(self) -> Mapping[str, type[Any]] | None:
        """Implementations of `Reader`, for `--format`."""

    @hookspec
    def nuri_outputs(self) -> Mapping[str, type[Any]] | None:
        """Implementations of `Output`, named by the file suffix that `-o` gives them."""
