"""What a plan keeps of advisories: how each was read, and the delays that it states."""

import re
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any, NamedTuple

from airslack.model.settings import Settings, other_traffic_of
from airslack.support.wording import aligned, counted

FAR_OFF = 0.5  # of the advisory's figure

Advised = Mapping[str, Any]  # an item of `Changes.advised`


class Understood(NamedTuple):
    """A line of the table of measures: one stage of a measure, or an advisory that makes none.

    Advisories are named by their numbers, and times are in UTC.
    """

    place: str
    measure: str
    began: str
    changed: str = ""
    ended: str = ""
    since: str = ""
    until: str = ""
    rate: str = ""
    scope: str = ""
    note: str = ""  # its sentence among the notes, which the line makes needless


def advisory_called(number: int) -> str:
    """The part of a measure's name that tells which advisory ordered it."""
    return f"advisory {number:03}"


def is_an_order(measure: str) -> bool:
    """A stored row has only its measure's name to tell by."""
    return bool(re.search(r"\badvisory \d{3,}\b", measure))


def table_of(understood: Sequence[Mapping[str, str]]) -> list[list[str]]:
    """The lines to show, under their headings. Times have only the day, as in advisories."""
    lines = [Understood(**own) for own in understood]
    lines.sort(
        key=lambda own: (own.measure == "none", own.since and own.place, own.began, own.since)
    )
    headings = ["place", "measure", "began", "changed", "ended", "from", "until", "rate", "scope"]
    return [headings] + [
        [*own[:5], *(re.sub(r".*-(\d\d) (\d\d):", r"\1/\2", t) for t in own[5:7]), *own[7:9]]
        for own in lines
    ]


def table_as_text(understood: Sequence[Mapping[str, str]]) -> str:
    return "\n".join(["What the advisories come to, in UTC:", *aligned(table_of(understood))])


class Beside(NamedTuple):
    """One advisory's flights. Delays are at landing, and None where there is no figure."""

    measure: str
    flights: int
    average_delay_min: float | None
    longest_delay_min: int | None
    advised_average_delay_min: int | None
    advised_longest_delay_min: int | None
    likely_reason: str | None

    def __str__(self) -> str:
        theirs = _figures(self.advised_average_delay_min, self.advised_longest_delay_min)
        ours = _figures(self.average_delay_min, self.longest_delay_min)
        held = f"its {counted(self.flights, 'flight')} wait{'s' * (self.flights == 1)} {ours}"
        text = f"{self.measure}: {held if ours else 'it holds no flight'}; the FAA gives {theirs}."
        return f"{text} {self.likely_reason}" if self.likely_reason else text


def stated_in_words(advised: Advised) -> str:
    figures = _figures(advised["average_delay_min"], advised["longest_delay_min"])
    return f"For the {advised['measure']}, the FAA gives delays of {figures}."


def _figures(average: float | None, longest: float | None) -> str:
    parts = (average, "on average"), (longest, "at most")
    return " and ".join(f"{value:,.0f} min {words}" for value, words in parts if value is not None)


def beside(advised: Advised, held: Mapping[str, int | None], settings: Settings) -> Beside:
    """`held` is each flight's landing delay, or None if it is cancelled."""
    own = [held[name] for name in advised["flights"] if name in held]
    delays = [minutes for minutes in own if minutes is not None]
    ours = round(fmean(delays), 1) if delays else None, max(delays, default=None)
    theirs = advised["average_delay_min"], advised["longest_delay_min"]
    # The average decides, where there is one.
    mine, stated = next(pair for pair in zip(ours, theirs, strict=True) if pair[1] is not None)
    reason = None
    if abs((mine or 0) - stated) > max(FAR_OFF * stated, settings.period_min):
        other = other_traffic_of(settings, advised["airport"])
        reason = (
            _why_lower(advised, len(own) - len(delays), other, bool(delays))
            if (mine or 0) < stated
            else _why_higher(advised, ours[0] or 0, other)
        )
    return Beside(advised["measure"], len(delays), *ours, *theirs, reason)


def _why_lower(advised: Advised, cancelled: int, other: float, flies: bool) -> str:
    is_programme = advised["kind"] == "delay programme"
    if advised["ending"]:
        reason = f"it was {advised['ending']}, and the FAA's figure is for its whole period"
    elif advised.get("part_missing"):
        reason = "it revises a programme that began earlier, whose advisory was not given"
    elif cancelled:
        reason = f"the plan cancels {counted(cancelled, 'flight')}, which shortens the queue"
    elif not is_programme and flies:
        reason = "the FAA's figure includes the flights' earlier delays"
    elif is_programme and not other:
        reason = "traffic that the scenario lacks takes slots too. Set other_traffic to its share"
    else:
        reason = f"the real day had more traffic at {advised['airport']} than the scenario has"
    return f"Ours is far lower, probably as {reason}."


def _why_higher(advised: Advised, average: float, other: float) -> str:
    if average > (1 + FAR_OFF) * (alone := advised["average_alone_min"]):
        reason = f"other limits or late aircraft hold them too: alone it gives {alone:.0f} min"
    elif other and advised["kind"] == "delay programme":
        reason = f"an other_traffic of {100 * other:g}% is too much for {advised['airport']}"
    else:
        reason = "the real day had less traffic, for one because airlines cancelled flights"
    return f"Ours is far higher, probably as {reason}."
