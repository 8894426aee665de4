"""One time as people write it, also with the name of its zone: `2030-05-06 14:00 Asia/Tokyo`."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, timezone
from functools import cache
from typing import Any, Literal
from zoneinfo import ZoneInfo, available_timezones

from airslack.support.errors import InputError, Problem
from airslack.support.wording import suggestion

DateOrder = Literal["day-first", "month-first"]
TIME_REMEDY = (
    "Give a date and time such as 2024-09-05 14:30, in UTC, with an offset, or with a zone such as "
    "America/Chicago"
)

_NUMERIC_DATE = re.compile(r"(?<![\d:./-])(\d{1,2})([/.-]) ?(\d{1,2})\2 ?(\d{4}|\d{2})(?!\d)")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30, tzinfo=UTC)
_SERIAL = r"\d{5}([.,]\d+)?"  # a spreadsheet's days
NAMED_ZONE = r"[\s,]*[(\[]?\b([A-Za-z][A-Za-z_]+/[A-Za-z][A-Za-z0-9_/ +-]*)[)\]]?$"


class ZoneError(ValueError):
    """A zone is unknown, or a local time is not exactly one moment. The text is the remedy."""


def order_shown_by(spellings: list[str]) -> DateOrder | None:
    """The order that these dates prove. Raises if it matters and they leave it open."""
    shown: set[DateOrder] = set()
    open_to_both = None
    for spelling in spellings:
        if match := _NUMERIC_DATE.search(spelling):
            first, mark, second = int(match[1]), match[2], int(match[3])
            if first > 12 or mark == ".":  # nobody puts the month first with dots
                shown.add("day-first")
            elif second > 12:
                shown.add("month-first")
            elif first != second:
                open_to_both = open_to_both or spelling
    if len(shown) != 1 and open_to_both:
        message = f"{open_to_both!r} could be day-first or month-first"
        remedy = 'Say which with `date_order="day-first"` or `date_order="month-first"`'
        raise InputError(Problem(message, remedy, source=open_to_both))
    return shown.pop() if len(shown) == 1 else None


def parse_time(text: str, date_order: DateOrder | None = None) -> datetime | None:
    """One time, in UTC unless it has an offset or a zone. None if it is not one clear moment."""
    try:
        return _moment(text, date_order)
    except (ValueError, OverflowError):
        return None


def time_near(near: date, day: int, hour: int, minute: int) -> datetime | None:
    """Aviation's messages give only the day of the month. None if no day near that one has it."""
    midnight = datetime(near.year, near.month, near.day, tzinfo=UTC)
    for shift in (0, 1, -1, 2):
        if (then := midnight + timedelta(days=shift)).day == day:
            valid = minute < 60 and (hour, minute) <= (24, 0)
            return then + timedelta(hours=hour, minutes=minute) if valid else None
    return None


def as_time(value: Any) -> Any:
    """The time that a text states. Anything else is left as it is, for validation to judge."""
    if isinstance(value, str):
        with suppress(InputError):  # a date that could be read both ways
            return parse_time(value, order_shown_by([value])) or value
    return value


def read_times_of(value: object, *fields: str) -> None:
    """For the `__post_init__` of a frozen class whose times may be given as text."""
    for field in fields:
        if isinstance(given := getattr(value, field), str):
            object.__setattr__(value, field, as_time(given))


def time_remedy(text: str, date_order: DateOrder | None = None) -> str:
    """What to do about a time that `parse_time` cannot read."""
    try:
        _moment(text, date_order)
    except (ValueError, OverflowError) as error:
        if isinstance(error, ZoneError):
            return str(error)
    return TIME_REMEDY


def _moment(text: str, date_order: DateOrder | None) -> datetime:
    text, zone = split_zone(" ".join(text.split()))
    time = _parse(text, date_order)
    if zone and re.fullmatch(_SERIAL, text):  # a spreadsheet's number is a clock time
        time = time.replace(tzinfo=None)
    time = in_zone(time, zone) if zone else time
    return time.replace(tzinfo=time.tzinfo or UTC).astimezone(UTC)


def _parse(text: str, date_order: DateOrder | None) -> datetime:
    if re.fullmatch(_SERIAL, text):
        return _SPREADSHEET_EPOCH + timedelta(seconds=round(float(text.replace(",", ".")) * 86_400))
    if re.fullmatch(r"1\d{9}(\.\d+|\d{3})?", text):
        return datetime.fromtimestamp(float(text) / (1000 if float(text) > 1e11 else 1), UTC)
    text, midnights = re.subn(r"(?<=[ T])24:00(?!:[1-9]|:0[1-9])", "00:00", text)
    if match := _NUMERIC_DATE.search(text):
        first, second, year = int(match[1]), int(match[3]), int(match[4])
        day_first = date_order == "day-first" if date_order else first > 12
        day, month = (first, second) if day_first else (second, first)
        year += 0 if year > 99 else 2000 if year < 70 else 1900
        text = f"{text[: match.start()]}{year}-{month:02}-{day:02}{text[match.end() :]}"
    if (match := re.match(r"\d{4}\D(\d\d?)\D", text)) and int(match[1]) > 12:
        raise ValueError("no such month")
    try:
        time = datetime.fromisoformat(text)
    except ValueError:
        from dateutil import parser  # few times need it, and every command imports this module

        text = re.sub(r"(UTC|GMT) ?(?=[+-]\d)", "", text)  # dateutil would turn the sign round
        text = re.sub(r"(?<=\s)(\d{1,2})[.h](\d\d)$", r"\1:\2", text)
        # dateutil fills what is missing from its default, so two defaults expose it.
        time, again = (
            parser.parse(text, default=default, tzinfos=_zone)
            for default in (datetime(2000, 1, 1), datetime(2004, 3, 3))  # noqa: DTZ001
        )
        if time != again:
            raise ValueError("not a whole date") from None
    return time + timedelta(days=midnights)


def _zone(name: str | None, offset: int | None) -> timezone | None:
    if offset is None and name:
        raise ValueError("names such as CST mean several zones")
    return None if offset is None else timezone(timedelta(seconds=offset))


def split_zone(text: str) -> tuple[str, ZoneInfo | None]:
    """The text before the name of a zone at its end, and that zone."""
    if not (match := re.search(NAMED_ZONE, text)):
        return text, None
    name = match[1].strip().replace(" ", "_")
    if name.casefold() not in _zones():
        remedy = suggestion(name, _zones().values(), "Give one such as America/Chicago")
        raise ZoneError(f"The zone {name!r} is not known. {remedy}")
    return text[: match.start()], ZoneInfo(_zones()[name.casefold()])


def in_zone(time: datetime, zone: ZoneInfo) -> datetime:
    """The moment at which the zone's clocks show this time. An offset beside it must agree."""
    if time.tzinfo:
        if time.astimezone(zone).utcoffset() != time.utcoffset():
            raise ZoneError(f"{zone} has another offset at that time. Give only one of the two")
        return time
    first, second = (time.replace(tzinfo=zone, fold=fold) for fold in (0, 1))
    if first.utcoffset() == second.utcoffset():
        return first
    if first.astimezone(UTC) > second.astimezone(UTC):
        raise ZoneError(f"The clocks of {zone} skip that time. Give one that exists")
    offsets = " or ".join(each.isoformat()[-6:] for each in (first, second))
    raise ZoneError(f"That time is ambiguous: {zone} has it twice. Give the offset, {offsets}")


@cache
def _zones() -> dict[str, str]:
    return {name.casefold(): name for name in available_timezones()}
