"""Formats of traffic. A module here that has a `FORMAT` is found and used; see `format.py`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from airslack.sources.importers.discovery import formats_in
from airslack.sources.importers.reading import Flown, Reading, naming
from airslack.sources.importers.traffic.format import Fit, TrafficFile, TrafficFormat
from airslack.support.errors import InputError, Problem
from airslack.support.wording import some, suggestion


def formats() -> Sequence[TrafficFormat]:
    return formats_in(__name__)


def read_traffic(paths: Sequence[Path], reading: Reading) -> Flown:
    """The flights in files of one format, which is told by their content.

    Raises:
        InputError: If a file is of no known format, or of another than the rest, or is faulty.
    """
    roles = [*dict.fromkeys(role for format in formats() for role in format.roles)]
    if unknown := [role for role in reading.columns if role not in roles]:
        listed = f"Begin with our name for it, one of {', '.join(roles)}"
        raise InputError(
            Problem(f"`columns` names {role!r}", suggestion(role, roles, listed))
            for role in unknown
        )
    known = [*(name for format in formats() for name in format.columns), *reading.columns.values()]
    files = [TrafficFile(path, known) for path in paths]
    found: dict[TrafficFormat, TrafficFile] = {}
    for file in files:
        found.setdefault(_format_of(file, reading), file)
        if len(files) > 1:
            file.release()
    if len(found) != 1:
        kinds = "; ".join(f"{file.path.name} is {format.title}" for format, file in found.items())
        message = f"the files are not of one kind: {kinds or 'none given'}"
        raise InputError(Problem(message, "Import one kind at a time"))
    (format,) = found
    unused = [f"`columns` {role}" for role in reading.columns if role not in format.roles]
    unused += [
        f"`{flag}`"
        for flag in ("time_zone", "altitude_unit")
        if getattr(reading, flag) and flag not in format.flags
    ]
    if unused:
        message = f"is {format.title}, for which {', '.join(unused)} has no effect"
        reading.account.warn(Problem(message, source=str(paths[0])))
    if "time_zone" not in format.flags:
        reading = replace(reading, time_zone=None)
    return format.read(files, reading)


def _format_of(file: TrafficFile, reading: Reading) -> TrafficFormat:
    # In a tie the more general format wins, whose message says how to name the columns.
    fits = {format: (format.fit(file, reading), len(format.roles)) for format in formats()}
    best = max(fits, key=fits.__getitem__)
    if fits[best][0] > Fit.NONE:
        return best
    source = str(file.path)
    if isinstance(file.document, dict) and file.document.keys() & {"features", "geometry"}:
        remedy = "Give airspace as `sectors`, and routes as `routes`"
        raise InputError(Problem("is GeoJSON, not traffic", remedy, source))
    names = [*file.header.headers.values(), *file.header.unread]
    seen = f" (its columns: {some((name[:30] for name in names), 8)})" if len(names) > 1 else ""
    titles = "; ".join(format.title for format in formats())
    other = naming("OURS", "YOURS")
    remedy = f"These can be read: {titles}. For a table with other names, use {other}"
    raise InputError(Problem(f"is in no layout that airslack knows{seen}", remedy, source))
