"""DDR2 and NEST airspace: outlines in .are or .gar, and sectors made of them in .sls or .gsl."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from airslack.files.streams import read_text
from airslack.sources.importers.account import Account
from airslack.sources.importers.airspace.format import AirspaceFormat, Part
from airslack.support.errors import InputError, Problem
from airslack.support.wording import some

_LINE = re.compile(r"^\s*([APS];|\S+\s+[+-]\s+\S+\s+\d|\d+(\s+\S+){14}\s*$)", re.MULTILINE)
_ELEMENTARY = "ES"
_OVERLAP = 0.1  # of the smaller outline; less is a border drawn twice


class _Member(NamedTuple):
    sector: str
    sign: str
    block: str
    floor: float
    ceiling: float
    path: Path
    row: int


def _fits(head: str) -> bool:
    comments = all(line.startswith("#") for line in head.splitlines()[:-1] or [head])
    return comments or bool(_LINE.search(head))


def _read(paths: Sequence[Path], name_property: str | None, account: Account) -> list[Part]:
    reader = _Reader()
    for path in paths:
        for row, line in enumerate(read_text(path).splitlines(), start=1):
            try:
                reader.read(line.strip(), path, row)
            except (ValueError, IndexError):
                message = f"{line[:50]!r} is not a line of .are, .sls, .gar or .gsl"
                raise InputError(Problem(message, "Check the file", str(path), row)) from None
    parts = reader.parts(account)
    if parts and not any(reader.types.values()):
        _warn_of_overlaps(parts, account)
    return parts


class _Reader:
    """Lines are told apart by their shape, whichever file they are in."""

    def __init__(self) -> None:
        self.types: dict[str, str] = {}  # from .gsl, by sector
        self._outlines: dict[str, list[tuple[float, float]]] = {}
        self._headers: dict[str, tuple[float | None, float | None, Path]] = {}
        self._members: list[_Member] = []
        self._points: list[tuple[float, float]] = []
        self._sector = ""

    def read(self, line: str, path: Path, row: int) -> None:
        fields = [field.strip() for field in line.split(";")] if ";" in line else line.split()
        if not line or line.startswith("#") or (len(fields) == 1 and line.isdigit()):
            return
        if ";" in line and fields[0] == "P":
            self._points.append((float(fields[2]), float(fields[1])))
        elif ";" in line and fields[0] == "S":
            self._sector = fields[1]
            self.types[self._sector] = "".join(fields[5:6])
        elif ";" in line and fields[0] == "A" and fields[2] in ("+", "-") and self._sector:
            levels = float(fields[3]), float(fields[4])
            self._members.append(_Member(self._sector, fields[2], fields[1], *levels, path, row))
        elif ";" in line and fields[0] == "A" and fields[2].isdigit():
            self._points = self._outlines[fields[1]] = []
            self._headers[fields[1]] = None, None, path
        elif len(fields) == 2:
            self._points.append((float(fields[1]) / 60, float(fields[0]) / 60))
        elif len(fields) == 5 and fields[1] in ("+", "-"):
            levels = float(fields[3]), float(fields[4])
            self._members.append(_Member(fields[0], fields[1], fields[2], *levels, path, row))
        elif len(fields) == 15 and fields[0].isdigit():
            self._points = self._outlines[fields[14]] = []
            self._headers[fields[14]] = float(fields[5]) or None, float(fields[6]) or None, path
        else:
            raise ValueError(line)

    def parts(self, account: Account) -> list[Part]:
        shapes = {
            name: shapely.Polygon(points if len(points) > 2 else None)
            for name, points in self._outlines.items()
        }
        if not self._members:  # outlines alone: each is a sector
            return [Part(name, shape, *self._headers[name]) for name, shape in shapes.items()]
        members = [*{member[:5]: member for member in self._of_sectors(account)}.values()]
        problems = []
        for sector, sign, block, _, _, path, row in members:
            if sign == "-":
                remedy = "Export the sectors as added volumes only, or as GeoJSON"
                problems.append(Problem(f"{sector} subtracts a volume", remedy, str(path), row))
            elif block not in shapes:
                message = f"the outline {block!r} is in no file"
                remedy = "Add the .are or .gar file to `sectors`"
                problems.append(Problem(message, remedy, str(path), row))
        if problems:
            raise InputError(problems)
        return [Part(m.sector, shapes[m.block], m.floor, m.ceiling, m.path) for m in members]

    def _of_sectors(self, account: Account) -> list[_Member]:
        """The members of elementary sectors. Other airspace lies over them, and is left out."""
        kinds = sorted(set(self.types.values()) - {""})
        if not kinds:
            return self._members
        if _ELEMENTARY not in kinds and len(kinds) > 1:
            message = f"has airspace of the types {some(kinds)}, but no elementary sector (ES)"
            source = str(self._members[0].path)
            raise InputError(Problem(message, "Export one type at a time", source))
        wanted = (_ELEMENTARY if _ELEMENTARY in kinds else kinds[0], "")
        others = [m.sector for m in self._members if self.types.get(m.sector) not in wanted]
        if others:
            account.repair(f"airspaces not of the type {wanted[0]}, left out", len(set(others)))
            account.note(
                f"Left out, as the .gsl file does not type them {wanted[0]}: {some(others)}."
            )
        return [member for member in self._members if self.types.get(member.sector) in wanted]


def _warn_of_overlaps(parts: list[Part], account: Account) -> None:
    """Without types, only their overlaps show that some airspaces are not elementary sectors."""
    outlines = shapely.make_valid([part.outline for part in parts])
    floors, ceilings = np.array([(part.floor or 0, part.ceiling or 999) for part in parts]).T
    names = np.array([part.name for part in parts])
    one, other = shapely.STRtree(outlines).query(outlines)
    meet = (one < other) & (names[one] != names[other])
    meet &= (floors[one] < ceilings[other]) & (floors[other] < ceilings[one])
    pairs = {}
    for a, b in zip(one[meet], other[meet], strict=True):
        if outlines[a].intersection(outlines[b]).area > _OVERLAP * min(
            shapely.area(outlines[[a, b]])
        ):
            pairs[f"{names[a]} and {names[b]}"] = parts[a].path
            if len(pairs) == 5:  # enough to show it; a continent has a million
                break
    if pairs:
        message = (
            f"has overlapping airspaces, such as {'; '.join(pairs)}; the smallest has the flight"
        )
        remedy = "Add the .gsl file to `sectors`, whose types say which are elementary sectors"
        account.warn(Problem(message, remedy, str(next(iter(pairs.values())))))


FORMAT = AirspaceFormat("NEST's .are, .sls, .gar and .gsl", _fits, _read)
