"""The `airslack` command, and its exit codes."""

import atexit
import gc
import io
import os
import sys
import warnings
from functools import cache
from typing import Annotated

import typer

from airslack.cli import (
    critical_flights,
    importing,
    insight,
    planning,
    replaying,
    research,
    serving,
)
from airslack.cli.console import say, solver_log, tell
from airslack.cli.help import Commands
from airslack.support.errors import InputError, InputWarning, NoPlanError
from airslack.support.runtime.memory import SHORT_OF_MEMORY, economise, is_for_want_of_memory
from airslack.version import __version__

BAD_INPUT, NO_PLAN, INTERRUPTED = 2, 3, 130

app = typer.Typer(
    cls=Commands,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"max_content_width": 100},
)
for group in (planning, serving, importing, insight, critical_flights, research, replaying):
    app.add_typer(group.app)


def _version(asked: bool) -> None:
    if asked:
        say(f"airslack {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Time windows for air traffic: the least delay, then the most slack. Start with `demo`."""
    economise()


def main(arguments: list[str] | None = None) -> None:
    atexit.register(gc.freeze)  # collecting a national day at exit takes most of a second
    gc.set_threshold(200_000, 50)  # and meanwhile it would be looked through again and again
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name may not fit a pipe's code page
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings(), solver_log():
        warnings.simplefilter("always", InputWarning)
        tell_once = cache(tell)  # a file may be read twice
        warnings.showwarning = lambda message, *_, **__: tell_once(f"Warning: {message}")
        try:
            app(arguments, prog_name="airslack")
        except InputError as error:
            count = len(error.problems)
            tell(f"Error: {error}" if count == 1 else f"{count:,} errors:\n{error}")
            sys.exit(BAD_INPUT)
        except NoPlanError as error:
            tell(error)
            sys.exit(NO_PLAN)
        except BaseException as error:  # a panic in polars is no Exception
            if is_for_want_of_memory(error):
                tell(f"Error: {SHORT_OF_MEMORY}")
                sys.exit(BAD_INPUT)
            if arguments is None and getattr(error, "code", None) == INTERRUPTED:
                # Python would wait for HiGHS, which looks up from its work only now and then.
                os._exit(INTERRUPTED)
            if arguments is None and isinstance(error, serving.ServingEnded):
                os._exit(0)
            raise
