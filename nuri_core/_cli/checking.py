"""`nuri check NAME [GRAPH]`: a computation against exhaustive search."""

import functools
from typing import Any

import attrs
import click

from .._base.errors import InputError
from .._base.options import build, flag, option, options_of
from .._base.settings import ReadOptions
from .._base.text import printable
from .._hooks.registry import registry
from .._run.job import own_options
from .flags import SectionedCommand, flags_for, given, path_argument
from .streams import print_lines


@attrs.frozen
class _Sampling:
    graphs: int = option(100, minimum=1, help="How many small graphs to try.")
    max_vertices: int = option(7, minimum=2, help="The size of the largest.")
    seed: int = option(0, help="Another seed tries other graphs.")
    expansion: str | None = option(None, metavar="NAME", help="Expansion strategy.")


class _Computations(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(registry().parts("computation"))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        cls = registry().get("computation", cmd_name)
        options = {**options_of(_Sampling), **options_of(ReadOptions), **own_options(cls)}
        return SectionedCommand(
            cmd_name,
            params=[path_argument("graph", required=False), *flags_for(options.values())],
            callback=functools.partial(_check, cls),
            help="Check it on small parts of GRAPH, or else on small random graphs.",
        )


check = _Computations(
    "check",
    help="Check a computation against exhaustive search.",
    subcommand_metavar="NAME [GRAPH] [OPTIONS]",
)


def _check(cls: type[Any], /, graph: str | None, **values: Any) -> int:
    from ..testing._computations import run_check

    chosen = given(values)
    own, sampling, reading = (
        {name: chosen.pop(name) for name in options_of(each) if name in chosen}
        for each in (cls, _Sampling, ReadOptions)
    )
    computation, how = build(cls, own), build(_Sampling, sampling)
    if not graph and (unused := reading.keys() - {"directed"}):
        raise InputError(
            f"{flag(min(unused))} needs a graph. Without one, random graphs are tried."
        )
    whole = graph and registry().loader.graph(graph, reading)
    directed = not graph and reading.get("directed", False)
    try:
        compiling = run_check(
            computation, whole, **attrs.asdict(how), labels="ab", weights=(1, 9), directed=directed
        )
    except AssertionError as fault:
        print_lines(
            map(
                printable,
                str(fault).replace("raise max_vertices", "raise --max-vertices").split("\n"),
            )
        )
        return 1
    print_lines(
        [
            f"No fault on {how.graphs:,} graphs of up to {how.max_vertices} vertices.",
            *map(printable, compiling.splitlines()),
        ]
    )
    return 0
