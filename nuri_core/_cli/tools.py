"""The subcommands that do not search."""

import json as json_module
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from .._base.errors import InputError, counted, listing
from .._base.options import options_of
from .._base.settings import NODE_TABLES, ReadOptions
from .._base.text import plain, printable
from .._graph.graph import Graph
from .._graph.source import counting_lines
from .._hooks.registry import registry
from .._hooks.specs import KINDS
from .._run.overwriting import check_outputs
from .flags import complete_path, flags_for, given
from .streams import say
from .terminal import live_display

_JSON = click.option("--json", is_flag=True, help="Print JSON.")


@click.command(params=flags_for(options_of(ReadOptions).values()))
@click.argument("graph", shell_complete=complete_path)
@_JSON
def info(graph: str, json: bool, **options: Any) -> None:
    """Show how a file is read: format, counts, labels, what was dropped."""
    token = counting_lines.set(True)
    try:
        loaded = _read(graph, options)
    finally:
        counting_lines.reset(token)
    origin, provenance = loaded.origin, plain(loaded.origin.provenance)
    if "rows" in provenance:
        dropped = {"loop": origin.self_loops, "repeat": origin.repeated_edges}
        lines = {
            "edge": provenance.pop("rows") - sum(dropped.values()),
            **dropped,
            **provenance["lines"],
        }
        provenance["lines"] = {kind: count for kind, count in lines.items() if count}
    facts = {
        "format": origin.format,
        "vertices": loaded.vertex_count,
        "edges": loaded.edge_count,
        "directed": loaded.directed,
        "largest_degree": int(loaded.degrees.max(initial=0)),
        "vertex_labels": len(loaded.label_names),
        "edge_labels": len(loaded.edge_label_names),
        "vertex_weights": loaded.weights is not None,
        "edge_weights": loaded.edge_weights is not None,
        "self_loops_dropped": origin.self_loops,
        "repeated_edges_merged": origin.repeated_edges,
    }
    columns = {
        "vertex_attributes": loaded.attribute_names,
        "edge_attributes": loaded.edge_attribute_names,
    }
    if json:
        print(json_module.dumps({**facts, **columns, **provenance, "notes": origin.notes}))
        return
    examples = {
        "vertices": [loaded.name(vertex) for vertex in range(min(loaded.vertex_count, 4))],
        "vertex_labels": loaded.label_names[:4],
        "edge_labels": loaded.edge_label_names[:4],
    }
    for key, value in facts.items():
        text = ("no", "yes")[value] if isinstance(value, bool) else value
        text = f"{text:,}" if isinstance(text, int) else text
        such_as = f"  (such as {listing(examples[key])})" if examples.get(key) else ""
        print(printable(f"{key.replace('_', ' '):<23}{text}{such_as}"))
    for key, names in columns.items():
        print(printable(f"{key.replace('_', ' '):<23}{listing(names, 30)}"))
    for line in (*_provenance_lines(provenance, loaded.directed), *origin.notes):
        print(printable(line))


def _provenance_lines(provenance: dict[str, Any], directed: bool) -> Iterator[str]:
    if dialect := provenance.get("dialect"):
        header = "a header" if dialect["header"] else "no header"
        yield f"{'dialect':<23}{dialect['separator']}, with {header}"
    if columns := provenance.get("columns"):
        roles = (f"{name} ({role})" for name, role in columns.items())
        yield f"{'columns':<23}{listing(roles, 30)}"
    for position, edge in enumerate(provenance.get("first_edges", ())):
        values = "".join(f", {use} {edge[use]}" for use in ("label", "weight") if use in edge)
        ends = (" -> " if directed else " - ").join(str(edge[x]) for x in ("source", "target"))
        yield f"{'first edges' * (not position):<23}{ends}{values}"
    if lines := provenance.get("lines"):
        parts = ", ".join(counted(count, kind) for kind, count in lines.items())
        yield f"{'lines':<23}{sum(lines.values()):,}: {parts}"


@click.command(params=flags_for(options_of(ReadOptions).values()))
@click.argument("graph", shell_complete=complete_path)
@click.argument("out", metavar="OUT.nuri", type=Path, shell_complete=complete_path)
def convert(graph: str, out: Path, **options: Any) -> None:
    """Write a binary form that opens at once."""
    from .._bundled.readers.binary import write_binary

    if out.suffix.lower() != ".nuri":
        raise InputError(f"{out}: name a new file that ends in .nuri, the only form written.")
    check_outputs({"convert": out}, [graph, *map(options.get, NODE_TABLES)])
    loaded = _read(graph, options)
    write_binary(loaded, out)
    say(f"Wrote {out}: {loaded.vertex_count:,} vertices, {loaded.edge_count:,} edges.")


@click.command()
@_JSON
def plugins(json: bool) -> None:
    """List what is installed, by kind, with versions."""
    installed = registry()
    parts = {
        plural: [
            {"name": name, "plugin": part.plugin, "version": part.version}
            for name, part in sorted(installed.parts(kind).items())
        ]
        for kind, plural in KINDS.items()
    }
    if json:
        print(json_module.dumps({**parts, "problems": installed.problems}))
        return
    for plural, rows in parts.items():
        print(plural if rows else f"{plural}: none")
        for row in rows:
            print(printable("  {name:<20}{plugin} {version}".format(**row)).rstrip())


@click.command("clear-cache")
def clear_cache() -> None:
    """Delete the kernels and vertex indexes that are kept on disk."""
    from .._bundled import index_cache
    from .._toolkit.kernels import cache

    cache.clear()
    index_cache.clear()
    say(f"Cleared {cache.folder()} and {index_cache.folder()}.")


def _read(path: str, options: dict[str, Any]) -> Graph:
    with live_display(True):
        graph: Graph = registry().loader.graph(path, given(options))
    return graph
