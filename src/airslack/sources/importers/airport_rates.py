"""Tables of hourly airport rates, with a column for each weather, as the FAA publishes them."""

import re
from collections.abc import Collection
from pathlib import Path

from airslack.files.table import Table, key_of, read_table
from airslack.files.values import read_numbers
from airslack.model.capacity import Capacity, Kind
from airslack.model.maxima import DAY_MIN
from airslack.sources.importers.account import Account
from airslack.sources.importers.airports import icao_of
from airslack.support.errors import InputError, Problem
from airslack.support.wording import some

_AIRPORT = ("airport", "iata", "icao", "code", "location")
_BY_KIND: dict[str, Kind] = {
    **dict.fromkeys(("movements", "movement", "rate"), "movement"),
    **dict.fromkeys(("arrivals", "arrival", "aar"), "arrival"),
    **dict.fromkeys(("departures", "departure", "adr"), "departure"),
}
_KIND_WORDS: dict[Kind, str] = {
    "arrival": r"\b(arr|arrivals?|aar|landings?|inbound)\b",
    "departure": r"\b(dep|departures?|adr|take ?offs?|outbound)\b",
    "movement": r"\b(movements?|operations?|ops|total|both|combined)\b",
}
# Columns that say, row by row, what a rate counts and over how long.
_KIND_BESIDE, _TIME_BESIDE = (
    ("kind", "type", "operation", "direction"),
    ("per_min", "per", "period", "interval", "unit"),
)
_FAIR_WEATHER = "visual"


def read_airport_rates(
    path: Path, column: str | None, airports: Collection[str], account: Account
) -> tuple[list[Capacity], str]:
    """Even rates for those of `airports` that the table lists, and the columns used.

    A rate is of movements in an hour, unless its header or a column beside it says otherwise.

    Raises:
        InputError: If the column is missing or unclear, or a rate is not a number of flights.
    """
    table = read_table(path, [*_AIRPORT, *_BY_KIND, *_KIND_BESIDE, *_TIME_BESIDE])
    if not (names := next((name for name in _AIRPORT if name in table), None)):
        raise InputError(Problem("has no column for the airport", "Name it airport", table.source))
    columns = _columns(table, names, column)
    ours = dict(zip(icao_of(list(airports)), airports, strict=True))
    codes = table.text(names).fill_null("").to_list()
    problems: list[Problem] = []
    rates: dict[tuple[str, Kind, int], float] = {}
    for name in columns:
        limits = _what_is_counted(table, name, problems)
        numbers = read_numbers(table, table.header(name), problems)
        for index, (code, rate) in enumerate(zip(icao_of(codes), numbers, strict=True)):
            if rate is not None and (rate < 0 or not code):
                message = f"{codes[index]!r} has the rate {rate:g}"
                problems.append(table.problem(index, message, "Give an airport and 0 or more"))
            elif rate is not None and rates.setdefault((code, *limits[index]), rate) != rate:
                problems.append(table.problem(index, f"{codes[index]} has two rates", "Keep one"))
        account.repair(f"empty cells of {path.name}, taken as no rate", numbers.null_count())
    if problems:
        raise InputError(problems)
    if idle := [code for code, icao in zip(codes, icao_of(codes), strict=True) if icao not in ours]:
        account.note(f"Airports of {path.name} that have no flights here: {some(idle)}.")
    rows = [
        Capacity(ours[c], kind, int(rate), per, spread="even", basis="published")
        for (c, kind, per), rate in rates.items()
        if c in ours
    ]
    return rows, ", ".join(map(table.header, columns))


def _words(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\d)(?=[A-Za-z])|(?<=[a-z])(?=\d)", " ", text)
    return " ".join(re.findall(r"[a-z]+|\d+", spaced.lower()))


def _kind_in(text: str) -> Kind | None:
    kinds = [kind for kind, words in _KIND_WORDS.items() if re.search(words, _words(text))]
    return "movement" if kinds[1:] and kinds[1] == "departure" else next(iter(kinds), None)


def _minutes_in(text: str) -> int | None:
    words = _words(text)
    if match := re.search(r"\b(\d+) (m|mins?|minutes?|h|hrs?|hours?)\b", words):
        return int(match[1]) * (60 if match[2][0] == "h" else 1)
    spans = {"quarter|qtr": 15, "half": 30, "h|hr|hour|hourly": 60, "day|daily": DAY_MIN}
    return next((n for own, n in spans.items() if re.search(rf"\b({own})\b", words)), None)


def _what_is_counted(table: Table, column: str, problems: list[Problem]) -> list[tuple[Kind, int]]:
    """For each row, the kind of traffic and the minutes that its rate is for."""
    header, found = table.header(column), []
    kinds, spans = (
        next((n for n in own if n in table), "") for own in (_KIND_BESIDE, _TIME_BESIDE)
    )
    for index, (what, per) in enumerate(zip(table.text(kinds), table.text(spans), strict=True)):
        kind = _kind_in(header) or _kind_in(f"{what or ''} {per or ''}")
        minutes = _minutes_in(header) or (
            int(per) if (per or "").isdigit() else _minutes_in(per or "")
        )
        if per and not minutes and not _kind_in(per):
            message = f"{table.header(spans)} is {per!r}"
            problems.append(table.problem(index, message, "Give minutes, such as 15 or 60"))
        found.append((kind or "movement", minutes or 60))
    return found


def _columns(table: Table, names: str, wanted: str | None) -> list[str]:
    """The columns to read. A weather stands for its higher rate."""
    beside = {names, *map(key_of, (*_KIND_BESIDE, *_TIME_BESIDE))}
    others = [key for key in table.headers if key not in beside]
    if wanted is None:
        counted = [(_kind_in(h), _minutes_in(h)) for h in map(table.header, others)]
        telling = [key for key, (kind, _) in zip(others, counted, strict=True) if kind]
        if named := [key for key in others if key in _BY_KIND]:
            return named
        if len(others) == 1 or (telling and len({c for c in counted if c[0]}) == len(telling)):
            return telling or others
    weather = key_of(wanted or _FAIR_WEATHER)
    for key in (weather, f"{weather}high"):
        if key in others:
            return [key]
    if own := [key for key in others if weather in key and _kind_in(table.header(key))]:
        return own
    message = f"has no column {wanted!r}" if wanted else "has no column that is clearly the rate"
    remedy = f"Choose with `rate_column` from: {some(map(table.header, others), 12)}"
    raise InputError(Problem(message, remedy, table.source))
