"""The page, in a real browser."""

import shutil
from dataclasses import replace

import pytest
from playwright.sync_api import expect, sync_playwright

import airslack
from tiny import queue

HOSTILE = "</script><b>x"


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("no Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def open_report(browser, tmp_path):
    """Opens a report, and afterwards fails on any console error or request for another file."""
    page, trouble, path = browser.new_page(), [], tmp_path / "report.html"
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("request", lambda request: request.url != path.as_uri() and trouble.append(request.url))

    def open_report(scenario, plan):
        airslack.write_report(scenario, plan, path)
        page.goto(path.as_uri())
        return page

    yield open_report
    page.close()
    assert trouble == []


def test_search_sort_and_open_a_flight(open_report, busy):
    page, flights = open_report(*busy), busy[1].flights
    delayed = flights.sort("delay_cost").row(-1, named=True)
    page.fill("#search", "critical")
    expect(page.locator("#found")).to_have_text(f"{flights['critical'].sum()} of 70 flights")
    page.fill("#search", delayed["flight"].lower())
    page.click("tr.flight")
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
    page.click(f"#overview [data-place={sector}]")
    expect(page.locator("#place")).to_have_value(sector)
    assert page.locator("#load rect").count() > 0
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
    expect(page.locator("tr.flight button")).to_have_text(HOSTILE)
    expect(page.locator("h1")).to_have_text(HOSTILE)
    expect(page.locator("b", has_text="x")).to_have_count(0)
    expect(page.locator("#overview rect")).to_have_count(1)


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
    page.click("tr.flight")
    expect(page.locator("main")).to_contain_text(text)
    assert page.evaluate("document.documentElement.scrollWidth") <= 380


def test_a_file_that_is_not_ours_is_not_overwritten(busy, tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(airslack.InputError):
        airslack.write_report(*busy, tmp_path / "index.html")
    assert (tmp_path / "index.html").read_text() == "mine"


def test_figures_for_notebooks(busy):
    figures, plan = airslack.Figures(*busy), busy[1]
    assert sum(figures.load("HUB1", "departure").data[1].y) == len(
        plan.flights.filter(origin="HUB1")
    )
    assert len(figures.map().data) == 25 + 1
    assert sum(figures.heat_map().data[0].z) == plan.bottlenecks["width_lost_min"].sum()
    assert sum(figures.widths().data[0].y) == pytest.approx(1, abs=1e-3)
    assert len(figures.flight("F01").data[0].y) == len(plan.windows.filter(flight="F01"))
