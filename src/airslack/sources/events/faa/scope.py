"""Which of a scenario's flights an advisory binds, or releases."""

import re
from collections.abc import Collection
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from airslack.model.capacities.places import Places, airlines_named
from airslack.model.events import Advisory
from airslack.model.flight import ALOFT
from airslack.model.flight_columns import EPOCH, MICROSECOND
from airslack.model.scenario import Columns, Scenario
from airslack.sources.events.faa.carriers import IATA, codes_of
from airslack.sources.events.faa.labels import CENTRE, EVERYWHERE
from airslack.sources.importers.centre_table import CENTRE_OF, NEIGHBOURS, plain_centre, tier
from airslack.support.wording import some

NAUTICAL_MILE = 1852.0
TIER = re.compile(r"\b(?:(?:1ST|FIRST|2ND|SECOND|3RD|THIRD)[ -]?TIERS?|TIERS? ?[123]|INTERNAL)\b")
_TIER_NUMBERS = ("INTERNAL",), ("1", "FIRST"), ("2", "SECOND"), ("3", "THIRD")
# The airports in Canada that the FAA adds to a tier, as in 2NDTIER+CZY_AP.
_GROUPS = {"CZY": "CYHZ CYOW CYUL CYYZ CYTZ CYQB", "CZV": "CYEG CYVR CYYC"}
_FILLERS = {
    *("ALL", "NONE", "AND", "ONLY", "CARRIER", "CARRIERS", "FLIGHTS", "DEP", "DEPS", "DEPARTURES"),
    *("CONTIGUOUS", "US", "SUB", "SUBS", "NM", "MANUAL", "CENTER", "CENTERS", "FACILITIES", "FROM"),
    *("MAIN", "MAINLINE", "MILES", "+", "AIRPORTS"),
}
_ADDED = (
    "ADDITIONAL DEP FACILITIES INCLUDED",
    "CANADIAN DEP ARPTS INCLUDED",
    "CANADIAN ARPTS INCLUDED",
)
_OFFSHORE = "ZAN", "ZHN", "ZSU", "ZUA", "ZAK"  # the centres outside the contiguous United States


class Scope(NamedTuple):
    """The flights to an advisory's airport that it is about. None is any."""

    origins: frozenset[str] | None
    airlines: frozenset[str] | None
    facilities: frozenset[str]  # the centres and airports, as it lists them
    doubts: list[str]  # what could not be honoured, as the ends of sentences
    tier: int | None = None  # if it names one
    words: str = "all"  # in short, as the advisory has it
    is_partial: bool = False  # it names origins, whether or not the scenario has others

    def holds(self, origin: str, airline: str) -> bool:
        from_there = self.origins is None or origin in self.origins
        return from_there and (self.airlines is None or airline in self.airlines)


def carriers_of(advisory: Advisory) -> set[str]:
    """As it names them."""
    found = set()
    for label, value in _lines(advisory):
        if label == "FLT INCL" and not re.search(r"\b(EXCEPT|EXEMPT|EXCL\w*|NOT?)\b", value):
            codes = {
                word for word in _words(value) if len(word) <= 3 and word not in CENTRE_OF.values()
            }
            found |= codes if re.search(r"\b(CARRIERS?|SUBS?)\b", value) else codes & IATA.keys()
    return found


def _lines(advisory: Advisory) -> list[tuple[str, str]]:
    parts = (line.upper().partition(":") for line in advisory.scope)
    return [(label.strip(), value.strip()) for label, _, value in parts]


def _words(value: str) -> list[str]:
    """Without a keyword in brackets, which only names the list that follows, or a destination."""
    bare = re.sub(r"\([^)]*\)|\bTO\b.*", " ", value)
    return [
        word
        for word in re.findall(r"[A-Z0-9_+]+", re.sub(r"(?<=\d)(NM|[,.](?=\d{3}(?!\d)))", "", bare))
        if word not in _FILLERS
    ]


def _tier_in(value: str) -> int | None:
    found = (
        number
        for name in TIER.findall(value)
        for number, marks in enumerate(_TIER_NUMBERS)
        if any(mark in name for mark in marks)
    )
    return max(found, default=None)


def _in_short(advisory: Advisory, listed: set[str], miles: list[int], exempt: set[str]) -> str:
    centres = sorted(code for code in listed if CENTRE.fullmatch(code))
    airports = sorted(listed.difference(centres))
    parts = [
        " ".join(sorted(carriers_of(advisory))),
        f"{len(centres)} centres" if len(centres) > 15 else " ".join(centres),
        *(f"{distance} NM" for distance in miles),
        f"{len(airports)} airports" if len(airports) > 3 else " ".join(airports),
    ]
    return (" + ".join(filter(None, parts)) or "all") + f" but {some(sorted(exempt))}" * bool(
        exempt
    )


class Arrivals:
    """A scenario's flights to one airport, or to all.

    Attributes:
        names: Of each. The other lists follow this one.
        pairs: The origin and the airline.
        leaves: The period of the scheduled take-off.
        lands: The period of the earliest landing.
    """

    def __init__(self, scenario: Scenario, places: Places, airport: str) -> None:
        self.scenario, self.airport, self._places = scenario, airport, places
        day, timings = Columns(scenario).flights, Columns(scenario).timings
        own = [k for k, end in enumerate(day.destination) if airport in (end, EVERYWHERE)]
        self.names, self._departures = [day.name[k] for k in own], day.departure[own].tolist()
        self.pairs = [(day.origin[k], day.airline[k]) for k in own]
        self.leaves: list[int] = timings.departure[own].tolist()
        self.lands: list[int] = (timings.departure + timings.shortest)[own].tolist()
        self.origins = {origin for origin, _ in self.pairs}
        self.called = "all airports" if airport == EVERYWHERE else airport

    def time_off(self, flight: int, held: int) -> datetime:
        """When one of them takes off, if it is held for so many periods."""
        scheduled: datetime = EPOCH + self._departures[flight] * MICROSECOND
        return max(scheduled, self.scenario.time_of(self.leaves[flight] + held))

    def in_words(self, scope: Scope) -> str:
        whose = "" if scope.airlines is None else f" of {some(sorted(scope.airlines))}"
        names = self.names_for(scope.origins or ())
        return f"flights{whose}" + (f" from {some(names, 6)}" if names else "")

    def scope_of(self, advisory: Advisory) -> Scope:
        """Where it is unclear, a measure binds more flights, and a cancellation releases fewer."""
        wide, doubts, carriers = not advisory.cancels, list[str](), carriers_of(advisory)
        origins, listed, added, exempt = set(self.origins), set[str](), set[str](), set[str]()
        narrowed, tiers, distances, named, spared = False, [], [], set[str](), set[str]()
        for label, written in _lines(advisory):
            value, excepts = self._spelt_out(written), label.startswith("EXEMPT")
            excepts |= bool(re.search(r"\b(EXCEPT|EXEMPT)\b", value))
            tiers += [] if excepts or (own := _tier_in(written)) is None else [own]
            words = [word for word in _words(value) if label != "FLT INCL" or word not in carriers]
            miles = [int(word) for word in words if word.isdigit() and label == "DEP SCOPE"]
            codes = [word for word in words if self._is_facility(word, label)]
            unread = [
                word
                for word in words
                if word not in codes and not (len(miles) == 1 and word.isdigit())
            ]
            is_keyword = not words and re.search(r"\((?!ALL|MANUAL)", value)
            if unread or is_keyword:
                doubts.append(f"{label} has {some(unread) or value!r}, which is not understood")
                if not codes and not wide:
                    origins, narrowed = set(), True
            if label in _ADDED:
                added |= self._inside(codes, wide, doubts)
                named.update(codes)
            elif excepts:
                spared.update(codes)
                exempt |= self._inside(codes, not wide, doubts)
            elif codes and not value.startswith("ALL"):
                listed.update(codes)
            if len(miles) == 1:
                distances += miles
                origins, narrowed = origins & self._within(miles[0], doubts), True
            if "CONTIGUOUS" in value:
                origins -= {name for name, icao in self._icao.items() if icao and icao[0] != "K"}
        if listed:
            origins &= self._inside(listed, wide, doubts)
        # A flight that begins in the air cannot be held.
        origins = (origins | added) - exempt - ({ALOFT} if wide else set())
        is_any = origins == self.origins and (wide or not (listed or narrowed or exempt))
        airlines = self._airlines(carriers, advisory, doubts) if carriers else None
        whole = None if is_any else frozenset(origins)
        short = _in_short(advisory, listed | named, distances, spared)
        # A release that spares some centres does not end its tier.
        own_tier = None if spared else max(tiers, default=None)
        return Scope(
            whole,
            airlines,
            frozenset(listed - spared),
            doubts,
            own_tier,
            short,
            bool(listed or narrowed or spared),
        )

    def _spelt_out(self, value: str) -> str:
        """With centres in place of a tier, and airports in place of their group."""
        if not _words(value) and TIER.search(value):  # the keyword has no list after it
            value = re.sub(r"[()]", " ", value)
        if centre := CENTRE_OF.get(_icao_of([self.airport])[0] or ""):
            value = TIER.sub(lambda own: " ".join(tier(centre, _tier_in(own[0]) or 0)), value)
        return re.sub(r"\+ ?(CZ[YV])(?:_AP)?\b", lambda own: f" {_GROUPS[own[1]]}", value)

    def names_for(self, origins: Collection[str]) -> list[str]:
        """Few names for these origins: each centre that is wholly among them, and the rest."""
        names, left = [], set(origins)
        for centre in sorted(filter(CENTRE.fullmatch, self.scenario.areas)):
            if (own := self._members(centre)) and own <= left:
                names.append(centre)
                left -= own
        return names + sorted(left)

    def _members(self, area: str) -> set[str]:
        return self.origins.intersection(self._places.members(area, "departure"))

    def _is_facility(self, word: str, label: str) -> bool:
        if CENTRE.fullmatch(word) or word in self.scenario.areas or word in self.origins:
            return True
        return label != "FLT INCL" and len(word) in (3, 4) and _icao_of([word])[0] is not None

    def _inside(self, codes: Collection[str], wide: bool, doubts: list[str]) -> set[str]:
        """The scenario's areas say which centre an airport is in, and else the FAA's table does.

        If `wide`, a centre that is no area may hold the airports that neither knows.
        """
        areas, found = self.scenario.areas, set[str]()
        centres = {plain_centre(code) for code in codes if CENTRE.fullmatch(code)}
        for area in areas:
            if area in codes or plain_centre(area) in centres:
                found |= self._members(area)
        if airports := [code for code in codes if code not in areas and not CENTRE.fullmatch(code)]:
            known = {*airports, *filter(None, _icao_of(airports))}
            found |= {name for name in self.origins if {name, self._icao[name]} & known}
        placed = {name for area in areas if CENTRE.fullmatch(area) for name in self._members(area)}
        in_table = {name: CENTRE_OF.get(self._icao[name] or "") for name in self.origins - placed}
        found |= {name for name, centre in in_table.items() if centre in centres}
        placed |= {name for name, centre in in_table.items() if centre} | {ALOFT}
        maybe = {
            centre: own
            for centre in sorted(centres - set(map(plain_centre, areas)))
            if (
                own := {
                    n for n in self.origins - placed - found if _may_hold(centre, self._icao[n])
                }
            )
        }
        if maybe:
            unknown = sorted(set().union(*maybe.values()))
            doubts.append(f"the centre of {some(unknown, 3)} is not known, and may be listed")
        return found.union(*maybe.values()) if wide else found

    def _within(self, miles: int, doubts: list[str]) -> set[str]:
        from airslack.sources.importers.airports import EARTH, positions_of

        at = positions_of([self.airport, *self.origins])
        for feature in (self.scenario.geometry or {}).get("features", ()):
            if feature["geometry"].get("type") == "Point":
                at[str(feature["properties"]["name"])] = feature["geometry"]["coordinates"][:2]
        if unplaced := sorted({self.airport, *self.origins} - at.keys()):
            doubts.append(f"the distance to {some(unplaced, 3)} is not known")
        if self.airport in unplaced:
            return set(self.origins)
        metres = {n: EARTH.inv(*at[self.airport], *at[n])[2] for n in self.origins & at.keys()}
        return {name for name in self.origins if metres.get(name, 0) <= miles * NAUTICAL_MILE}

    def _airlines(
        self, carriers: set[str], advisory: Advisory, doubts: list[str]
    ) -> frozenset[str] | None:
        areas, known = self.scenario.areas, set(Columns(self.scenario).flights.airline) - {""}
        if not known:
            doubts.append(
                f"the flights have no airline, by which to tell those of {some(carriers)}"
            )
            return frozenset() if advisory.cancels else None
        found = set()
        for carrier in sorted(carriers):
            codes = codes_of(carrier)
            own = {code for name in codes for code in airlines_named(self.scenario, name)}
            found |= own
            if codes & areas.keys():
                continue
            if not own and len(codes) == 1 and any(len(code) != len(carrier) for code in known):
                doubts.append(
                    f"the other code of {carrier} is not known, and no area has that name"
                )
            elif own and re.search(r"\bSUBS?\b", " ".join(advisory.scope)):
                doubts.append(f"no area named {carrier} lists the airlines that fly for it")
        return frozenset(found)

    @cached_property
    def _icao(self) -> dict[str, str | None]:
        return dict(zip(self.origins, _icao_of(list(self.origins)), strict=True))


def _icao_of(codes: list[str]) -> list[str | None]:
    """None for a code that no airport has."""
    from airslack.sources.importers.airports import (
        icao_of,
        positions_of,
    )  # their table is slow to load

    known = positions_of(codes)
    return [
        icao if code in known else None for code, icao in zip(codes, icao_of(codes), strict=True)
    ]


def _may_hold(centre: str, icao: str | None) -> bool:
    if icao is None:
        return True
    if centre not in NEIGHBOURS and centre not in _OFFSHORE:
        return icao[0] == "C"
    return icao[0] in ("PT" if centre in _OFFSHORE else "K")
