"""DDR2 and NEST airspace: outlines in .are or .gar, and sectors made of them in .sls or .gsl."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import shapely

from airslack.model.errors import InputError, Problem


def read_nest(texts: Mapping[Path, str]) -> list[tuple[str, Any, float, float]]:
    """(sector, outline, floor, ceiling) for each part. Lines are told apart by their shape."""
    reader = _Reader()
    for path, text in texts.items():
        for row, line in enumerate(text.splitlines(), start=1):
            try:
                reader.read(line.strip(), Problem("", "", str(path), row))
            except (ValueError, IndexError):
                message = f"{line[:50]!r} is not GeoJSON, nor a line of .are, .sls, .gar or .gsl"
                raise InputError(Problem(message, "Check the file", str(path), row)) from None
    return reader.parts()


class _Reader:
    def __init__(self) -> None:
        self._outlines: dict[str, list[tuple[float, float]]] = {}
        self._own_levels: dict[str, tuple[float, float]] = {}
        self._members: list[tuple[str, str, float, float, Problem]] = []
        self._points: list[tuple[float, float]] = []
        self._sector: str | None = None

    def read(self, line: str, where: Problem) -> None:
        fields = [field.strip() for field in line.split(";")] if ";" in line else line.split()
        if not line or line.startswith("#") or (len(fields) == 1 and line.isdigit()):
            return
        if ";" in line and fields[0] == "P":
            self._points.append((float(fields[2]), float(fields[1])))
        elif ";" in line and fields[0] == "S":
            # Collapsed sectors are made of the elementary ones, and would count flights twice.
            self._sector = fields[1] if fields[5:6] in ([], [""], ["ES"]) else None
        elif ";" in line and fields[0] == "A" and fields[2] in ("+", "-"):
            if self._sector:
                self._add(self._sector, fields[2], fields[1], fields[3:5], where)
        elif ";" in line and fields[0] == "A":
            self._points = self._outlines[fields[1]] = []
        elif len(fields) == 2:
            self._points.append((float(fields[1]) / 60, float(fields[0]) / 60))
        elif len(fields) == 5:
            self._add(fields[0], fields[1], fields[2], fields[3:], where)
        elif len(fields) == 15 and fields[0].isdigit():
            self._points = self._outlines[fields[14]] = []
            self._own_levels[fields[14]] = float(fields[5]), float(fields[6]) or 999.0
        else:
            raise ValueError(line)

    def _add(self, sector: str, sign: str, block: str, levels: list[str], where: Problem) -> None:
        if sign == "-":
            remedy = "Export the sectors as added volumes only, or as GeoJSON"
            raise InputError(
                Problem(f"{sector} subtracts a volume", remedy, where.source, where.row)
            )
        if sign != "+":
            raise ValueError(sign)
        self._members.append((sector, block, float(levels[0]), float(levels[1]), where))

    def parts(self) -> list[tuple[str, Any, float, float]]:
        shapes = {
            name: shapely.Polygon(points if len(points) > 2 else None)
            for name, points in self._outlines.items()
        }
        if not self._members:  # outlines alone: each is a sector
            return [
                (name, shape, *self._own_levels.get(name, (0.0, 999.0)))
                for name, shape in shapes.items()
            ]
        if missing := [
            Problem(
                f"the outline {block!r} is in no file",
                "Add the .are or .gar file to --sectors",
                at.source,
                at.row,
            )
            for _, block, _, _, at in self._members
            if block not in shapes
        ]:
            raise InputError(missing)
        return [(sector, shapes[block], low, high) for sector, block, low, high, _ in self._members]
