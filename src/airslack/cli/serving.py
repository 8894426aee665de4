"""The command serve."""

import threading
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from airslack.cli import options
from airslack.cli.console import say

app = typer.Typer()


class ServingEnded(SystemExit):
    """The process is to end without waiting for the solver's thread, which may be compiling."""


@app.command()
def serve(
    scenario: options.ScenarioPath,
    plan: Annotated[
        Path | None,
        typer.Argument(
            metavar="PLAN", help="Every what-if starts from this plan. Without it, one is made."
        ),
    ] = None,
    port: Annotated[
        int,
        typer.Option(min=0, max=65_535, help="Listen on this port. With 0, a free one is taken."),
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Print the address, and open no browser.")
    ] = False,
    workspace: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.zip",
            help="Open the work from this file, and save it there. By default each scenario has "
            "a file of its own.",
        ),
    ] = None,
    fresh: Annotated[
        bool, typer.Option("--fresh", help="Begin with no events. The saved work is set aside.")
    ] = False,
    set_: options.Set = None,
    date_order: options.DateOrder = None,
    verbose: options.Verbose = 0,
) -> None:
    """Open the workbench: draw a storm on the map, and see who is hit. Ctrl-C ends it."""
    import webbrowser

    from airslack.files.scenario_folder import as_scenario
    from airslack.workbench.downloads import Opened
    from airslack.workbench.server import workbench

    settings = options.settings_from(set_, date_order)
    if plan is None:
        day, baseline = as_scenario(scenario, settings, options.order_of(date_order)), None
    else:
        day, baseline = options.planned(scenario, plan, date_order)
    flags = (
        *(f"--set={text}" for text in set_ or ()),
        *[f"--date-order={date_order}"] * bool(date_order),
    )
    opened = Opened(scenario, plan, flags)
    with workbench(day, baseline, settings, opened, port, workspace, fresh) as started:
        address, server, keeper = started
        if not no_browser:  # some browsers do not return until they are closed
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        with suppress(KeyboardInterrupt):
            say(f"The workbench is at {address}\nOnly this machine can reach it. Ctrl-C ends it.")
            say(f"{keeper.news} {keeper.status}".strip())
            server.run()
    say("The workbench has ended.")
    raise ServingEnded(0)
