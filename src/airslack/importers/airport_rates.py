"""Tables of hourly airport rates, with a column for each weather, as the FAA publishes them."""

from collections.abc import Collection
from pathlib import Path

from airslack.errors import InputError, Problem
from airslack.files.table import Table, key_of, read_table
from airslack.files.values import read_numbers
from airslack.importers.account import Account
from airslack.importers.airports import icao_of
from airslack.model.capacity import Capacity, Kind
from airslack.wording import some

_AIRPORT = ("airport", "iata", "icao", "code", "location")
_BY_KIND: dict[str, Kind] = {
    **dict.fromkeys(("movements", "movement", "rate"), "movement"),
    **dict.fromkeys(("arrivals", "arrival", "aar"), "arrival"),
    **dict.fromkeys(("departures", "departure", "adr"), "departure"),
}
_FAIR_WEATHER = "visual"


def read_airport_rates(
    path: Path, column: str | None, airports: Collection[str], account: Account
) -> tuple[list[Capacity], str]:
    """Hourly limits for those of `airports` that the table lists, and the columns used.

    Raises:
        InputError: If the column is missing or unclear, or a rate is not a number of flights.
    """
    table = read_table(path, [*_AIRPORT, *_BY_KIND])
    if not (names := next((name for name in _AIRPORT if name in table), None)):
        raise InputError(Problem("has no column for the airport", "Name it airport", table.source))
    columns = _columns(table, names, column)
    ours = dict(zip(icao_of(list(airports)), airports, strict=True))
    codes = table.text(names).fill_null("").to_list()
    problems: list[Problem] = []
    rates: dict[tuple[str, Kind], float] = {}
    for name, kind in columns.items():
        numbers = read_numbers(table, table.header(name), problems)
        for index, (code, rate) in enumerate(zip(icao_of(codes), numbers, strict=True)):
            if rate is not None and (rate < 0 or not code):
                message = f"{codes[index]!r} has the rate {rate:g}"
                problems.append(table.problem(index, message, "Give an airport and 0 or more"))
            elif rate is not None and rates.setdefault((code, kind), rate) != rate:
                problems.append(table.problem(index, f"{codes[index]} has two rates", "Keep one"))
        account.repair(f"empty cells of {path.name}, taken as no rate", numbers.null_count())
    if problems:
        raise InputError(problems)
    if idle := [code for code, icao in zip(codes, icao_of(codes), strict=True) if icao not in ours]:
        account.note(f"Airports of {path.name} that have no flights here: {some(idle)}.")
    rows = [
        Capacity(ours[c], kind, int(rate), 60) for (c, kind), rate in rates.items() if c in ours
    ]
    return rows, ", ".join(map(table.header, columns))


def _columns(table: Table, names: str, wanted: str | None) -> dict[str, Kind]:
    """The columns to read, with what each limits. A weather stands for its higher rate."""
    others = [key for key in table.headers if key != names]
    if wanted is None and (named := {key: _BY_KIND[key] for key in others if key in _BY_KIND}):
        return named
    if wanted is None and len(others) == 1:
        return {others[0]: "movement"}
    for key in (key_of((wanted or _FAIR_WEATHER) + end) for end in ("", "high")):
        if key in others:
            return {key: _BY_KIND.get(key, "movement")}
    message = f"has no column {wanted!r}" if wanted else "has no column that is clearly the rate"
    remedy = f"Choose with `rate_column` from: {some(map(table.header, others), 12)}"
    raise InputError(Problem(message, remedy, table.source))
