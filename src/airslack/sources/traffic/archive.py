"""The EUROCONTROL R&D archive: a table of flights, with airspace crossings, points or neither."""

from collections.abc import Sequence

import polars as pl

from airslack.files.table import Table
from airslack.files.values import order_shown_by, read_numbers, read_times
from airslack.model.errors import InputError, Problem
from airslack.sources.account import rows_of
from airslack.sources.airports import located
from airslack.sources.reading import Flown, Reading
from airslack.sources.traffic.positions import from_positions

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
COLUMNS = (
    *(ID, "FIR ID", "AUA ID", "AC Operator", "AC Registration", *_POSITIONS.values()),
    *(name for mark, others in _NEEDED.items() for name in (mark, *others)),
)


def read_archive(tables: Sequence[Table], reading: Reading) -> Flown:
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
    day = located(day).with_columns(
        track=pl.int_range(pl.len()),
        departure=pl.min_horizontal(
            col("off_block") + pl.duration(seconds=round(60 * reading.taxi_min)), "landing"
        ),
    )
    if not crossings and not points:
        account.note(f"Take-off is {reading.taxi_min:g} min after off-block (--taxi-min).")
        unplaced = col("origin_lat").is_null() | col("destination_lat").is_null()
        day = account.drop(day, unplaced, "unknown airport")
        return Flown(
            account.drop(day, col("origin") == col("destination"), "origin is the destination")
        )

    parts = []
    for table in crossings or points:
        other_day = table.text(ID).is_in(every["key"].implode()) & ~table.text(ID).is_in(
            day["key"].implode()
        )
        account.other_days += int(other_day.sum())
        own = Table(
            table.source,
            table.frame.filter(~other_day.fill_null(False)),
            table.headers,
            table.delimiter,
        )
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
        return _with_stays(day, rows, reading)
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
    return from_positions(account.drop(rows, taxiing, "on the ground"), reading)


def _times(table: Table, column: str, reading: Reading) -> pl.Series:
    """Day first, unless the file has been saved again in a way that shows otherwise."""
    try:
        shown = order_shown_by(table.text(column).drop_nulls().str.head(10).unique().to_list())
    except InputError:
        shown = None
    return read_times(table, column, [], reading.date_order or shown or "day-first")


def _flights(table: Table, reading: Reading) -> pl.DataFrame:
    return rows_of(
        table,
        key=table.text(ID),
        name=table.text(ID),
        origin=table.text("ADEP"),
        destination=table.text("ADES"),
        airline=table.text("AC Operator"),
        tail=table.text("AC Registration"),
        off_block=_times(table, "FILED OFF BLOCK TIME", reading),
        landing=_times(table, "FILED ARRIVAL TIME", reading),
        **{name: read_numbers(table, column, []) for name, column in _POSITIONS.items()},
    )


def _crossings(table: Table, reading: Reading) -> pl.DataFrame:
    return rows_of(
        table,
        key=table.text(ID),
        sequence=read_numbers(table, "Sequence Number", []),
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
        lat=read_numbers(table, "Latitude", []),
        lon=read_numbers(table, "Longitude", []),
        level=read_numbers(table, "Flight Level", []),
    )


def _with_stays(flights: pl.DataFrame, rows: pl.DataFrame, reading: Reading) -> Flown:
    col = pl.col
    aloft = rows.filter(~col("sector").is_in(["TAXI_OUT", "TAXI_IN"]))
    taxied = rows.filter(sector="TAXI_OUT").group_by("key").agg(take_off=col("exit").max())
    entered = aloft.group_by("key").agg(first_entry=col("entry").min())
    for known in (taxied, entered):
        flights = flights.join(known, on="key", how="left", maintain_order="left")
    if flights["take_off"].has_nulls():
        reading.account.note(
            f"Without a TAXI_OUT row, take-off is at most {reading.taxi_min:g} min after off-block."
        )
    flights = flights.with_columns(
        departure=pl.coalesce("take_off", pl.min_horizontal("departure", "first_entry"))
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
