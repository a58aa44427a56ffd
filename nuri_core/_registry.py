"""Finding plugins, and their parts by name."""

import functools
import re
from collections.abc import Mapping
from importlib import metadata
from typing import Any

import attrs
import pluggy

from ._catalogue import LATER_NAMES, OURS, how_to_install
from ._errors import InputError, did_you_mean, listing
from ._hookspecs import Hooks
from ._log import warn
from ._version import __version__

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


@attrs.frozen
class Part:
    """A class that a plugin announced."""

    cls: type[Any]
    plugin: str
    version: str


class Registry:
    """The parts of every plugin that loaded, and what was wrong with the others."""

    def __init__(self) -> None:
        self.parts: dict[str, dict[str, Part]] = {kind: {} for kind in KINDS}
        self.problems: list[str] = []

    def add_entry_points(self) -> None:
        """Load each installed plugin. pluggy's own loader would stop at the first broken one."""
        points = [(*_distribution(point), point) for point in metadata.entry_points(group="nuri")]
        # Our own come first, so that a stranger's clash cannot change what `nuri clique` means.
        for name, version, point in sorted(points, key=lambda p: (p[0] not in OURS, p[0])):
            try:
                self.add(point.load(), name, version)
            except (Exception, SystemExit) as error:
                self._report(
                    f"The plugin {name} is broken and was skipped "
                    f"({type(error).__name__}: {error}). Reinstall or remove it."
                )

    def add(self, plugin: object, name: str, version: str) -> None:
        """Take all the parts that `plugin` announces or, if a hook fails, none."""
        manager = pluggy.PluginManager("nuri")
        manager.add_hookspecs(Hooks)
        manager.register(plugin, name)
        manager.check_pending()
        announced = []
        for kind, plural in KINDS.items():
            for parts in getattr(manager.hook, f"nuri_{plural}")():
                if not isinstance(parts, Mapping) or not all(
                    isinstance(key, str) and isinstance(cls, type) for key, cls in parts.items()
                ):
                    raise TypeError(f"nuri_{plural} must return a dict of names and classes")
                announced += [(kind, key, cls) for key, cls in parts.items()]
        for kind, key, cls in announced:
            self.add_part(kind, key, Part(cls, name, version))

    def add_part(self, kind: str, name: str, part: Part) -> None:
        first = self.parts[kind].setdefault(name, part)
        # A file from --load has no version. It may be the source of a plugin that is installed.
        is_edited = not part.version and first.version and first.cls.__name__ == part.cls.__name__
        if name in LATER_NAMES.get(kind, ()) if first.plugin in OURS else is_edited:
            self.parts[kind][name] = part
        elif first.cls is not part.cls:
            self._report(
                f"Both {first.plugin} and {part.plugin} define the {kind} {name!r}. "
                f"Nuri uses that of {first.plugin}; rename or remove the other."
            )

    def get(self, kind: str, name: str) -> type[Any]:
        """The part's class, or an error that says what is installed."""
        known = self.parts[kind]
        if name in known:
            return known[name].cls
        remedy = how_to_install(kind, name) or did_you_mean(name, known)
        raise InputError(
            f"No {kind} named {name!r} is installed (installed: {listing(sorted(known), 30)})."
            + remedy
        )

    def name_of(self, kind: str, cls: type[Any]) -> str:
        """The name under which `cls` is installed, or else its own."""
        names = (name for name, part in self.parts[kind].items() if part.cls is cls)
        return next(names, cls.__name__)

    def _report(self, problem: str) -> None:
        self.problems.append(problem)
        warn(problem)


def _distribution(point: metadata.EntryPoint) -> tuple[str, str]:
    """Its name and version. Parsing all of the metadata, README and all, takes far longer."""
    text = point.dist and (point.dist.read_text("METADATA") or point.dist.read_text("PKG-INFO"))
    name, version = (re.search(rf"(?m)^{x}: *(\S+)", text or "") for x in ("Name", "Version"))
    return name[1] if name else point.name, version[1] if version else ""


@functools.cache
def registry() -> Registry:
    """The process's registry, filled on first use."""
    from . import _builtin

    found = Registry()
    found.add(_builtin, "nuri-core", __version__)
    found.add_entry_points()
    return found
