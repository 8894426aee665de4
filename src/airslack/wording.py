"""Small parts of messages."""

import difflib
from collections.abc import Collection, Iterable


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
