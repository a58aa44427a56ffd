"""The import rules, and the public names."""

import ast
import importlib
import re
import tomllib

import pytest

from nuri_core._hooks.catalogue import CATALOGUE
from nuri_core._hooks.specs import KINDS

from helpers import ROOT

PUBLIC = [
    f"nuri_core{name}"
    for name in ("", ".plugin", ".kernels", ".patterns", ".conditions", ".queries", ".testing")
]
PACKAGES = sorted([*ROOT.glob("plugins/*/nuri_*"), *ROOT.glob("examples/*/nuri_*")])


def uses(path):
    """Each (module, name) that a file imports, or takes from `nuri`."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from ((alias.name, None) for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield from ((node.module, alias.name) for alias in node.names)
        elif isinstance(node, ast.Attribute) and getattr(node.value, "id", None) == "nuri":
            yield "nuri_core", node.attr


def test_the_core_imports_no_plugin_and_no_numba():
    modules = {x for path in (ROOT / "nuri_core").rglob("*.py") for x, _ in uses(path)} - {
        "nuri_core"
    }
    assert "numpy" in modules
    assert not [module for module in modules if module.startswith(("nuri_", "numba", "llvmlite"))]


@pytest.mark.parametrize("folder", [*PACKAGES, ROOT / "examples"], ids=lambda path: path.name)
def test_plugins_use_only_public_names(folder):
    paths = folder.rglob("*.py") if folder in PACKAGES else folder.glob("*.py")
    used = {use for path in paths for use in uses(path) if use[0].startswith("nuri")}
    assert used
    for module, name in used:
        assert module in PUBLIC, (module, name)
        assert name in (None, "__version__", *importlib.import_module(module).__all__)


def test_every_other_module_is_private():
    folders = [ROOT / "nuri_core", ROOT / "nuri_core/testing", *PACKAGES]
    names = {
        f"{x.name}.{path.stem}" for x in folders for path in x.iterdir() if path.name[0] != "_"
    }
    assert {name for name in names if not name.endswith(".py")} == set(PUBLIC[1:])


def test_no_private_module_lies_loose_at_the_top_of_the_core():
    names = {path.stem for path in (ROOT / "nuri_core").glob("_*.py")}
    assert names == {"__init__", "__main__"}


def test_the_catalogue_lists_exactly_what_our_plugins_announce():
    modules = {entry.module for entry in CATALOGUE}
    for path in ROOT.glob("plugins/*/pyproject.toml"):
        modules |= set(tomllib.loads(path.read_text())["project"]["entry-points"]["nuri"].values())
    for path in ROOT.glob("nuri_core/_bundled/*/plugin.py"):
        modules.add(f"nuri_core._bundled.{path.parent.name}.plugin")
    announced = [
        (module, kind, name)
        for module in modules
        for kind, plural in KINDS.items()
        for name in getattr(importlib.import_module(module), f"nuri_{plural}", dict)()
    ]
    listed = [(x.module, x.kind, name) for x in CATALOGUE for name in x.names.split()]
    assert sorted(announced) == sorted(listed)


@pytest.mark.parametrize("module", PUBLIC)
def test_every_public_name_is_in_the_docs(module):
    docs = "".join(path.read_text() for path in (ROOT / "docs").glob("*.md"))
    names = importlib.import_module(module).__all__
    assert [name for name in names if not re.search(rf"`(\w+\.)*{name}\b", docs)] == []
