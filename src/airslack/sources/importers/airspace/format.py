"""What a format of airspace provides."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from airslack.sources.importers.account import Account


class Part(NamedTuple):
    """A part of a sector as a file gives it. A level that the file leaves out is None."""

    name: str
    outline: Any
    floor: float | None
    ceiling: float | None
    path: Path
    centre: str | None = None  # whose sector it is


class Volume(NamedTuple):
    """A part of a sector, from its floor up to but not including its ceiling, in flight levels."""

    name: str
    outline: Any
    floor: float = -math.inf
    ceiling: float = math.inf
    rank: int = 0  # where volumes overlap, one of a lower rank has the flight
    centre: str | None = None


class AirspaceFormat(NamedTuple):
    """A way in which airspace is written. A module of this package gives one as `FORMAT`."""

    title: str
    fits: Callable[[str], bool]  # given how the file's text begins
    read: Callable[[Sequence[Path], str | None, Account], list[Part]]  # with `sector_name`
