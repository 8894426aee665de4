"""The EUROCONTROL R&D archive: a table of flights, with airspace crossings, points or neither."""

from collections.abc import Sequence

import polars as pl

from airslack.files.table import Table
from airslack.model.flight import ALOFT
from airslack.sources.importers.account import rows_of
from airslack.sources.importers.airports import between_airports, located
from airslack.sources.importers.reading import NO_CODE, Flown, Reading
from airslack.sources.importers.tracks.flights import from_trajectories
from airslack.sources.importers.traffic.format import Fit, TrafficFile, TrafficFormat
from airslack.support.errors import InputError, Problem
from airslack.support.times import DateOrder, order_shown_by

ID = "ECTRL ID"
_NEEDED = {
    "ADEP": ("ADES", "FILED OFF BLOCK TIME", "FILED ARRIVAL TIME"),
    "Entry Time": ("Exit Time", "Sequence Number"),
    "Time Over": ("Latitude", "Longitude", "Flight Level"),
}
_POSITIONS = {
    f"{end}_{short}": f"{code} {word}"
    for end, code in (("origin", "ADEP"), ("destination", "ADES"))
    for short, word in (("lat", "Latitude"), ("lon", "Longitude"))
}
_ACTUAL = {"off_block": "ACTUAL OFF BLOCK TIME", "landing": "ACTUAL ARRIVAL TIME"}
_NO_OPERATOR = "ZZZ"
_TAXIING = ["TAXI_OUT", "TAXI_IN"]
COLUMNS = (
    *_ACTUAL.values(),
    *(ID, "FIR ID", "AUA ID", "AC Operator", "AC Registration", *_POSITIONS.values()),
    *(name for mark, others in _NEEDED.items() for name in (mark, *others)),
)


def _fit(file: TrafficFile, reading: Reading) -> Fit:
    if not file.has(ID) or reading.columns.keys() & {"origin", "destination", "departure", "time"}:
        return Fit.NONE  # with its columns named by the user, it is a table like any other
    marks = ("FILED OFF BLOCK TIME", "FILED ARRIVAL TIME", "Entry Time", "Time Over")
    return Fit.OWN if any(map(file.has, marks)) else Fit.PART


def _read(files: Sequence[TrafficFile], reading: Reading) -> Flown:
    tables = [file.table(COLUMNS, reading) for file in files]
    flights, crossings, points = ([t for t in tables if mark in t] for mark in _NEEDED)
    problems = [
        Problem(f"the column {name!r} is missing", "Use the file as downloaded", table.source)
        for table in tables
        for name in next((others for mark, others in _NEEDED.items() if mark in table), ("ADEP",))
        if name not in table
    ]
    if not flights:
        problems.append(
            Problem(
                "the archive's table of flights is missing", "Add the Flights_ file of the month"
            )
        )
    if (crossings and points) or len({"FIR ID" in table for table in crossings}) > 1:
        problems.append(
            Problem(
                "the files give the same flights' paths twice",
                "Give FIRs, AUAs or points: one of them",
            )
        )
    if problems:
        raise InputError(problems)

    col, account = pl.col, reading.account
    every = pl.concat(_flights(table, reading) for table in flights)
    day = every.filter(reading.days_kept(every["off_block"].dt.date(), every["off_block"]))
    account.other_days += len(every) - len(day)
    day = account.drop(
        day,
        col("key").is_null() | col("origin").is_null() | col("destination").is_null(),
        "no id or airport",
    )
    day = account.drop(
        day, ~(col("landing") > col("off_block")).fill_null(False), "no readable times, in order"
    )
    day = account.drop(day, ~col("key").is_first_distinct(), "repeats an earlier row")
    day = day.with_columns(track=pl.int_range(pl.len()))
    if not crossings and not points:
        account.note(f"Take-off is {reading.taxi_min:g} min after off-block (`taxi_min`).")
        day = day.with_columns(departure=_taxied(reading))
        day = day.with_columns(seconds=(col("landing") - col("departure")).dt.total_seconds())
        return Flown(between_airports(day, account))

    parts = []
    for table in crossings or points:
        other_day = table.text(ID).is_in(every["key"].implode()) & ~table.text(ID).is_in(
            day["key"].implode()
        )
        account.other_days += int(other_day.sum())
        own = table.where(~other_day.fill_null(False))
        parts.append((_crossings if crossings else _points)(own, reading))
    rows = account.drop(
        pl.concat(parts),
        ~col("key").is_in(day["key"].implode()).fill_null(False),
        "its flight is not in the table of flights",
    )
    rows = account.drop(
        rows, pl.any_horizontal(pl.exclude("level").is_null()), "a time or place is unreadable"
    )
    if crossings:
        return _with_stays(_timed_like(located(day, account), rows, reading), rows, reading)
    day = account.drop(day, ~col("key").is_in(rows["key"].implode()), "has no points")
    rows = rows.sort("key", "time").join(
        day.select("key", "name", "origin", "destination", "tail", "airline"),
        on="key",
        maintain_order="left",
    )
    moved = (
        (col("lat") != col("lat").first())
        | (col("lon") != col("lon").first())
        | (col("level") > col("level").first())
    )
    taxiing = (moved.fill_null(False).shift(-1, fill_value=True).cum_sum() == 0).over("key")
    return from_trajectories(account.drop(rows, taxiing, "on the ground"), reading)


def _taxied(reading: Reading) -> pl.Expr:
    taxi = pl.duration(seconds=round(60 * reading.taxi_min))
    return pl.min_horizontal(pl.col("off_block") + taxi, "landing")


def archive_order(table: Table, column: str) -> DateOrder:
    """Day first, unless the file has been saved again in a way that shows otherwise."""
    try:
        shown = order_shown_by(table.text(column).drop_nulls().str.head(10).unique().to_list())
    except InputError:
        shown = None
    return shown or "day-first"


def _times(table: Table, column: str, reading: Reading) -> pl.Series:
    return reading.times(table, column, archive_order(table, column))


def _flights(table: Table, reading: Reading) -> pl.DataFrame:
    return rows_of(
        table,
        key=table.text(ID),
        name=table.text(ID),
        origin=table.text("ADEP").replace(dict.fromkeys(NO_CODE, ALOFT)),
        destination=table.text("ADES").replace(dict.fromkeys(NO_CODE, ALOFT)),
        airline=table.text("AC Operator").replace(_NO_OPERATOR, None),
        tail=table.text("AC Registration"),
        off_block=_times(table, "FILED OFF BLOCK TIME", reading),
        landing=_times(table, "FILED ARRIVAL TIME", reading),
        **{f"actual_{name}": _times(table, column, reading) for name, column in _ACTUAL.items()},
        **{name: reading.numbers(table, column) for name, column in _POSITIONS.items()},
    )


def _crossings(table: Table, reading: Reading) -> pl.DataFrame:
    return rows_of(
        table,
        key=table.text(ID),
        sequence=reading.numbers(table, "Sequence Number"),
        sector=table.text("FIR ID" if "FIR ID" in table else "AUA ID").str.replace_all(
            r"[#*?]", "_"
        ),
        entry=_times(table, "Entry Time", reading),
        exit=_times(table, "Exit Time", reading),
    )


def _points(table: Table, reading: Reading) -> pl.DataFrame:
    return rows_of(
        table,
        key=table.text(ID),
        time=_times(table, "Time Over", reading),
        lat=reading.numbers(table, "Latitude"),
        lon=reading.numbers(table, "Longitude"),
        level=reading.numbers(table, "Flight Level"),
    )


def _timed_like(flights: pl.DataFrame, crossings: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """Filed and actual crossings have one layout. The flights take the times that fit them."""
    col = pl.col
    spans = crossings.group_by("key").agg(col("entry").min(), col("exit").max())

    def outside(prefix: str) -> pl.Expr:
        early, late = (
            col(f"{prefix}off_block") - col("entry"),
            col("exit") - col(f"{prefix}landing"),
        )
        return (early.dt.total_seconds().clip(0) + late.dt.total_seconds().clip(0)).sum()

    both = flights.drop_nulls([f"actual_{name}" for name in _ACTUAL]).join(spans, on="key")
    if not both.select(outside("actual_") < outside("")).item():
        return flights
    reading.account.note("The crossings are the actual ones, so flights have their actual times.")
    return flights.with_columns(**{name: pl.coalesce(f"actual_{name}", name) for name in _ACTUAL})


def _with_stays(flights: pl.DataFrame, rows: pl.DataFrame, reading: Reading) -> Flown:
    col = pl.col
    aloft = rows.filter(~col("sector").is_in(_TAXIING))
    taxied = rows.filter(sector="TAXI_OUT").group_by("key").agg(take_off=col("exit").max())
    entered = aloft.group_by("key").agg(first_entry=col("entry").min(), last_exit=col("exit").max())
    landed = rows.filter(sector="TAXI_IN").group_by("key").agg(touch_down=col("entry").min())
    for known in (taxied, entered, landed):
        flights = flights.join(known, on="key", how="left", maintain_order="left")
    if flights["take_off"].has_nulls():
        reading.account.note(
            f"Without a TAXI_OUT row, take-off is at most {reading.taxi_min:g} min after off-block."
        )
    flights = flights.with_columns(
        departure=pl.coalesce("take_off", pl.min_horizontal(_taxied(reading), "first_entry")),
        landing=pl.coalesce("touch_down", pl.max_horizontal("landing", "last_exit")),
    )
    flights = flights.with_columns(
        seconds=(col("landing") - col("departure")).dt.total_seconds().clip(0).cast(pl.Float64)
    )
    enters, leaves = (
        (col(c) - col("departure")).dt.total_seconds().cast(pl.Float64).clip(0, col("seconds"))
        for c in ("entry", "exit")
    )
    stays = aloft.join(flights.select("key", "track", "departure", "seconds"), on="key")
    stays = stays.sort("track", "entry", "sequence").select(
        "track", "sector", enters=enters, leaves=leaves
    )
    return Flown(flights, stays=stays)


FORMAT = TrafficFormat("the EUROCONTROL R&D archive", _fit, _read, columns=COLUMNS)
