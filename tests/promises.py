"""What a program can rely on: the public names, the commands, the routes, and the files.

released/COMMIT holds promises.json, which is this as recorded from that release, and a scenario
and plans that the release wrote:

    PYTHONPATH=that/checkout/src python tests/promises.py COMMIT
"""

import contextlib
import csv
import dataclasses
import hashlib
import inspect
import io
import json
import re
import sys
import tempfile
import tomllib
from pathlib import Path

import typer

import airslack
from airslack.cli.main import app, main

RELEASED = Path(__file__).parent / "released"
SCHEDULE = "airline,flight,tail,origin,destination,departure\nXX,1,N1,JFK,BOS,2030-01-01 08:00\n"
STORM = {
    "type": "Feature",
    "properties": {"name": "Cell", "share": "70%", "from": "2010-06-01 06:30"},
    "geometry": {"type": "Polygon", "coordinates": [[[0, 0], [3, 0], [3, 3], [0, 0]]]},
}
ADVISORY = """ATCSCC ADVZY 001 HUB1/ZAU 06/01/2010 CDM GROUND STOP
CTL ELEMENT: HUB1
ADL TIME: 0550Z
GROUND STOP PERIOD: 01/0600Z - 01/0610Z
NEW TOTAL, MAXIMUM, AVERAGE DELAYS: 20 / 10 / 5
"""
FIRST_COMMANDS = [
    "generate --flights 20 --capacity 3 --continued 0.2 --out grid",
    "import schedule.csv --out imported",
    "solve grid --out plan",
    "solve imported --out imported-plan --set flexibility=fair --capacities more.csv",
    "demand grid --out demand",
    "compare plan plan --out comparison",
    "advise grid plan --top 1 --time-limit 1 --out advice",
    "simulate grid plan --draws 2 --out simulation",
    "study --seeds 0 --vary flights=10 --vary flexibility=fair --workers 1 --out study",
    "reproduce --instances 1 --time-limit 0.2 --workers 1 --out paper",
]
COMMANDS = {
    "9127b5f": FIRST_COMMANDS,
    "f1c4404": [
        *FIRST_COMMANDS,
        "solve grid --capacities storm.geojson --capacities flow.csv --from-plan plan --out stormy",
        "compare plan stormy --scenario grid --out event",
        "critical grid plan --time-limit 1 --out verdicts/verdicts.csv",
        "airlines grid plan --critical verdicts/verdicts.csv --out lists",
        "replay grid --policy slots,windows --workers 1 --out replay",
    ],
}
COMMANDS["c23b730"] = [
    *COMMANDS["f1c4404"],
    "solve grid --capacities stop.txt --allow-overload --out stopped",
    "solve grid --no-worse-than casa --margin-min 5 --out held",
    "solve grid --from-plan held --keep-changes --now 2010-06-01T06:10 --protect F20 --out replan",
    "airlines grid stormy --before plan --out changed-lists",
    "tradeoff grid --slack 0,0.1 --time-limit 2 --out tradeoff",
]
# Defaults that have changed, with every earlier call still valid. Without a time limit, a solve
# still ends within 120 s, and now sooner if more time brings little.
NEW_DEFAULTS = {
    "/solve/arguments/time_limit/default": "None",
    "/solve/arguments/--time-limit/default": "None",
}
POSITIONAL = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)
PROTOCOLS = ("__iter__", "__len__", "__getitem__")


def _arguments(function):
    """Those that can be given by position have their place. No default means required."""
    found = {}
    for place, (name, p) in enumerate(inspect.signature(function).parameters.items()):
        found[name] = {} if p.default is p.empty else {"default": _default(p.default)}
        if p.kind in POSITIONAL:
            found[name]["place"] = place
        if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY):
            found[name]["by name"] = True
        elif p.kind is not p.POSITIONAL_ONLY:
            found[name]["default"] = p.kind.description
    return found


def _default(value):
    # A default object's own fields are held with its class, and may grow.
    return type(value).__name__ if dataclasses.is_dataclass(value) else repr(value)


def _class(kind, called):
    found = {"bases": {b.__name__: True for b in kind.__mro__ if issubclass(b, BaseException)}}
    members = dict.fromkeys(getattr(kind, "__dataclass_fields__", ()), True)
    members |= {name: True for name in PROTOCOLS if hasattr(kind, name)}
    for owner in (base for base in kind.__mro__[::-1] if base.__module__.startswith("airslack")):
        for name, member in vars(owner).items():
            if not name.startswith("_"):
                members[name] = (
                    {"arguments": _arguments(member)} if inspect.isfunction(member) else True
                )
    if called:
        with contextlib.suppress(ValueError):  # a bare exception has no signature
            found["arguments"] = _arguments(kind)
    if hasattr(kind, "_fields"):  # a tuple that grows no longer unpacks
        found["unpacks as"] = " ".join(kind._fields)
    return found | {"members": members}


def names():
    found = {}
    for name in airslack.__all__:
        thing = getattr(airslack, name)
        found[name] = {}
        if inspect.isclass(thing):
            found[name] = _class(thing, called=True)
        elif callable(thing):
            found[name] = {"arguments": _arguments(thing)}
            result = inspect.signature(thing).return_annotation
            ours = inspect.isclass(result) and result.__module__.startswith("airslack")
            if ours:
                found[name]["result"] = _class(result, called=False)
    # `generate` hands its options on, so it takes what the function behind it takes.
    if hasattr(airslack, "generate_grid"):
        found["generate"]["arguments"] |= found["generate_grid"]["arguments"]
    # A leg is held to how it behaves, whatever it is made of.
    leg = airslack.Leg("A", "B", 5)
    found["Leg"]["unpacks as"] = repr([*leg, len(leg), leg[2], leg == ("A", "B", 5)])
    return found


def commands():
    root, found = typer.main.get_command(app), {}
    for name, command in {"": root, **root.commands}.items():
        arguments = {}
        for p in command.params:
            facts = {} if p.required else {"default": str(p.default)}
            if p.param_type_name == "argument":
                place = sum(key.startswith("argument") for key in arguments)
                arguments[f"argument {place}"] = facts | {"name": p.name, "values": p.nargs}
            else:
                facts |= {"values": 0 if p.is_flag else p.nargs, "repeats": p.multiple}
                arguments |= dict.fromkeys(p.opts, facts)
        found[name] = {"arguments": arguments}
    return found


def routes():
    """Each request that the workbench answers, and the fields of its forms."""
    try:
        from airslack.workbench.desk import Desk
    except ModuleNotFoundError:  # the first two releases had none
        return {}
    from airslack.workbench.downloads import Opened
    from airslack.workbench.forms import FIELDS
    from airslack.workbench.routes import make_app

    day, plan = RELEASED / "c23b730" / "scenario", RELEASED / "c23b730" / "plan"
    desk = Desk(airslack.read_scenario(day), airslack.read_plan(plan), {})
    with contextlib.closing(desk):
        rules = make_app(desk, Opened(day, plan), "TOKEN").url_map.iter_rules()
    found = {f"form {form}": dict.fromkeys(fields, True) for form, fields in FIELDS.items()}
    for rule in rules:
        path, paths = re.sub(r"<(\w+):\w+>", r"<\1>", rule.rule), []
        if choice := re.search(r"<any\((.*)\):\w+>", path):
            paths = [path.replace(choice[0], word) for word in re.findall(r"[\w.-]+", choice[1])]
        for method in sorted(rule.methods - {"HEAD", "OPTIONS"}):
            found |= {f"{method} {each}": {} for each in paths or [path]}
    return found


def _keys(value):
    if isinstance(value, list):
        return _keys(value[0]) if value else {}
    if not isinstance(value, dict):
        return {}
    # The phases are the engine's own business.
    return {key: {} if key == "phase_seconds" else _keys(item) for key, item in value.items()}


def files(release):
    """Runs the commands that a release had, in the working folder."""
    Path("schedule.csv").write_text(SCHEDULE)
    Path("more.csv").write_text("location,kind,capacity,per_min\n*,departure,4,15\n")
    Path("flow.csv").write_text("location,kind,capacity,per_min,destination\n*,entry,2,15,HUB1\n")
    Path("storm.geojson").write_text(json.dumps(STORM))
    Path("stop.txt").write_text(ADVISORY)
    for command in COMMANDS[release]:
        with contextlib.redirect_stdout(io.StringIO()):
            try:
                main(command.split())
            except SystemExit as ended:
                assert ended.code == 0, command
    read = {
        ".csv": lambda text: next(csv.reader(text.splitlines())),
        ".json": lambda text: _keys(json.loads(text)),
        ".geojson": lambda text: _keys(json.loads(text)),
        ".toml": lambda text: _keys(tomllib.loads(text)),
    }
    found = {
        path.as_posix(): read.get(path.suffix, lambda _: {})(path.read_text("utf-8"))
        for path in sorted(Path().glob("*/**/[!.]*"))
        if path.is_file()
    }
    frames = airslack.scenario_to_frames(airslack.read_scenario("grid"))
    return found | {f"frames/{name}": frame.columns for name, frame in frames.items()}


def stored(release):
    folder = RELEASED / release
    return {
        path.relative_to(folder).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in sorted(folder.glob("*/*"))
    }


def broken(promised, found, where=""):
    """Each promise that `found` does not keep. Additions break none, unless they are required."""
    if isinstance(promised, list):  # columns or rows, in their order
        if [column for column in found if column in promised] != promised:
            yield f"{where}: had {promised}, has {found}"
    elif isinstance(promised, dict) and isinstance(found, dict):
        for key, value in promised.items():
            if key in found:
                yield from broken(value, found[key], f"{where}/{key}")
            else:
                yield f"{where}/{key}: is gone"
        if where.endswith("/arguments"):
            for key in found.keys() - promised.keys():
                if "default" not in found[key]:
                    yield f"{where}/{key}: is new, and required"
    elif NEW_DEFAULTS.get(where, promised) != found and not (where.endswith("/repeats") and found):
        yield f"{where}: was {promised}, is {found}"


def _lines(record):
    """JSON with a line for each name, command and file."""
    parts = (
        f' "{part}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in items.items())
        + "\n }"
        for part, items in record.items()
    )
    return "{\n" + ",\n".join(parts) + "\n}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        record = {"names": names(), "commands": commands(), "routes": routes()}
        record |= {"files": files(sys.argv[1]), "stored": stored(sys.argv[1])}
    (RELEASED / sys.argv[1] / "promises.json").write_text(f"{_lines(record)}\n")
