"""OpenSky's flight lists: a row a flight, from when it was first seen to when it was last."""

from collections.abc import Sequence

import polars as pl

from airslack.files.table import Table, key_of
from airslack.files.values import says_its_zone
from airslack.sources.importers.account import rows_of
from airslack.sources.importers.airports import between_airports
from airslack.sources.importers.reading import Flown, Reading, given, naming
from airslack.sources.importers.traffic.format import Fit, TrafficFile, TrafficFormat
from airslack.support.errors import InputError, Problem

ROLES = {
    "origin": ("origin", "est_departure_airport", "adep", "departure"),
    "destination": ("destination", "est_arrival_airport", "ades", "arrival"),
    "departure": ("first_seen",),
    "flight": ("callsign", "number", "flt_id"),
    "tail": ("icao24", "registration"),
}
COLUMNS = (*(name for names in ROLES.values() for name in names), "last_seen")


def _fit(file: TrafficFile, reading: Reading) -> Fit:
    by_sighting = key_of(reading.columns.get("departure", "first_seen")) == "firstseen"
    # Positions that were joined to their flights carry these columns too.
    if not by_sighting or not file.has("first_seen") or file.has("latitude") or file.has("lat"):
        return Fit.NONE
    return Fit.OWN


def _read(files: Sequence[TrafficFile], reading: Reading) -> Flown:
    col, account = pl.col, reading.account
    every = pl.concat(_flights(file.table(COLUMNS, reading), reading) for file in files)
    flights = every.filter(reading.days_kept(every["departure"].dt.date(), every["departure"]))
    account.other_days += len(every) - len(flights)
    flights = account.drop(flights, col("departure").is_null(), "no readable time")
    flights = between_airports(flights, account)
    repeated = ~pl.struct("tail", "name", "origin", "departure").is_first_distinct()
    flights = account.drop(flights, repeated, "repeats an earlier row")
    account.note("Take-off is when the flight was first seen.")
    airline = col("name").str.extract(r"^([A-Z]{3})\d")
    return Flown(flights.with_columns(track=pl.int_range(pl.len()), airline=airline))


def _flights(table: Table, reading: Reading) -> pl.DataFrame:
    column = {role: reading.find(table, role, ROLES[role]) or f"no {role}" for role in ROLES}
    if missing := [end for end in ("origin", "destination") if column[end] not in table]:
        raise InputError(
            Problem(f"has no column for the {end}", f"Use {naming(end)}", table.source)
            for end in missing
        )
    text = {role: given(table.text(column[role])) for role in ROLES}
    seen = reading.times(table, column["departure"])
    return rows_of(
        table,
        origin=text["origin"].str.to_uppercase(),
        destination=text["destination"].str.to_uppercase(),
        name=text["flight"],
        tail=text["tail"],
        departure=reading.zoned(seen, says_its_zone(text["departure"])),
        seconds=(reading.times(table, "last_seen") - seen).dt.total_seconds(),
    )


FORMAT = TrafficFormat(
    "an OpenSky flight list",
    _fit,
    _read,
    columns=COLUMNS,
    roles=tuple(ROLES),
    flags=("time_zone",),
)
