import polars as pl
import pytest
from hypothesis import given, settings

import airslack
from airslack import Capacity, Flight, InputError, NoPlanError, Route
from airslack.sources.importers.actuals import read_records
from tiny import RULES, at, queue, scenarios, through_x


@pytest.mark.slow
@settings(max_examples=40)
@given(scenarios(RULES))
def test_no_draw_inside_the_windows_overloads_anything(scenario):
    try:
        plan = airslack.solve(scenario)
    except NoPlanError:
        return
    own = airslack.simulate(scenario, plan, draws=30).row(0, named=True)
    assert (own["worst_overload"], own["flights_missing"]) == (0, 0)


def test_the_simulation_does_see_overloads_and_missed_windows(busy, tmp_path):
    overloaded = airslack.solve(queue(4), allow_overload=True)
    assert airslack.simulate(queue(4), overloaded, draws=5)["overload"][0] == 1
    assert airslack.simulate(*busy)["overload"][1] > 0  # the slot tolerance crosses blocks
    noisy = airslack.simulate(*busy, noise_min=10, seed=3)
    assert noisy["overload"][0] > 0 and noisy.equals(airslack.simulate(*busy, noise_min=10, seed=3))
    # Six minutes late: only the two 5-minute windows are missed, and no slot.
    (tmp_path / "delays.csv").write_text("DEP_DELAY\n6.00\n\n")
    delays = airslack.read_delays(tmp_path / "delays.csv")
    assert airslack.simulate(queue(3), airslack.solve(queue(3)), delays=delays)[
        "flights_missing"
    ].to_list() == [2, 0]


def test_simulate_flies_either_baseline():
    day = through_x([(4, 60), (51, 10), (52, 10)], max_delay_min=30)
    plan = airslack.solve(day, method="casa")
    table = airslack.simulate(day, plan, draws=2, baseline="casa")
    assert table["plan"][1] == "casa, -5/+10 min"
    assert table["planned_delay_cost"][1] == pytest.approx(plan.delay_cost)
    with pytest.raises(InputError, match="fpfs or casa"):
        airslack.simulate(day, plan, baseline="joint")


@pytest.mark.parametrize(
    "text",
    [
        "flight,Dep Delay Minutes\nF0,90\nF1,0\n",
        "flight,delay\nF0,1h 30m\nF1,0 min\n",
        "flight,crs_dep_time,dep_time\nF0,2300,0030\nF1,0600,0600\n",
    ],
)
def test_delays_are_read_as_a_replay_reads_them(tmp_path, text):
    (path := tmp_path / "delays.csv").write_text(text)
    assert airslack.read_delays(path) == read_records(path, {}, None)["delay"].to_list() == [90, 0]


def test_of_two_columns_of_delays_the_one_that_is_read_is_named(tmp_path):
    (path := tmp_path / "delays.csv").write_text("delay_min,dep_delay\n1,2\n")
    with pytest.warns(airslack.InputWarning, match="from dep_delay, not delay_min"):
        assert airslack.read_delays(path) == [2]


def test_a_total_is_not_drawn_as_a_delay(tmp_path):
    (path := tmp_path / "delays.csv").write_text("flight,dep_delay\nF0,10\nF1,20\nTotal,30\n")
    with pytest.warns(airslack.InputWarning, match="row 4: 'Total' is taken for a total"):
        assert airslack.read_delays(path) == [10, 20]


@pytest.mark.parametrize(
    "spread", [{"scatter_min": 10, "noise": 0}, {"scatter_min": 0, "noise": 0.2}]
)
def test_flights_miss_as_often_as_in_a_replay(spread):
    day = queue(1000, [], max_window_min=5)
    flown = airslack.replay(
        day,
        pl.DataFrame({"flight": [flight.name for flight in day.flights], "dep_delay": 0}),
        policies="windows",
        assumptions=airslack.Assumptions(**spread, issue_min=0),
        workers=1,
    ).tables["flights"]
    late = (flown["landing"] - flown["schedule"]).dt.total_seconds() >= 25 * 60
    simulated = airslack.simulate(day, airslack.solve(day), draws=5, **spread)
    assert 150 < late.sum() == pytest.approx(simulated["flights_missing"][0], rel=0.15)


def test_overload_at_any_time_sees_what_the_clock_hides():
    # Each is alone in its quarter of an hour, but 10 of the 15 shifts count them together.
    flights = [Flight(f"F{k}", "A", "B", at(time), "A-B") for k, time in enumerate((10, 15))]
    day = queue(1, max_window_min=5).replace(flights=flights)
    flown = airslack.simulate(day, airslack.solve(day), delays=[0], draws=2).row(0, named=True)
    assert (flown["overload"], flown["overload_anytime"]) == (0, pytest.approx(10 / 15))


@pytest.mark.parametrize(("minutes", "overload"), [(19, 1), (198, 0)])
def test_a_flight_slows_for_its_window_only_as_far_as_it_can(minutes, overload):
    # The plan rounds its landing up to the end of the closure. Real minutes bring it there sooner.
    closed = Capacity("B", "arrival", 0, 5, until=at(5 * round(minutes / 5)))
    day = queue(1, [closed]).replace(routes=[Route("A-B", [("A", "B", minutes)])])
    flown = airslack.simulate(day, airslack.solve(day), delays=[0], draws=1)
    assert flown["overload"].to_list() == [overload, 1]


@pytest.mark.parametrize("baseline", ["casa", "fpfs"])
def test_a_simulation_makes_none_of_a_days_objects(without_objects, baseline):
    day = without_objects(queue(3))
    plan = airslack.solve(day, method=baseline)
    table = airslack.simulate(day, plan, draws=2, baseline=baseline, noise_min=5)
    assert table["planned_delay_cost"].to_list() == [plan.delay_cost] * 2
