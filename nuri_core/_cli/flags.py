"""Command-line flags, made from option fields."""

from collections.abc import Iterable, Mapping
from typing import Any

import click
from click.core import ParameterSource

from .._graph.graph import Graph
from .._options import Option, options_of
from .._settings import ReadOptions, Settings

_RESULTS = ("k", "with_ties", "all", "disjoint", "count", "stream", "show")
_STORAGE = ("queue", "queue_memory", "spill_dir", "checkpoint", "checkpoint_every", "index_cache")


class SectionedCommand(click.Command):
    """Lists its options under headings, the computation's own first."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                sections.setdefault(_section(parameter.name or ""), []).append(record)
        for title in ("Options", "Results", "Input", "Search", "Storage", "Output"):
            if title in sections:
                with formatter.section(title):
                    formatter.write_dl(sections[title])


def flags_for(options: Iterable[Option]) -> list[click.Parameter]:
    return [_flag(each) for each in options]


def output_flags() -> list[click.Parameter]:
    return [
        click.Option(["--json"], is_flag=True, help="Print JSON in place of the table."),
        click.Option(["-o", "--output"], metavar="FILE", help="Also write .json, .csv or .html."),
        click.Option(["-q", "--quiet"], is_flag=True, help="Show no progress or summary."),
        click.Option(["-v", "--verbose"], count=True, help="Log each step."),
    ]


def given(values: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the parsed values that the user typed."""
    source = click.get_current_context().get_parameter_source
    return {key: x for key, x in values.items() if source(key) is ParameterSource.COMMANDLINE}


def _flag(option: Option) -> click.Option:
    if option.kind is bool:
        both = f"{option.flag}/--no-{option.flag[2:]}"
        names = [both if option.default is not False else option.flag, option.name]
        return click.Option(names, is_flag=True, default=None, help=option.help)
    kind: Any = option.kind if option.kind in (int, float) else str
    metavar = {int: "N", float: "X", str: "TEXT", Graph: "GRAPH"}.get(option.kind, "PATH")
    plain = isinstance(option.default, int | float | str)
    return click.Option(
        [option.flag, option.name],
        type=click.Choice(option.choices) if option.choices else kind,
        metavar=None if option.choices else option.metavar or metavar,
        multiple=option.repeats,
        required=option.required,
        help=f"{option.help}  [default: {option.default}]".strip() if plain else option.help,
    )


def _section(name: str) -> str:
    if name in options_of(ReadOptions):
        return "Input"
    if name in options_of(Settings):
        return "Results" if name in _RESULTS else "Storage" if name in _STORAGE else "Search"
    return "Output" if name in ("json", "output", "quiet", "verbose", "help") else "Options"
