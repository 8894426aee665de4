"""Schedules on made-up published routes, and capacities from published rules."""

import random

import pytest

import airslack
from airslack import InputError, InputWarning
from airslack.model.route import location_of
from airslack.sources.importers.networks import SectorPath, route_of
from made_up import box, collection, place, sector

ORD, JFK = place("KORD")[:2].tolist(), place("KJFK")[:2].tolist()
SECTORS = [
    sector("WEST", box(-89, -85, 30, 50)),
    sector("NORTH", box(-85, -77, 42.5, 50)),
    sector("MIDDLE", box(-85, -77, 40.5, 42.5)),
    sector("SOUTH", box(-85, -77, 30, 40.5)),
    sector("EAST", box(-77, -70, 30, 50)),
]


def schedule(*pairs, each=1):
    rows = [f"{a},{b},2030-01-01T12:00Z\n" for a, b in pairs for _ in range(each)]
    return "origin,destination,departure\n" + "".join(rows)


def via(latitude, **properties):
    turns = [ORD, [-86.5, 41.7], [-85, latitude], [-77, latitude], [-75.5, 41], JFK]
    geometry = {"type": "LineString", "coordinates": turns}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def paths(route):
    """The places and minutes of every path, the shortest first."""
    first, *_, last = route.ordered_nodes()
    found, ways = [], [([first], 0)]
    for nodes, minutes in ways:
        ways += [([*nodes, b], minutes + m) for a, b, m in route.legs if a == nodes[-1]]
        found += [([*map(location_of, nodes[1:-1])], minutes)] * (nodes[-1] == last)
    return sorted(found, key=lambda path: path[1])


@pytest.fixture
def on_routes(load, saved):
    def on_routes(*routes, pairs=(("ORD", "JFK"),), **options):
        options["routes"] = saved("routes.json", collection(*routes))
        return load(schedule(*pairs), *SECTORS, **options)

    return on_routes


def test_a_few_routes_that_differ_are_kept_short_ones_first(on_routes):
    routes = [via(at, origin="ORD", destination="KJFK") for at in (43, 41.52, 41.5, 40.3, 42.2, 35)]
    (route,) = on_routes(*routes).scenario.routes
    assert [places[1:-1] for places, _ in paths(route)] == [["MIDDLE"], ["SOUTH"], ["NORTH"]]
    assert [location_of(node) for node in route.ordered_nodes()].count("WEST") == 1
    assert len(paths(on_routes(*routes, max_routes=2).scenario.routes[0])) == 2
    tight = on_routes(*routes, settings={"max_extra_duration_min": 5})
    assert len(paths(tight.scenario.routes[0])) == 1


def test_an_airline_is_told_the_name_of_its_new_route(on_routes, tmp_path):
    routes = via(41.5, name="ORDJFK1"), via(40.3, Code="=ORDJFK|2"), via(43)
    airslack.write_scenario(on_routes(*routes).scenario, tmp_path / "day")
    day = airslack.read_scenario(tmp_path / "day")
    assert airslack.Scenario(day.flights, day.routes).routes == day.routes
    calm, told = airslack.solve(day, settings={"detour_weight": 1}), []
    for closed in ([], ["MIDDLE"], ["MIDDLE", "SOUTH"]):
        rows = [airslack.Capacity(place, "entry", 0, 15) for place in closed]
        plan = airslack.solve(day, from_plan=calm, keep_changes=True, capacities=rows)
        told += airslack.airline_list(day, plan, before=calm)["published_route", "new_route"].rows()
    assert told == [("ORDJFK1", None), ("=ORDJFK/2",) * 2, (None, "via NORTH")]


def test_great_circles_stand_in_and_are_counted(on_routes):
    back = via(43, origin="JFK", destination="ORD")  # drawn from its destination
    result = on_routes(via(34), back, pairs=[("ORD", "JFK"), ("JFK", "ORD"), ("ORD", "LGA")])
    middles = {route.name: paths(route)[0][0][1] for route in result.scenario.routes}
    assert middles == {"ORD-JFK": "MIDDLE", "JFK-ORD": "NORTH", "ORD-LGA": "MIDDLE"}
    counts = "1 pair (1 flight) with no route, and 1 pair (1 flight) with only long detours"
    assert counts in str(result.account)
    assert "published routes for 1 pair " in result.scenario.settings.note


def test_routes_that_cannot_serve(on_routes):
    with pytest.raises(InputError, match="holds no route between two airports"):
        on_routes(SECTORS[0])
    with pytest.warns(InputWarning, match="no route for any of these flights"):
        on_routes(via(41, origin="LAX", destination="SFO"))


@pytest.mark.parametrize("seed", range(5))
def test_shared_nodes_keep_every_path_and_its_time(seed):
    """Few names and times close together, so that paths agree in all sorts of ways."""
    draw = random.Random(seed)
    for _ in range(200):
        given = {}
        for landing in sorted(draw.sample(range(600, 800), 4)):
            times = sorted(draw.sample(range(0, 600, 20), draw.randint(0, 6)))
            entries = [(draw.choice("ABC"), at) for at in times]
            path = SectorPath(entries, landing, f"R{landing}")
            given.setdefault(tuple(name for name, _ in entries), path)
        route = route_of("R", "X", "Y", given.values(), shared=True)
        assert len(route.ordered_nodes()) == len({node for leg in route.legs for node in leg[:2]})
        assert len({leg[:2] for leg in route.legs}) == len(route.legs)
        found = paths(route)
        for places, path in given.items():
            minutes = pytest.approx(path.landing / 60, abs=0.01)
            assert (list(places), minutes) in found
            named = [leg for leg in route.legs if path.name in route.published[leg[:2]].split("|")]
            assert paths(airslack.Route("R", named)) == [(list(places), minutes)]
        assert found[0][1] == pytest.approx(min(p.landing for p in given.values()) / 60, abs=0.01)


def limits(result, kind):
    return {
        c.location: (c.capacity, c.per_min) for c in result.scenario.capacities if c.kind == kind
    }


def test_occupancy_follows_the_mean_time_in_the_sector(load):
    # At 450 kt, a degree of longitude here takes six minutes.
    widths = {"TWO": (-85, -84.7), "SIX": (-84, -83), "LONG": (-82, -78)}
    sectors = [sector(name, box(*edges, 30, 50)) for name, edges in widths.items()]
    result = load(schedule(("ORD", "JFK"), each=8), *sectors, sector_capacity="occupancy")
    assert limits(result, "occupancy") == {"TWO": (5, 5), "SIX": (10, 5), "LONG": (18, 5)}
    assert not limits(result, "entry") and limits(result, "departure")
    note = result.scenario.settings.note
    assert "PUBLISHED RULE" in note and "The other capacities are MODELLED" in note
    assert "exceeds 1 of those: TWO (occupancy 8 against 5" in note and note in str(result.account)


RATES = "airport,visual_low,visual_high,instrument_low,instrument_high\nKORD,8,9,3,4\nLAX,1,2,1,2\n"


@pytest.mark.parametrize(("column", "rate"), [(None, 9), ("instrument", 4), ("Visual Low", 8)])
def test_airport_rates_replace_the_share_of_the_peak(load, saved, column, rate):
    result = load(
        schedule(("ORD", "JFK"), each=5), airport_rates=saved("r.csv", RATES), rate_column=column
    )
    assert limits(result, "movement") == {"ORD": (rate, 60)}
    assert not limits(result, "departure") and "JFK" in limits(result, "arrival")
    note = result.scenario.settings.note
    assert "PUBLISHED rates in r.csv" in note
    assert ("ORD (movement 5 against 4 at 12:00 UTC)" in note) == (rate == 4)


def test_a_published_rate_is_never_raised(load, saved):
    rates = saved("r.csv", "airport;departures;arrivals\nORD;1;7\n")
    with pytest.warns(InputWarning, match="a plan may not exist"):
        result = load(schedule(("ORD", "JFK"), each=9), airport_rates=rates)
    assert limits(result, "departure") == {"ORD": (1, 60)}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("airport,rate\nORD,many\n", "row 2: rate is 'many'"),
        ("airport,rate\nORD,5\nKORD,6\n", "row 3: KORD has two rates"),
        ("airport,summer,winter\nORD,5,4\n", "`rate_column` from: summer, winter"),
        ("name,rate\nORD,5\n", "no column for the airport"),
    ],
)
def test_faulty_rates(load, saved, table, message):
    with pytest.raises(InputError, match=message):
        load(schedule(("ORD", "JFK")), airport_rates=saved("r.csv", table))


def test_from_the_command_to_a_report_that_says_which_capacities_are_which(cli, saved):
    saved("s.json", collection(*SECTORS))
    saved("routes.json", collection(via(41.5), via(43)))
    saved("rates.csv", RATES)
    flags = "--sectors s.json --routes routes.json --airport-rates rates.csv --out day"
    flags += " --sector-capacity occupancy --levels s.json=GND-UNL"
    assert cli("import", saved("f.csv", schedule(("ORD", "JFK"), each=12)), *flags.split())[0] == 0
    assert len(paths(airslack.read_scenario("day").routes[0])) == 2
    assert cli("solve", "day", "--out", "plan", "--method", "fpfs")[0] == 0
    assert (
        cli("report", "day", "plan", "--out", report := saved("r.html", "").with_stem("new"))[0]
        == 0
    )
    assert "ORD (movement 12 against 9" in report.read_text()
