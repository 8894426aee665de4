"""Sectors as GeoJSON polygons, whose properties give their names and levels."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from airslack.files.geojson import begins_as_json, read_features
from airslack.files.table import key_of
from airslack.sources.importers.account import Account
from airslack.sources.importers.airspace.format import AirspaceFormat, Part
from airslack.sources.importers.airspace.levels import is_about_levels, read_levels
from airslack.support.errors import InputError, Problem
from airslack.support.wording import some

_NAMES = ("designator", "code", "ident", "label", "sectorid", "sectorname", "sector", "name", "id")
_OWNERS = "artcc", "centre", "center", "acc", "facility", "fir"
# What differs between the parts of any one sector.
_OF_A_PART = re.compile(r".*id|shape.*|area.*|perimeter|.*(lat|lon|latitude|longitude)|part|index")


def _read(paths: Sequence[Path], name_property: str | None, account: Account) -> list[Part]:
    return [part for path in paths for part in _parts(path, name_property, account)]


def _parts(path: Path, name_property: str | None, account: Account) -> Iterator[Part]:
    properties, outlines = read_features(path)
    if not properties:
        return
    rows = [{key_of(key): value for key, value in own.items()} for own in properties]
    key = _name_key(path, rows, name_property)
    names = ["" if row.get(key) is None else str(row[key]).strip() for row in rows]
    account.note(f"Sectors of {path.name} are named by the property {key!r}.")
    account.repair("sectors without a name, numbered", names.count(""))
    _warn_of_namesakes(path, names, properties, account)
    bands = read_levels(properties, str(path), account)
    owner = next((own for own in _OWNERS if own != key and any(row.get(own) for row in rows)), "")
    centres = [str(row.get(owner) or "").strip().upper() or None for row in rows]
    for k, (name, outline, band) in enumerate(zip(names, outlines, bands, strict=True)):
        yield Part(name or f"unnamed-{k + 1}", outline, *band, path, centres[k])


def _name_key(path: Path, rows: list[dict[str, Any]], wanted: str | None) -> str:
    present = Counter(key for row in rows for key, value in row.items() if value not in (None, ""))
    usual = [key for key in _NAMES if 2 * present[key] > len(rows)]
    distinct = {
        key: len({str(row.get(key)) for row in rows})
        for key in usual or [key for key in _NAMES if present[key]]
    }
    if wanted is None and distinct:
        # A sector's parts share a name but not an id, so ids do not set the standard.
        most = max((count for key, count in distinct.items() if key != "id"), default=0)
        return next(key for key, count in distinct.items() if count >= 0.9 * most)
    if wanted is not None and key_of(wanted) in present:
        return key_of(wanted)
    message = f"has no property {wanted!r}" if wanted else "has no property that is clearly a name"
    offered = ", ".join(key for key in present if not is_about_levels(key))
    remedy = f"Choose with `sector_name` from: {offered}" if offered else "Give each a name"
    raise InputError(Problem(message, remedy, str(path)))


def _warn_of_namesakes(
    path: Path, names: list[str], properties: list[dict[str, Any]], account: Account
) -> None:
    """Features of one name are one sector, which is in doubt where they describe two."""
    by_name = defaultdict(list)
    for name, own in zip(names, properties, strict=True):
        by_name[name].append(own)
    differences = [
        (name, key)
        for name, parts in by_name.items()
        if name and len(parts) > 1
        for key in parts[0]
        if len({str(part[key]) for part in parts if part.get(key) not in (None, "")}) > 1
        and not _OF_A_PART.fullmatch(key_of(key))
        and not is_about_levels(key)
    ]
    if differences:
        shared, keys = (some(column) for column in zip(*differences, strict=True))
        message = (
            f"features that share a name are one sector, though they differ in {keys}: {shared}"
        )
        remedy = "If they are separate, give them names of their own, or choose with `sector_name`"
        account.warn(Problem(message, remedy, str(path)))


FORMAT = AirspaceFormat("GeoJSON", begins_as_json, _read)
