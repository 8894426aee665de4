"""FAA (ATCSCC) advisories: what each message orders."""

import difflib
import re
from datetime import UTC, date, datetime, timedelta
from typing import Any

from airslack.errors import InputError, Origin, Problem
from airslack.events.faa import messages
from airslack.events.faa.carriers import IATA
from airslack.events.faa.messages import AIRPORT, CANCELLED, FREE_TEXT, SCOPE, USED, Field, Message
from airslack.model.events import Advisory, Measure

HOUR, DAY = timedelta(hours=1), timedelta(days=1)
LONGEST = timedelta(hours=36)  # of a period
USUAL_NOTICE_MIN = 45  # for a programme that states none. Most that do give this.
LONGEST_TITLE = 90  # characters; on one line, free text may follow it
CENTRE = re.compile(r"K?Z[A-Z]{2}|CZ[A-Z]{1,2}")

_PERIODS: dict[Measure, tuple[str, ...]] = {
    "delay programme": ("ARRIVALS ESTIMATED FOR", "GDP PERIOD", "EVENT TIME"),
    "ground stop": ("GROUND STOP PERIOD", "GS PERIOD", "EVENT TIME"),
}
_TITLES: dict[Measure, str] = {
    "ground stop": r"\bGROUND ?-?STOPS?\b|\bGS\b",
    "delay programme": r"\bGROUND DELAY( PROGRAM(ME)?S?)?\b|\bGDP\b",
}
_ENDING = re.compile(r"CNX|CNCL\w*|CXL?D?|CANX|CANC\w*|LIFTED|RELEASED?|TERMINAT\w+|ENDED|PURGED?")
_PLAIN_WORDS = {
    *("CDM", "ACTUAL", "REVISION", "REVISED", "EXTENSION", "EXTENDED", "UPDATE", "UPDATED"),
    *("CORRECTION", "CORRECTED", "AMENDED", "PARTIAL", "AIRPORT", "AIRPORTS", "FOR", "AND", "ONLY"),
    *("SUB", "SUBS", "FLIGHTS", "CARRIER", "TO", "AT", "OF"),
}
_TIME = r"(?:(\d\d?) ?/ ?|(\d\d) ?)?(\d\d):?(\d\d) ?(?:Z|UTC)?"
_PERIOD = re.compile(rf"{_TIME}(?: ?(?:-|TO|UNTIL|THRU) ?{_TIME})?(?![^\s.,;])")
_RATES = re.compile(r"\d{1,3}(?: ?[/,] ?\d{1,3})*(?=$| [A-Z])")
_NOTICE = re.compile(r"\b(?:TIME|NOW) ?(?:\+|PLUS) ?(\d{1,3})\b")
_FOR_A_CARRIER = re.compile(
    r"\b([A-Z]{3})(?: ?(?:AND|&|/|\+) ?(?:\1 )?SUBS?\b| (?:FLIGHTS )?ONLY\b)"
)


def read_advisories(text: str, source: str) -> tuple[list[tuple[Advisory, Origin]], list[Problem]]:
    """Each advisory with the line of its header, and what is wrong with the unreadable ones."""
    found, problems, every = [], list[Problem](), messages.messages_in(text)
    for message in every:
        reader, origin = _Parser(message, source), Origin(f"{source}, line {message.line}")
        try:
            if message.has_header:
                found += [(advisory, origin) for advisory in reader.advisories()]
            elif stray := [f for f in message.fields if f.label in USED or len(every) == 1]:
                raise reader.headless(stray[0])
            elif len(every) == 1:
                raise reader.damage("has no whole advisory", 1)
        except InputError as error:
            problems += error.problems
    return found, problems


class _Parser:
    def __init__(self, message: Message, source: str) -> None:
        self._message, self._line, self._source, self._name = message, message.line, source, ""

    def advisories(self) -> list[Advisory]:
        """One for each of its airports."""
        issued, number, places, title = self._header()
        self._name = f"advisory {number:03}: "
        if len(elements := [f for f in self._message.fields if f.label == "CTL ELEMENT"]) > 1:
            raise self.headless(elements[1])
        measure = next((kind for kind, words in _TITLES.items() if re.search(words, title)), None)
        inert = [Advisory(issued, number, places[0], title)]
        if "PROPOS" in title:
            return inert
        if measure is None:
            own = self._find("GROUND STOP PERIOD", "PROGRAM RATE")
            if own and not re.search(r"AIRSPACE FLOW|\bAFP\b|\bCTOP\b", title):
                raise self.damage(f"the title {title!r} does not go with {own.label}", self._line)
            return inert
        airports = self._airports(places)
        words = re.findall(r"[A-Z0-9]+", re.sub(_TITLES[measure], "", title))
        cancels = any(map(_is_ending, words)) or bool(self._find(*CANCELLED, "RELEASED FACILITIES"))
        if not all(_is_known(word, {*places, *airports}) for word in words) and (
            not cancels or re.search(r"\b(NOT?|POSSIBLE|EXPECT\w*|PLANNED)\b", title)
        ):
            return inert
        since, until = self._ending(issued) if cancels else self._period(_PERIODS[measure], issued)
        rates: tuple[int, ...] = ()
        if measure == "delay programme" and not cancels:
            until += timedelta(minutes=until.minute % 5 == 4)  # 0359Z is its last minute
            rates = self._rates(since, until, len(airports))
        rest = title, measure, cancels, since, until, rates, self._scope(title, words, airports)
        more = self._timing(issued, since) | self._own_delays()
        return [Advisory(issued, number, airport, *rest, **more) for airport in airports]

    def _timing(self, issued: date, since: datetime) -> dict[str, Any]:
        """A programme's notice runs from when its list of flights was drawn, the ADL TIME."""
        times = {f.label: _span(f.value, issued)[0] for f in self._message.fields}
        drawn, sent = times.get("ADL TIME"), times.get("EFFECTIVE TIME")
        if drawn and drawn > (sent or since) + DAY / 2:  # it has no day, and may be of the eve
            drawn -= DAY
        sent = sent or drawn
        free = " ".join(f.value for f in self._message.fields if f.label in FREE_TEXT)
        notice = timedelta(
            minutes=int(own[1]) if (own := _NOTICE.search(free)) else USUAL_NOTICE_MIN
        )
        running = times.get("CUMULATIVE PROGRAM PERIOD")
        return {
            "sent": sent,
            "exempt_until": sent and max(sent, (drawn or sent) + notice),
            "running_since": running if running and running < since else None,
        }

    def _own_delays(self) -> dict[str, int]:
        found = {}
        for key, label in (("longest_delay_min", "MAXIMUM"), ("average_delay_min", "AVERAGE")):
            if (field := self._find(f"{label} DELAY")) and (
                own := re.match(r"\d{1,4}\b", field.value)
            ):
                found[key] = int(own[0])
        field = self._find("NEW TOTAL, MAXIMUM, AVERAGE DELAYS")
        if field and (all_ := re.match(r"\d+ ?/ ?(\d{1,4}) ?/ ?(\d{1,4})\b", field.value)):
            found |= {"longest_delay_min": int(all_[1]), "average_delay_min": int(all_[2])}
        return found

    def headless(self, field: Field) -> InputError:
        remedy = "Put its header before it: ATCSCC ADVZY number airport/centre MM/DD/YYYY title"
        return self.damage(f"{field.label} belongs to no advisory's header", field.line, remedy)

    def damage(self, message: str, line: int, remedy: str = "Copy it again") -> InputError:
        return InputError(Problem(self._name + message, remedy, f"{self._source}, line {line}"))

    def _header(self) -> tuple[date, int, list[str], str]:
        head = self._message.head
        try:
            if match := messages.HEADER.match(head):
                if "-" in match["date"]:
                    issued = date.fromisoformat(match["date"])
                else:
                    month, day, year = map(int, match["date"].split("/"))
                    issued = date(year + 2000 * (year < 100), month, day)
                places = re.findall(r"[A-Z0-9]+", match["places"])
                return issued, int(match["number"]), places, _title(head[match.end() :])
        except ValueError:
            pass
        remedy = "It should read ATCSCC ADVZY number airport/centre MM/DD/YYYY title"
        raise self.damage(f"the header is {head.splitlines()[0][:70]!r}", self._line, remedy)

    def _find(self, *labels: str) -> Field | None:
        """The first of these that it states."""
        for label in labels:
            found = [field for field in self._message.stated if field.label == label]
            if len(found) > 1 and label not in SCOPE:
                raise self.damage(f"{label} is given twice", found[1].line)
            if found:
                return found[0]
        return None

    def _require(self, *labels: str) -> Field:
        if field := self._find(*labels):
            return field
        raise self.damage(f"it has no {labels[0]}", self._line)

    def _airports(self, places: list[str]) -> list[str]:
        # DCC is the command centre.
        in_header = [place for place in places if place != "DCC" and not CENTRE.fullmatch(place)]
        if not (field := self._find(*AIRPORT)):
            return in_header or places[:1]
        listed = re.match(r"(\w{3,4}\b( ?(/|,|&|\+|\bAND\b| ) ?)*)*", field.text.strip())
        named = [code for code in re.findall(r"\w+", listed[0] if listed else "") if code != "AND"]
        known = {code[-3:] for code in in_header}
        if not named or (known and not known & {code[-3:] for code in named}):
            message = f"{field.label} is {field.value[:20]!r}, but the header says {places[0]}"
            raise self.damage(message, field.line)
        return [*dict.fromkeys(code for code in named if not CENTRE.fullmatch(code))] or named

    def _period(self, labels: tuple[str, ...], issued: date) -> tuple[datetime, datetime]:
        field = self._require(*labels)
        since, until = _span(field.value, issued)
        if since and until and since < until <= since + LONGEST:
            return since, until
        raise self._unclear(field, issued)

    def _ending(self, issued: date) -> tuple[datetime, datetime]:
        """Only its beginning matters. Without a period, that is when it was sent."""
        sent = (f for f in self._message.fields if f.label in ("ADL TIME", "EFFECTIVE TIME"))
        field = (
            self._find(*CANCELLED, "EVENT TIME") or next(sent, None) or self._require("CNX PERIOD")
        )
        since, until = _span(field.value, issued)
        if since is None:
            raise self._unclear(field, issued)
        return since, max(since, until or since)

    def _unclear(self, field: Field, issued: date) -> InputError:
        remedy = f"It should run forwards near {issued:%m/%d/%Y}, as in 19/2030Z - 20/0359Z"
        return self.damage(f"{field.label} is {field.value[:40]!r}", field.line, remedy)

    def _rates(self, since: datetime, until: datetime, airports: int) -> tuple[int, ...]:
        field, hours = self._require("PROGRAM RATE"), -((since.replace(minute=0) - until) // HOUR)
        if not (match := _RATES.match(field.value)):
            remedy = "It should be arrivals an hour, as in 38 or 28/28/24"
            raise self.damage(f"PROGRAM RATE is {field.value[:40]!r}", field.line, remedy)
        if airports > 1:
            message = "PROGRAM RATE could be for each of its airports, or for all together"
            raise self.damage(message, field.line, "Give each airport its own advisory")
        rates = tuple(map(int, re.findall(r"\d+", match[0])))
        if len(rates) not in (1, hours):
            message = f"PROGRAM RATE has {len(rates)} rates for {hours} clock hours"
            raise self.damage(message, field.line)
        return rates * (hours // len(rates))

    def _scope(self, title: str, words: list[str], airports: list[str]) -> tuple[str, ...]:
        """Written by hand, an advisory may name its carrier only in its title or its comments."""
        stated = [(f.label, _listed(f.text)) for f in self._message.stated if f.label in SCOPE]
        lines = [f"{label}: {value}" for label, value in stated if value]
        if any(label == "FLT INCL" and not value.startswith("ALL") for label, value in stated):
            return tuple(lines)
        carriers = [word for word in words if word in IATA and word not in airports]
        free = " ".join(f.value for f in self._message.fields if f.label in FREE_TEXT)
        if not re.search(r"\b(EXEMPT|EXCEPT|EXCL\w*|NOT|REMAINS?|STAYS?)\b", free):
            carriers += [code for code in _FOR_A_CARRIER.findall(f"{title} {free}") if code in IATA]
        subs = " AND SUBS" * bool(re.search(r"\bSUBS?\b", f"{title} {free}"))
        named = " ".join(dict.fromkeys(code for code in carriers if code not in airports or subs))
        return (*lines, *[f"FLT INCL: CARRIER {named}{subs}"] * bool(named))


def _title(text: str) -> str:
    """Its first line, and any that a mail has wrapped off it."""
    first, *rest = [line.strip() for line in text.splitlines() if line.strip()]
    for line in rest:
        words = re.findall(r"[A-Z0-9]+", line)
        own = {"GROUND", "STOP", "DELAY", "PROGRAM", "GS", "GDP", "PROPOSED"}
        if not words or not all(word in own or _is_known(word, set()) for word in words):
            break
        first += f" {line}"
    return first[:LONGEST_TITLE].strip()


def _is_ending(word: str) -> bool:
    misspelt = difflib.get_close_matches(word, ("CANCELLATION", "CANCELLED"), cutoff=0.8)
    return bool(_ENDING.fullmatch(word) or misspelt)


def _is_known(word: str, places: set[str]) -> bool:
    """Whether a title's word leaves its meaning clear."""
    is_place = word[-3:] in {place[-3:] for place in places} and len(word) <= 4
    plain = word in _PLAIN_WORDS or word in IATA or word.isdigit() or CENTRE.fullmatch(word)
    return bool(plain or is_place or _is_ending(word))


def _listed(text: str) -> str:
    """A list ends at an empty line, where a signature may begin, unless more codes follow."""
    first, *rest = re.split(r"\n\s*\n", text.strip())
    for part in rest:
        if not re.match(rf"({CENTRE.pattern}|[CK][A-Z]{{3}})\b", part):
            break
        first += f" {part}"
    return " ".join(first.split())


def _span(text: str, issued: date) -> tuple[datetime | None, datetime | None]:
    """A beginning without its day is on the day of issue, and such an end follows the beginning."""
    if not (match := _PERIOD.match(text)):
        return None, None
    days = [int(match[k] or match[k + 1] or 0) for k in (1, 5)]
    since = _near(issued, days[0] or issued.day, int(match[3]), int(match[4]))
    if since is None or match[7] is None:
        return since, None
    until = _near(issued, days[1] or since.day, int(match[7]), int(match[8]))
    return since, until + DAY if until and not days[1] and until < since else until


def _near(issued: date, day: int, hour: int, minute: int) -> datetime | None:
    """The time on that day of the month which is nearest to the day of issue."""
    midnight = datetime(issued.year, issued.month, issued.day, tzinfo=UTC)
    for shift in (0, 1, -1, 2):
        if (then := midnight + timedelta(days=shift)).day == day:
            valid = minute < 60 and (hour, minute) <= (24, 0)
            return then + timedelta(hours=hour, minutes=minute) if valid else None
    return None
