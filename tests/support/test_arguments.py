"""The Python API takes what people hand it, and says what to pass for anything else."""

import inspect
import json
import re
import typing
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import airslack
from airslack import Capacity, Flight, InputError, InputWarning, Scenario, Share, Storm
from made_up import box, collection, no_warning, sector
from tiny import at, queue

DAY = queue(2, [Capacity("X", "entry", 2, 15)]).replace(
    geometry=json.loads(collection(sector("X", box(0, 1))))
)
STORM = {
    "type": "Feature",
    "properties": {"share": "50%"},
    "geometry": {"type": "Polygon", "coordinates": [box(-1, 2, -2, 2)]},
}
HALVED = {"location": ["X"], "kind": ["entry"], "capacity": [1], "per_min": [15]}
PUBLIC = {name: getattr(airslack, name) for name in airslack.__all__}
FUNCTIONS = {name: thing for name, thing in PUBLIC.items() if inspect.isfunction(thing)}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    airslack.write_scenario(DAY, (folder := tmp_path_factory.mktemp("stored")) / "day")
    airslack.solve(DAY, capacities=Share("X", 50)).write(folder / "plan")
    return folder


@pytest.mark.parametrize(
    "call",
    [
        lambda day, plan: airslack.solve(day, from_plan=plan, keep_changes=True).windows,
        lambda day, plan: airslack.solve(day, warm_start=plan).windows,
        lambda day, plan: airslack.check_plan(day, plan),
        lambda day, plan: airslack.explain(day, plan, "F1"),
        lambda day, plan: airslack.airline_list(day, plan),
        lambda day, plan: airslack.compare(plan, plan, scenario=day).story,
        lambda day, plan: airslack.critical(day, plan),
        lambda day, plan: airslack.advise(day, plan),
        lambda day, plan: airslack.simulate(day, plan, draws=2, delays=np.array([0, 30])),
        lambda day, plan: airslack.Figures(day, plan).load("X").to_json(),
        lambda day, plan: airslack.demand(day),
        lambda day, plan: airslack.changes_for(day, Share("X", 50)),
        lambda day, plan: airslack.scenario_to_frames(day)["flights"],
        lambda day, plan: airslack.read_plan("plan").rules(day),
        lambda day, plan: airslack.read_plan("plan").assignment(day),
        lambda day, plan: (airslack.export(day, "m.lp"), Path("m.lp").read_text()),
        lambda day, plan: (airslack.write_scenario(day, "d"), airslack.read_scenario("d")),
        lambda day, plan: (
            airslack.write_report(day, plan, "r.html", before=plan),
            Path("r.html").read_text(),
        ),
    ],
)
def test_a_path_does_for_a_scenario_or_a_plan(stored, monkeypatch, call):
    monkeypatch.chdir(stored)
    by_path = call("day", Path("plan"))
    by_object = call(airslack.read_scenario("day"), airslack.read_plan("plan"))
    assert by_path.equals(by_object) if isinstance(by_path, pl.DataFrame) else by_path == by_object


@pytest.mark.parametrize(
    "event",
    [
        Share("X", 50),
        Capacity("X", "entry", 1, 15),
        Storm(STORM["geometry"], 50),
        STORM,
        {"type": "FeatureCollection", "features": [STORM]},
        json.dumps(STORM),
        HALVED,
        pl.DataFrame(HALVED),
        pl.DataFrame({"location": ["X"], "capacity": ["50%"]}),
    ],
    ids=lambda event: type(event).__name__,
)
@pytest.mark.filterwarnings("ignore:Storm 1 cannot cut")
def test_an_event_needs_no_file_and_no_list(event):
    for given in (event, [event], iter([event])):
        assert airslack.changes_for(DAY, given).capacities == (Capacity("X", "entry", 1, 15),)
    assert airslack.solve(DAY, capacities=event).summary.critical_flights == 1


def test_an_advisory_may_be_a_string():
    day = queue(1).replace(
        flights=[Flight("F", "A", "BOS", at(0), "R")],
        routes=[airslack.Route("R", [("A", "BOS", 30)])],
    )
    text = "ATCSCC ADVZY 001 BOS/ZBW 01/01/2030 CDM GROUND STOP\n"
    text += "GROUND STOP PERIOD: 01/0600Z - 01/0615Z"
    for given in (text, text.replace("\n", " ")):
        assert airslack.solve(day, capacities=given).summary.ground_delay_min == 15


def test_a_time_may_be_text_with_the_name_of_its_zone():
    text = "2030-01-01 00:05 America/Chicago"
    assert (
        Share("X", 50, since=text).since == Capacity("X", "entry", 1, 5, until=text).until == at(5)
    )
    assert Flight("F", "A", "B", text, "A-B").departure == Storm({}, 0, text).since == at(5)
    assert DAY.replace(start=text).start == at(5) and DAY.period_of(text) == 1
    assert airslack.solve(DAY, from_plan=airslack.solve(DAY), now=text).summary.now == at(5)


def test_a_day_to_import_may_be_text(tmp_path):
    rows = (f"X{day},JFK,BOS,2030-01-0{day} 08:00" for day in (1, 2, 3))
    (tmp_path / "s.csv").write_text("\n".join(["flight,origin,destination,departure", *rows]))
    given = pl.DataFrame(
        {"location": ["JFK"], "kind": ["departure"], "capacity": [3], "per_min": [15]}
    )
    for day in ("2030-01-02", date(2030, 1, 2)):
        scenario = airslack.import_scenario(tmp_path / "s.csv", day=day, capacities=given).scenario
        assert ([f.name for f in scenario.flights], len(scenario.capacities)) == (["X2"], 1)


def test_a_share_below_one_warns_unless_it_was_written_in_percent():
    with pytest.warns(InputWarning, match="half a percent.*Give 50") as caught:
        Share("ORD", 0.5)
    assert caught[0].filename == __file__
    with pytest.warns(InputWarning, match="Give 35"):
        Storm(STORM["geometry"], 0.35)
    with no_warning():
        changes = airslack.changes_for(DAY, {"location": ["X"], "capacity": ["0.5%"]})
    assert changes.capacities[0].capacity == 1


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: airslack.solve(42), "scenario is 42. Give a Scenario or a path."),
        (
            lambda: airslack.solve(DAY, from_plan=DAY),
            "from_plan is a Scenario. Give a Plan or a path.",
        ),
        (lambda: airslack.solve(DAY, time_limit="60"), "time_limit is '60'. Give a number."),
        (lambda: airslack.solve(DAY, threads=1.5), "Give a whole number."),
        (lambda: airslack.solve(DAY, allow_overload="no"), "Give True or False."),
        (lambda: airslack.solve(DAY, settings={1: 2}), "settings holds 1. Give text."),
        (lambda: airslack.solve(DAY, capacities=[0.5]), "0.5 is no event. Give a Capacity"),
        (lambda: airslack.solve(DAY, capacities="a\nb"), "is no event"),
        (lambda: airslack.solve(DAY, capacities={"X": 3}), "the columns location, kind"),
        (lambda: airslack.solve(DAY, capacities=Share("X", 9, since="soon")), "America/Chicago"),
        (lambda: airslack.solve(DAY, capacities=Storm({}, "half")), "percent is 'half'"),
        (lambda: airslack.solve(DAY, from_plan="p", now="6:00 CST"), "now is '6:00 CST'"),
        (lambda: airslack.read_scenario("d", date_order="dmy"), "'day-first' or 'month-first'"),
        (lambda: airslack.run_study(seeds=[1, "2"]), "seeds holds '2'. Give a whole number."),
        (lambda: airslack.scenario_from_frames("f.csv", "r.csv"), "Give a polars or pandas frame"),
        (lambda: Scenario(pl.DataFrame(HALVED), []), "give tables to `scenario_from_frames`"),
        (lambda: DAY.replace(settings={"max_delay_min": 5}), "Give a Settings"),
        (lambda: airslack.Assumptions(noise="some"), "noise is 'some'"),
    ],
)
def test_anything_else_is_told_what_to_pass(call, words):
    with pytest.raises(InputError, match=re.escape(words)):
        call()


@pytest.mark.parametrize("name", FUNCTIONS)
def test_no_argument_of_any_function_takes_an_arbitrary_object(name):
    parameters = inspect.signature(FUNCTIONS[name]).parameters.values()
    given = {p.name: object() for p in parameters if p.kind is not p.VAR_KEYWORD}
    with pytest.raises(InputError) as raised:
        FUNCTIONS[name](**given)
    judged = {p.name for p in parameters if p.annotation is not typing.Any}
    assert judged <= {problem.message.split()[0] for problem in raised.value.problems}


def test_every_type_that_can_be_returned_can_be_imported():
    def ours(annotation):
        if inspect.isclass(annotation) and annotation.__module__.startswith("airslack"):
            yield annotation.__name__
        for part in typing.get_args(annotation):
            yield from ours(part)

    results = [inspect.signature(function).return_annotation for function in FUNCTIONS.values()]
    for kind in filter(inspect.isclass, PUBLIC.values()):
        results += inspect.get_annotations(kind).values()
        for name, member in vars(kind).items():
            member = getattr(member, "fget", None) or getattr(member, "func", member)
            if name[0] != "_" and inspect.isfunction(member):
                results.append(inspect.signature(member).return_annotation)
    found = {name for result in results for name in ours(result)}
    assert {"Comparison", "Account", "Window"} <= found <= PUBLIC.keys()
