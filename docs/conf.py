"""How Sphinx builds the site. The pages are plain Markdown, which reads well without it too."""

import importlib
import re
from typing import Any

import nuri_core

project, release = "Nuri", nuri_core.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme, html_title, html_show_copyright = "furo", "Nuri", False
myst_heading_anchors = 3
default_role = "code"
autodoc_typehints, autodoc_member_order = "none", "bysource"
napoleon_custom_sections = [("Attributes", "params_style")]

_FILE = re.compile(r'(?m)^```(\w+) (title|format)="(.*)"$')
_MODULES = ("", ".plugin", ".kernels", ".patterns", ".conditions", ".queries", ".testing")


def _contents(index: str) -> str:
    """The side bar, from the tables of the first page."""
    trees = ""
    for section in index.split("\n## ")[1:]:
        title, pages = section.partition("\n")[0], re.findall(r"\]\(([\w-]+)\.md\)", section)
        entries = "\n".join([*pages, "api"] if title == "Reference" else pages)
        trees += f"\n```{{toctree}}\n:hidden:\n:caption: {title}\n{entries}\n```\n"
    return trees


def _reference() -> str:
    text = ""
    for name in (f"nuri_core{suffix}" for suffix in _MODULES):
        module = importlib.import_module(name)
        text += f"\n## {name}\n\n{module.__doc__}\n\n```{{eval-rst}}\n.. currentmodule:: {name}\n"
        for member in module.__all__:
            value = getattr(module, member)
            if getattr(value, "__module__", "").startswith("nuri_core"):
                kind = "autoclass" if isinstance(value, type) else "autofunction"
                text += f"\n.. {kind}:: {member}\n" + "   :members:\n" * (kind == "autoclass")
        text += "```\n"
    return text


def _complete(app: Any, page: str, source: list[str]) -> None:
    def captioned(fence: re.Match[str]) -> str:
        caption = f"\n:caption: {fence[3]}\n" * (fence[2] == "title")
        return f"```{{code-block}} {fence[1]}{caption}"

    source[0] = _FILE.sub(captioned, source[0])
    if page in ("index", "api"):
        source[0] += _contents(source[0]) if page == "index" else _reference()


def _untyped(app: Any, kind: str, name: str, value: Any, options: Any, lines: list[str]) -> None:
    """In a property's first line, Napoleon would take all before a colon for a type."""
    if kind in ("property", "attribute") and lines:
        lines[0] = f": {lines[0]}"


def setup(app: Any) -> None:
    app.connect("autodoc-process-docstring", _untyped, priority=100)
    app.connect("source-read", _complete)
