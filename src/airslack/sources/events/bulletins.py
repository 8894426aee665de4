"""What weather services publish: whether it is a hazard in force, and what its own text adds."""

import re
from collections.abc import Mapping
from datetime import datetime, timedelta

from airslack.support.times import time_near

# What shows that a service published a feature. Its other properties then need no warning.
_MARKS = {"hazard", "airsigmettype", "cwsu", "event", "phenomena", "phenom", "phenomenon"}
_RAW = "rawairsigmet", "rawsigmet", "cwatext", "rawtext"
FORECAST_STEP = timedelta(hours=2)  # of the FAA's convective forecast, around its validTime

_NONE = re.compile(r"\b(SIGMETS?|CWA)[\s.]*(NONE|NIL)\b|\b(NO|NIL) (CONVECTIVE )?SIGMET")
_WITHDRAWN = re.compile(r"\b(CNL|CNCL|CANCEL\w*)\b[\w\s]{0,20}\b(SIGMET|CWA)\b|\b(IS|BEEN) CANCEL")
# Low cloud, and weather that airliners fly through.
_MILD = re.compile(r"L?IFR|MTN?[ _]?OBSCN?|LLWS|SFC[ _]?WND|M?[ _]?FZLVL|PCPN")
# The warnings of the US National Weather Service that bear on flying, by name and by code.
_SEVERE = re.compile(
    r"thunderstorm|tornado|hurricane|typhoon|tropical|blizzard|winter storm|ice storm|dust|squall"
    r"|(high|extreme) wind|\bash|dense fog|special marine"
)
_SEVERE_CODES = {
    *("SV", "TO", "HU", "TY", "TR", "BZ", "WS", "IS", "DS", "SQ", "HW", "EW", "AF", "FG", "MA")
}
_HEADING = re.compile(r"\b(?:[A-Z]{4}\d\d [A-Z]{4}|CWA) (\d\d)(\d\d)(\d\d)\b")


class Bulletin:
    """A feature's properties as text, by their keys. A drawn feature is none, and has no text."""

    def __init__(self, properties: Mapping[str, str]) -> None:
        self._own = properties
        raw = next((properties[key] for key in _RAW if key in properties), "").upper()
        self._text = raw.partition("OUTLOOK VALID")[0]
        self.is_forecast = "validtime" in properties and (
            self._get("data") == "tcf" or {"coverage", "confidence"} <= properties.keys()
        )
        self.is_published = bool(raw or self.is_forecast or _MARKS & properties.keys())

    def _get(self, *keys: str) -> str:
        return next((self._own[key] for key in keys if key in self._own), "").lower()

    def why_left_out(self) -> str:
        """After a number, as in `3 only an outlook`. Empty for a hazard in force."""
        kind, event, hazard = self._get("airsigmettype"), self._get("event"), self._get("hazard")
        if not self.is_published:
            return ""
        if _NONE.search(self._text) or (hazard == "convective" and self._get("severity") == "0"):
            return "saying that there is no storm"
        if (
            self._get("status") in ("test", "exercise", "draft")
            or self._get("messagetype") == "cancel"
            or _WITHDRAWN.search(self._text)
            or re.search(r"\b(TEST|EXER)\b", self._text)
        ):
            return "not in force"
        if kind == "outlook" or re.search("watch|outlook", event) or self._get("sig") == "a":
            return "only an outlook"
        code = self._get("phenomena", "phenom").upper()
        is_alert = bool(re.search("warning|advisory|statement|alert", event))
        if kind == "airmet" or _MILD.fullmatch(hazard.upper()):
            return f"no hazard to the flow of airliners ({(hazard or kind).upper()})"
        if (is_alert and not _SEVERE.search(event)) or (
            len(code) == 2 and code not in _SEVERE_CODES
        ):
            return f"no hazard to the flow of airliners ({event or code})"
        return ""

    def issued_before(self, until: datetime) -> datetime | None:
        """The time in its heading, from which it holds."""
        match = _HEADING.search(self._text)
        time = match and time_near(until, *map(int, match.groups()))
        return time if time and time < until else None

    def top(self) -> float | None:
        """The highest flight level in its text, unless the tops are above it."""
        tops = re.findall(r"\bTOPS?\b([A-Z ]{0,20}?)FL ?(?:\d{3}-)?(\d{3})", self._text)
        if not tops or any(re.search("ABV|AOA", words) for words, _ in tops):
            return None
        return max(float(level) for _, level in tops)

    def name(self) -> str:
        """A centre advisory's own `name` is that of its centre."""
        own, in_text = (
            self._own,
            re.search(r"\b(?:SIGMET|[A-Z]{3} CWA) (\d{1,3}[A-Z]?)\b", self._text),
        )
        number = own.get("seriesid") or own.get("sequence") or (in_text[1] if in_text else "")
        if self.is_forecast:
            return "convective forecast"
        if centre := own.get("cwsu"):
            return f"centre weather advisory {centre} {number}".strip()
        if name := own.get("name") or own.get("event"):
            return name
        if own.keys() & {"phenomena", "phenom"}:
            return "weather warning"
        kind = own.get("airsigmettype", "SIGMET")
        return " ".join(filter(None, (self._get("hazard"), kind, number)))
