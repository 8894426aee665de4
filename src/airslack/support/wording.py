"""Small parts of messages."""

import difflib
import os
import re
import shlex
from collections.abc import Collection, Iterable, Sequence

# What a sentence is about: a quoted name, a numbered row or feature, a number or a code.
_PARTICULAR = re.compile(
    r"(?<!\w)'[^']*'|\b(?:row|line|feature) \d+|\d[\d,.:-]*\d|\d|\b[A-Z][A-Z\d]+\b"
)


def counted(number: int, noun: str) -> str:
    """Such as `1 flight` or `1,200 flights`."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def some(names: Iterable[object], most: int = 5) -> str:
    """The first few, and how many more there are."""
    every = [*dict.fromkeys(map(str, names))]
    return ", ".join(every[:most]) + f" and {len(every) - most:,} more" * (len(every) > most)


def suggestion(word: str, choices: Collection[str], otherwise: str) -> str:
    """A remedy for a name that is not among the choices."""
    folded = {choice.casefold(): choice for choice in choices} if len(choices) < 2_000 else {}
    close = difflib.get_close_matches(word.casefold(), folded, n=1, cutoff=0.75)
    return f"Write {folded[close[0]]!r} if that is what you mean" if close else otherwise


def share_in(text: str) -> float | None:
    """0.9 for `90%`; None for anything without that sign."""
    percent = re.fullmatch(r"(-?(?:\d+(?:[.,]\d*)?|[.,]\d+)) ?%", text.strip())
    return round(float(percent[1].replace(",", ".")) / 100, 12) if percent else None


def printable(text: object) -> str:
    """With the codes that would steer a terminal spelt out."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", lambda match: repr(match[0])[1:-1], str(text))


def aligned(rows: Sequence[Sequence[str]], to_the_right: Collection[int] = ()) -> list[str]:
    """The lines of a table. `to_the_right` has the places of the columns of numbers."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pads = [str.rjust if k in to_the_right else str.ljust for k in range(len(widths))]
    return [
        "  ".join(pads[k](cell, widths[k]) for k, cell in enumerate(row)).rstrip() for row in rows
    ]


def once_each(sentences: Sequence[str]) -> list[str]:
    """Of three or more that differ only in names and numbers: the first, with a count."""
    groups: dict[str, list[str]] = {}
    for sentence in dict.fromkeys(sentences):
        groups.setdefault(_PARTICULAR.sub("", sentence), []).append(sentence)
    texts = []
    for first, *rest in groups.values():
        if len(rest) < 2:
            texts += [first, *rest]
            continue
        pairs = (zip(*map(_PARTICULAR.findall, (other, first)), strict=False) for other in rest)
        others = some(next((own for own, ours in pair if own != ours), "") for pair in pairs)
        texts.append(f"{first} There are {len(rest):,} more like this, for {others}.")
    return texts


def command_line(words: Sequence[str]) -> str:
    """Quoted for this machine's shell, so that a name stays one word of text."""
    if os.name != "nt":
        return shlex.join(words)
    # PowerShell reads nothing between single quotes, but for a doubled one.
    plain = re.compile(r"[\w./\\:=-]+")
    return " ".join(w if plain.fullmatch(w) else "'" + w.replace("'", "''") + "'" for w in words)
