"""Schedule data sets by chapter 7 of IATA's Standard Schedules Information Manual (SSIM).

Each record has 200 characters. One of type 2 says whether times are local or in UTC, and each of
type 3 is a leg with its own dates and days.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

import polars as pl

from airslack.files.streams import read_text
from airslack.files.table import ROW, table_from_frame
from airslack.sources.importers.reading import Flown, Reading
from airslack.sources.importers.traffic import schedules
from airslack.sources.importers.traffic.format import Fit, TrafficFile, TrafficFormat
from airslack.support.errors import InputError, Problem

LENGTH = 200
_MONTHS = "JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"
_DATE, _CLOCK, _OFFSET = r"\d\d[A-Z]{3}\d\d", r"[0-2]\d[0-5]\d", r"[+-][01]\d[0-5]\d"
_LEG = re.compile(
    rf"3(?P<suffix>.)(?P<airline>.{{3}})(?P<number>[ \d]{{3}}\d).{{4}}(?P<service>.)"
    rf"(?P<first>{_DATE})(?P<last>{_DATE})(?P<days>[ 0-7]{{7}})(?P<weeks>[ 1-9])"
    rf"(?P<origin>\w{{3}}).{{4}}(?P<leaves>{_CLOCK})(?P<ahead>{_OFFSET}).."
    rf"(?P<destination>\w{{3}})(?P<arrives>{_CLOCK}).{{4}}(?P<ahead_there>{_OFFSET})"
)
_UNREADABLE = "not a leg of SSIM"
_ON_THE_GROUND = "UV"  # the service types of buses, trains and lorries
_DISCLOSURE, _CODE_SHARES = 148, ("L", "Z")  # another carrier flies it, under its own number


class _Listed(NamedTuple):
    """A leg on the day asked for, in the columns of a schedule."""

    airline: str
    flight: str
    origin: str
    destination: str
    departure: str
    elapsed: str


def _fit(file: TrafficFile, reading: Reading) -> Fit:
    head = file.head.lstrip("\ufeff\r\n")
    fits = head.startswith("1AIRLINE STANDARD SCHEDULE") or any(map(_LEG.match, _records(head)))
    return Fit.OWN if fits else Fit.NONE


def _records(text: str) -> Iterator[str]:
    """Some writers put no line ends between them."""
    for line in text.lstrip("\ufeff").splitlines():
        if len(line.rstrip()) < 2 * LENGTH:
            yield line
        else:
            yield from (line[k : k + LENGTH] for k in range(0, len(line), LENGTH))


def _read(files: Sequence[TrafficFile], reading: Reading) -> Flown:
    if (day := reading.day) is None:
        source = str(files[0].path)
        raise InputError(Problem("is a timetable for many days", "Choose one with `day`", source))
    account, tables = reading.account, []
    for file in files:
        in_utc, legs, rows, dropped = None, [], [], []
        for row, record in enumerate(_records(read_text(file.path)), start=1):
            if record[:1] == "2":
                in_utc = {"U": True, "L": False}.get(record[1:2])
            if not record.strip() or record[:1] in "01245":
                continue
            account.read += 1
            if in_utc is None:
                message = "has no record of type 2 that says if its times are local or in UTC"
                raise InputError(Problem(message, "Keep the file whole", str(file.path), row))
            if isinstance(leg := _on(day, record, in_utc), str):
                dropped.append((str(file.path), row, record[:75], leg))
            elif leg:
                legs.append(leg)
                rows.append(row)
            else:
                account.other_days += 1
        schema = {"file": pl.String, "row": pl.Int64, "content": pl.String, "why": pl.String}
        account.drop(pl.DataFrame(dropped, schema, orient="row"), pl.lit(True), pl.col("why"))
        if unread := [own for own in dropped if own[-1] == _UNREADABLE]:
            message = f"is no leg of SSIM, and is left out ({len(unread):,} such records)"
            account.warn(Problem(message, "Keep each field in its columns", *unread[0][:2]))
        frame = pl.DataFrame(legs, dict.fromkeys(_Listed._fields, pl.String), orient="row")
        table = table_from_frame(frame, str(file.path))
        numbers = pl.Series(ROW, rows, table.frame[ROW].dtype)
        tables.append(replace(table, frame=table.frame.with_columns(numbers)))
    account.note("The onward flights of SSIM are not read, so no flights form a rotation.")
    return (
        schedules.from_tables(tables, reading) if any(map(len, tables)) else Flown(pl.DataFrame())
    )


def _on(day: date, record: str, in_utc: bool) -> _Listed | str | None:
    """The leg if it leaves on that local day, or why it is dropped. None if it does not run."""
    if not (leg := _LEG.match(record)):
        return _UNREADABLE
    leaves, ahead = _minutes(leg["leaves"]), _minutes(leg["ahead"])
    # Its dates and days are by the same clock as its times.
    listed = day - timedelta(days=(leaves + ahead) // 1440) if in_utc else day
    try:
        first = _date(leg["first"])
        last = date.max if leg["last"] == "00XXX00" else _date(leg["last"])
    except ValueError:
        return _UNREADABLE
    if not first <= listed <= last or str(listed.isoweekday()) not in leg["days"]:
        return None
    if (listed - first).days // 7 % int(leg["weeks"].strip() or 1):
        return None
    if leg["service"] in _ON_THE_GROUND:
        return "a service on the ground"
    if record[_DISCLOSURE : _DISCLOSURE + 1] in _CODE_SHARES:
        return "a code share of another flight"
    local = datetime(listed.year, listed.month, listed.day, tzinfo=UTC)
    local += timedelta(minutes=leaves + ahead * in_utc)
    shift = 0 if in_utc else _minutes(leg["ahead_there"]) - ahead
    airline = leg["airline"].strip()
    return _Listed(
        *(airline, f"{airline}{int(leg['number'])}{leg['suffix'].strip()}"),
        *(leg["origin"], leg["destination"]),
        f"{local:%Y-%m-%dT%H:%M}{leg['ahead'][:3]}:{leg['ahead'][3:]}",
        str((_minutes(leg["arrives"]) - leaves - shift) % 1440),
    )


def _minutes(text: str) -> int:
    return (60 * int(text[-4:-2]) + int(text[-2:])) * (-1 if text[0] == "-" else 1)


def _date(text: str) -> date:
    return date(2000 + int(text[5:]), _MONTHS.index(text[2:5]) + 1, int(text[:2]))


FORMAT = TrafficFormat("an SSIM schedule data set", _fit, _read)
