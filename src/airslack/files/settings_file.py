"""Settings from scenario.toml, from a workbook's sheet, or from KEY=VALUE on a command line."""

import dataclasses
import re
import tomllib
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

import tomli_w

from airslack.files.records import parsed
from airslack.files.streams import read_text
from airslack.files.table import key_of, table_from_frame
from airslack.files.values import read_minutes
from airslack.model.settings import KEYS, OTHER_TRAFFIC, Settings
from airslack.support.errors import InputError, Problem
from airslack.support.times import DateOrder, order_shown_by, parse_time, time_remedy
from airslack.support.wording import share_in, suggestion

FORMAT = 1
_KEY_FOR = {key_of(key): key for key in (*KEYS, "format")}
_TRUE = ("true", "yes", "on", "t", "y", "1", "1.0", "wahr", "vrai", "vero", "verdadero")
_FALSE = ("false", "no", "off", "f", "n", "0", "0.0", "falsch", "faux", "falso")
_TRUTH = dict.fromkeys(_TRUE, True) | dict.fromkeys(_FALSE, False)
OTHER_KEYS = {"format": "This is 1. Every later release will open it."}
# Older releases refuse these.
_WRITTEN_IF_CHANGED = "ground_weight", "detour_weight", "reroute", "delay_slack", *OTHER_TRAFFIC
_AIRPORT_SHARE = re.compile(r"([^\s,;:=]+)[\s:=]+(-?\d*[.,]?\d+ ?%?)[\s,;]*")


def check_format(value: object, source: str) -> None:
    if str(value).strip() not in (str(FORMAT), f"{FORMAT}.0"):
        message = f"format is {value!r}, and this airslack reads format {FORMAT}"
        raise InputError(Problem(message, "Upgrade airslack if the file is newer", source))


def read_toml(path: Path) -> dict[str, Any]:
    text = "\n".join(read_text(path).splitlines()).replace("\u00a0", " ")
    # TOML knows only `true` and `false`; people also type `False` and `no`.
    text = re.sub(r"(?im)^(\s*reroute\s*=\s*)([a-z]+)(?=\s*(#|$))", r'\1"\2"', text)
    return parsed(lambda: _toml_in(text, path), str(path))


def _toml_in(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        row = re.search(r"line (\d+)", str(error))
        line = text.splitlines()[int(row[1]) - 1 if row else -1].strip()
        remedy = 'Write key = value, with text in "straight quotes" and a point for decimals'
        message = f"{line[:60]!r} is not TOML ({str(error).split(' (at')[0]})"
        raise InputError(
            Problem(message, remedy, str(path), int(row[1]) if row else None)
        ) from None


def typed_settings(
    written: Mapping[str, Any],
    source: str,
    problems: list[Problem],
    date_order: DateOrder | None = None,
) -> dict[str, Any]:
    """The values by their proper keys. Those that cannot be read go to `problems`."""
    values = {}
    for name, value in written.items():
        if (key := _KEY_FOR.get(key_of(name))) is None:
            remedy = suggestion(name, KEYS, f"The settings are {', '.join(KEYS)}")
            problems.append(Problem(f"{name!r} is not a setting", remedy, source))
        elif key == "format":
            check_format(value, source)
        else:
            try:
                values[key] = _typed(key, value, date_order)
            except InputError as error:
                problems += [dataclasses.replace(p, source=source) for p in error.problems]
    return values


def _typed(key: str, value: Any, date_order: DateOrder | None) -> Any:
    if key in ("name", "note"):
        return str(value or "")
    if key in ("start", "cancel_cost") and str(value).strip().lower() in ("", "none"):
        return None
    if key == "flexibility":
        return str(value).strip().lower()
    if key == "reroute":
        return _TRUTH.get(str(value).strip().lower(), value)
    if key == "start":
        text = value.isoformat() if isinstance(value, date) else str(value)
        if (time := parse_time(text, date_order or order_shown_by([text]))) is None:
            raise InputError(Problem(f"start is {text!r}", time_remedy(text, date_order)))
        return time
    if key == "other_traffic_at":
        return _by_airport(value)
    if key in ("delay_slack", "other_traffic") and (share := share_in(str(value))) is not None:
        return share
    if isinstance(value, str) and not re.fullmatch(r"[1-9]\d{0,2},\d{3}", value):
        try:
            return float(value.replace(",", "."))
        except ValueError:
            pass
    if key.endswith("_min") and isinstance(value, str) and re.search(r"(?i)\d ?[hm]", value):
        minutes = read_minutes(table_from_frame({key: [value]}, key), key)[0]
        return value if minutes is None else minutes
    return value  # the scenario's validation says what is wrong with it


def _by_airport(value: Any) -> Any:
    """From a table, or from text such as `SFO 10%, LAX 0.25`."""
    if isinstance(value, str) and not _AIRPORT_SHARE.sub("", value).strip():
        pairs = _AIRPORT_SHARE.findall(value)
        if len(value := dict(pairs)) < len(pairs):
            raise InputError(Problem("other_traffic_at names an airport twice", "Keep one"))
    if not isinstance(value, Mapping):
        return value
    return {airport: _typed("other_traffic", share, None) for airport, share in value.items()}


def toml_bytes(settings: Settings) -> bytes:
    values = {
        key: value for key, value in dataclasses.asdict(settings).items() if value not in (None, "")
    }
    for key in _WRITTEN_IF_CHANGED:
        if values[key] == getattr(Settings(), key):
            del values[key]
    return tomli_w.dumps({"format": FORMAT, **values}).encode()
