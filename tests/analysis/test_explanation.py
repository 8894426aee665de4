import pytest

import airslack
from airslack import Route
from stormy import CLOSURE, plan_for, plan_of, stormy
from tiny import at, queue


def test_explain_tells_of_holds_detours_and_rounding(day):
    assert "opens 4 min early, as departures are rounded down" in airslack.explain(*day, "F0")
    held = airslack.explain(*day, "F1")
    assert "Held 10 min on the ground" in held and "rounded" not in held
    assert "every earlier take-off meets a full block: A departure 2030-01-01 06:00-06:10" in held
    assert "rerouted (3.5 min of detour)" in airslack.explain(*day, "F2")


def test_a_detour_that_is_cheaper_is_not_put_down_to_width():
    legs = [("A", "X", 10), ("X", "B", 10), ("A", "Y", 10), ("Y", "B", 11)]
    scenario = queue(1, []).replace(routes=[Route("A-B", legs, {("A", "X"): 5})])
    plan = plan_of(scenario, ("Y", 0, 2, 4, 3))
    assert "room for narrow windows at 06:00, but costs more" in airslack.explain(
        scenario, plan, "F0"
    )


@pytest.mark.parametrize(
    ("now", "take_off", "truth"),
    [
        (
            None,
            (0, 1, "Y"),
            "at 06:00, but that would save no cost, so the flight is kept as issued",
        ),
        (-10, (0, 1, "Y"), "so the flight is kept as issued"),
        (0, (0, 1, "Y"), "had opened by the time of the re-plan, and stands"),
        (5, (2, 1), "at 06:00, but the re-plan came too late to use it"),
    ],
)
def test_a_flight_kept_after_the_storm_has_gone_is_not_said_to_be_so_for_width(
    now, take_off, truth
):
    day = stormy()[0]
    day = day.replace(flights=day.flights[:1])
    earlier = plan_for(day, {"AA1": take_off}, CLOSURE)
    moment = None if now is None else at(now)
    again = plan_for(day, {"AA1": take_off}, now=moment, issued=earlier, optimal=True)
    text = airslack.explain(day, again, "AA1")
    assert truth in text and "flexibility" not in text


def test_only_a_proved_plan_is_said_to_detour_for_width():
    day = stormy()[0]
    day = day.replace(flights=day.flights[:1], on_time_min=30)
    for optimal in (True, False):
        plan = plan_for(day, {"AA1": (0, 2, "Y")}, optimal=optimal)
        assert (
            "the detour gives the plan at least as much" in airslack.explain(day, plan, "AA1")
        ) == optimal
    late = plan_for(day, {"AA1": (9, 1)})
    assert "leaves that saving unused" in airslack.explain(day, late, "AA1")
