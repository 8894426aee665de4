"""Serving the workbench to this machine alone."""

import logging
import secrets
import socket
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from waitress.server import create_server

from airslack.model.scenario import Scenario
from airslack.plan import Plan
from airslack.support.errors import InputError, Problem
from airslack.workbench.desk import Desk
from airslack.workbench.downloads import Opened
from airslack.workbench.guards import MOST_BYTES, MOST_WORKSPACE_BYTES
from airslack.workbench.keeping import Keeper, keeping
from airslack.workbench.question import routing_warnings
from airslack.workbench.routes import make_app

LOOPBACK = "127.0.0.1"


def _listening(port: int) -> socket.socket:
    """waitress would bind with SO_REUSEADDR, which on Windows shares a port that is taken."""
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        reason = str(error.strerror).partition(" (while")[0]  # the rest repeats the address
        message = f"port {port} cannot be used ({reason})"
        raise InputError(Problem(message, "Name another, or none to get a free one")) from None


@contextmanager
def workbench(
    day: Scenario,
    plan: Plan | None,
    settings: Mapping[str, Any],
    opened: Opened,
    port: int,
    workspace: Path | None = None,
    fresh: bool = False,
) -> Iterator[tuple[str, Any, Keeper]]:
    """Gives the address, a server whose `run` answers there until Ctrl-C, and what saves the work.

    Raises:
        InputError: The port is taken, or the plan or the named workspace is not one of this day.
    """
    logging.getLogger("waitress").setLevel(logging.ERROR)  # a queue, or a closed tab, is ordinary
    token = secrets.token_urlsafe(24)
    with (
        _listening(port) as listener,
        _faults_shown(),
        routing_warnings(),
        closing(Desk(day, plan, settings)) as desk,
        keeping(desk, opened, workspace, fresh) as keeper,
    ):
        # What is only a little too large is read, so that the page gets our own message.
        server: Any = create_server(
            make_app(desk, opened, token, keeper),
            sockets=[listener],
            threads=6,
            max_request_body_size=MOST_WORKSPACE_BYTES + MOST_BYTES,
        )
        with closing(server):
            yield f"http://{LOOPBACK}:{server.effective_port}/{token}/", server, keeper


@contextmanager
def _faults_shown() -> Iterator[None]:
    """The library's log is silent unless asked for, but a bug must reach the terminal."""
    log, terminal = logging.getLogger(__package__), logging.StreamHandler()
    terminal.setLevel(logging.ERROR)
    log.addHandler(terminal)
    try:
        yield
    finally:
        log.removeHandler(terminal)
