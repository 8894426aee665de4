"""Read labels: the values of one message's header and fields, and what is left unread in them."""

import re
from datetime import date, datetime, timedelta

from airslack.sources.events.faa import messages
from airslack.sources.events.faa.messages import AIRPORT, CLOSING, FREE_TEXT, SCOPE, Field, Message
from airslack.support.errors import InputError, Problem
from airslack.support.times import time_near

HOUR, DAY = timedelta(hours=1), timedelta(days=1)
LONGEST = timedelta(hours=36)  # of a period
CENTRE = re.compile(r"K?Z[A-Z]{2}|CZ[A-Z]{1,2}")
EVERYWHERE = "*"  # in place of an airport

_TIME = r"(?:(\d\d?) ?/ ?|(\d\d) ?)?(\d\d):?(\d\d) ?(?:Z|UTC)?"
_PERIOD = re.compile(rf"{_TIME}(?: ?(?:-|TO|UNTIL|THRU) ?{_TIME})?(?![^\s.,;])")
_RATES = re.compile(r"\d{1,3}(?: ?[/,] ?\d{1,3})*(?=$| [A-Z])")
_AIRPORTS = re.compile(r"(\w{3,4}\b( ?(/|,|&|\+|\bAND\b| ) ?)?)*")
_MINUTES = re.compile(r"(\d{1,4})( MIN\w*)?(?![\d.,:]\d)\b")
_THREE_DELAYS = re.compile(r"[\d,]+ ?/ ?(\d{1,4}) ?/ ?(\d{1,4})\b")
_SIGNED = re.compile(r"\d\d/\d\d/(\d\d) (\d\d):(\d\d)")
# Words that follow a value, and say nothing new.
_SET_PHRASES = re.compile(r"DISREGARD EDCTS? (FOR|INTO) DEST\w* \w+|(AN|PER) HOUR|^[\s.,;]+")
_LIKE_A_LABEL = re.compile(r"((?:[A-Z][A-Z-]* ){0,3}[A-Z][A-Z-]+) ?:(?!//) ?(\S*)")
_OF_A_MAIL = {"FROM", "TO", "CC", "SENT", "DATE", "SUBJECT", "RE", "FW", "FWD"}


class Labels:
    """A message with a header. Each reader raises InputError if its field is damaged.

    Attributes:
        head: What follows the date in the header: the title, and any text without a label.
        doubts: What the readers so far have not understood, as the ends of sentences.
    """

    def __init__(self, message: Message, source: str) -> None:
        self.message, self._source, self._name = message, source, ""
        self.doubts: list[str] = []
        self.issued, self.number, self.places, self.head = self._header()
        self._name = f"advisory {self.number:03}: "
        if len(elements := [f for f in message.fields if f.label == "CTL ELEMENT"]) > 1:
            raise headless(elements[1], source, self._name)

    def damage(self, message: str, line: int, remedy: str = "Copy it again") -> InputError:
        return InputError(Problem(self._name + message, remedy, f"{self._source}, line {line}"))

    def find(self, *labels: str) -> Field | None:
        """The first of these that it states."""
        for label in labels:
            found = [field for field in self.message.fields if field.label == label]
            if len(found) > 1 and label not in SCOPE:
                raise self.damage(f"{label} is given twice", found[1].line)
            if found:
                return found[0]
        return None

    def require(self, *labels: str) -> Field:
        if field := self.find(*labels):
            return field
        raise self.damage(f"it has no {labels[0]}", self.message.line)

    @property
    def comments(self) -> str:
        own = (f.value for f in self.message.fields if f.label in (*FREE_TEXT, "MESSAGE", "REASON"))
        return ". ".join(filter(None, own))

    def airports(self) -> list[str]:
        """Those of its field, or else of its header. There may be none."""
        # DCC is the command centre.
        in_header = [code for code in self.places if code != "DCC" and not CENTRE.fullmatch(code)]
        if not (field := self.find(*AIRPORT)):
            return in_header
        if re.fullmatch(r"ALL( (US|NAS|DOMESTIC))?( (AIRPORTS|DEST\w*))?\.?", _first_line(field)):
            return [EVERYWHERE]
        listed = self._read(_AIRPORTS, field._replace(text=_paragraph(field.text)))
        named = [code for code in re.findall(r"\w+", listed[0] if listed else "") if code != "AND"]
        known = {code[-3:] for code in in_header}
        if not named or "ALL" in named or (known and not known & {code[-3:] for code in named}):
            message = f"{field.label} is {field.value[:20]!r}, but the header says {self.places[0]}"
            raise self.damage(message, field.line)
        return [*dict.fromkeys(code for code in named if not CENTRE.fullmatch(code))] or named

    def period(self, *labels: str) -> tuple[datetime, datetime]:
        since, until = self._span(field := self.require(*labels))
        if since and until and since < until <= since + LONGEST:
            return since, until
        raise self._unclear(field)

    def beginning(self, field: Field) -> tuple[datetime, datetime]:
        """Of a period whose end may be missing."""
        since, until = self._span(field)
        if since is None:
            raise self._unclear(field)
        return since, max(since, until or since)

    def time(self, label: str) -> datetime | None:
        """The first that a field gives, if it is there and can be read."""
        if not (field := next((f for f in self.message.fields if f.label == label), None)):
            return None
        if label == "SIGNATURE":
            signed = _SIGNED.search(field.value[:60])
            return signed and time_near(self.issued, *map(int, signed.groups()))
        if (since := self._span(field, whole=False)[0]) is None:
            self._doubt(field.label, _first_line(field))
        return since

    def rates(self, since: datetime, until: datetime, airports: list[str]) -> tuple[int, ...]:
        field, hours = self.require("PROGRAM RATE"), -((since.replace(minute=0) - until) // HOUR)
        if not (match := self._read(_RATES, field)):
            remedy = "It should be arrivals an hour, as in 38 or 28/28/24"
            raise self.damage(f"PROGRAM RATE is {field.value[:40]!r}", field.line, remedy)
        if airports[1:] or airports == [EVERYWHERE]:
            message = "PROGRAM RATE could be for each of its airports, or for all together"
            raise self.damage(message, field.line, "Give each airport its own advisory")
        rates = tuple(map(int, re.findall(r"\d+", match[0])))
        if len(rates) not in (1, hours):
            message = f"PROGRAM RATE has {len(rates)} rates for {hours} clock hours"
            raise self.damage(message, field.line)
        return rates * (hours // len(rates))

    def delays(self) -> tuple[int | None, int | None]:
        """The average and the longest that it states."""
        if field := self.find("NEW TOTAL, MAXIMUM, AVERAGE DELAYS"):
            match = self._figure(_THREE_DELAYS, field)
            return (int(match[2]), int(match[1])) if match else (None, None)
        fields = self.find("AVERAGE DELAY"), self.find("MAXIMUM DELAY")
        average, longest = (field and self._figure(_MINUTES, field) for field in fields)
        return int(average[1]) if average else None, int(longest[1]) if longest else None

    def scope(self) -> list[tuple[str, str]]:
        """Its labels on which flights it binds, with their values. `scope.py` reads those."""
        stated = ((f.label, _paragraph(f.text)) for f in self.message.fields if f.label in SCOPE)
        return [(label, value) for label, value in stated if value]

    def note_what_is_unread(self) -> None:
        """Labels that are not known, and known ones that could have changed the result."""
        texts = [self.head]
        for field in self.message.fields:
            if field.label in FREE_TEXT:
                for label in messages.labels_quoted_in(field.value):
                    self.doubts.append(f"its comments quote {label}, which is not used")
            elif field.label not in (*CLOSING, "MESSAGE", "REASON"):
                texts.append(field.text + field.after)
            elif field.label != "SIGNATURE":
                texts.append("" if field.label in CLOSING else field.after)
            if field.label == "POP-UP FACTOR" and re.match(r"0*[1-9]", field.value):
                self.doubts.append("its POP-UP FACTOR is not used: other_traffic allows for that")
        for label, value in _LIKE_A_LABEL.findall("\n".join(texts)):
            if label not in _OF_A_MAIL:
                self.doubts.append(f"{f'{label}: {value}'.strip()!r} is not understood")

    def _header(self) -> tuple[date, int, list[str], str]:
        head = self.message.head
        try:
            if match := messages.HEADER.match(head):
                if "-" in match["date"]:
                    issued = date.fromisoformat(match["date"])
                else:
                    month, day, year = map(int, match["date"].split("/"))
                    issued = date(year + 2000 * (year < 100), month, day)
                places = re.findall(r"[A-Z0-9]+", match["places"])
                if 1900 < issued.year < 2200:
                    return issued, int(match["number"]), places, head[match.end() :]
        except ValueError:
            pass
        remedy = "It should read ATCSCC ADVZY number airport/centre MM/DD/YYYY title"
        raise self.damage(f"the header is {head.splitlines()[0][:70]!r}", self.message.line, remedy)

    def _read(self, pattern: re.Pattern[str], field: Field) -> re.Match[str] | None:
        """The beginning of a value. More on its line is a doubt, and so is a number further on."""
        if match := pattern.match(field.value):
            rest = _SET_PHRASES.sub("", field.value[match.end() :]).strip(" .")
            if rest and (re.search(r"\d", rest) or rest[:5] in _first_line(field)):
                self._doubt(field.label, rest)
        return match

    def _figure(self, pattern: re.Pattern[str], field: Field) -> re.Match[str] | None:
        if not (match := self._read(pattern, field)):
            self._doubt(field.label, _first_line(field))
        return match

    def _doubt(self, label: str, text: str) -> None:
        if text and ":" not in re.sub(r"\d:\d", "", text):  # a label has a doubt of its own
            self.doubts.append(f"{label} has {text[:40]!r}, which is not understood")

    def _span(self, field: Field, whole: bool = True) -> tuple[datetime | None, datetime | None]:
        """A beginning without its day is on the day of issue, and such an end follows it."""
        if not (match := self._read(_PERIOD, field) if whole else _PERIOD.match(field.value)):
            return None, None
        issued, days = self.issued, [int(match[k] or match[k + 1] or 0) for k in (1, 5)]
        since = time_near(issued, days[0] or issued.day, int(match[3]), int(match[4]))
        if since is None or match[7] is None:
            return since, None
        until = time_near(issued, days[1] or since.day, int(match[7]), int(match[8]))
        return since, until + DAY if until and not days[1] and until < since else until

    def _unclear(self, field: Field) -> InputError:
        remedy = f"It should run forwards near {self.issued:%m/%d/%Y}, as in 19/2030Z - 20/0359Z"
        return self.damage(f"{field.label} is {field.value[:40]!r}", field.line, remedy)


def headless(field: Field, source: str, name: str = "") -> InputError:
    remedy = "Put its header before it: ATCSCC ADVZY number airport/centre MM/DD/YYYY title"
    message = f"{name}{field.label} belongs to no advisory's header"
    return InputError(Problem(message, remedy, f"{source}, line {field.line}"))


def _first_line(field: Field) -> str:
    return field.text.strip().partition("\n")[0].strip()


def _paragraph(text: str) -> str:
    """A list ends at an empty line, where a signature may begin, unless more codes follow."""
    first, *rest = re.split(r"\n\s*\n", text.strip())
    for part in rest:
        if not re.match(rf"({CENTRE.pattern}|[CK][A-Z]{{3}})\b", part):
            break
        first += f" {part}"
    return " ".join(first.split())
