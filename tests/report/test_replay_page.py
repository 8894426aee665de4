from dataclasses import replace

import pytest

import airslack
from tiny import queue

pytestmark = pytest.mark.slow

NAME = "<img src=x onerror=alert(1)>"


def test_the_page_draws_each_policy_fits_a_phone_and_keeps_names_as_text(browser, tmp_path):
    day = queue(4, name=NAME, note=NAME)
    day = day.replace(flights=[replace(f, extra={"airline": NAME}) for f in day.flights])
    result = airslack.replay(
        day, policies=["none", "slots", "windows"], plan_for=[100, 200], out=tmp_path, workers=1
    )
    page = browser.new_page(viewport={"width": 390, "height": 800})
    page.goto((tmp_path / "index.html").as_uri())
    assert page.inner_text("h1") == f"Replay of {NAME}" and not page.locator("img").count()
    assert (page.locator("circle").count(), page.locator("polyline").count()) == (5, 9)
    assert page.inner_text("h1 + p") == result.headline and "at an overload of" in result.headline
    shown = (
        page.locator("section", has_text="Overload flown on the clock")
        .locator(".n")
        .all_text_contents()
    )
    assert (
        shown == [*map(str, result.tables["replay"].filter(plan_for=100)["overload"])] != ["0"] * 3
    )
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
