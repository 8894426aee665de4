"""Local times with the name of their zone, such as `2030-05-06 14:00 America/Chicago`."""

import re
from datetime import UTC, datetime
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from airslack.wording import suggestion

NAMED_ZONE = r"[\s,]*[(\[]?\b([A-Za-z][A-Za-z_]+/[A-Za-z][A-Za-z0-9_/ +-]*)[)\]]?$"


class ZoneError(ValueError):
    """A zone is unknown, or a local time is not exactly one moment. The text is the remedy."""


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
