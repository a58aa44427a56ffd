"""Command-line flags, made from option fields."""

import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

import click
from click.core import ParameterSource

from .._graph.graph import Graph
from .._options import Option, options_of
from .._settings import ReadOptions, Settings

_RESULTS = ("k", "with_ties", "all", "disjoint", "count", "stream", "show")
_USUAL = ("k", "all", "count", "disjoint", "labels", "directed", "time_limit", "json", "output")
_ON_BY_DEFAULT = ("prune", "priority", "index_cache")
_PATHS = ("FILE", "FILE.csv", "DIR", "PATH", "GRAPH", "QUERY")
_STORAGE = ("queue", "queue_memory", "spill_dir", "checkpoint", "checkpoint_every", "index_cache")


class SectionedCommand(click.Command):
    """Lists its options under headings, the computation's own first.

    So that the help fits on a screen, the rarer ones are only named, unless `--help-all` asks.
    """

    def __init__(self, *arguments: Any, **named: Any) -> None:
        super().__init__(*arguments, **named)
        if all(parameter.name != "help_all" for parameter in self.params):
            hidden: dict[str, Any] = {"hidden": True, "is_eager": True, "expose_value": False}
            self.params.append(
                click.Option(["--help-all"], is_flag=True, callback=_explain_all, **hidden)
            )

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        explained: dict[str, list[tuple[str, str]]] = {}
        named: list[str] = []
        for parameter in self.get_params(ctx):
            name, record = parameter.name or "", parameter.get_help_record(ctx)
            if not (record and isinstance(parameter, click.Option)) or "--help" in parameter.opts:
                continue
            if ctx.meta.get("help_all"):
                explained.setdefault(_section(name), []).append(record)
            elif _section(name) == "Options" or name in _USUAL:
                explained.setdefault("Usual" if name in _USUAL else "Options", []).append(record)
            else:
                is_on = parameter.secondary_opts and name in _ON_BY_DEFAULT
                named.append((parameter.secondary_opts if is_on else parameter.opts)[-1])
        for title in ("Options", "Usual", "Results", "Input", "Search", "Storage", "Output"):
            if title in explained:
                with formatter.section("Usual options" if title == "Usual" else title):
                    formatter.write_dl(explained[title])
        if named:
            with formatter.section("Other options, which --help-all explains"):
                for line in textwrap.wrap(
                    " ".join(named), formatter.width - 2, break_on_hyphens=False
                ):
                    formatter.write(f"  {line}\n")


def _explain_all(ctx: click.Context, parameter: click.Parameter, wanted: bool) -> None:
    if wanted and not ctx.resilient_parsing:
        ctx.meta["help_all"] = True
        click.echo(ctx.get_help())
        ctx.exit()


def complete_path(ctx: click.Context, parameter: click.Parameter, incomplete: str) -> list[Any]:
    """Leaves file names to the shell."""
    return click.Path().shell_complete(ctx, parameter, incomplete)


def path_argument(name: str, **more: Any) -> click.Argument:
    return click.Argument([name], shell_complete=complete_path, **more)


def flags_for(options: Iterable[Option]) -> list[click.Parameter]:
    return [_flag(each) for each in options]


def output_flags() -> list[click.Parameter]:
    return [
        click.Option(["--json"], is_flag=True, help="Print JSON in place of the table."),
        click.Option(
            ["-o", "--output"],
            metavar="FILE",
            help="Also write .json, .csv or .html.",
            shell_complete=complete_path,
        ),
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
        shell_complete=complete_path if (option.metavar or metavar) in _PATHS else None,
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
