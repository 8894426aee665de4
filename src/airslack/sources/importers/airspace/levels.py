"""Floors and ceilings, in the many ways that they are named and written.

In a file in feet, a bare number like 195, under 1,000 and no multiple of 50, is a flight level.
Heights above ground count as above sea level, and a ceiling of FL244 under a floor at FL245 is
raised to it.
"""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from airslack.files.table import key_of
from airslack.sources.importers.account import Account
from airslack.support.errors import InputError, Problem
from airslack.support.wording import some

Band = tuple[float | None, float | None]  # floor and ceiling, in flight levels
UNLIMITED = 999

_PER_LEVEL = {"fl": 1.0, "ft": 100.0, "m": 30.48}
_UNITS = {"fl": "fl|f|flightlevels?", "ft": "ft|feet|foot|'", "m": "m|met(?:re|er)s?"}
_OPENAIP_UNITS = {0: "m", 1: "ft", 6: "fl"}
_UNIT = "|".join(_UNITS.values())
_DATUM = "a?msl|agl|a?sfc|gnd|std|qnh|alt"
_VALUE = re.compile(rf"(?P<fl>fl?)?(?P<n>-?\d+\.?\d*)(?P<unit>{_UNIT})?(?P<datum>{_DATUM})?")
_GROUND = re.compile("gnd|sfc|msl|ground|surface")
_NO_LIMIT = re.compile(r"unl(?:td|im|imited)?|inf(?:inity)?|nolimit")
_NOT_GIVEN = re.compile(r"none|null|nan|n/?a|-?")

_SIDES = (
    "lower|low|lo|minimum|min|floor|bottom|base",
    "upper|up|high|hi|maximum|max|ceiling|ceil|top",
)
_WHAT = r"(?:flight|fl|levels?|lvl|altitude|alt|limit|height|vertical|distvert?|value|val)*"
_LEVEL_KEYS = [
    re.compile(rf"{_WHAT}(?:{side}){_WHAT}(?:ceiling)?(?P<unit>ft|feet|m|metres|meters)?")
    for side in _SIDES
]
_UNIT_KEYS = [
    re.compile(
        rf"(?:uom|unit){_WHAT}(?:{side}){_WHAT}|{_WHAT}(?:{side}){_WHAT}(?:ceiling)?(?:units?|uom)"
    )
    for side in _SIDES
]
_SHARED_UNIT_KEY = re.compile(rf"{_WHAT}(?:units?|uom)")
_BAND_KEY = re.compile(r"(?:flight|fl|levels?|altitudes?|alt|vertical|limits)+(?:range|band)?")
_VAGUE_KEYS = {"low", "lo", "min", "minimum", "up", "high", "hi", "max", "maximum"}
_LIKE_A_LEVEL = re.compile(
    r"(?<![a-z])(?:fls?|alts?|top|base|hoehe|niveau)(?![a-z])"
    r"|altitud|level|lvl|floor|ceil|upper|lower|height|vertical|bottom|plancher|plafond|grenze"
)
_FAA_BELOW_CLASS_A = -9998  # the FAA's files write this for a ceiling just under 18,000 ft


class Level(NamedTuple):
    number: float
    unit: str | None = None
    above_ground: bool = False

    def in_flight_levels(self, unit: str = "fl") -> float:
        return self.number / _PER_LEVEL[self.unit or unit]


def parse_level(value: Any) -> Level | None:
    """One level: a number, text such as `FL245`, `9,500 ft` or `GND`, or `{value, unit}`.

    Returns:
        The level, or None for an empty value.

    Raises:
        ValueError: If it is none of these.
    """
    if isinstance(value, Mapping):
        parts = {key_of(str(key)): part for key, part in value.items()}
        if "value" not in parts:
            raise ValueError(value)
        level = _with_unit(parse_level(parts["value"]), parts.get("unit", parts.get("uom")))
        on_ground = str(parts.get("referencedatum")).lower() in ("0", "gnd", "agl", "sfc")
        return level and level._replace(above_ground=on_ground)
    text = re.sub(r"\s|(?<=\d)[,'](?=\d{3})", "", str(value).lower()).replace(",", ".")
    if _NOT_GIVEN.fullmatch(text):
        return None
    if _GROUND.fullmatch(text) or _NO_LIMIT.fullmatch(text):
        return Level(0 if _GROUND.fullmatch(text) else UNLIMITED, "fl")
    if not (match := _VALUE.fullmatch(text)):
        raise ValueError(value)
    number, datum = float(match["n"]), match["datum"]
    if number == _FAA_BELOW_CLASS_A:
        return Level(180, "fl")
    unit = (
        "fl"
        if match["fl"]
        else _unit(match["unit"]) or ("ft" if datum and datum != "std" else None)
    )
    if unit in ("ft", "m") and re.fullmatch(r"\d\d?\.\d00", match["n"]):  # 9.500 ft
        number *= 1000
    return Level(number, unit, datum in ("agl", "sfc", "asfc", "gnd"))


def parse_band(value: Any) -> tuple[float, float]:
    """A floor and a ceiling, as a pair or as text such as `GND-FL245`. Raises ValueError."""
    if isinstance(value, str):
        value = re.split(r"(?<=\S)\s*(?:-|\u2013|/|:|\.\.|\bto\b)\s*", value.strip())
    levels = [parse_level(part) for part in value] if isinstance(value, Sequence) else []
    if len(levels) != 2 or levels[0] is None or levels[1] is None:
        raise ValueError(value)
    unit = next((level.unit for level in levels if level and level.unit in ("ft", "m")), "ft")
    floor, ceiling = (
        level.in_flight_levels(unit if level.number > 1000 else "fl") for level in levels if level
    )
    if floor >= ceiling:
        raise ValueError(value)
    return floor, ceiling


def _unit(text: Any) -> str | None:
    if isinstance(text, int):
        return _OPENAIP_UNITS.get(text)
    word = key_of(str(text))
    return next(
        (unit for unit, words in _UNITS.items() if re.fullmatch(words, word or str(text))), None
    )


def _with_unit(level: Level | None, unit: Any) -> Level | None:
    if level is None or level.unit or unit in (None, "") or not level.number:
        return level
    if not (known := _unit(unit)):
        raise ValueError(unit)
    return level._replace(unit=known)


def read_levels(rows: Sequence[Mapping[str, Any]], source: str, account: Account) -> list[Band]:
    """Each feature's floor and ceiling, from its properties.

    Raises:
        InputError: If a property is surely a level, and its value is unclear.
    """
    keys = [*dict.fromkeys(key for row in rows for key in row)]
    floors, ceilings = (_side(rows, keys, side, source) for side in (0, 1))
    bare = [level.number for level in floors + ceilings if level and not level.unit]
    in_feet, doubtful = max(bare, default=0) > 1000, []
    bands: list[Band] = []
    for row, *pair in zip(rows, floors, ceilings, strict=True):
        small = [
            level.number for level in pair if level and not level.unit and 0 < level.number < 1000
        ]
        # Among feet, 195 is still a flight level, and so is a ceiling of 400 over 24,500.
        as_levels = not in_feet or any(number % 50 for number in small) or _upside_down(*pair)
        if in_feet and small and (as_levels or (pair[1] and pair[1].number in small)):
            doubtful += [f"FL{n:g}" if as_levels else f"{n:g} ft" for n in small]
        floor, ceiling = (
            level and level.in_flight_levels("fl" if as_levels and level.number <= 1000 else "ft")
            for level in pair
        )
        bands.append((floor, ceiling) if any(pair) else _band_in(row))
        above = sum(bool(level and level.above_ground and level.number) for level in pair)
        account.repair("levels above the ground, taken as above the sea", above)
    if doubtful:
        message = f"has levels in feet, and small ones that were read as {some(doubtful)}"
        account.warn(Problem(message, "Write each with its unit, as FL195 or 700 ft", source))
    _warn_of_unread(rows, bands, source, account)
    return bands


def _upside_down(floor: Level | None, ceiling: Level | None) -> bool:
    return bool(
        floor and ceiling and ceiling.in_flight_levels("ft") <= floor.in_flight_levels("ft")
    )


def _side(
    rows: Sequence[Mapping[str, Any]], keys: list[str], side: int, source: str
) -> list[Level | None]:
    """The floors or the ceilings. Of a feature's properties, one with a unit is preferred."""
    own_units = [key for key in keys if _UNIT_KEYS[side].fullmatch(key_of(key))]
    shared_units = [key for key in keys if _SHARED_UNIT_KEY.fullmatch(key_of(key))]
    codes = [key for key in keys if re.fullmatch(rf"(?:{_SIDES[side]})(?:code|desc)", key_of(key))]
    found: list[Level | None] = [None] * len(rows)
    for key in keys:
        if not (match := _LEVEL_KEYS[side].fullmatch(key_of(key))):
            continue
        levels = []
        for number, row in enumerate(rows, start=1):
            units = [row.get(k) for k in own_units] + [_unit(row.get(k)) for k in shared_units]
            unit = match["unit"] or next((unit for unit in units if unit not in (None, "")), None)
            # The FAA's files say in a code beside it that a number stands for no limit.
            is_open = side and any(_NO_LIMIT.fullmatch(str(row.get(k)).lower()) for k in codes)
            try:
                levels.append(_with_unit(parse_level("UNL" if is_open else row.get(key)), unit))
            except ValueError:
                if key_of(key) in _VAGUE_KEYS:
                    break
                written = f"{row[key]!r}" + f" in {unit!r}" * bool(unit)
                message = f"the level {written} ({key} of feature {number}) is unclear"
                remedy = "Write it as FL245, 9500 ft, 3000 m, GND or UNL"
                raise InputError(Problem(message, remedy, source)) from None
        else:
            bare = [level.number for level in levels if level and not level.unit]
            if re.search("fl(?!oor)", key_of(key)) and max(bare, default=0) <= 1000:
                levels = [_with_unit(level, "fl") for level in levels]
            found = [
                new if new and (old is None or (new.unit and not old.unit)) else old
                for old, new in zip(found, levels, strict=True)
            ]
    return found


def _band_in(row: Mapping[str, Any]) -> Band:
    """Both levels in one property, such as `levels: FL245-FL660`."""
    for key, value in row.items():
        if _BAND_KEY.fullmatch(key_of(key)):
            try:
                return parse_band(value)
            except ValueError:
                continue
    return None, None


def _warn_of_unread(
    rows: Sequence[Mapping[str, Any]], bands: list[Band], source: str, account: Account
) -> None:
    """Name what looks like a level, on the features that lack one."""
    unread: dict[str, str] = {}
    for row, band in zip(rows, bands, strict=True):
        for key, value in row.items() if None in band else ():
            name, words = key_of(key), re.sub("(?<=[a-z])(?=[A-Z])", " ", key).lower()
            sides = [side for side in (0, 1) if _LEVEL_KEYS[side].fullmatch(name)]
            read = any(band[side] is not None for side in sides)
            read |= any(pattern.fullmatch(name) for pattern in _UNIT_KEYS)
            alike = sides or _LIKE_A_LEVEL.search(words) or _written_as_level(value)
            if alike and not read and not _NOT_GIVEN.fullmatch(str(value).strip().lower()):
                unread.setdefault(key, f"{key} ({str(value)[:30]!r})")
    if unread:
        message = f"has properties that look like levels but were not read: {some(unread.values())}"
        remedy = "Name a sector's levels floor and ceiling, or give the file's with `levels`"
        account.warn(Problem(message, remedy, source))


def _written_as_level(value: Any) -> bool:
    return isinstance(value, str) and bool(re.match(r"(?i)(FL ?\d{2,3}|[\d, ]+ ?ft|UNL)\b", value))


def level_text(level: float) -> str:
    return "GND" if level <= 0 else "UNL" if level >= UNLIMITED else f"FL{level:03.0f}"


def limits(band: Band) -> tuple[float, float]:
    """The floor and ceiling to cut tracks at. A floor on the ground is below every level."""
    floor, ceiling = band
    return (
        floor if floor is not None and floor > 0 else -math.inf,
        ceiling if ceiling is not None and ceiling < UNLIMITED else math.inf,
    )


def is_about_levels(key: str) -> bool:
    """Whether a property's name is that of a level, or of its unit or the like."""
    name = key_of(key)
    return any(p.fullmatch(name) for p in _LEVEL_KEYS + _UNIT_KEYS) or bool(
        _LIKE_A_LEVEL.search(name)
    )
