"""The work on a day as one zip file: the question, the baseline, the answer and the variants.

workspace.json names the other members. Each plan is a plan.zip as the page offers it, and each
event is the file that `solve` would read.
"""

import hashlib
import io
import json
import lzma
import re
import tempfile
import threading
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import fields
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple, TypeVar
from weakref import WeakKeyDictionary

from airslack.files.output import SIGNATURE
from airslack.files.plan_folder import PLAN_FILES
from airslack.files.records import json_in
from airslack.plan import Plan, read_plan
from airslack.support.errors import InputError, Problem
from airslack.version import __version__
from airslack.workbench.downloads import PLAN_FOLDER, plan_zip
from airslack.workbench.forms import FIELDS, EventFile
from airslack.workbench.question import SETTINGS, Question

FORMAT = 1
INDEX = "workspace.json"
KEYS = {
    "about": "This says which version of airslack wrote it.",
    "format": "This is 1. Every later release will open it.",
    "day": "This is the scenario's name.",
    "started_from": "This tells the plan and the settings that the command was given from others.",
    "question": "This is what is being asked.",
    "baseline": "It has a `question`, and in `plan` the member that holds its plan.",
    "answer": "This is the same for the last finished answer, if there is one.",
    "variants": "Each has the same, and a `name`.",
}
QUESTION_KEYS = {
    "events": "Each has its `number`, its `form` with the `fields` as typed, its `label`, its "
    "`file_name`, and in `content` the member that holds that file.",
    "now": "This is the time of a re-plan.",
    "protect": "These flights are protected.",
    "nobody_loses": "No flight may do worse than under slots.",
    "share": "Published weather leaves this share of capacity.",
    "settings": "These settings are changed, as they were typed.",
    "drop_limits": "The limits that the baseline sets on single flights are dropped.",
}
MOST_UNPACKED = 1_000_000_000  # bytes; a national day's plan has 35 MB
_EVENT_FILE = re.compile(r"\d+-[A-Za-z0-9._-]*")  # as forms.py makes them, so never a path
_DAMAGED = zipfile.BadZipFile, zlib.error, lzma.LZMAError, OSError, EOFError, RuntimeError
_ILL_FORMED = KeyError, TypeError, ValueError, OverflowError
Value = TypeVar("Value")

# Packing a national plan takes seconds, and the workspace is saved at every change.
_packed: WeakKeyDictionary[Plan, bytes] = WeakKeyDictionary()
_packing = threading.Lock()


class Kept(NamedTuple):
    name: str  # only a variant has one
    question: Question
    plan: Plan


class Workspace(NamedTuple):
    question: Question
    baseline: Kept | None
    answer: Kept | None
    variants: Sequence[Kept]
    day: str = ""  # the scenario's name
    started_from: str = ""  # what tells the command's plan and settings from others


def packed_plan(plan: Plan) -> bytes:
    with _packing:
        if plan not in _packed:
            _packed[plan] = plan_zip(plan)
        return _packed[plan]


def workspace_zip(workspace: Workspace) -> bytes:
    members: dict[str, bytes] = {}
    plans: dict[Plan, str] = {}

    def of_event(number: int, event: EventFile) -> dict[str, Any]:
        name = f"events/{hashlib.sha256(event.content).hexdigest()[:16]}"
        members[name] = event.content
        return {"number": number, **event._asdict(), "content": name}

    def of_question(question: Question) -> dict[str, Any]:
        events = [of_event(*numbered) for numbered in question.events.items()]
        return vars(question) | {"events": events, "now": question.now and question.now.isoformat()}

    def of_kept(kept: Kept) -> dict[str, Any]:
        name = plans.setdefault(kept.plan, f"plans/{len(plans) + 1}.zip")
        members[name] = packed_plan(kept.plan)
        return {"name": kept.name, "question": of_question(kept.question), "plan": name}

    index = {
        "about": f"{SIGNATURE} {__version__}",
        "format": FORMAT,
        "day": workspace.day,
        "started_from": workspace.started_from,
        "question": of_question(workspace.question),
        "baseline": workspace.baseline and of_kept(workspace.baseline),
        "answer": workspace.answer and of_kept(workspace.answer),
        "variants": [*map(of_kept, workspace.variants)],
    }
    content = io.BytesIO()
    # Nothing is compressed: the plans are already, and the signature must be readable at the top.
    with zipfile.ZipFile(content, "w") as archive:
        for name, member in {INDEX: json.dumps(index, indent=1).encode(), **members}.items():
            archive.writestr(name, member)
    return content.getvalue()


def read_workspace(content: bytes) -> Workspace:
    """Raises InputError if it is no workspace, is damaged or too large, or has a later format."""
    try:
        return _WorkspaceReader(content).workspace()
    except InputError:
        raise
    except (*_DAMAGED, *_ILL_FORMED) as error:
        message = f"it is damaged, or is not a workspace ({error})"
        raise InputError(Problem(message, "Download it again from the workbench")) from None


def _a(kind: type[Value], value: object) -> Value:
    if type(value) is not kind:
        raise TypeError(f"{value!r:.40} is not a {kind.__name__}")
    return value


def _texts(given: object, keys: Sequence[str]) -> dict[str, str]:
    if unknown := _a(dict, given).keys() - keys:
        raise ValueError(f"{min(unknown)!r:.40} is unknown")
    return {key: _a(str, text) for key, text in _a(dict, given).items()}


class _WorkspaceReader:
    def __init__(self, content: bytes) -> None:
        self._unpacked, self._plans = 0, dict[str, Plan]()
        self._archive = self._opened(content)
        # Some browsers unpack a download, and packing its folder again puts that before each name.
        indexes = [name for name in self._archive.namelist() if name.split("/")[-1] == INDEX]
        if len(indexes) != 1:
            raise ValueError(f"it has no {INDEX}")
        self._folder, self._members = indexes[0].removesuffix(INDEX), dict[str, bytes]()

    def _opened(self, content: bytes) -> zipfile.ZipFile:
        archive = zipfile.ZipFile(io.BytesIO(content))
        self._unpacked += sum(member.file_size for member in archive.infolist())
        if self._unpacked > MOST_UNPACKED:
            message = f"it unpacks to more than {MOST_UNPACKED / 1e6:,g} MB, which is the limit"
            raise InputError(Problem(message, "Remove some variants where it was made"))
        return archive

    def _member(self, name: object) -> bytes:
        if (key := _a(str, name)) not in self._members:
            self._members[key] = self._archive.read(self._folder + key)
        return self._members[key]

    def workspace(self) -> Workspace:
        index = _a(dict, json_in(self._member(INDEX).decode("utf-8-sig"), INDEX))
        if index["format"] != FORMAT:
            message = f"its format is {index['format']!r:.40}, and this airslack reads {FORMAT}"
            raise InputError(Problem(message, "Upgrade airslack if the file is newer"))
        return Workspace(
            self._question(index["question"]),
            None if index["baseline"] is None else self._kept(index["baseline"]),
            None if index["answer"] is None else self._kept(index["answer"]),
            [*map(self._kept, _a(list, index["variants"]))],
            _a(str, index["day"]),
            _a(str, index["started_from"]),
        )

    def _kept(self, given: Mapping[str, Any]) -> Kept:
        question = self._question(given["question"])
        return Kept(_a(str, given["name"]), question, self._plan(_a(str, given["plan"])))

    def _plan(self, name: str) -> Plan:
        if name not in self._plans:
            archive = self._opened(content := self._member(name))
            with tempfile.TemporaryDirectory() as folder:
                for file in PLAN_FILES:
                    if (member := f"{PLAN_FOLDER}/{file}") in archive.namelist():
                        Path(folder, file).write_bytes(archive.read(member))
                try:
                    self._plans[name] = read_plan(folder)
                except InputError as error:
                    raise ValueError(str(error).replace(folder, name)) from None
            _packed[self._plans[name]] = content
        return self._plans[name]

    def _question(self, given: Mapping[str, Any]) -> Question:
        if unknown := _a(dict, given).keys() - {field.name for field in fields(Question)}:
            raise ValueError(f"the rule {min(unknown)!r:.40} is unknown")
        now = None if given["now"] is None else datetime.fromisoformat(given["now"])
        return Question(
            events={_a(int, own["number"]): self._event(own) for own in _a(list, given["events"])},
            now=now and now.replace(tzinfo=now.tzinfo or UTC).astimezone(UTC),
            protect=tuple(_a(str, name) for name in _a(list, given["protect"])),
            nobody_loses=_a(bool, given["nobody_loses"]),
            share=None if given["share"] is None else _a(str, given["share"]),
            settings=_texts(given["settings"], SETTINGS),
            drop_limits=_a(bool, given["drop_limits"]),
        )

    def _event(self, given: Mapping[str, Any]) -> EventFile:
        if not _EVENT_FILE.fullmatch(name := given["file_name"]) or len(name) > 200:
            raise ValueError(f"{name!r:.40} is not the name of an event's file")
        typed = _texts(given["fields"], FIELDS[given["form"]])
        content = self._member(given["content"])
        return EventFile(given["form"], typed, _a(str, given["label"]), name, content)
