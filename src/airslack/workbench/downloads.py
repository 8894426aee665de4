"""What a user takes away from the workbench. All of it works without the workbench."""

import io
import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import polars as pl

from airslack.analysis.airline_lists import NEEDS_ACTION
from airslack.analysis.airline_messages import airline_files
from airslack.files.output import csv_bytes
from airslack.model.summary_words import overload_in_words, rough_in_words, warnings_in_words
from airslack.plan import Plan
from airslack.support.wording import command_line
from airslack.workbench.question import EVENTS_FOLDER, Question

BASELINE_FOLDER, PLAN_FOLDER = "baseline", "plan"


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
    return _zipped(_warnings(baseline) | files | _plan_files(baseline, BASELINE_FOLDER))


def plan_zip(plan: Plan) -> bytes:
    return _zipped(_warnings(plan) | _plan_files(plan, PLAN_FOLDER))


def airlines_zip(flights: pl.DataFrame, plan: Plan) -> bytes:
    files = airline_files(flights, warnings_in_words(plan.summary), affected_only=True)
    if flights.filter(NEEDS_ACTION).is_empty():
        files["no-flight-is-affected.csv"] = csv_bytes(flights.clear())
    return _zipped(_warnings(plan) | files)


def _warnings(plan: Plan) -> dict[str, bytes]:
    """A line above a table's header would break the programs that read it, so each is a file."""
    texts = {
        "00-THE-PLAN-BREAKS-A-LIMIT.txt": overload_in_words(plan.summary),
        "00-THESE-FIGURES-ARE-ROUGH.txt": rough_in_words(plan.summary),
    }
    return {name: f"{text}\n".encode() for name, text in texts.items() if text}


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
