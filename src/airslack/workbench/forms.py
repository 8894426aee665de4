"""From a form of the page to an event: a file that `solve --capacities` reads as it is."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np
import polars as pl

from airslack.files.output import csv_bytes
from airslack.files.records import json_in
from airslack.support.errors import InputError, Problem
from airslack.support.times import parse_time, time_remedy

LONGEST_NAME = 80
# The fields of each form. A problem with none of them goes beside the first.
FIELDS = {
    "storm": ("outline", "share", "from", "until", "zone", "name"),
    "capacity": ("location", "capacity", "kind", "per_min", "from", "until", "zone", "name"),
    "advisory": ("text",),
    "file": ("file",),
}


class FieldError(Exception):
    """What is wrong with one field of a form."""

    def __init__(self, field: str, message: object) -> None:
        super().__init__(str(message))
        self.field = field


class EventFile(NamedTuple):
    form: str
    fields: Mapping[str, str]  # as typed, for editing
    label: str
    file_name: str  # it is made here, and holds no path
    content: bytes


def event_from(form: str, given: Mapping[str, str], number: int) -> EventFile:
    """`number` tells it from the other events. Raises FieldError."""
    fields = {key: given.get(key, "").strip() for key in FIELDS[form]}
    name = " ".join(fields.get("name", "").split())[:LONGEST_NAME]
    if form == "advisory":
        if not (text := fields["text"]):
            raise FieldError("text", "Paste an advisory, from its header on.")
        header = re.search(r"(?i)\bADVZY\b.{0,70}", text)
        label = header[0] if header else "advisory"
        return EventFile(form, fields, label, f"{number}-advisory.txt", f"{text}\n".encode())
    span = {end: time_in(fields, end) for end in ("from", "until")}
    if span["from"] and span["until"] and span["from"] >= span["until"]:
        raise FieldError("until", "It must end after it begins.")
    times = {end: f"{time:%Y-%m-%dT%H:%M:%SZ}" for end, time in span.items() if time}
    if form == "storm":
        name = name or f"storm {number}"
        share = f"{fields['share'].removesuffix('%')}%"
        properties = {"name": name, "share": share, **times}
        feature = {
            "type": "Feature",
            "properties": properties,
            "geometry": _polygon(fields["outline"]),
        }
        content = json.dumps(feature).encode()
        return EventFile(form, fields, f"{name}: {share} left", f"{number}-storm.geojson", content)
    place, capacity = fields["location"], fields["capacity"]
    row = {"location": place, "kind": fields["kind"], "capacity": capacity, **times}
    row |= {} if "%" in capacity else {"per_min": fields["per_min"]}
    row["measure"] = name or f"capacity change at {place}"
    label = f"{row['measure']}: {capacity}" + f" per {fields['per_min']} min" * ("per_min" in row)
    return EventFile(form, fields, label, f"{number}-capacity.csv", csv_bytes(pl.DataFrame([row])))


def uploaded(name: str, content: bytes, number: int) -> EventFile:
    """The end of its name is kept, as that may tell its format."""
    label = re.split(r"[/\\]", name)[-1][-LONGEST_NAME:] or "file"
    plain = re.sub(r"[^A-Za-z0-9._-]+", "_", label).rstrip(".")
    return EventFile("file", {}, label, f"{number}-{plain}", content)


def time_in(fields: Mapping[str, str], key: str) -> datetime | None:
    """By the clocks of the form's zone. None if the field is empty."""
    if not fields.get(key):
        return None
    text = f"{fields[key].replace('T', ' ')} {fields.get('zone') or 'UTC'}"
    try:
        if time := parse_time(text):
            return time.astimezone(UTC)
    except InputError as error:
        raise FieldError(key, error) from None
    raise FieldError(
        key, Problem(f"{text[:LONGEST_NAME]!r} is not one clear time", time_remedy(text, None))
    )


def setting_in(fields: Mapping[str, str], key: str) -> str:
    """As `--set` would take it. The field for the slack is in percent."""
    text = fields[key].strip()[:LONGEST_NAME]
    return f"{text.removesuffix('%').strip()}%" if text and key == "delay_slack" else text


def setting_error(error: InputError, keys: Sequence[str]) -> FieldError:
    """Beside the field of the setting that is wrong, or else the last of those given."""
    problem = replace(error.problems[0], source="")
    return FieldError(problem.field if problem.field in keys else keys[-1], problem)


def field_of(form: str, error: InputError) -> str:
    field = error.problems[0].field
    return field if field in FIELDS[form] else FIELDS[form][0]


def _polygon(outline: str) -> dict[str, object]:
    """From a list of [longitude, latitude], which may lie a turn of the globe away."""
    try:
        ring = np.array(json_in(outline, "outline"), dtype=np.float64)
    except (ValueError, TypeError):
        ring = np.zeros(0)
    if ring.shape[1:] != (2,) or len(ring) < 3 or not (np.abs(ring) < 1e6).all():
        raise FieldError("outline", "Draw it on the map, or name a place at its centre.")
    ring = ring.round(4)
    ring[:, 0] -= 360 * round(ring[:, 0].mean() / 360)
    return {"type": "Polygon", "coordinates": [[*ring.tolist(), ring[0].tolist()]]}
