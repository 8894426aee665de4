"""What an analyst asks of a day: its events and rules, as changes and as a command."""

import os
import tempfile
import threading
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from airslack.files.settings_file import typed_settings
from airslack.model.changes import Changes
from airslack.model.scenario import Scenario
from airslack.plan import Plan
from airslack.planning.no_worse import SLOTS
from airslack.planning.request import Request
from airslack.sources.events.interpretation import changes_for
from airslack.support.errors import InputError, InputWarning, Problem
from airslack.workbench.forms import EventFile

EVENTS_FOLDER = "events"
SETTINGS = "cancel_cost", "max_delay_min", "delay_slack"  # those that the page can change
_listening = threading.local()


@dataclass(frozen=True)
class Question:
    events: Mapping[int, EventFile] = field(default_factory=dict)  # by number, in their order
    now: datetime | None = None
    protect: tuple[str, ...] = ()
    nobody_loses: bool = False
    share: str | None = None  # for published weather
    settings: Mapping[str, str] = field(default_factory=dict)  # of SETTINGS, as typed
    drop_limits: bool = False  # those that the baseline sets on single flights

    def changes(self, day: Scenario, kept: Changes) -> Changes:
        """The events go through files, so that the command reads exactly what this does.

        Raises:
            InputError: An event or a setting cannot be read, or does not fit the day.
        """
        if self.now and self._spends_a_slack:
            message = "A re-plan keeps the windows that were issued, so a slack would buy no width"
            raise InputError(Problem(message, "Clear the slack or the time"))
        with tempfile.TemporaryDirectory() as folder:

            def plain(texts: Sequence[str]) -> tuple[str, ...]:
                return tuple(text.replace(folder + os.sep, "") for text in texts)

            paths = [Path(folder, event.file_name) for event in self.events.values()]
            for path, event in zip(paths, self.events.values(), strict=True):
                path.write_bytes(event.content)
            try:
                with heard() as warned:
                    found = changes_for(
                        day, paths, settings=self._typed(), after=kept, share=self.share
                    )
            except InputError as error:
                raise InputError(
                    replace(problem, source=plain([problem.source])[0])
                    for problem in error.problems
                ) from None
        for text in plain(warned):
            warnings.warn(text, InputWarning, stacklevel=2)
        return replace(found, caveats=plain(found.caveats))

    def _typed(self) -> dict[str, Any]:
        problems: list[Problem] = []
        settings = typed_settings(self.settings, "", problems)
        if problems:
            raise InputError(problems)
        return settings

    @property
    def _spends_a_slack(self) -> bool:
        return bool(self._typed().get("delay_slack"))

    def request(self, changes: Changes, baseline: Plan) -> Request:
        """What the planner is asked, given what the events came to."""
        return Request(
            capacities=changes,
            from_plan=baseline,
            now=self.now,
            protect=self.protect,
            no_worse_than=SLOTS if self.nobody_loses else None,
            drop_limits=self.drop_limits,
            afresh=self._spends_a_slack,
        )

    def flags(self) -> list[str]:
        """For `airslack solve`. With `=`, a name that begins with a dash is still a name."""
        names = (event.file_name for event in self.events.values())
        return [
            *(f"--capacities={EVENTS_FOLDER}/{name}" for name in names),
            *[f"--share={self.share}"] * bool(self.share),
            *([f"--now={self.now:%Y-%m-%dT%H:%M:%SZ}"] if self.now else []),
            *(f"--protect={flight}" for flight in self.protect),
            *[f"--no-worse-than={SLOTS}"] * self.nobody_loses,
            *(f"--set={key}={text}" for key, text in self.settings.items()),
            *["--drop-limits"] * self.drop_limits,
            *["--afresh"] * self._spends_a_slack,
        ]


@contextmanager
def routing_warnings() -> Iterator[None]:
    """Inside, `heard` works. Python's own way to catch warnings is not safe among threads."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        show = warnings.showwarning

        def route(message: Any, category: type[Warning], *others: Any, **keywords: Any) -> None:
            if (
                issubclass(category, InputWarning)
                and getattr(_listening, "texts", None) is not None
            ):
                _listening.texts.append(str(message))
            else:
                show(message, category, *others, **keywords)

        warnings.showwarning = route
        yield


@contextmanager
def heard() -> Iterator[list[str]]:
    """Gathers the InputWarnings of this thread."""
    outer, _listening.texts = getattr(_listening, "texts", None), []
    try:
        yield _listening.texts
    finally:
        _listening.texts = outer
