"""What people type in an advisory: its title, and its comments."""

import difflib
import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from airslack.model.events import Measure
from airslack.sources.events.faa.carriers import BY_NAME, IATA
from airslack.sources.events.faa.labels import CENTRE
from airslack.sources.events.faa.scope import TIER
from airslack.sources.importers.centre_table import CENTRE_OF

LONGEST_TITLE = 120  # characters; on one line, free text may follow it
MEASURES: dict[Measure, str] = {
    "ground stop": r"\bGROUND ?-?STOP(?:S|PED)?\b|\bGS\b",
    "delay programme": r"\bGROUND DELAY(?: PROGRAM(?:ME)?S?)?\b|\bGDP\b",
}
EVERY_AIRPORT = re.compile(r"\b(NATION ?-?WIDE|NATIONAL|SYSTEM ?-?WIDE|ALL (AIRPORTS|DEST\w*))\b")

# In comments, "the stop" is enough.
_IN_COMMENTS: dict[Measure, str] = {
    "ground stop": MEASURES["ground stop"] + r"|\bSTOP(?:S|PED)?\b",
    "delay programme": MEASURES["delay programme"] + r"|\bPROGRAM(?:ME)?\b",
}
_ENDING = re.compile(
    r"CNX|CNCL\w*|CXL?D?|CANX|CANC\w*|LIFTED|RELEASED?|TERMINAT\w+|ENDED|PURGED?|RESCINDED"
    r"|WITHDRAWN|DISCONTINUED|EXPIRED"
)
_MISSPELT = "CANCELLATION", "CANCELLED"
# With one of these, the words do not order what they speak of.
_HEDGE = re.compile(
    r"\b(NOT?|IF|MAY|MIGHT|PROPOS\w+|POSSIB\w+|PROBAB\w+|POTENTIAL|EXPECT\w*|ANTICIPAT\w+|PLAN\w*"
    r"|PENDING|OUTLOOK|CONFERENCE|TELCON|BRIEFING|DISCUSSION|TEST|EXERCISE|DRILL|DRAFT|FYI"
    r"|PROCEDURES?|WILL BE|TO BE|ONCE|WHEN)\b"
)
_PLAIN_WORDS = {
    *("CDM", "ACTUAL", "REVISION", "REVISED", "EXTENSION", "EXTENDED", "UPDATE", "UPDATED"),
    *("CORRECTION", "CORRECTED", "AMENDED", "PARTIAL", "AIRPORT", "AIRPORTS", "FOR", "AND", "ONLY"),
    *("SUB", "SUBS", "FLIGHTS", "CARRIER", "CARRIERS", "TO", "AT", "OF", "MAIN", "MAINLINE", "ALL"),
    *("REGIONAL", "REGIONALS", "PARTNERS", "EXPRESS", "AIRLINES", "AIRWAYS", "DEPARTURES", "INTO"),
    *("ARRIVALS", "NATIONWIDE", "NATIONAL", "SYSTEMWIDE", "DESTINATIONS", "RQD", "THE", "NEW"),
}
_PARTNERS = r"\b(SUBS?|REGIONALS?|PARTNERS|EXPRESS)\b"
_FOR_A_CARRIER = re.compile(
    r"\b([A-Z]{3})(?: MAIN(?:LINE)?\b| ?(?:AND|&|/|\+) ?(?:\1 )?SUBS?\b| (?:FLIGHTS )?ONLY\b)"
)
_EXCEPTING = re.compile(r"\b(EXEMPT|EXCEPT|EXCL\w*|NOT|REMAINS?|STAYS?|CONTINUES?)\b")
_NOTICE = re.compile(r"\b(?:TIME|NOW) ?(?:\+|PLUS) ?(\d{1,3})\b")


class Title(NamedTuple):
    text: str
    measure: Measure | None
    words: list[str]  # but for those of the measure, and of its reason

    @classmethod
    def of(cls, head: str) -> "Title":
        """The first line of a header's text, and any that a mail has wrapped off it."""
        text, *rest = [line.strip() for line in head.splitlines() if line.strip()]
        for line in rest:
            own = {"GROUND", "STOP", "DELAY", "PROGRAM", "GS", "GDP", "PROPOSED"}
            if not (words := _words(line)) or not all(w in own or _is_known(w, ()) for w in words):
                break
            text += f" {line}"
        text = text[:LONGEST_TITLE].strip()
        measure = next((kind for kind, words in MEASURES.items() if re.search(words, text)), None)
        bare = re.sub(MEASURES[measure], " ", text) if measure else text
        return cls(text, measure, _words(re.sub(r"\bDUE TO\b.*", "", bare)))

    @property
    def ends(self) -> bool:
        return any(map(_is_ending, self.words))

    @property
    def is_hedged(self) -> bool:
        return bool(_HEDGE.search(" ".join(self.words)))

    def unknown_words(self, places: Collection[str]) -> list[str]:
        return [word for word in self.words if not _is_known(word, places)]


class Release(NamedTuple):
    """Comments end a measure, or release some of its flights."""

    airport: str | None  # if they name one
    measure: Measure
    scope: tuple[str, ...]


def notice_in(comments: str) -> int | None:
    return int(match[1]) if (match := _NOTICE.search(comments)) else None


def measures_in(text: str) -> list[Measure]:
    """Those that a text speaks of."""
    return [kind for kind, words in MEASURES.items() if re.search(words, text)]


def carriers_line(title: Title, comments: str, airports: Collection[str]) -> tuple[str, ...]:
    """Written by hand, an advisory may name its carrier only in its title or its comments."""
    carriers = [BY_NAME.get(word, word) for word in title.words]
    carriers = [code for code in carriers if code in IATA and code not in airports]
    # A sentence that ends or spares something is not about whom the advisory binds.
    binding = (
        sentence
        for sentence in _sentences(comments)
        if not _EXCEPTING.search(sentence) and (title.ends or not _has_ending(sentence))
    )
    text = ". ".join([title.text, *binding])
    partners = bool(re.search(_PARTNERS, text))
    for match in _FOR_A_CARRIER.finditer(text):
        is_sure = re.search(r"MAIN|SUB", match[0]) and match[1] not in _PLAIN_WORDS
        if not CENTRE.fullmatch(match[1]) and (is_sure or match[1] in IATA.keys() - airports):
            carriers.append(match[1])
    return _carriers_line(carriers, partners)


def remaining_line(comments: str) -> tuple[str, ...]:
    """The centres that a release leaves stopped, as in `ZNY REMAINS IN STOP`."""
    found = []
    for sentence in _sentences(comments):
        for clause in re.split(
            r"\bBUT\b|\bWHILE\b|(?<=RELEASED)|(?<=CANCELLED)|(?<=CNX)", sentence
        ):
            if (word := _EXCEPTING.search(clause)) and word[0] != "NOT":
                found += _facilities(clause[word.start() :] if word[0][0] == "E" else clause)
    return (f"EXEMPT DEP FACILITIES: {' '.join(found)}",) * bool(found)


def endings_in(comments: str, measure: Measure) -> tuple[list[Release], list[str]]:
    """What the comments end of one kind of measure, and the sentences on it that are unclear."""
    endings, unclear = list[Release](), []
    remaining = remaining_line(comments)
    for sentence in _sentences(comments):
        if not re.search(_IN_COMMENTS[measure], sentence):
            continue
        said = re.split(r"\b(?:BUT|WHILE|EXCEPT)\b|,[^,]*\bREMAIN", sentence)[0]
        if _has_ending(said) and not _HEDGE.search(said) and not re.search(r"\d{4}", said):
            airports: list[str | None] = [*_airports(said, measure)]
            for scope in _scopes(said):
                endings += [Release(own, measure, scope + remaining) for own in airports or [None]]
        elif not (remaining and _EXCEPTING.search(sentence)):
            unclear.append(sentence)
    return endings, unclear


def released_in(comments: str) -> list[str]:
    """The centres that the comments say are released."""
    sentences = (each for each in _sentences(comments) if _has_ending(each))
    return [code for s in sentences if not _EXCEPTING.search(s) for code in _facilities(s)]


def _scopes(sentence: str) -> Iterator[tuple[str, ...]]:
    """A tier names a stop of its own, so `DAL AND 1ST TIER STOP` are two."""
    codes = [BY_NAME.get(word, word) for word in _words(sentence)]
    carriers = _carriers_line([c for c in codes if c in IATA], bool(re.search(_PARTNERS, sentence)))
    facilities = " ".join(_facilities(sentence))
    released = (f"RELEASED FACILITIES: {facilities}",) * bool(facilities)
    if carriers and TIER.search(facilities):
        yield from (carriers, released)
    else:
        yield carriers + released


def _carriers_line(carriers: list[str], partners: bool) -> tuple[str, ...]:
    named = " ".join(dict.fromkeys(carriers))
    return (f"FLT INCL: CARRIER {named}{' AND SUBS' * partners}",) * bool(named)


def _facilities(text: str) -> list[str]:
    own = re.finditer(rf"{TIER.pattern}|(\+ ?)?\b({CENTRE.pattern})(_AP)?\b", text)
    found = [match[0] for match in own]
    # In "ZDC ON AN INTERNAL STOP", the word names no more centres.
    return [code for code in found if code != "INTERNAL" or len(found) == 1]


def _airports(sentence: str, measure: Measure) -> list[str]:
    """As in `THE STOP TO JFK` and `EWR AND LGA GROUND STOPS`."""
    codes = r"((?:\w{3,4}(?: AND |, ?|/))*\w{3,4})"
    pattern = rf"\b(?:TO|AT|FOR|INTO) {codes}\b|\b{codes} (?:{_IN_COMMENTS[measure]})"
    words = _words(" ".join(" ".join(pair) for pair in re.findall(pattern, sentence)))
    known = (word for word in words if word not in _PLAIN_WORDS and word not in IATA)
    return [code for code in known if code in CENTRE_OF or f"K{code}" in CENTRE_OF]


def _sentences(text: str) -> list[str]:
    return [own.strip() for own in re.split(r"[.;!](?:\s|$)", text) if own.strip()]


def _words(text: str) -> list[str]:
    return re.findall(r"[A-Z0-9]+", text)


def _has_ending(sentence: str) -> bool:
    return any(map(_is_ending, _words(sentence)))


def _is_ending(word: str) -> bool:
    if _ENDING.fullmatch(word):
        return True
    return len(word) > 6 and bool(difflib.get_close_matches(word, _MISSPELT, cutoff=0.8))


def _is_known(word: str, places: Collection[str]) -> bool:
    """Whether a title's word leaves its meaning clear."""
    is_place = word[-3:] in {place[-3:] for place in places} and len(word) <= 4
    plain = word in _PLAIN_WORDS or word in IATA or word in BY_NAME or CENTRE.fullmatch(word)
    return bool(plain or is_place or word.isdigit() or _is_ending(word))
