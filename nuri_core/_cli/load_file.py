"""`--load FILE.py`: a plugin with no packaging."""

import importlib.util
import re
import sys
from pathlib import Path

from .._base.errors import InputError, UserFunctionError
from .._hooks.registry import Part, registry


def load_file(path: Path) -> None:
    """Run the file, and take its hooks. With none for computations, take its classes."""
    name = "nuri_loaded_" + re.sub(r"\W", "_", path.stem)
    spec = importlib.util.spec_from_file_location(name, path)
    if spec is None or spec.loader is None or not path.is_file():
        raise InputError(f"--load: {path} is not a Python file. Name one that ends in .py.")
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    installed = registry()
    try:
        spec.loader.exec_module(module)
        added = installed.add(module, str(path), "")
    except Exception as error:
        raise UserFunctionError(
            f"--load: {path} failed: {type(error).__name__}: {error}"
        ) from error
    if not hasattr(module, "nuri_computations"):
        for key, cls in vars(module).items():
            own = isinstance(cls, type) and cls.__module__ == name and not key.startswith("_")
            if own and {"expansion", "relevant"}.intersection(dir(cls)):
                command = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "-", key).lower()
                part = Part(cls, str(path), "")
                added += [part] * installed.add_part("computation", command, part)
    if not added:
        raise InputError(
            f"--load: {path} adds nothing. It needs a class, under a name not yet taken, with "
            "an `expansion` and a function `relevant`; or a hook."
        )
