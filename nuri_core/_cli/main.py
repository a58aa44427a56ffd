"""The command group, and the one place where errors become messages and exit statuses."""

import contextlib
import gc
import os
import sys
import traceback
from pathlib import Path
from typing import Any

import click

from .._base.errors import (
    OUT_OF_MEMORY,
    InputError,
    NuriError,
    UserFunctionError,
    did_you_mean,
    listing,
)
from .._base.version import __version__
from .._hooks.catalogue import how_to_install
from .._hooks.registry import registry
from .checking import check
from .compiling import compile_kernels
from .flags import complete_path
from .load_file import load_file
from .search import computation_command, run
from .streams import discard, flush_or_discard, open_streams, say
from .terminal import listen_to_logs
from .tools import clear_cache, convert, info, plugins

_LATER_COMMANDS = ("compile", "check")  # a computation may have had the name first, and so keeps it
_PACKAGE = str(Path(__file__).parents[1])


class _Commands(click.Group):
    """The tools, and a subcommand for each installed computation."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*sorted(registry().parts("computation").keys() - self.commands), *self.commands]

    def invoke(self, ctx: click.Context) -> Any:
        try:
            status = super().invoke(ctx)
            sys.stdout.flush()
        except BrokenPipeError:  # as after `| head`
            discard(sys.stdout)
            return 0
        return status

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        is_tool = cmd_name in self.commands and cmd_name not in _LATER_COMMANDS
        if not is_tool and (part := registry().find("computation", cmd_name)):
            return computation_command(cmd_name, part.cls)
        if cmd_name in self.commands or ctx.resilient_parsing:  # the shell may be completing it
            return self.commands.get(cmd_name)
        if cmd_name in (installed := registry().parts("computation")):
            return computation_command(cmd_name, installed[cmd_name].cls)
        hint = did_you_mean(cmd_name, self.list_commands(ctx)) or " See `nuri --help`."
        raise InputError(
            f"No computation named {cmd_name!r} is installed (installed: "
            f"{listing(sorted(installed))}).{how_to_install('computation', cmd_name) or hint}"
        )


def _load(ctx: click.Context, parameter: click.Parameter, paths: tuple[str, ...]) -> None:
    for path in () if ctx.resilient_parsing else paths:  # pressing Tab must run no file
        load_file(Path(path))


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "--load",
    metavar="FILE.py",
    multiple=True,
    is_eager=True,
    expose_value=False,
    callback=_load,
    shell_complete=complete_path,
    help="Run a Python file, and add the computations in it.",
)
@click.version_option(__version__, prog_name="nuri")
def nuri() -> None:
    """Find the k best subgraphs of one large graph, exactly.

    For example: nuri clique GRAPH -k 10
    """


for _tool in (run, info, convert, plugins, check, compile_kernels, clear_cache):
    nuri.add_command(_tool)


def run_and_exit() -> None:
    open_streams()
    status = execute(sys.argv[1:])
    flush_or_discard()
    kernels = sys.modules.get("nuri_core._toolkit.kernels.machine_code")
    if kernels and kernels.is_compiling():  # after a stop; an orderly exit would wait for it
        os._exit(status)
    gc.freeze()  # collecting at exit would take longer than most searches
    sys.exit(status)


def execute(arguments: list[str]) -> int:
    """Run the command, and return its exit status."""
    listen_to_logs(0)
    try:
        status: Any = nuri.main(arguments, prog_name="nuri", standalone_mode=False)
        return int(status or 0)
    except click.ClickException as error:
        with contextlib.suppress(OSError):
            error.show()
        return error.exit_code
    except (click.Abort, KeyboardInterrupt):
        say("Interrupted.")
        return 130
    except NuriError as error:
        if isinstance(error, UserFunctionError):
            _show_users_traceback(error.__cause__)
        say(f"Error: {error}")
        return 2 if isinstance(error, InputError) else 1
    except MemoryError:
        say(f"Error: {OUT_OF_MEMORY}")
        return 1
    except OSError as error:
        say(f"Error: {error}.")
        return 1


def _show_users_traceback(error: BaseException | None) -> None:
    if error is not None:
        report = traceback.TracebackException.from_exception(error)
        report.stack[:] = [x for x in report.stack if not x.filename.startswith(_PACKAGE)]
        say("".join(report.format()).rstrip())
