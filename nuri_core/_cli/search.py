"""The subcommands that search: one for each computation, and `run`."""

import functools
import inspect
import os
import sys
from pathlib import Path
from typing import Any

import click

from .._errors import InputError, NuriError
from .._outputs.files import JsonOutput, output_for, write_output
from .._outputs.table import summary_lines, table_lines
from .._outputs.text import verdict
from .._results import Results
from .._run.computation import general_options, own_options
from .._run.discover import discover
from .flags import SectionedCommand, flags_for, given, output_flags
from .jobs import read_job
from .terminal import listen_to_logs, live_display, say, terminal_width

_STATUSES = {None: 0, "time_limit": 0, "SIGINT": 130}


def computation_command(name: str, cls: type[Any]) -> click.Command:
    try:
        own = own_options(cls)
    except NuriError as error:  # it must not take `nuri --help` down with it

        def refuse(error: NuriError = error, **_: object) -> None:
            raise error

        anything = {"ignore_unknown_options": True, "allow_extra_args": True}
        return click.Command(name, anything, refuse, help=f"Broken: {error}", add_help_option=False)
    flags = flags_for([*own.values(), *general_options().values()])
    return SectionedCommand(
        name,
        params=[click.Argument(["graph"]), *flags, *output_flags()],
        callback=functools.partial(_search_with_flags, name),
        help=inspect.cleandoc(cls.__doc__ or ""),
    )


def _search_with_flags(name: str, /, **values: Any) -> int:
    return _search(computation=name, **given(values))


def _run_job(job: str, **values: Any) -> int:
    chosen, stored = given(values), read_job(Path(job))
    for one, other in (("k", "all"), ("all", "k")):
        if one in chosen:
            stored.pop(other, None)
    return _search(**{**stored, **chosen})


run = SectionedCommand(
    "run",
    params=[click.Argument(["job"]), *flags_for(general_options().values()), *output_flags()],
    callback=_run_job,
    help="Run the search in a TOML file. Options given here override it.",
)


def _search(
    computation: str,
    graph: str,
    json: bool = False,
    output: str | Path | None = None,
    quiet: bool = False,
    verbose: int = 0,
    **options: Any,
) -> int:
    listen_to_logs(-1 if quiet else verbose)
    path = None if output is None else Path(output).expanduser()
    writer = path and output_for(path)
    if path is not None:
        _refuse_overwriting_input(path, [graph, *options.values()])
    with live_display(not quiet) as listener:
        results = discover(graph, computation, progress=listener, **options)
    try:
        if path and writer:
            write_output(writer, path, results)
    finally:  # a full disk must not lose the results
        _show(results, json, quiet)
    if path and not quiet:
        say(f"Wrote {path}.")
    return _STATUSES.get(results._stopped_by, 1)


def _refuse_overwriting_input(path: Path, inputs: list[Any]) -> None:
    for each in inputs:
        if isinstance(each, str | Path) and os.path.realpath(each) == os.path.realpath(path):
            raise InputError(f"-o: {path} is also an input of this search. Name another file.")


def _show(results: Results, json: bool, quiet: bool) -> None:
    if json:
        sys.stdout.write(JsonOutput().render(results).decode())
    else:
        sys.stdout.writelines(f"{line}\n" for line in table_lines(results, terminal_width()))
    sys.stdout.flush()
    if not quiet and not json:
        say("\n".join(summary_lines(results)), wrap=True)
    elif results.status != "complete":
        say("\n".join([verdict(results), *results.notes]), wrap=True)
    elif not quiet and results.notes:
        say("\n".join(results.notes), wrap=True)
