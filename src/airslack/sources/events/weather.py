"""Storms from GeoJSON: drawn by hand, or as weather services publish them."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any

import shapely

from airslack.files.columns import PERCENT, SYNONYMS, ZONE
from airslack.files.geojson import features_in
from airslack.files.table import key_of
from airslack.files.values import with_zone
from airslack.model.capacity import Percent
from airslack.model.events import Storm
from airslack.sources.events.bulletins import FORECAST_STEP, Bulletin
from airslack.sources.events.outcome import Remark
from airslack.sources.events.storms import area_of, storm_faults
from airslack.sources.importers.airspace.levels import parse_level
from airslack.support.errors import InputError, Origin, Problem, placed, warn
from airslack.support.times import DateOrder, order_shown_by, parse_time, time_remedy
from airslack.support.wording import counted, some

# The keys of each property, the best first. An alert `ends` later than its message `expires`.
_KEYS = {
    "from": (*SYNONYMS["from"], "validtimefrom", "polygonbegin", "onset", "effective", "utcissue"),
    "until": (
        *(*SYNONYMS["until"], "validtimeto", "polygonend", "ends", "expires", "expire", "expired"),
        *("expiration", "utcexpire"),
    ),
    ZONE: SYNONYMS[ZONE],
    "share": ("share", "capacity", "percent"),
    "name": ("name", "title", "label"),
}
_ISSUED = "issuetime", "issue", "issued", "issuance", "sent", "creationtime", "receipttime"
_FLOORS = "floor", "base", "basefl", "minfl", "altitudelow1", "altitudelow2"
_TOPS = "top", "tops", "topfl", "maxfl", "ceiling", "altitudehi1", "altitudehi2"
# What drawing tools add, and cannot bear on the result.
_STYLE = re.compile(r"(stroke|fill|marker|style|shape|colou?r|opacity).*|f?id|objectid|description")
_LIKE_A_TIME = re.compile(r"time|date|valid|expir|begin|start|until|duration|period|hours?$|^when$")
_WRITTEN_AS_TIME = re.compile(
    r"\d{4}-\d\d-\d\d([T ].{0,25})?|\d\d?:\d\d\S{0,9}|1\d{9}(\d{3})?|20\d{10}"
)
_EXAMPLE = '{"share": "50%", "from": "2024-09-05 17:00", "until": "2024-09-05 22:00"}'


def storms_in(
    document: Any, source: str, date_order: DateOrder | None, share: float | None
) -> list[tuple[Storm | Remark, Origin]]:
    """A storm for each feature that has an area. `share` is the percent of those that have none.

    Raises:
        InputError: If no feature has an area, or a share, a time or a level is unclear.
    """
    if isinstance(document, dict) and "coordinates" in document:
        document = {"type": "Feature", "geometry": document}
    features = [
        _Feature(properties, shape, Origin(f"{source}, feature {number}"))
        for number, (properties, shape) in enumerate(
            zip(*features_in(document, source, lenient=True), strict=True), 1
        )
    ]
    if not features and not isinstance(document, dict):
        raise InputError(Problem("has no features", "Draw a polygon", source))
    if not features:  # as a service answers on a fine day
        return [(Remark(f"{source} has no features, so it cuts nothing."), Origin(source))]
    reasons = Counter(feature.why_left_out() for feature in features)
    used = [feature for feature in features if not feature.why_left_out()]
    if not any(feature.has_area or feature.bulletin.is_published for feature in features):
        raise InputError(
            Problem("its geometry encloses no area", "Draw a polygon", *features[0].origin)
        )
    if share is None and (bare := [feature for feature in used if "share" not in feature.values]):
        remedy = (
            'Give the capacity that is left under them as `share="50%"`, or give each feature '
            f"properties such as {_EXAMPLE}"
        )
        more = f", nor {'has' if len(bare) == 2 else 'have'} {len(bare) - 1:,} more" * bool(
            bare[1:]
        )
        raise InputError(Problem(f"has no share{more}", remedy, *bare[0].origin))
    storms: list[tuple[Storm | Remark, Origin]] = []
    problems, unread = dict[str, Problem](), []
    for feature in used:
        try:
            storms.append((feature.storm(date_order, share), feature.origin))
        except InputError as error:
            # A file's features tend to share their faults.
            for each in placed(error.problems, *feature.origin):
                problems.setdefault(each.field or each.message, each)
            unread.append(feature)
    # Whoever drew a feature can mend it. One that a service published must not cost the others.
    if unread and not (storms and all(feature.bulletin.is_published for feature in unread)):
        raise InputError(problems.values())
    if unread:
        first = next(iter(problems.values()))
        reasons[f"that cannot be read ({first.source.rpartition(', ')[2]}: {first.message})"] = len(
            unread
        )
    if any(feature.bulletin.is_forecast for feature in used):
        text = f"The forecast in {source} has one share, whatever its coverage and confidence."
        storms.append((Remark(text), Origin(source)))
    if unused := [name for feature in used for name in feature.unused()]:
        names = some(map(repr, unused), 8)
        message = (
            f"the properties {names} are" if len(set(unused)) > 1 else f"the property {names} is"
        )
        warn(
            [
                Problem(
                    f"{message} not used", f"Those that are: {', '.join(_KEYS)}, floor, top", source
                )
            ]
        )
    if left_out := [f"{count:,} {reason}" for reason, count in reasons.items() if reason]:
        every = f"{counted(len(features), 'feature')} in {source}"
        text = f"Of {every}, these are left out: {', '.join(left_out)}."
        storms.append((Remark(text), Origin(source)))
    return storms


class _Feature:
    def __init__(self, properties: Mapping[str, Any], shape: Any, origin: Origin) -> None:
        # Some writers wrap a single value in a list.
        alone = {
            k: v[0] if isinstance(v, list) and len(v) == 1 else v for k, v in properties.items()
        }
        given = {str(key): value for key, value in alone.items() if value not in (None, "", [])}
        self._names = {key_of(key): key for key in given}
        self._own = {key_of(key): value for key, value in given.items()}
        self._shape, self.origin = shapely.force_2d(shape), origin
        self.has_area = shape is not None and not area_of(shape.__geo_interface__).is_empty
        self._keys = {
            ours: found
            for ours, keys in _KEYS.items()
            if (found := next((key for key in keys if key in self._own), None))
        }
        self.values = {ours: self._text(key) for ours, key in self._keys.items()}
        self.bulletin = Bulletin({key: self._text(key) for key in self._own})
        self._published = self.bulletin.is_published

    def _text(self, key: str) -> str:
        return " ".join(str(self._own.get(key, "")).split())

    def why_left_out(self) -> str:
        if self._shape is None:
            return "damaged"
        return self.bulletin.why_left_out() or "without an area" * (not self.has_area)

    def unused(self) -> list[str]:
        known = {*self._keys.values(), *_FLOORS, *_TOPS, *_ISSUED}
        others = [key for key in self._own if key not in known and not _STYLE.fullmatch(key)]
        return [] if self._published else [self._names[key] for key in others]

    def storm(self, date_order: DateOrder | None, share: float | None) -> Storm:
        own = "share" in self.values
        percent = (
            percent_in(self._names[self._keys["share"]], self.values["share"]) if own else share
        )
        floors, tops = list(self._levels(_FLOORS)), list(self._levels(_TOPS))
        floor, top = min(floors, default=None), max(tops, default=None) or self.bulletin.top()
        top = None if top == math.inf else top
        geometry, times = shapely.geometry.mapping(self._shape), self._times(date_order)
        name = self.bulletin.name() if self._published else self.values.get("name", "")
        storm = Storm(geometry, Percent(percent or 0), *times, name, floor, top, not own)
        if faults := list(storm_faults(storm)):
            raise InputError(faults)
        return storm

    def _times(self, date_order: DateOrder | None) -> tuple[datetime | None, datetime | None]:
        keys = {end: self._keys[end] for end in ("from", "until") if end in self._keys}
        middle = self.bulletin.is_forecast and parse_time(_spelt_out(self._text("validtime")))
        if middle and not keys:
            return middle - FORECAST_STEP / 2, middle + FORECAST_STEP / 2
        issued = next((key for key in _ISSUED if key in self._own), None)
        if issued and "until" in keys:
            keys.setdefault("from", issued)
        # An end is open only if nothing else might say when it is.
        for key, value in self._own.items() if len(keys) < 2 else ():
            timely = _LIKE_A_TIME.search(key) or _WRITTEN_AS_TIME.fullmatch(str(value).strip())
            if timely and key not in self._keys.values() and not _STYLE.fullmatch(key):
                message = f"{self._names[key]} is {value!r:.40}"
                message += ", which looks like a time but is not understood"
                remedy = "Name the properties from and until, or remove it"
                raise InputError(Problem(message, remedy, field=self._names[key]))
        if self._published and "until" not in keys:
            raise InputError(Problem("until is missing", "Say when the weather ends"))
        texts = {
            end: with_zone(_spelt_out(self._text(key)), self.values.get(ZONE))
            for end, key in keys.items()
        }
        order = date_order or order_shown_by(list(texts.values()))
        times = {end: parse_time(text, order) for end, text in texts.items()}
        if unread := [end for end, time in times.items() if time is None]:
            raise InputError(
                Problem(
                    f"{self._names[keys[end]]} is {texts[end]!r}",
                    time_remedy(texts[end], order),
                    field=end,
                )
                for end in unread
            )
        since, until = times.get("from"), times.get("until")
        if self._published and until and not (since := since or self.bulletin.issued_before(until)):
            raise InputError(Problem("from is missing", "Say when the weather begins"))
        return since, until

    def _levels(self, keys: tuple[str, ...]) -> Iterator[float]:
        for key in (key for key in keys if key in self._own):
            value = self._own[key]
            if keys is _TOPS and re.match(r"(?i)\s*(>|ABV|ABOVE|AOA)", str(value)):
                yield math.inf
                continue
            try:
                level = parse_level(value.lstrip("< ") if isinstance(value, str) else value)
            except ValueError:
                message = f"{self._names[key]} is {self._own[key]!r:.40}"
                remedy = "Give a level such as FL350 or 35000 ft"
                raise InputError(Problem(message, remedy, field=self._names[key])) from None
            if level:
                yield level.in_flight_levels("ft" if level.number >= 1000 else "fl")


def _spelt_out(text: str) -> str:
    """Archives of warnings write 202409051700, and forecasts 20240905_1700."""
    return re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d)_?(\d\d)(\d\d)$", r"\1-\2-\3 \4:\5", text)


def percent_in(key: str, text: str) -> float:
    """`50%`, or as the share 0.5. A bare 50 could be flights, unless its key says percent."""
    bare, signs = re.subn(PERCENT, "", text)
    if re.fullmatch(r"\d*[.,]?\d+", bare):
        number = float(bare.replace(",", "."))
        if signs or key_of(key) == "percent" or (key_of(key) == "share" and number > 1):
            return number
        if number < 1 or key_of(key) == "share":
            return round(100 * number, 9)
    remedy = 'Give the share of capacity that is left, such as "50%"'
    raise InputError(Problem(f"{key} is {text!r}", remedy, field=key, code="type"))
