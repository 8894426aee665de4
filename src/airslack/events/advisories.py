"""FAA (ATCSCC) advisories, read from text as it is pasted from a page or a mail."""

import re
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from airslack.errors import InputError, Origin, Problem
from airslack.model.events import Advisory, Measure

HOUR = timedelta(hours=1)
LONGEST = timedelta(hours=36)  # of a period
LONGEST_TITLE = 60  # characters; on one line, free text may follow it

_START = re.compile(r"\bATCSCC\s+ADVZY\b|^ *ADVZY\b", re.MULTILINE)
_HEADER = re.compile(
    r"(?:ATCSCC\s+)?ADVZY\s+(\d{1,4})\s+([A-Z0-9]+)(?:/[A-Z0-9/]+)?\s+"
    r"(\d\d?)/(\d\d?)/(\d{4}|\d\d)\s+(?=\S)"
)
_PERIODS: dict[Measure | None, tuple[str, ...]] = {
    "delay programme": ("ARRIVALS ESTIMATED FOR", "EVENT TIME"),
    "ground stop": ("GROUND STOP PERIOD", "EVENT TIME"),
    None: ("GS CNX PERIOD", "GDP CNX PERIOD", "CNX PERIOD", "EVENT TIME"),
}
_AIRPORT = ("CTL ELEMENT", "DESTINATION AIRPORT")
_SCOPE = ("FLT INCL", "DEP SCOPE", "DEP FACILITIES INCLUDED")
_USED = {"PROGRAM RATE", *_AIRPORT, *_SCOPE, *(k for keys in _PERIODS.values() for k in keys)}
# A copy from the web may be all on one line. Then only a known label shows where a value ends.
_OTHERS = (
    *("MESSAGE", "ELEMENT TYPE", "ADL TIME", "DELAY ASSIGNMENT MODE", "CUMULATIVE PROGRAM PERIOD"),
    *("CANADIAN DEP ARPTS INCLUDED", "DELAY ASSIGNMENT TABLE APPLIES TO", "MAXIMUM DELAY"),
    *("AVERAGE DELAY", "IMPACTING CONDITION", "PROBABILITY OF EXTENSION", "CONSTRAINED FACILITIES"),
    *("PREVIOUS TOTAL, MAXIMUM, AVERAGE DELAYS", "NEW TOTAL, MAXIMUM, AVERAGE DELAYS"),
    *("ADDITIONAL DEP FACILITIES INCLUDED", "EXEMPT DEP FACILITIES", "POP-UP FACTOR"),
    *("COMMENTS", "REMARKS", "EFFECTIVE TIME", "SIGNATURE"),
)
_LABEL = re.compile(
    r"\b((?:ANTICIPATED\s+)?(?:{}))\s*:".format(
        "|".join(label.replace(" ", r"\s+") for label in sorted({*_USED, *_OTHERS}))
    )
)
_TIME = r"(\d\d) ?/? ?(\d\d):?(\d\d) ?Z?"
_PERIOD = re.compile(rf"{_TIME} ?(?:-|TO) ?{_TIME}(?!\S)")
_RATES = re.compile(r"\d{1,3}(?: ?/ ?\d{1,3})*(?=$| [A-Z])")


class _Field(NamedTuple):
    label: str
    value: str
    line: int


def is_advisory(text: str) -> bool:
    """Also true of one that has lost its header, so that the error can say so."""
    text = text.upper()
    return bool(_START.search(text)) or len(_LABEL.findall(text)) > 1


def read_advisories(text: str, source: str) -> list[tuple[Advisory, Origin]]:
    """Each advisory, with the line of its header.

    Raises:
        InputError: For each damaged advisory, naming the line.
    """
    lines = (re.sub(r"[^\S\n]+", " ", line).lstrip("> ") for line in text.upper().splitlines())
    text = re.sub("[\u2010-\u2015\u2212]", "-", "\n".join(lines))
    starts = [match.start() for match in _START.finditer(text)]
    found, problems, line = [], list[Problem](), 1
    for begin, end in pairwise([0, *starts, len(text)]):
        message = _Message(text[begin:end], line, source)
        line += text.count("\n", begin, end)
        try:
            if _START.match(message.text):
                found.append((message.advisory(), Origin(f"{source}, line {message.line}")))
            elif stray := [f for f in message.fields if f.label in _USED or not starts]:
                raise message.headless(stray[0])
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    return found


class _Message:
    """The text from one header to the next."""

    def __init__(self, text: str, line: int, source: str) -> None:
        self.text, self.line, self._source = text, line, source
        labels = list(_LABEL.finditer(text))
        ends = [*(match.start() for match in labels), len(text)]
        self._head = text[: ends[0]]
        self.fields = [
            _Field(
                " ".join(match[1].split()),
                " ".join(text[match.end() : end].split()),
                line + text.count("\n", 0, match.start()),
            )
            for match, end in zip(labels, ends[1:], strict=True)
        ]

    def advisory(self) -> Advisory:
        issued, number, airport, title = self._header()
        measure: Measure | None = None
        if re.search(r"\bGROUND ?STOPS?\b|\bGS\b", title):
            measure = "ground stop"
        elif re.search(r"\bGROUND DELAY\b|\bGDP\b", title):
            measure = "delay programme"
        self._refuse_a_second_message()
        if "PROPOS" in title:
            return Advisory(issued, number, airport, title)
        if measure is None:
            own = self._find("GROUND STOP PERIOD", "PROGRAM RATE")
            if own and not re.search(r"AIRSPACE FLOW|\bAFP\b|\bCTOP\b", title):
                raise self._damage(f"the title {title!r} does not go with {own.label}", self.line)
            return Advisory(issued, number, airport, title)
        airport = self._airport(airport)
        cancels = bool(re.search(r"\bCNX\b|\bCANCEL", title))
        since, until = self._period(_PERIODS[None if cancels else measure], issued)
        rates: tuple[int, ...] = ()
        if measure == "delay programme" and not cancels:
            until += timedelta(minutes=until.minute % 5 == 4)  # 0359Z is its last minute
            rates = self._rates(since, until)
        scope = tuple(f"{f.label}: {f.value}" for k in _SCOPE if (f := self._find(k)) and f.value)
        return Advisory(
            issued, number, airport, title, measure, cancels, since, until, rates, scope
        )

    def headless(self, field: _Field) -> InputError:
        remedy = "Put its header before it: ATCSCC ADVZY number airport/centre MM/DD/YYYY title"
        return self._damage(f"{field.label} belongs to no advisory's header", field.line, remedy)

    def _header(self) -> tuple[date, int, str, str]:
        try:
            if match := _HEADER.match(self._head):
                month, day, year = map(int, match.groups()[2:])
                title = self._head[match.end() :].partition("\n")[0][:LONGEST_TITLE].strip()
                return date(year + 2000 * (year < 100), month, day), int(match[1]), match[2], title
        except ValueError:
            pass
        remedy = "It should read ATCSCC ADVZY number airport/centre MM/DD/YYYY title"
        raise self._damage(f"the header is {self.text.splitlines()[0][:70]!r}", self.line, remedy)

    def _refuse_a_second_message(self) -> None:
        elements = [field for field in self.fields if field.label == "CTL ELEMENT"]
        if len(elements) > 1:
            raise self.headless(elements[1])

    def _find(self, *labels: str) -> _Field | None:
        """The first of these that it has. Comments are free text, and may quote any label."""
        own = self.fields
        for index, field in enumerate(own):
            if field.label in ("COMMENTS", "REMARKS"):
                own = own[:index]
                break
        for label in labels:
            found = [field for field in own if field.label == label]
            if len(found) > 1 and label not in _SCOPE:
                raise self._damage(f"{label} is given twice", found[1].line)
            if found:
                return found[0]
        return None

    def _require(self, *labels: str) -> _Field:
        if field := self._find(*labels):
            return field
        raise self._damage(f"the advisory that begins here has no {labels[0]}", self.line)

    def _airport(self, in_header: str) -> str:
        if not (field := self._find(*_AIRPORT)):
            return in_header
        named = field.value.partition(" ")[0]
        if in_header != "DCC" and named[-3:] != in_header[-3:]:  # DCC is the command centre
            message = f"{field.label} is {named!r}, but the header says {in_header}"
            raise self._damage(message, field.line)
        return named

    def _period(self, labels: tuple[str, ...], issued: date) -> tuple[datetime, datetime]:
        field = self._require(*labels)
        if match := _PERIOD.match(field.value):
            numbers = list(map(int, match.groups()))
            since, until = _near(issued, *numbers[:3]), _near(issued, *numbers[3:])
            if since and until and since < until <= since + LONGEST:
                return since, until
        remedy = f"It should run forwards near {issued:%m/%d/%Y}, as in 19/2030Z - 20/0359Z"
        raise self._damage(f"{field.label} is {field.value[:40]!r}", field.line, remedy)

    def _rates(self, since: datetime, until: datetime) -> tuple[int, ...]:
        field, hours = self._require("PROGRAM RATE"), -((since.replace(minute=0) - until) // HOUR)
        if not (match := _RATES.match(field.value)):
            remedy = "It should be arrivals an hour, as in 38 or 28/28/24"
            raise self._damage(f"PROGRAM RATE is {field.value[:40]!r}", field.line, remedy)
        rates = tuple(map(int, match[0].split("/")))
        if len(rates) not in (1, hours):
            message = f"PROGRAM RATE has {len(rates)} rates for {hours} clock hours"
            raise self._damage(message, field.line)
        return rates * (hours // len(rates))

    def _damage(self, message: str, line: int, remedy: str = "Copy it again") -> InputError:
        return InputError(Problem(message, remedy, f"{self._source}, line {line}"))


def _near(issued: date, day: int, hour: int, minute: int) -> datetime | None:
    """The time on that day of the month which is nearest to the day of issue."""
    midnight = datetime(issued.year, issued.month, issued.day, tzinfo=UTC)
    for shift in (0, 1, -1, 2):
        if (then := midnight + timedelta(days=shift)).day == day:
            valid = minute < 60 and (hour, minute) <= (24, 0)
            return then + timedelta(hours=hour, minutes=minute) if valid else None
    return None
