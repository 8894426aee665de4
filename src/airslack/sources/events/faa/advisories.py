"""Decide: what each message orders, from its labels, its title and its comments."""

import re
from dataclasses import replace
from datetime import datetime, timedelta

from airslack.model.events import Advisory, Measure
from airslack.sources.events.faa import free_text, messages
from airslack.sources.events.faa.free_text import Title
from airslack.sources.events.faa.labels import DAY, EVERYWHERE, Labels, headless
from airslack.sources.events.faa.messages import CANCELLED, CLOSING, USED
from airslack.support.errors import InputError, Origin, Problem
from airslack.support.wording import some

USUAL_NOTICE_MIN = 45  # for a programme that states none. Most that do give this.

_PERIODS: dict[Measure, tuple[str, ...]] = {
    "delay programme": ("ARRIVALS ESTIMATED FOR", "GDP PERIOD", "EVENT TIME"),
    "ground stop": ("GROUND STOP PERIOD", "GS PERIOD", "EVENT TIME"),
}
_OTHER_PROGRAMMES = re.compile(r"AIRSPACE FLOW|\bAFP\b|\bCTOP\b")


def read_advisories(text: str, source: str) -> tuple[list[tuple[Advisory, Origin]], list[Problem]]:
    """Each advisory with the line of its header, and what is wrong with the unreadable ones."""
    found, problems, every = [], list[Problem](), messages.messages_in(text)
    for message in every:
        try:
            if message.has_header:
                origin = Origin(f"{source}, line {message.line}")
                found += [(advisory, origin) for advisory in _decide(Labels(message, source))]
            elif stray := [f for f in message.fields if f.label in USED or len(every) == 1]:
                raise headless(stray[0], source)
            elif len(every) == 1:
                raise InputError(Problem("has no whole advisory", "Copy it again", source))
        except InputError as error:
            problems += error.problems
    return found, problems


def _decide(labels: Labels) -> list[Advisory]:
    """One for each of its airports."""
    title = Title.of(labels.head)
    sent = labels.time("EFFECTIVE TIME") or labels.time("SIGNATURE")
    drawn = labels.time("ADL TIME")
    if drawn and sent and drawn > sent + DAY / 2:  # it has no day, and may be of the eve
        drawn -= DAY
    bare = Advisory(labels.issued, labels.number, labels.places[0], title.text, sent=sent or drawn)
    if title.measure is None or "PROPOS" in title.text:
        return [replace(bare, doubts=_of_another_kind(labels, title))]
    everywhere = [EVERYWHERE] * bool(free_text.EVERY_AIRPORT.search(title.text))
    airports = labels.airports() or everywhere or labels.places[:1]
    cancels = title.ends or bool(labels.find(*CANCELLED, "RELEASED FACILITIES"))
    unknown = title.unknown_words({*labels.places, *airports})
    # The FAA's own system writes the same titles each time, and people write what they like.
    by_hand = labels.find("EVENT TIME") and labels.find(*messages.AIRPORT, "FACILITIES INCLUDED")
    if title.is_hedged or (unknown and not (cancels or by_hand)):
        return [replace(bare, doubts=(f"its title has {some(unknown or title.words)}",))]
    if unknown:
        labels.doubts.append(f"its title has {some(unknown)}, which is not understood")
    bare = replace(bare, measure=title.measure, scope=_scope(labels, title, airports))
    decided = _cancellation(labels, bare) if cancels else _order(labels, bare, airports, drawn)
    decided = _with_comments(labels, decided)
    labels.note_what_is_unread()
    doubts = tuple(dict.fromkeys(labels.doubts))
    return [replace(decided, airport=airport, doubts=doubts) for airport in airports]


def _of_another_kind(labels: Labels, title: Title) -> tuple[str, ...]:
    """Why a message that orders nothing may matter all the same."""
    if "PROPOS" in title.text:
        return ()
    if _OTHER_PROGRAMMES.search(title.text):
        return ("programmes for airspace are not read",)
    if own := labels.find("GROUND STOP PERIOD", "PROGRAM RATE"):
        message = f"the title {title.text!r} does not go with {own.label}"
        raise labels.damage(message, labels.message.line)
    fields = (f for f in labels.message.fields if f.label not in CLOSING)
    text = " ".join([labels.head, *(f"{f.label} {f.text} {f.after}" for f in fields)])
    spoken = free_text.measures_in(" ".join(text.split()))
    if re.search(r"\bSTOP(S|PED)?\b", title.text):
        spoken.append("ground stop")
    return (f"it speaks of a {' and a '.join(dict.fromkeys(spoken))}",) * bool(spoken)


def _order(labels: Labels, bare: Advisory, airports: list[str], drawn: datetime | None) -> Advisory:
    assert bare.measure
    since, until = labels.period(*_PERIODS[bare.measure])
    if bare.sent and bare.sent == drawn and drawn > until:  # as above, but without a sending time
        bare = replace(bare, sent=(drawn := drawn - DAY))
    average, longest = labels.delays()
    order = replace(
        bare, since=since, until=until, average_delay_min=average, longest_delay_min=longest
    )
    if bare.measure == "ground stop":
        return order
    until += timedelta(minutes=until.minute % 5 == 4)  # 0359Z is its last minute
    # The notice runs from when the programme's list of flights was drawn.
    stated, sent = free_text.notice_in(labels.comments), bare.sent
    notice = timedelta(minutes=USUAL_NOTICE_MIN if stated is None else stated)
    if stated and not sent:
        labels.doubts.append("its notice is not used, for want of an ADL TIME")
    running = labels.time("CUMULATIVE PROGRAM PERIOD")
    return replace(
        order,
        until=until,
        rates=labels.rates(since, until, airports),
        exempt_until=sent and max(sent, (drawn or sent) + notice),
        running_since=running if running and running < since else None,
    )


def _cancellation(labels: Labels, bare: Advisory) -> Advisory:
    """Only its beginning matters. Without a period, that is when it was sent."""
    if (field := labels.find(*CANCELLED, "EVENT TIME")) or not bare.sent:
        since, until = labels.beginning(field or labels.require("CNX PERIOD"))
    else:
        since = until = bare.sent
    kept = free_text.remaining_line(labels.comments) if bare.measure == "ground stop" else ()
    return replace(bare, cancels=True, since=since, until=until, scope=bare.scope + kept)


def _scope(labels: Labels, title: Title, airports: list[str]) -> tuple[str, ...]:
    stated = labels.scope()
    lines = tuple(f"{label}: {value}" for label, value in stated)
    if any(label == "FLT INCL" and not value.startswith("ALL") for label, value in stated):
        return lines
    return lines + free_text.carriers_line(title, labels.comments, airports)


def _with_comments(labels: Labels, advisory: Advisory) -> Advisory:
    """They may end the airport's other kind of measure, or take back some of the scope."""
    other = next(kind for kind in free_text.MEASURES if kind != advisory.measure)
    endings, unclear = free_text.endings_in(labels.comments, other)
    # A stop often says that a programme will follow, which is then an advisory of its own.
    for sentence in unclear if other == "ground stop" else ():
        labels.doubts.append(f"its comment {sentence[:80]!r} changes no {other}")
    if advisory.measure == "ground stop" and not advisory.cancels:
        listed = " ".join(advisory.scope).split()
        if freed := [code for code in free_text.released_in(labels.comments) if code in listed]:
            labels.doubts.append(f"its comments release {some(freed)}, but its list has them")
    return replace(advisory, also_ends=tuple(endings))
