"""Command-line flags, made from option fields."""

import functools
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

import click
from click.core import ParameterSource

from .._base.options import Option
from .._base.settings import Trait
from .._graph.graph import Graph

_PATHS = ("FILE", "FILE.csv", "DIR", "PATH", "GRAPH", "QUERY")
_SECTIONS = ("Options", "Usual options", "Results", "Input", "Search", "Storage", "Output")


class _Flag(click.Option):
    def __init__(self, *names: str, section: str, is_usual: bool = False, **more: Any) -> None:
        super().__init__(names, **more)
        self.section, self.is_usual, self.is_on = section, is_usual, False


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
            if not (isinstance(parameter, _Flag) and (record := parameter.get_help_record(ctx))):
                continue
            if ctx.meta.get("help_all") or parameter.section == "Options":
                explained.setdefault(parameter.section, []).append(record)
            elif parameter.is_usual:
                explained.setdefault("Usual options", []).append(record)
            else:
                named.append((parameter.secondary_opts if parameter.is_on else parameter.opts)[-1])
        for title in filter(explained.__contains__, _SECTIONS):
            with formatter.section(title):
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
    flag = functools.partial(_Flag, section="Output")
    file: dict[str, Any] = {"metavar": "FILE", "shell_complete": complete_path}
    return [
        flag("--json", is_usual=True, is_flag=True, help="Print JSON in place of the table."),
        flag("-o", "--output", is_usual=True, help="Also write .json, .csv or .html.", **file),
        flag("-q", "--quiet", is_flag=True, help="Show no progress or summary."),
        flag("-v", "--verbose", count=True, help="Log each step."),
    ]


def given(values: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the parsed values that the user typed."""
    source = click.get_current_context().get_parameter_source
    return {key: x for key, x in values.items() if source(key) is ParameterSource.COMMANDLINE}


def _flag(option: Option) -> click.Option:
    is_usual = bool(option.traits and option.traits & Trait.USUAL)
    flag = functools.partial(_Flag, section=option.section, is_usual=is_usual)
    if option.kind is bool:
        both = f"{option.flag}/--no-{option.flag[2:]}"
        names = [both if option.default is not False else option.flag, option.name]
        made = flag(*names, is_flag=True, default=None, help=option.help)
        made.is_on = option.default is True
        return made
    kind: Any = option.kind if option.kind in (int, float) else str
    metavar = {int: "N", float: "X", str: "TEXT", Graph: "GRAPH"}.get(option.kind, "PATH")
    plain = isinstance(option.default, int | float | str)
    return flag(
        option.flag,
        option.name,
        type=click.Choice(option.choices) if option.choices else kind,
        metavar=option.metavar or (None if option.choices else metavar),
        shell_complete=_completer(option.metavar or metavar),
        multiple=option.repeats,
        required=option.required,
        help=f"{option.help}  [default: {option.default}]".strip() if plain else option.help,
    )


def _completer(metavar: str) -> Any:
    """Of a path, or of the words in lower case in a name such as `best|worst|NUMBER`."""
    if metavar in _PATHS:
        return complete_path
    words = [word for word in metavar.split("|") if word.islower()] if "|" in metavar else []
    return (lambda _, __, start: [x for x in words if x.startswith(start)]) if words else None
