"""Split: text as it is pasted from a page or a mail, into advisories and labelled fields."""

import email
import email.policy
import html
import re
from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import NamedTuple

PERIODS = "ARRIVALS ESTIMATED FOR", "GDP PERIOD", "GROUND STOP PERIOD", "GS PERIOD", "EVENT TIME"
CANCELLED = "GS CNX PERIOD", "GDP CNX PERIOD", "CNX PERIOD"
AIRPORT = "CTL ELEMENT", "DESTINATION AIRPORTS", "DESTINATION AIRPORT"
SCOPE = (
    *("FLT INCL", "DEP SCOPE", "DEP FACILITIES INCLUDED", "FACILITIES INCLUDED"),
    *("ADDITIONAL DEP FACILITIES INCLUDED", "CANADIAN DEP ARPTS INCLUDED"),
    *("CANADIAN ARPTS INCLUDED", "EXEMPT DEP FACILITIES", "RELEASED FACILITIES"),
)
FREE_TEXT = "COMMENTS", "REMARKS"
CLOSING = "EFFECTIVE TIME", "SIGNATURE"  # what follows these is the page or the mail
USED = {"PROGRAM RATE", *PERIODS, *CANCELLED, *AIRPORT, *SCOPE}
# A copy from the web may be all on one line. Then only a known label shows where a value ends.
_OTHERS = (
    *("MESSAGE", "ELEMENT TYPE", "ADL TIME", "DELAY ASSIGNMENT MODE", "CUMULATIVE PROGRAM PERIOD"),
    *("DELAY ASSIGNMENT TABLE APPLIES TO", "MAXIMUM DELAY", "AVERAGE DELAY", "POP-UP FACTOR"),
    *("IMPACTING CONDITION", "PROBABILITY OF EXTENSION", "CONSTRAINED FACILITIES"),
    *("PREVIOUS TOTAL, MAXIMUM, AVERAGE DELAYS", "NEW TOTAL, MAXIMUM, AVERAGE DELAYS"),
    *("REASON", "EXPECT UPDATE", "NEXT UPDATE", "USER UPDATES MUST BE RECEIVED BY"),
    *(*FREE_TEXT, *CLOSING),
)
_KNOWN = "|".join(
    label.replace(" ", r"\s+") for label in sorted({*USED, *_OTHERS}, key=lambda k: (-len(k), k))
)
_LABEL = re.compile(rf"\b((?:ANTICIPATED\s+)?(?:{_KNOWN}))\s*:")
_UNKNOWN_LABEL = re.compile(r"\n[A-Z][A-Z ,/-]{1,40}:")
_START = re.compile(r"\b(?:V?ATCSCC\s+)?(?:ADVZY\b|ADVISORY(?=\s+#?\d))")
HEADER = re.compile(
    rf"{_START.pattern}\s*#?(?P<number>\d{{1,4}})\s+"
    r"(?P<places>[A-Z0-9]+(?: ?/ ?[A-Z][A-Z0-9]+)*)\s+"
    r"(?P<date>\d\d?/\d\d?/(?:\d{4}|\d\d)|\d{4}-\d\d-\d\d)\s+(?=\S)"
)
_CITING = re.compile(
    r"\b(SEE|REF|REFER|REFERENCE|REPLACES|SUPERSEDES|CANCELS|AMENDS|EXTENDS|UPDATES|PER|IN|TO|OF)"
    r"[\s.:(]*$"
)


class Field(NamedTuple):
    label: str
    text: str  # with its line breaks
    line: int
    after: str = ""  # from a line that begins with a label which is not known

    @property
    def value(self) -> str:
        return " ".join(self.text.split())


class Message(NamedTuple):
    """The text from one header to the next. What comes before the first has no header."""

    head: str  # up to the first label
    fields: list[Field]
    line: int

    @property
    def has_header(self) -> bool:
        return bool(_START.match(self.head))


def is_advisory(text: str) -> bool:
    """Also true of one that has lost its header, so that the error can say so."""
    text = _plain(text)
    return (
        bool(re.search(r"\bADVZY\b", text) or HEADER.search(text)) or len(_LABEL.findall(text)) > 1
    )


def messages_in(text: str) -> list[Message]:
    text = _plain(text)
    starts = [match.start() for match in _START.finditer(text)]
    parts = [_message(text, *span) for span in pairwise([*starts, len(text)])]
    full = {_identity(part) for part in parts if _says_something(part)}
    headers: list[int] = []
    for start, part in zip(starts, parts, strict=True):
        before = _message(text, headers[-1], start) if headers else None
        if _begins_a_message(text[text.rfind("\n", 0, start) + 1 : start], part, before, full):
            headers.append(start)
    return [_message(text, *span) for span in pairwise([0, *headers, len(text)])]


def _begins_a_message(
    lead: str, part: Message, before: Message | None, full: Collection[object]
) -> bool:
    """Advisories cite one another, and a mail's subject repeats the header.

    `lead` is what stands before it on its line, and `full` are the headers that have a body.
    """
    whole, speaks = _identity(part), _says_something(part)
    waiting = before is not None and not _says_something(before)
    commenting = before is not None and any(f.label in FREE_TEXT for f in before.fields)
    if whole is None:  # a damaged header, unless it only cites a number
        return not lead.strip() and speaks and not (waiting and not part.head.startswith("ATCSCC"))
    if _CITING.search(lead) and before is not None:
        return False
    return speaks or not (whole in full or (commenting and lead.strip()))


def _identity(message: Message) -> tuple[int, str] | None:
    match = HEADER.match(message.head)
    return (int(match["number"]), match["date"]) if match else None


def _says_something(message: Message) -> bool:
    return any(field.label in USED for field in message.fields)


def _message(text: str, begin: int, end: int) -> Message:
    labels = list(_labels(text, begin, end))
    ends, line = [*(match.start() for match in labels), end], 1 + text.count("\n", 0, begin)
    fields = []
    for match, stop in zip(labels, ends[1:], strict=True):
        label, value = " ".join(match[1].split()), text[match.end() : stop]
        unknown = None if label in FREE_TEXT else _UNKNOWN_LABEL.search(value)
        cut, own_line = (
            unknown.start() if unknown else len(value),
            text.count("\n", begin, match.start()),
        )
        fields.append(Field(label, value[:cut], line + own_line, value[cut:]))
    return Message(text[begin : ends[0]], fields, line)


def _labels(text: str, begin: int, end: int) -> Iterator[re.Match[str]]:
    """Comments may quote a label. It counts there only if it is new, and begins a line."""
    seen, commenting = set[str](), False
    for match in _LABEL.finditer(text, begin, end):
        label = " ".join(match[1].split())
        is_new = label not in seen and text[match.start() - 1] == "\n"
        if not commenting or is_new or label in (*CLOSING, *FREE_TEXT, "CTL ELEMENT"):
            seen.add(label)
            commenting = label in FREE_TEXT
            yield match


def labels_quoted_in(text: str) -> list[str]:
    """Those that would change the result."""
    return [label for own in _LABEL.findall(text) if (label := " ".join(own.split())) in USED]


def _plain(text: str) -> str:
    """In capitals, and without what mail and web pages wrap around it."""
    if re.search(r"(?im)^content-(type|transfer-encoding):", text[:20_000]):
        mail = email.message_from_string(text, policy=email.policy.default)
        bodies = [part for part in mail.walk() if part.get_content_maintype() == "text"]
        plain = [part for part in bodies if part.get_content_subtype() == "plain"] or bodies
        decoded = (part.get_payload(decode=True) for part in plain)
        parts = [body.decode(errors="replace") for body in decoded if isinstance(body, bytes)]
        text = "\n".join([str(mail["subject"] or ""), *parts])
    if re.search(r"(?i)<(br|p|div|pre|td|html)\b[^<>]*>", text):
        text = re.sub(r"(?i)<(br|/p|/div|/tr|/?pre)\b[^<>]*>", "\n", text)
        text = html.unescape(re.sub(r"<[^<>]*>", " ", text))
    text = re.sub("[*\ufeff\u200b]", "", text.upper())  # mail marks bold type with stars
    lines = (re.sub(r"[^\S\n]+", " ", line).lstrip(">| ") for line in text.splitlines())
    return re.sub("[\u2010-\u2015\u2212]", "-", "\n".join(lines))
