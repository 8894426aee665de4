from itertools import combinations

import pytest

import airslack


def test_the_defaults_follow_the_paper():
    scenario = airslack.generate(8)
    places = scenario.geometry["features"]
    airports = [
        f["geometry"]["coordinates"] for f in places if f["properties"]["kind"] == "airport"
    ]
    assert (len(scenario.flights), len(airports), len(places)) == (300, 5, 30)
    assert all(abs(a[0] - b[0]) + abs(a[1] - b[1]) >= 3 for a, b in combinations(airports, 2))
    assert all("HUB" in flight.origin + flight.destination for flight in scenario.flights)


def test_the_seed_decides():
    assert airslack.generate(1) == airslack.generate(1)
    assert airslack.generate(1).flights != airslack.generate(2).flights


def test_continued_flights_can_be_flown_on_time():
    scenario = airslack.generate(continued=0.4, capacity=300)
    assert 90 < sum(bool(flight.previous) for flight in scenario.flights) < 150
    assert airslack.solve(scenario, method="fpfs").delay_cost == 0


@pytest.mark.parametrize(
    "options", [{"airports": 20}, {"flights": 10**9}, {"hubs": 9}, {"continued": 2}]
)
def test_impossible_requests_are_refused(options):
    with pytest.raises(airslack.InputError):
        airslack.generate(**options)
