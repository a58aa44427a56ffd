"""Prints, as JSON, what the installed Nuri promises to keep: see CONTRIBUTING.md."""

import importlib
import inspect
import json
import pkgutil
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

import click

import nuri_core as nuri
from nuri_core._cli.main import nuri as command
from nuri_core._hooks.specs import Hooks

BLOCK = re.compile(r'^```(\w+)(?: (\w+)="(.*)")?\n((?s:.*?))^```', re.MULTILINE)
_QUESTIONS: dict[str, dict[str, Any]] = {
    "clique": {},
    "iso": {"query": "a - b"},
    "patterns": {"edges": 1},
    **{name: {} for name in ("census", "plex", "near-clique", "heavy-clique", "biclique")},
}


def parameters(function: Any) -> list[str]:
    """A positional one has its position, since callers may rely on that."""
    try:
        listed = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    own = [x for x in listed if x.name[0] != "_"]
    return [x.name if x.kind >= x.VAR_POSITIONAL else f"{n}:{x.name}" for n, x in enumerate(own)]


def names() -> list[str]:
    public = [x.name for x in pkgutil.iter_modules(nuri.__path__) if x.name[0] != "_"]
    found = [f"hook {name}" for name in vars(Hooks) if name.startswith("nuri_")]
    for module in map(importlib.import_module, ["nuri_core", *(f"nuri_core.{x}" for x in public)]):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            members = {path: value}
            if isinstance(value, type) and value.__module__.startswith("nuri_core"):
                own = {*dir(value), *inspect.get_annotations(value)} - {
                    *dir(Exception),
                    *dir(tuple),
                }
                members |= {f"{path}.{x}": getattr(value, x, None) for x in own if x[0] != "_"}
            for key, member in members.items():
                is_ours = str(getattr(member, "__module__", "")).startswith("nuri_core")
                found += [key, *(f"{key}({x})" for x in (parameters(member) if is_ours else ()))]
    return sorted(found)


def flags() -> list[str]:
    context, found = click.Context(command), []
    for name in command.list_commands(context):
        each = command.get_command(context, name)
        for parameter in each.params if each else ():
            found += [f"{name} {flag}" for flag in (*parameter.opts, *parameter.secondary_opts)]
    return sorted(found)


def keys_of(data: Any, path: str) -> set[str]:
    if isinstance(data, list):
        return {key for item in data for key in keys_of(item, path)}
    items = data.items() if isinstance(data, dict) else ()
    return {path} | {key for name, item in items for key in keys_of(item, f"{path}.{name}")}


def json_keys() -> list[str]:
    graph, found = nuri.Graph([(0, 1, "x"), (1, 2, "y"), (2, 3, "x"), (3, 0, "x")]), set()
    installed = command.list_commands(click.Context(command))
    for name in _QUESTIONS.keys() & installed:
        found |= keys_of(nuri.discover(graph, name, **_QUESTIONS[name]).to_dict(), name)
    for tool in (["info", "-"], ["plugins"]):
        line = [sys.executable, "-m", "nuri_core", *tool, "--json"]
        found |= keys_of(json.loads(subprocess.check_output(line, input=b"1 2\n")), tool[0])
    return sorted(found)


def surface() -> dict[str, list[str]]:
    return {"names": names(), "flags": flags(), "json": json_keys()}


def examples(root: Path) -> dict[str, list[Any]]:
    pages = [root / "README.md", *sorted(root.glob("docs/*.md"))]
    return {page.name: blocks for page in pages if (blocks := BLOCK.findall(page.read_text()))}


if __name__ == "__main__":
    manual = examples(Path(nuri.__file__).parents[1])
    print(json.dumps({**surface(), "examples": manual}, indent=1, ensure_ascii=False))
