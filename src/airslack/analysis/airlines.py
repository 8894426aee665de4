"""A plan's flights by airline."""

import polars as pl

from airslack.model.airlines import airline_column, airlines_in
from airslack.support.errors import InputError, Problem
from airslack.support.wording import suggestion

UNKNOWN = "unknown"


def airlines_of(flights: pl.DataFrame) -> pl.Series | None:
    """The airline of each of a plan's flights: from its column, else from its name, else None."""
    column = airline_column(flights.columns)
    codes = flights[column] if column else airlines_in(flights["flight"].to_list())
    return None if codes is None else pl.Series("airline", codes, pl.String).fill_null(UNKNOWN)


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
