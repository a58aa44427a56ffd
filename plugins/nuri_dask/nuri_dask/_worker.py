"""What runs on a worker. Importing it imports Dask."""

import pickle
import platform
import sys
import threading
from collections.abc import Mapping
from typing import Any

import attrs
import cloudpickle
from distributed import WorkerPlugin, get_worker

import nuri_core as nuri
from nuri_core.plugin import Expansion, explore

from ._versions import check_python, check_versions, installed_plugins
from ._wire import pack_step, unpack_cutoff, unpack_nodes

_BUILDING = threading.Lock()


class SearchPlugin(WorkerPlugin):  # type: ignore[misc]
    """The search, graph and indexes too. The scheduler hands it to each worker, late ones too."""

    def __init__(self, expansion: Expansion) -> None:
        search, installed = expansion.search, installed_plugins()
        modules = {type(expansion).__module__, type(search.computation).__module__, __name__}
        packages = {module.partition(".")[0] for module in modules} | {"nuri_core"}
        self.needed = dict(installed[package] for package in sorted(packages & installed.keys()))
        self._python = platform.python_version()
        loose = [sys.modules.get(x) for x in modules if x.partition(".")[0] not in installed]
        portable = attrs.evolve(search, settings=attrs.evolve(search.settings, scheduler=None))
        self._packed = _pickled((expansion.factory(), portable, expansion.save_plan()), loose)
        self._expansion: Expansion | None = None

    def expansion(self, worker: str) -> Expansion:
        with _BUILDING:
            if self._expansion is None:
                check_python(worker, self._python, platform.python_version())
                theirs: Mapping[str, str] = dict(installed_plugins().values())
                check_versions(worker, self.needed, theirs)
                factory, search, plan = pickle.loads(
                    self._packed
                )  # from the coordinator, not a file
                expansion = factory(search)
                expansion.load_plan(plan)
                self._expansion, self._packed = expansion, b""
            return self._expansion


def expand(name: str, nodes: bytes, cutoff: bytes, budget: int) -> bytes:
    worker = get_worker()
    if (plugin := worker.plugins.get(name)) is None:
        raise ImportError("the search could not be loaded there")
    expansion = plugin.expansion(worker.address)
    task = unpack_nodes(expansion, nodes), unpack_cutoff(expansion, cutoff)
    return pack_step(expansion, explore(expansion, *task, budget))


def _pickled(content: Any, loose_modules: list[Any]) -> bytes:
    """Code that is not an installed plugin, such as a file from `--load`, travels by value."""
    already = cloudpickle.list_registry_pickle_by_value()
    modules = [module for module in loose_modules if module and module.__name__ not in already]
    try:
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        return cloudpickle.dumps(content)  # type: ignore[no-any-return]
    except (pickle.PicklingError, TypeError) as error:
        raise nuri.InputError(
            f"The computation cannot be sent to Dask workers ({error}). Keep open files, locks "
            "and the like out of it."
        ) from error
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
