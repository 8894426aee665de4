"""A delay programme for B from 08:00. Flights take an hour from NEAR, and are exempt from FAR."""

from collections import Counter
from dataclasses import replace

import pytest

import airslack
from airslack import Capacity, Flight, InputError, InputWarning, Route, Scenario, Settings
from made_up import warned
from tiny import START, at

pytestmark = pytest.mark.filterwarnings("ignore::airslack.InputWarning")
NAME = "delay programme for BOS, advisory 007"


def programme(rate=12, until="0859", more="", number=7, since="0800", sent="0500"):
    return (
        f"ATCSCC ADVZY {number:03} BOS/ZBW 01/01/2030 CDM GROUND DELAY PROGRAM\n"
        f"ADL TIME: {sent}Z\nARRIVALS ESTIMATED FOR: 01/{since}Z - 01/{until}Z\n"
        f"PROGRAM RATE: {rate}\nDEP SCOPE: ZNY\n{more}\nEFFECTIVE TIME: 01{sent}-011200\n"
    )


def day(near=(), far=(), **settings):
    """Each number is a flight's landing, in minutes after 08:00."""
    flights = [
        Flight(f"{origin[0]}{k}", origin, "BOS", at(60 + minute), origin)
        for origin, own in (("NEAR", near), ("FAR", far))
        for k, minute in enumerate(own)
    ]
    routes = [Route(origin, [(origin, "BOS", 60)]) for origin in ("NEAR", "FAR")]
    rules = Settings(**{"start": START, "max_delay_min": 300, "airborne_weight": 3, **settings})
    return Scenario(flights, routes, settings=rules, areas={"ZNY": ("NEAR",), "ZLA": ("FAR",)})


def delays(scenario, *events, method="casa"):
    plan = airslack.solve(scenario, capacities=events, method=method)
    return plan.flights["landing_delay_min"].to_list()


@pytest.mark.parametrize(
    ("rate", "held"), [(12, [0, 5, 10, 15, 20]), (20, [0, 0, 5, 5, 10]), (36, [0, 0, 0, 5, 5])]
)
@pytest.mark.parametrize("method", ["casa", "joint"])
def test_a_rate_is_evenly_spaced_slots(rate, held, method):
    assert sorted(delays(day([0] * 5), programme(rate), method=method)) == held


@pytest.mark.parametrize("method", ["casa", "joint"])
def test_exempt_flights_take_the_first_slots_from_their_landing_on_and_are_not_held(method):
    held = delays(day(near=[0, 0, 0], far=[5, 5, 5]), programme(), method=method)
    assert sorted(held[:3]) == [0, 20, 25] and held[3:] == [0, 0, 0]


def test_an_exempt_flight_that_something_else_delays_is_still_not_held_for_it():
    shut = Capacity("FAR", "departure", 0, 5, until=at(80))
    assert delays(day(near=[20] * 4, far=[0]), programme(), shut)[-1] == 20


@pytest.mark.parametrize(
    ("comment", "exempt"), [("TIME+10", 1), ("LOW POP UP. TIME PLUS 30.", 2), ("", 3)]
)
def test_a_flight_that_leaves_within_the_notice_is_exempt(comment, exempt):
    """It is sent at 07:00, with one slot at 08:00 and one at 09:00. Without a notice, 45 holds."""
    text = programme(1, more=f"COMMENTS: {comment}", sent="0700")
    held = delays(day([5, 25, 40, 50]), text)
    assert [minutes > 0 for minutes in held] == [False] * exempt + [True] * (4 - exempt)


def test_the_queue_goes_on_at_the_last_rate_and_then_ends():
    held = delays(day([55] * 4 + [65, 120, 120]), programme())
    assert held == [0, 5, 10, 15, 10, 0, 0]


def test_other_traffic_comes_off_the_rate():
    queue = [0] * 4
    assert delays(day(queue, other_traffic=0.5), programme()) == [0, 10, 20, 30]
    own = day(queue, other_traffic=0.5, other_traffic_at={"BOS": 0.75})
    assert delays(own, programme()) == [0, 20, 40, 60]


def test_a_wider_least_window_passes_as_many_flights():
    assert delays(day([0] * 4, period_min=1), programme()) == [0, 5, 10, 15]


def test_a_flight_that_left_under_a_programme_keeps_its_slot_when_that_is_cancelled():
    """At 07:32, those with slots up to 08:30 have left, and the others leave at once."""
    cancel = "ATCSCC ADVZY 009 BOS/ZBW 01/01/2030 CDM GDP CNX\nGDP CNX PERIOD: 01/0732Z - 01/0900Z"
    text = programme(4, since="0700", until="0959")
    assert delays(day([0] * 5), text) == [0, 15, 30, 45, 60]
    assert delays(day([0] * 5), text, cancel) == [0, 15, 30, 35, 35]


def test_a_revision_controls_those_that_are_still_waiting_after_its_notice():
    later = programme(1, "0959", "COMMENTS: TIME+0", 8, since="0825", sent="0735")
    # The new slots are at 25 past each hour. Nobody who is waiting can reach the first, and the
    # third flight, which has left to land at 08:30, takes the second.
    assert delays(day([0] * 5), programme(4), later) == [0, 15, 30, 145, 205]


@pytest.mark.parametrize(
    ("rate", "until", "held", "said"),
    [
        ("0", "0859", [60, 60], "may all land once it ends"),
        ("0/12", "0959", [60, 65], ""),
        ("1/0", "0959", [0, 120], "go on at 1 an hour"),
    ],
)
def test_a_rate_of_0(rate, until, held, said):
    found, warning = warned(lambda: delays(day([0, 0]), programme(rate, until)))
    assert found == held and said in warning


def test_a_period_past_the_end_of_the_day():
    assert delays(day([0, 0]), programme(12, "2359")) == [0, 5]
    late = programme(12, "2359", since="2200")
    held, warning = warned(lambda: delays(day([0, 0]), late))
    assert held == [0, 0] and "nothing flies" in warning


def test_too_short_a_maximum_delay_is_foreseen():
    with pytest.warns(InputWarning, match="up to 60 min.*max_delay_min of 50"):
        airslack.changes_for(day([0, 0], max_delay_min=45), programme(1))
    assert delays(day([0, 0], max_delay_min=50), programme(1)) == [0, 60]


@pytest.mark.parametrize(
    ("average", "settings", "reason"),
    [
        (10, {}, None),
        (30, {}, "far lower.*Set other_traffic"),
        (90, {"other_traffic": 0.5}, "far lower.*more traffic at BOS"),
        (6, {"other_traffic": 0.5}, "far higher.*50% is too much"),
        (30, {"cancel_cost": 0.1}, "cancels 2 flights"),
    ],
)
def test_its_own_delays_stand_beside_ours(average, settings, reason, tmp_path):
    scenario = day([0] * 5, **settings)
    text = programme(more=f"MAXIMUM DELAY: 99 AVERAGE DELAY: {average}")
    airslack.solve(scenario, capacities=text).write(tmp_path / "plan")
    plan = airslack.read_plan(tmp_path / "plan")
    (row,) = plan.against_advisories().rows(named=True)
    assert row["average_delay_min"] == plan.flights["landing_delay_min"].mean()
    assert row["longest_delay_min"] == plan.summary.longest_hold_min
    assert plan.against_advisories()["likely_reason"].str.contains(reason or "").to_list() == [
        reason and True
    ]
    airslack.write_report(scenario, plan, tmp_path / "page.html")
    for shown in (str(plan), (tmp_path / "page.html").read_text()):
        assert f"the FAA gives {average} min on average and 99 min at most" in shown


def test_a_flight_that_begins_aloft_is_exempt():
    aloft = replace(day([0]).flights[0], name="A", origin="ALOFT", route="A")
    scenario = day([0])
    routes = [*scenario.routes, Route("A", [("ALOFT", "BOS", 60)])]
    scenario = scenario.replace(flights=[*scenario.flights, aloft], routes=routes)
    assert delays(scenario, programme().replace("DEP SCOPE: ZNY\n", "")) == [5, 0]


def test_a_new_share_of_other_traffic_that_cannot_act_is_warned_of():
    plan = airslack.solve(day([0]), capacities=programme())
    with pytest.warns(InputWarning, match=f"does not come off {NAME}"):
        airslack.solve(day([0]), from_plan=plan, keep_changes=True, settings={"other_traffic": 0.1})
    with pytest.warns(InputWarning, match="other_traffic changes nothing"):
        airslack.solve(day([0]), settings={"other_traffic": 0.1})


@pytest.mark.parametrize("value", ["1", "-0.1", "10", "100%", "much", "nan"])
@pytest.mark.parametrize("setting", ["other_traffic={}", "other_traffic_at=BOS {}"])
def test_other_traffic_out_of_range_is_refused(cli, setting, value):
    airslack.write_scenario(day([0]), "day")
    code, *printed = cli("solve", "day", "--set", setting.format(value), "--out", "plan")
    assert code == 2 and "other_traffic" in "".join(printed)


def test_other_traffic_is_stored_and_read_as_people_write_it(tmp_path):
    airslack.write_scenario(day([0], other_traffic=0.1, other_traffic_at={"BOS": 0.2}), tmp_path)
    assert airslack.read_scenario(tmp_path).settings.other_traffic_at == {"BOS": 0.2}
    typed = {"other_traffic": "12,5 %", "other_traffic_at": "BOS=20%, NEAR: 0.3"}
    settings = airslack.read_scenario(tmp_path, settings=typed).settings
    assert (settings.other_traffic, settings.other_traffic_at) == (0.125, {"BOS": 0.2, "NEAR": 0.3})
    with pytest.warns(InputWarning, match="'BOZ', which has no flights"):
        airslack.read_scenario(tmp_path, settings={"other_traffic_at": "BOZ 0.1"})
    with pytest.raises(InputError, match="twice"):
        airslack.read_scenario(tmp_path, settings={"other_traffic_at": "BOS 0.1 BOS 0.2"})


@pytest.mark.slow
@pytest.mark.parametrize(("other", "minutes_apart"), [(0, 4), (0.2, 5)])
def test_a_programme_on_a_made_up_board_gives_the_delays_of_a_plain_queue(
    tmp_path, other, minutes_apart
):
    due = [5 * (k // 2) for k in range(24)]  # 24 an hour, where the programme takes 15
    rows = (f"ZZ{k},JFK,BOS,{at(120 + minute):%FT%RZ}\n" for k, minute in enumerate(due))
    (tmp_path / "board.csv").write_text(
        "flight,origin,destination,scheduled_arrival\n" + "".join(rows)
    )
    board = airslack.import_scenario(tmp_path / "board.csv", taxi_in_min=0).scenario
    stated = "MAXIMUM DELAY: 40\nAVERAGE DELAY: 20"
    given = {"capacities": programme(15, more=stated), "settings": {"other_traffic": other}}
    expected = sum(minutes_apart * k // 5 * 5 - minute for k, minute in enumerate(due)) / len(due)
    for method in ("casa", "joint"):
        ours = airslack.solve(board, method=method, **given).against_advisories().row(0, named=True)
        assert (ours["flights"], ours["advised_average_delay_min"]) == (24, 20)
        assert ours["average_delay_min"] == pytest.approx(expected, abs=0.1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("date", "even", "with_others"), [(14, 29, 56), (17, 23, 49), (19, 20, 41)]
)
def test_real_programmes_at_sfo(shared, date, even, with_others):
    """The figures are those of a prototype that shares no code with this."""
    folder = shared / "data" / "sfo"
    board = airslack.import_scenario(folder / "arrivals_2026-05.csv.gz", day=f"2026-05-{date}")
    for other, expected, margin in ((0, even, 4), (0.1, with_others, 5)):
        given = {
            "capacities": folder / f"programme_{date}.txt",
            "settings": {"other_traffic": other},
        }
        plans = [airslack.solve(board.scenario, method=m, **given) for m in ("casa", "joint")]
        assert abs(plans[0].against_advisories()["average_delay_min"][0] - expected) <= margin
        changes = plans[0].summary.changes
        assert plans[1].summary.changes.capacities == changes.capacities
        controlled = {name.removeprefix("flight:") for name in next(iter(changes.areas.values()))}
        for plan in plans:
            assert {
                *plan.flights.filter(plan.flights["landing_delay_min"] > 0)["flight"]
            } < controlled
            landings = plan.windows.filter(kind="arrival")["flight", "opens"].rows()
            loads = Counter(opens for flight, opens in landings if flight in controlled)
            for row in changes.capacities:
                assert row.capacity <= 3
                assert all(
                    n <= row.capacity for t, n in loads.items() if row.since <= t < row.until
                )
