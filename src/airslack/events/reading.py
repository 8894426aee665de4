"""A file of events, of whichever kind its content shows."""

import re
from os import PathLike
from pathlib import Path

from airslack.errors import InputError, Origin, Problem
from airslack.events.advisories import is_advisory, read_advisories
from airslack.files.capacity_table import rows_from, with_percent_signs
from airslack.files.columns import COLUMNS, prepared
from airslack.files.streams import open_bytes, read_text
from airslack.files.table import BINARY, ROW, read_table
from airslack.files.values import DateOrder
from airslack.model import maxima
from airslack.model.events import Event
from airslack.model.validation import capacity_faults

_HEAD = 20_000  # characters that show the kind of a file
_MAPS = (".geojson", ".kml", ".kmz", ".shp", ".gpkg", ".gpx")
_TABLE_HEADER = re.compile(r"(?im)^(?=.*\blocation\b)(?=.*\bcapacity\b).*[,;\t|]")


def read_capacities(
    path: str | PathLike[str], *, date_order: DateOrder | None = None, period_min: int = 1
) -> list[Event]:
    """Read a file that `--capacities` takes, for the `capacities` of `solve` or `changes_for`.

    Args:
        path: A table with the columns of capacities.csv, in any form that a scenario's tables may
            have; storms as GeoJSON; or FAA advisories as text.
        date_order: How to read dates such as 01/02/2030.
        period_min: The scenario's period, of which the block lengths must be multiples.

    Returns:
        In order, a `Capacity` for each row in whole numbers, a `Share` for each such as `50%`, a
        `Storm` for each polygon, and an `Advisory` for each advisory.

    Raises:
        InputError: With every problem found, each at its row.
    """
    return [event for event, _ in read_events(Path(path), date_order, period_min)]


def read_events(
    path: Path, date_order: DateOrder | None, period_min: int = 1
) -> list[tuple[Event, Origin]]:
    """Each event of a file, with where it stands."""
    with open_bytes(path) as stream:
        is_text = stream.read(4) not in BINARY and path.suffix.lower() not in _MAPS
    head = read_text(path, _HEAD).lstrip() if is_text else ""
    if path.suffix.lower() in _MAPS or re.match(r"\{|\[\s*\{|<\?xml", head):
        from airslack.events.storms import read_storms  # the geometry libraries are slow to load

        return [*read_storms(path, date_order)]
    if is_advisory(head) and not _TABLE_HEADER.search(head[:1000]):
        return [*read_advisories(read_text(path), str(path))]
    return _read_rows(path, date_order, period_min)


def _read_rows(
    path: Path, date_order: DateOrder | None, period_min: int
) -> list[tuple[Event, Origin]]:
    table = read_table(path, COLUMNS["capacities"], most_rows=maxima.MAX_CAPACITY_ROWS)
    if not any(column in table for column in ("location", "kind", "capacity", "per_min")):
        remedy = (
            "Give a table with the columns location, kind, capacity and per_min, a GeoJSON "
            "polygon, or text that begins with ATCSCC ADVZY"
        )
        raise InputError(Problem("has no capacity rows, storm or advisory", remedy, str(path)))
    problems: list[Problem] = []
    table = prepared(with_percent_signs(table, path), "capacities", problems)
    if problems:
        raise InputError(problems)
    origins = [Origin(table.source, number) for number in table.frame[ROW]]
    rows = list(zip(rows_from(table, problems, date_order), origins, strict=True))
    unread = {problem.row for problem in problems}
    for row, origin in rows:
        if origin.row not in unread:
            problems += [Problem(*fault, *origin) for fault in capacity_faults(row, period_min)]
    if problems:
        raise InputError(problems)
    return [*rows]
