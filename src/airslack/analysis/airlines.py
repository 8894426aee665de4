"""Whose flights they are."""

import polars as pl

from airslack.errors import InputError, Problem
from airslack.files.table import key_of
from airslack.wording import suggestion

UNKNOWN = "unknown"
# An ICAO or IATA code and a flight number, as in DLH4AB, UA200 or 9E4800.2.
_DESIGNATOR = r"^([A-Z]{3}|[A-Z]{2}|[A-Z][0-9]|[0-9][A-Z]) ?[0-9][0-9A-Z]{0,3}(?:[^0-9A-Za-z]|$)"
_DESIGNATED = 0.5  # the share of names that must begin with a code of letters, as F001 does not


def airlines_of(flights: pl.DataFrame) -> pl.Series | None:
    """The airline of each of a plan's flights: from its column, else from its name, else None."""
    for column in flights.columns:
        if key_of(column) in ("airline", "carrier", "operator"):
            return flights[column].fill_null(UNKNOWN).alias("airline")
    codes = flights["flight"].str.extract(_DESIGNATOR)
    if codes.str.contains("^[A-Z]+$").sum() <= _DESIGNATED * len(flights):
        return None
    return codes.fill_null(UNKNOWN).alias("airline")


def with_airlines(flights: pl.DataFrame, airline: str | None = None) -> pl.DataFrame:
    """A plan's flights, with the column `airline`; null if the plan tells of none.

    Args:
        flights: All the plan's flights.
        airline: Keep only those of exactly this airline. Case matters only where it must.

    Returns:
        The rows.

    Raises:
        InputError: No flight has that airline.
    """
    airlines = airlines_of(flights)
    flights = flights.with_columns(
        airline=pl.lit(None, pl.String) if airlines is None else airlines
    )
    if airline is None:
        return flights
    if airlines is None:
        remedy = "Add a column 'airline' to the scenario's flights, and solve again"
        raise InputError(Problem("the plan's flights have no airlines", remedy))
    known = airlines.unique().sort().to_list()
    alike = [name for name in known if name.casefold() == airline.strip().casefold()]
    if airline not in known and len(alike) != 1:
        listed = f"The airlines are {', '.join(known[:30])}{' and more' * (len(known) > 30)}"
        raise InputError(
            Problem(f"there is no airline {airline!r}", suggestion(airline, known, listed))
        )
    return flights.filter(airline=airline if airline in known else alike[0])
