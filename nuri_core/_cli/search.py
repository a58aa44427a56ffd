"""The subcommands that search: one for each computation, and `run`."""

import functools
import inspect
from pathlib import Path
from typing import Any

import attrs
import click

from .._base.errors import InputError, NuriError
from .._base.options import options_of
from .._base.settings import Settings
from .._engine.results import Results
from .._run.driver import Driver
from .._run.job import Question, general_options, own_options
from .deliveries import RankingDelivery, StreamDelivery, TallyDelivery
from .flags import SectionedCommand, flags_for, given, output_flags, path_argument
from .streams import check_standard_output, print_lines, say
from .table import summary_lines
from .terminal import listen_to_logs, live_display
from .writing import TimelyWriter

_STATUSES = {None: 0, "time_limit": 0, "SIGINT": 130}


def computation_command(name: str, cls: type[Any]) -> click.Command:
    try:
        own = own_options(cls)
    except NuriError as error:  # it must not take `nuri --help` down with it

        def refuse(error: NuriError = error, **_: object) -> None:
            raise error

        anything = {"ignore_unknown_options": True, "allow_extra_args": True}
        return click.Command(name, anything, refuse, help=f"Broken: {error}", add_help_option=False)
    flags = flags_for([*own.values(), *general_options(cls).values()])
    return SectionedCommand(
        name,
        params=[path_argument("graph"), *flags, *output_flags()],
        callback=functools.partial(_search_with_flags, name),
        help=inspect.cleandoc(cls.__doc__ or ""),
    )


def _search_with_flags(name: str, /, **values: Any) -> int:
    return _search(None, computation=name, **given(values))


def _run_job(job: str, **values: Any) -> int:
    from .jobs import read_job  # brings the TOML parser

    chosen, stored = given(values), read_job(Path(job))
    kept = {key: value for key, value in stored.items() if not _clashes({key: value}, chosen)}
    return _search(job, **{**kept, **chosen})


def _clashes(stored: dict[str, Any], chosen: dict[str, Any]) -> bool:
    """Whether a job's key and the command's flags can each be used, but not together."""

    def is_usable(values: dict[str, Any]) -> bool:
        try:
            return bool(Settings(**{x: y for x, y in values.items() if x in options_of(Settings)}))
        except InputError:
            return False

    return is_usable(stored) and is_usable(chosen) and not is_usable(stored | chosen)


run = SectionedCommand(
    "run",
    params=[path_argument("job"), *flags_for(general_options().values()), *output_flags()],
    callback=_run_job,
    help="Run the search in a TOML file. Options given here override it.",
)


def _search(
    job_file: str | None,
    /,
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
    question = Question.of(computation, options)
    settings = question.settings
    kind = (
        StreamDelivery if settings.stream else TallyDelivery if settings.count else RankingDelivery
    )
    delivery = kind(path, json)
    stream = delivery if isinstance(delivery, StreamDelivery) else None
    if path is None:
        check_standard_output()
    with live_display(not quiet and not (stream and path is None)) as listener:
        job, writer = question.job(graph, path, job_file), TimelyWriter(delivery)
        driver = Driver(job, listener, stream.emit if stream else None, writer.seconds_for)
        results = driver.run(writer.write)
    if stream and stream.reader_left:
        return 0
    problems = [delivery.problem] if delivery.problem else []
    if stream and (note := getattr(stream.output, "stream_note", None)):
        results = attrs.evolve(results, notes=(*results.notes, f"{path}: {note}"))
    written = path and not problems and not (stream and results._failure)
    try:
        read_to_the_end = print_lines(delivery.printed)
    except NuriError as error:
        problems.append(error)
        read_to_the_end = True
        if not written:
            say("\n".join(delivery.lines(results)))
    if read_to_the_end or results.status != "complete":
        _summarize(results, delivery.verdict(results), json and not stream, quiet)
    if written and not quiet:
        say(f"Wrote {path}.")
    for problem in dict.fromkeys(map(str, filter(None, (results._failure, *problems)))):
        say(f"Error: {problem}")
    return 1 if problems or results._failure else _STATUSES.get(results._stopped_by, 1)


def _summarize(results: Results, outcome: str, json: bool, quiet: bool) -> None:
    lines = list(results.notes)
    if not quiet and not json:
        lines = summary_lines(results, outcome)
    elif results.status != "complete":
        lines.insert(0, outcome)
    elif quiet:
        lines = []
    if lines := [line for line in lines if line != str(results._failure)]:  # that comes last
        say("\n".join(lines), wrap=True)
