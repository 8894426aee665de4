"""What a user takes away from the workbench. All of it works without the workbench."""

import io
import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from airslack.analysis.airline_lists import airline_list, by_file_name
from airslack.files.output import csv_bytes
from airslack.model.scenario import Scenario
from airslack.model.summary_words import rough_in_words
from airslack.plan import Plan
from airslack.support.wording import command_line
from airslack.workbench.desk import Solved
from airslack.workbench.question import EVENTS_FOLDER, Question

BASELINE_FOLDER = "baseline"
WARNING_FILE = "00-THESE-FIGURES-ARE-ROUGH.txt"  # it sorts first


class Opened(NamedTuple):
    """What the workbench was started on."""

    scenario: Path
    plan: Path | None
    flags: tuple[str, ...] = ()  # those that `solve` needs too


def command(opened: Opened, question: Question) -> str:
    """To be run where events.zip is unpacked."""
    baseline = opened.plan.absolute() if opened.plan else BASELINE_FOLDER
    start = "airslack", "solve", str(opened.scenario.absolute()), f"--from-plan={baseline}"
    return command_line(
        [*start, "--keep-changes", *opened.flags, *question.flags(), "--out=what-if"]
    )


def events_zip(opened: Opened, question: Question, baseline: Plan) -> bytes:
    """With the command, and with the baseline plan unless that is on disk already."""
    files = {
        f"{EVENTS_FOLDER}/{event.file_name}": event.content for event in question.events.values()
    }
    files["command.txt"] = f"{command(opened, question)}\n".encode()
    if opened.plan:
        return _zipped(files)
    return _zipped(_warning(baseline) | files | _plan_files(baseline, BASELINE_FOLDER))


def plan_zip(plan: Plan) -> bytes:
    return _zipped(_warning(plan) | _plan_files(plan, "plan"))


def airlines_zip(
    day: Scenario, result: Solved, before: Solved | None, airline: str | None
) -> bytes:
    earlier = None if before is None or before is result else before.plan
    flights = airline_list(day, result.plan, airline, before=earlier, affected_only=True)
    lists = by_file_name(flights) or {"no-flight-is-affected": flights}
    files = {f"{stem}.csv": csv_bytes(own) for stem, own in lists.items()}
    return _zipped(_warning(result.plan) | files)


def _warning(plan: Plan) -> dict[str, bytes]:
    """A line above a table's header would break the programs that read it, so it is a file."""
    return (
        {WARNING_FILE: f"{rough_in_words(plan.summary)}\n".encode()} if plan.summary.rough else {}
    )


def _plan_files(plan: Plan, name: str) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as folder:
        plan.write(folder)
        return {f"{name}/{path.name}": path.read_bytes() for path in sorted(Path(folder).iterdir())}


def _zipped(files: Mapping[str, bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()
