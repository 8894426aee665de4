"""The page, in a real browser."""

from dataclasses import replace
from random import Random

import polars as pl
import pytest
from playwright.sync_api import expect

import airslack
from airslack import Capacity, Flight, InputWarning, Route
from airslack.analysis.tables import build_plan
from airslack.analysis.traffic import Traffic
from airslack.model.solution import Solution
from airslack.report.geography import Geography
from airslack.support.runtime.run import Run
from arbitrary import arbitrary_day
from stormy import plan_for, stormy
from tiny import at, queue

pytestmark = pytest.mark.slow

HOSTILE = "</script><b>x"


def names(page):
    return page.locator("tr.flight > td:first-child")


def click(page, selector):
    """After opening the tab that holds it."""
    panel = page.locator(selector).first.locator("xpath=ancestor::*[@role='tabpanel']")
    if panel.count():
        page.click(f"#{panel.get_attribute('aria-labelledby')}")
    page.click(selector)


def on_a_map(day):
    """A and B in Spain, with X on the way and Y to the north."""

    def feature(name, kind, geometry, coordinates):
        shape = {"type": geometry, "coordinates": coordinates}
        return {"type": "Feature", "properties": {"name": name, "kind": kind}, "geometry": shape}

    def box(south):
        return [[[-3, south], [1, south], [1, south + 2], [-3, south + 2], [-3, south]]]

    features = [feature(n, "airport", "Point", at) for n, at in (("A", [-4, 40]), ("B", [2, 41]))]
    features += [feature(n, "sector", "Polygon", box(s)) for n, s in (("X", 39.5), ("Y", 41.5))]
    return day.replace(geometry={"type": "FeatureCollection", "features": features})


def test_search_sort_and_open_a_flight(open_report, busy):
    page, flights = open_report(*busy), busy[1].flights
    delayed = flights.sort("delay_cost").row(-1, named=True)
    page.fill("#search", "critical")
    expect(page.locator("#found")).to_have_text(f"{flights['critical'].sum()} of 70 flights")
    page.fill("#search", delayed["flight"].lower())
    page.click("tr.flight button")
    expect(page.locator(".window")).to_have_count(delayed["path"].count(">") + 1)
    expect(page.locator("tr.detail")).to_contain_text(
        f"{delayed['arrival_delay_min']} min at landing"
    )
    expect(page.locator("tr.detail")).to_contain_text("No later: ")
    page.fill("#search", "")
    page.click("[data-sort=name]")
    expect(page.locator("tr.flight button").first).to_have_text("F01")


def test_pick_a_sector_and_an_hour(open_report, busy):
    page = open_report(*busy)
    airports = {
        f["geometry"]["coordinates"][0] // 1 * 10 + f["geometry"]["coordinates"][1] // 1
        for f in busy[0].geometry["features"][25:]
    }
    sector = next(
        s for s in busy[1].windows.filter(kind="entry")["location"] if int(s[1:]) not in airports
    )
    page.click(f"#map [data-place={sector}]")
    expect(page.locator("#place")).to_have_value(sector)
    assert page.locator("#load rect").count() > 0
    page.select_option("#measure", "width")
    page.locator("#hour").fill("1")
    expect(page.locator("#hour-label")).to_contain_text("07:00 UTC")


def test_names_stay_text_and_a_heat_map_stands_in_for_the_map(open_report):
    scenario = queue(2, name=HOSTILE)
    flights = [
        replace(scenario.flights[0], name=HOSTILE, extra={"airline": HOSTILE}),
        scenario.flights[1],
    ]
    scenario = scenario.replace(flights=flights)
    page = open_report(scenario, airslack.solve(scenario))
    page.fill("#search", HOSTILE)
    expect(names(page)).to_have_text(HOSTILE)
    click(page, "#airlines [data-airline^='<']")
    expect(page.locator("#airline")).to_have_value(HOSTILE)
    page.click("#places-tab")
    expect(page.locator("h1")).to_have_text(HOSTILE)
    expect(page.locator("b", has_text="x")).to_have_count(0)
    expect(page.locator("#timeline .cell")).to_have_count(1)


@pytest.mark.parametrize(
    ("scenario", "text"),
    [
        (queue(1, []), "No block is full"),
        (queue(4), "Overloads"),
        (queue(2, cancel_cost=0), "cancelled"),
    ],
)
def test_unusual_plans_fit_a_phone(open_report, scenario, text):
    page = open_report(scenario, airslack.solve(scenario, allow_overload=True))
    page.set_viewport_size({"width": 380, "height": 700})
    page.click("tr.flight button")
    expect(page.locator("main")).to_contain_text(text)
    assert page.evaluate("document.documentElement.scrollWidth") <= 380


def test_the_rankings_are_the_plan_s_and_lead_to_blocks_and_their_flights(open_report, busy):
    page, plan = open_report(*busy), busy[1]
    for by, which, column in (
        ("delay", "delayed", "flights_delayed"),
        ("width", "narrowed", "flights_constrained"),
    ):
        ranked = plan.ranking(by).head(6)
        places = page.locator(f"#by-{by} td:first-child button")
        expect(places).to_have_text(ranked["location"].to_list())
        click(page, f"#by-{by} td:first-child button")
        page.click(f"[data-list={which}]")
        expect(page.locator("#found")).to_have_text(f"{ranked[column][0]} of 70 flights")
    block = plan.bottlenecks.filter(location=ranked["location"][0]).row(0, named=True)
    click(page, "#by-width [data-begin]")
    expect(page.locator("#choice")).to_contain_text(f"takes {block['width_lost_min']} min of width")
    expect(page.locator("#load .chosen")).to_have_count(1)
    for which, column in (("here", "load"), ("narrowed", "flights_constrained")):
        click(page, f"[data-list={which}]")
        expect(page.locator("#found")).to_have_text(f"{block[column]} of 70 flights")
    click(page, "#whole-place")
    page.click("[data-list=here]")
    passing = plan.windows.filter(location=block["location"])["flight"].n_unique()
    expect(page.locator("#found")).to_have_text(f"{passing} of 70 flights")
    page.click("#focus")
    page.click("#more")
    expect(names(page)).to_have_count(70)
    for word, flights in (
        ("held", plan.summary.held_flights),
        ("delayed", plan.summary.delayed_flights),
    ):
        click(page, f"#solver [data-search={word}]")
        expect(page.locator("#found")).to_have_text(f"{flights} of 70 flights")


@pytest.mark.filterwarnings("ignore::airslack.InputWarning")
def test_a_block_lists_the_flights_that_count_in_it_for_every_kind_of_limit(open_report):
    seen = set()
    for seed in range(8):
        scenario, windows = arbitrary_day(Random(seed))
        page = open_report(scenario, build_plan(scenario, Solution(windows), Run(), method="any"))
        blocks = Traffic(scenario, windows).blocks
        pairs = {
            (name, n)
            for name, path in windows.items()
            for n in blocks.touched(path, blocks.airline_of(name))
        }
        counted = [(name, blocks[number]) for name, number in pairs]
        listed = page.evaluate("""import("report/plan.js").then(({ Plan }) => {
            const plan = new Plan(JSON.parse(document.getElementById("data").textContent));
            return plan.data.limits.flatMap((limit) => limit.load.flatMap((_, k) => {
                const begin = limit.begin + k * limit.step;
                const own = plan.flights.filter((each) => plan.countsIn(each, { limit, begin }));
                return own.map((flight) => [flight.name, limit.place, limit.kind, begin]);
            }));
        })""")
        assert sorted(listed) == sorted([f, b.location, b.kind, 5 * b.begin] for f, b in counted)
        for _, block in counted:
            seen |= {
                block.kind,
                "area" * (block.location in scenario.areas),
                "flow" * (block.flow[:2] != ("*", "*")),
                "airline" * (block.flow.airline != "*"),
            }
    assert seen >= {
        "departure",
        "arrival",
        "movement",
        "entry",
        "occupancy",
        "area",
        "flow",
        "airline",
    }


def test_time_can_be_zoomed(open_report, busy):
    page = open_report(*busy)
    page.click("#places-tab")
    bars, label = page.locator("#load .block"), page.locator(".zoomed").first
    whole = bars.count()
    page.click("#place-section [data-zoom=in]")
    assert bars.count() < whole
    spans = [label.text_content()]
    expect(page.locator("#hour-label")).to_have_text(spans[0])
    for move in ("later", "earlier", "out"):
        page.click(f"#timeline-section [data-zoom={move}]")
        spans.append(label.text_content())
    assert spans[0] == spans[2] and len(set(spans)) == 3
    page.click("#place-section [data-zoom=all]")
    expect(bars).to_have_count(whole)
    page.locator("#load").scroll_into_view_if_needed()
    first, last = (bars.nth(k).bounding_box() for k in (1, 3))
    page.mouse.move(first["x"] + 1, first["y"] + 50)
    page.mouse.down()
    page.mouse.move(last["x"] + 1, last["y"] + 50, steps=4)
    page.mouse.up()
    expect(bars).to_have_count(2)
    expect(page.locator("#load .chosen")).to_have_count(0)
    bars.nth(1).click()
    expect(page.locator("#choice")).to_contain_text("UTC: planned")
    page.select_option("#measure", "width")
    expect(page.locator("#timeline-scale")).to_contain_text("min of width lost")
    page.locator("#timeline .cell").last.click()
    place = page.locator("#timeline .cell").last.get_attribute("data-place")
    expect(page.locator("#place")).to_have_value(place)


def test_before_and_after(open_report):
    day, before, after = stormy()
    page = open_report(on_a_map(day), after, before=before)
    expect(page.locator("#change")).to_contain_text("It falls to 0 at X")
    expect(page.locator(".cards")).to_contain_text("A what-if: 6 moved")
    expect(page.locator("#event tbody tr")).to_have_text(
        "Xentry per 15 min01 Jan 06:00\u201306:305 → 033 → 03"
    )
    expect(page.locator("#spread")).to_contain_text("2 legs later")
    expect(page.locator("#closures tbody")).to_contain_text("01 Jan 06:00\u201306:30")
    expect(page.locator("#map .event.closed")).to_have_attribute("data-place", "X")
    page.click("#places-tab")
    for marked in ("#timeline .strip.event", "#load .band.closed", "#load .capacity-before"):
        expect(page.locator(marked)).to_have_count(1)
    page.click("#map [data-place=Y]")
    expect(page.locator("#choice")).to_have_text("Y has no limit of its own.")
    for link in ("#event td button", "#closures td button", "#timeline .strip.closed"):
        page.select_option("#place", "Y")
        click(page, link)
        expect(page.locator("#place")).to_have_value("X")
    click(page, "[data-search=changed]")
    expect(page.locator("#found")).to_have_text("6 of 7 flights")
    click(page, "#airlines [data-airline=UA]")
    expect(names(page)).to_have_text(["UA3", "UA4"])
    page.uncheck("#affected")
    expect(names(page)).to_have_text(["UA3", "UA4", "UA5"])
    page.set_viewport_size({"width": 380, "height": 700})
    page.click("tr.flight button")
    assert page.evaluate("document.documentElement.scrollWidth") <= 380


def test_a_drawn_storm_shows_where_and_while_it_lasts(open_report):
    day, before, after = stormy()
    shape = {"type": "Polygon", "coordinates": [[[-2, 40], [0, 40], [-1, 41], [-2, 40]]]}
    times = {"from": None, "until": "2030-01-01T06:30:00Z", "share": 0.0}
    storm = {"type": "Feature", "properties": times, "geometry": shape}
    changes = replace(after.summary.changes, outlines=(storm,), caveats=(HOSTILE,))
    after = airslack.Plan(replace(after.summary, changes=changes), after.tables)
    page = open_report(on_a_map(day), after, before=before)
    expect(page.locator("#map .storm")).to_have_attribute("d", "M-2,40L0,40L-1,41L-2,40Z")
    page.click("#places-tab")
    expect(page.locator("#timeline .storm")).to_contain_text("0% of capacity is left")
    expect(page.locator("#caveats li")).to_have_text(HOSTILE)
    page.select_option("#measure", "event")
    expect(page.locator("#map [data-place=X]")).to_have_text("X: 100% of capacity cut")
    framed = page.locator("#map > g").first.get_attribute("transform")
    page.click("#zoom-in")
    assert page.locator("#map > g").first.get_attribute("transform") != framed
    for move in ("in", "later"):
        page.click(f"#timeline-section [data-zoom={move}]")
    expect(page.locator("svg .storm")).to_have_count(0)


def test_a_flight_leads_to_its_paths_its_aircraft_and_its_blocks(open_report):
    day, before, after = stormy()
    page = open_report(on_a_map(day), after, before=before)
    page.fill("#search", "rerouted")
    page.click("tr.flight button")
    for where in ("#map", ".detail svg"):
        expect(page.locator(f"{where} .planned")).to_have_attribute("d", "M-4,40L-1,42.5L2,41")
        expect(page.locator(f"{where} .shortest")).to_have_attribute("d", "M-4,40L-1,40.5L2,41")
        assert page.locator(f"{where} .land").evaluate("""land => [[-4, 40], [5, 39]].map(
            ([x, y]) => land.isPointInFill(new DOMPoint(x, y)))""") == [True, False]
    page.click("#map-flight [data-flight]")
    expect(names(page)).to_have_text("AAL2")
    page.fill("#search", "AA2")
    page.click("tr.flight button")
    expect(page.locator(".detail")).to_contain_text(
        "its take-off window was 01 Jan 06:40\u201306:55"
    )
    page.click(".detail [data-flight=AA1]")
    expect(page.locator(".detail [data-flight]")).to_have_text("AA2")
    for link, when in (
        ("tr.flight [data-begin]", "06:00\u201306:15"),
        (".why button", "06:15\u201306:30"),
    ):
        click(page, link)
        expect(page.locator("#choice")).to_contain_text(f"X entry 01 Jan {when} UTC: planned 0")
    click(page, ".window > [data-place=B]")
    expect(page.locator("#place")).to_have_value("B")


def test_an_airline_is_matched_exactly(open_report):
    day, _, after = stormy()
    page = open_report(day, after)
    page.fill("#search", "aa")
    expect(names(page)).to_have_text(["AA1", "AA2", "AA3"])
    page.fill("#search", "")
    page.select_option("#airline", "AAL")
    expect(names(page)).to_have_text("AAL2")
    page = open_report(day, after, airline="AA")
    page.click("#flights-tab")
    expect(names(page)).to_have_text(["AA1", "AA2", "AA3"])
    assert "UA3" not in page.content() and "AAL" not in page.content()


def test_verdicts_show_and_filter(open_report):
    day, _, after = stormy()
    verdicts = {
        "flight": ["AA1", "AA3"],
        "verdict": ["forced", "chosen"],
        "extra_delay_cost": [2, 0],
    }
    page = open_report(day, after, critical=pl.DataFrame(verdicts))
    expect(page.locator("#verdicts")).to_contain_text("1 forced (in every plan as good), 1 chosen")
    click(page, "[data-search=forced]")
    page.click("tr.flight button")
    expect(names(page)).to_have_text("AA1")
    expect(page.locator(".detail")).to_contain_text("would add at least 2 to the delay cost")


def test_overloads_stand_out_also_when_the_scenario_has_changed(open_report):
    day = on_a_map(queue(2, [Capacity("X", "entry", 2, 15)]))
    plan = plan_for(day, {"F0": (0, 1), "F1": (0, 1)})
    with pytest.warns(InputWarning):
        page = open_report(day.replace(capacities=[Capacity("X", "entry", 1, 15)]), plan)
    expect(page.locator("#stale")).to_contain_text("1 violation")
    expect(page.locator("tr.flight .warning")).to_have_text(["over capacity"] * 2)
    page.click("#places-tab")
    for marked in ("#map .overloaded", "#load .over", "#timeline .overloaded"):
        expect(page.locator(marked)).to_have_count(1)
    page.click("#overloads [data-begin]")
    page.click("[data-list=here]")
    expect(names(page)).to_have_text(["F0", "F1"])


def test_without_a_map_real_airports_give_one_and_a_grid_has_no_coast(busy):
    def day(minutes):
        route = Route("r", [("JFK", "MID", minutes), ("MID", "ORD", minutes)])
        return queue(1, []).replace(flights=[Flight("F", "JFK", "ORD", at(0), "r")], routes=[route])

    found = Geography(day(50))
    assert found.estimated and found.centres["MID"] == pytest.approx([-80.8, 41.5], abs=0.2)
    figure = airslack.Figures(day(50), airslack.solve(day(50), method="fpfs")).map()
    assert set(figure.data[0].text) == {"JFK", "MID", "ORD"}
    assert found.land() and not Geography(busy[0]).land()
    assert not Geography(day(5)).airports  # no airliner is so fast, so the codes are made up


def test_a_file_that_is_not_ours_is_not_overwritten(busy, tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(airslack.InputError):
        airslack.write_report(*busy, tmp_path / "index.html")
    assert (tmp_path / "index.html").read_text() == "mine"


def test_the_first_screen_answers_the_question(open_report):
    day, before, after = stormy()
    page = open_report(on_a_map(day), after, before=before)
    expect(page.locator("#cause")).to_contain_text(
        "less capacity at X (01 Jan 06:00\u201306:30 UTC)"
    )
    expect(page.locator("#held")).to_contain_text(
        "3 flights are held on the ground for longer, by 40"
    )
    expect(page.locator("#dropped")).to_have_text("2 flights are newly cancelled.")
    expect(page.locator("#hit")).to_contain_text(
        "UA (0 held, 0 min, 2 cancelled) and AA (3 held, 40"
    )
    for part in ("#cause", "#hit", "#map"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    for word, found in (("longer", 3), ("dropped", 2), ("diverging", 1)):
        page.click(f"#answer [data-search={word}]")
        expect(names(page)).to_have_count(found)
    page = open_report(day, after, before=before, airline="AA")
    expect(page.locator("#dropped")).to_have_text("No flight is newly cancelled.")
    first = page.locator("#message tbody tr").first
    expect(first).to_contain_text("AA1A-Bhold 20 min06:20\u201306:2506:00\u201306:15")
    page.select_option("#zone", "America/St_Johns")
    expect(first).to_contain_text("02:50\u201302:55")
    first.locator("button").click()
    expect(page.locator(".detail")).to_contain_text("Held 20 min")


def test_times_follow_the_chosen_zone(open_report):
    day, before, after = stormy()
    page = open_report(on_a_map(day), after, before=before)
    page.fill("#search", "AA2")
    page.click("tr.flight button")
    page.select_option("#zone", "America/St_Johns")
    expect(page.locator("#cause")).to_contain_text("01 Jan 02:30\u201303:00 St Johns time")
    expect(page.locator(".detail")).to_contain_text("held up by X entry 01 Jan 02:30\u201302:45")
    expect(page.locator(".detail")).not_to_contain_text("06:")


def test_the_tabs_work_by_keyboard_and_the_page_is_at_most_two_screens_tall(open_report):
    day = airslack.generate(1, day="calm", flights=600, max_delay_min=30)
    before = airslack.solve(day, method="fpfs")
    hub = before.flights["origin"].mode()[0]
    after = airslack.solve(day, from_plan=before, capacities=airslack.Share(hub, 0), time_limit=3)
    assert after.status == "overloaded"
    airline = after.tables["airlines"]["airline"][0]
    for options in ({}, {"before": before}, {"before": before, "airline": airline}):
        page = open_report(day, after, **options)
        assert page.evaluate("document.documentElement.scrollHeight <= 2 * innerHeight")
        expect(page.locator("main section").first).to_contain_text("This plan breaks a limit")
    tabs = page.locator("[role=tab]").all_inner_texts()
    assert tabs == ["Message", "Flights", "Places", "Airlines", "The change", "How it was made"]
    page.focus("#message-tab")
    for name in (*tabs[1:], tabs[0]):
        page.keyboard.press("ArrowRight")
        expect(page.locator("[role=tab][aria-selected=true]:focus")).to_have_text(name)
        expect(page.locator("[role=tabpanel]:visible")).to_have_count(1)
    assert page.locator("[data-chart] rect").count() > 3
    page.click("#breach >> text=See where")
    expect(page.locator("#overloads")).to_be_in_viewport()


def test_the_time_zones_of_the_days_airports_come_first(open_report):
    ends = [("ORD", "JFK"), ("MSP", "JFK"), ("ORD", "LAX"), ("LAX", "ORD")]
    flights = [Flight(f"F{k}", *pair, at(0), "-".join(pair)) for k, pair in enumerate(ends)]
    routes = [Route("-".join(pair), [(*pair, 120)]) for pair in ends]
    day = airslack.Scenario(flights, routes)
    zones = open_report(day, airslack.solve(day, method="fpfs")).locator("#zone > option")
    expect(zones).to_have_text(["UTC", "America/Chicago", "America/Los Angeles"])


def test_an_event_that_cannot_bind_is_not_blamed_for_what_the_search_changed(open_report):
    day = queue(2, max_delay_min=60)
    poor = plan_for(day, {"F0": (9, 1), "F1": (3, 1)})
    for capacity, words in ((5, "No flight has to move for"), (0, "The cause is")):
        row = Capacity("B", "arrival", capacity, 15, since=at(30), until=at(45))
        page = open_report(day, airslack.solve(day, from_plan=poor, capacities=row), before=poor)
        expect(page.locator("#cause")).to_contain_text(words)
        expect(page.locator("#by-search")).to_have_count(int(capacity > 0))
