"""Finding plugins, and their parts by name. Each of our own is imported only when it is needed."""

import functools
import importlib
import re
import threading
from collections.abc import Mapping
from importlib import metadata
from typing import Any, NamedTuple

import pluggy

from .._base.errors import InputError, did_you_mean, listing
from .._base.log import warn
from .._base.version import __version__
from .catalogue import CATALOGUE, ENTRIES, FIRST_RELEASE, OUR_PACKAGES, SERVICES, how_to_install
from .specs import KINDS, Hooks


class Part(NamedTuple):
    """A class that a plugin announced."""

    cls: type[Any]
    plugin: str
    version: str

    @property
    def is_ours(self) -> bool:
        return self.plugin.replace("-", "_") in OUR_PACKAGES


class Registry:
    """The parts of every plugin that loaded, and what was wrong with the others."""

    def __init__(self) -> None:
        self.problems: list[str] = []
        self.displaced: dict[tuple[str, str], Part] = {}  # ours, by a stranger's of that name
        self._parts: dict[str, dict[str, Part]] = {kind: {} for kind in KINDS}
        self._lock = threading.RLock()
        # pluggy's own loader would stop at the first broken plugin.
        points = [(*_distribution(point), point) for point in metadata.entry_points(group="nuri")]
        self._waiting: dict[str, Any] = {x.module: None for x in CATALOGUE if "." in x.module}
        self._waiting |= {each[0].replace("-", "_"): each for each in points}
        self._strangers = [x for x in points if x[0].replace("-", "_") not in OUR_PACKAGES]

    def add_strangers(self) -> None:
        """Nothing says what they hold, so all are imported."""
        for each in sorted(self._strangers, key=lambda each: each[0]):
            self._add_installed(*each)

    def add(self, plugin: object, name: str, version: str) -> list[Part]:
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
                announced += [(kind, key, Part(cls, name, version)) for key, cls in parts.items()]
        return [each[2] for each in announced if self.add_part(*each)]

    def add_part(self, kind: str, name: str, part: Part) -> bool:
        """False if another keeps the name."""
        if (first := self.find(kind, name)) is not None:
            is_later = (kind, name) in ENTRIES and ENTRIES[kind, name].since != FIRST_RELEASE
            # A file from --load has no version. It may be the source of a plugin that is installed.
            is_edited = not part.version and first.version
            if first.is_ours and is_later:
                self.displaced[kind, name] = first
            elif first.is_ours or not (is_edited and first.cls.__name__ == part.cls.__name__):
                if first.cls is not part.cls:
                    self._report(
                        f"Both {first.plugin} and {part.plugin} define the {kind} {name!r}. "
                        f"Nuri uses that of {first.plugin}; rename or remove the other."
                    )
                return first.plugin == part.plugin
        self._parts[kind][name] = part
        return True

    def parts(self, kind: str) -> dict[str, Part]:
        """All that are installed, by name."""
        for entry in CATALOGUE:
            if entry.kind == kind:
                self._load(entry.module)
        return self._parts[kind]

    def find(self, kind: str, name: str) -> Part | None:
        if (entry := ENTRIES.get((kind, name))) is not None:
            self._load(entry.module)
        return self._parts[kind].get(name)

    def get(self, kind: str, name: str) -> type[Any]:
        """The part's class, or an error that says what is installed."""
        if (part := self.find(kind, name) or self.parts(kind).get(name)) is not None:
            return part.cls
        known = sorted(self.parts(kind))
        raise InputError(
            f"No {kind} named {name!r} is installed (installed: {listing(known, 30)})."
            + (how_to_install(kind, name) or did_you_mean(name, known))
        )

    def name_of(self, kind: str, cls: type[Any]) -> str:
        """The name under which `cls` is installed, or else its own."""
        if (package := cls.__module__.partition(".")[0]) in OUR_PACKAGES:
            self._load(package)
        names = (name for name, part in self._parts[kind].items() if part.cls is cls)
        return next(names, cls.__name__)

    @functools.cached_property
    def loader(self) -> Any:
        """What makes graphs of files and objects: see `_run/essential.py`."""
        return service("loading").Loader()

    def _load(self, module: str) -> None:
        with self._lock:
            if module not in self._waiting:
                return
            if (installed := self._waiting.pop(module)) is not None:
                self._add_installed(*installed)
            elif (plugin := _import_if_shipped(module)) is not None:
                self.add(plugin, "nuri-core", __version__)

    def _add_installed(self, name: str, version: str, point: metadata.EntryPoint) -> None:
        try:
            self.add(point.load(), name, version)
        except (Exception, SystemExit) as error:
            self._report(
                f"The plugin {name} is broken and was skipped "
                f"({type(error).__name__}: {error}). Reinstall or remove it."
            )

    def _report(self, problem: str) -> None:
        self.problems.append(problem)
        warn(problem)


def _import_if_shipped(module: str) -> Any:
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        if not (error.name or "").startswith("nuri_core."):
            raise
        return None


def _distribution(point: metadata.EntryPoint) -> tuple[str, str]:
    """Its name and version. Parsing all of the metadata, README and all, takes far longer."""
    text = point.dist and (point.dist.read_text("METADATA") or point.dist.read_text("PKG-INFO"))
    name, version = (re.search(rf"(?m)^{x}: *(\S+)", text or "") for x in ("Name", "Version"))
    return name[1] if name else point.name, version[1] if version else ""


@functools.cache
def registry() -> Registry:
    """The process's registry, made on first use."""
    found = Registry()
    found.add_strangers()
    return found


@functools.cache
def service(name: str, required: bool = True) -> Any:
    """The module that does one of the catalogue's `SERVICES`, or None."""
    module = next(filter(None, map(_import_if_shipped, SERVICES[name])), None)
    if module is None and required:
        raise InputError(f"This copy of Nuri lacks its module for {name}. Reinstall it.")
    return module


def dependencies(instance: object) -> dict[str, Any]:
    finder = service("dependencies", required=False)
    return finder.dependencies(instance) if finder else {}
