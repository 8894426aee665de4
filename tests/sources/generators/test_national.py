"""Made-up national days."""

from collections import Counter

import pytest

import airslack
from airslack import InputError
from airslack.sources.generators import national


def test_the_seed_decides_the_traffic_and_the_day_the_capacities():
    calm, storm, shortage = (airslack.generate(1, day=day, flights=1500) for day in national.DAYS)
    assert storm == airslack.generate(1, day="storm", flights=1500)
    assert calm.flights == storm.flights == shortage.flights
    assert calm.flights != airslack.generate(2, day="calm", flights=1500).flights
    usual = {(row.location, row.kind): row.capacity for row in calm.capacities}
    cuts = storm.capacities[len(usual) :]
    assert {row.kind for row in cuts} == {"departure", "arrival", "entry"}
    assert all(row.since and row.capacity < usual[row.location, row.kind] for row in cuts)
    assert sum(row.capacity for row in shortage.capacities) < 0.7 * sum(usual.values())
    assert "made up" in storm.settings.note
    assert {name for name, _ in usual} <= {
        f["properties"]["name"] for f in calm.geometry["features"]
    }
    assert 3 < len(calm.flights) / len(calm.rotations) < 5


@pytest.mark.slow
@pytest.mark.parametrize("day", national.DAYS)
@pytest.mark.parametrize("flights", [1, 30, 800])
def test_a_plan_exists(day, flights):
    scenario = airslack.generate(flights, day=day, flights=flights)
    assert len(airslack.solve(scenario, method="fpfs").flights) == flights


def test_capacities_rise_where_no_plan_would_be_found(monkeypatch):
    monkeypatch.setattr(national, "SHORTAGE_SHARE", 0.01)
    scenario = airslack.generate(day="shortage", flights=800)
    assert {row.capacity for row in scenario.capacities} > {1}
    assert airslack.solve(scenario, method="casa").delay_cost > 0


def test_a_larger_day_has_more_places_that_are_as_busy():
    def per_airport(flights):
        day = airslack.generate(day="storm", flights=flights)
        return flights / len(Counter(flight.origin for flight in day.flights))

    assert per_airport(6000) == pytest.approx(per_airport(2000), rel=0.2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"day": "storm", "capacity": 11}, "capacity applies to the grid"),
        ({"day": "fog"}, "Choose from grid, calm"),
        ({"day": "calm", "flights": 0}, "flights is 0"),
    ],
)
def test_what_does_not_apply_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        airslack.generate(**options)


def test_the_command(cli):
    flags = "generate", "--day", "storm", "--flights", 300, "--out", "day"
    assert cli(*flags, "--hubs", 3)[0] == 2
    code, said, _ = cli(*flags, "--set", "ground_weight=1")
    assert code == 0 and "300 made-up flights" in said
    assert airslack.read_scenario("day") == airslack.generate(
        day="storm", flights=300, ground_weight=1
    )
