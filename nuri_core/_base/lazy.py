"""Public names that are imported when they are first used."""

import importlib
from collections.abc import Callable, Mapping
from typing import Any


def lazy_names(module: dict[str, Any], homes: Mapping[str, str]) -> tuple[Callable[..., Any], ...]:
    """A module's `__getattr__` and `__dir__`. `homes` has, for each private module, its names."""
    home_of = {name: home for home, names in homes.items() for name in names.split()}

    def get(name: str) -> object:
        if name not in home_of:
            raise AttributeError(f"module {module['__name__']!r} has no attribute {name!r}")
        value = getattr(importlib.import_module(f"nuri_core.{home_of[name]}"), name)
        return module.setdefault(name, value)

    return get, lambda: sorted({*module, *home_of})
