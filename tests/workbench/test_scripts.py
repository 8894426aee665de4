"""The workbench, in a real browser."""

import re
import shlex
import subprocess
import sys
import zipfile
from contextlib import chdir, contextmanager
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

import airslack

pytestmark = pytest.mark.slow
HOSTILE = "<img src=x onerror=alert(1)>"
STOP = f"""ATCSCC ADVZY 007 HUB1 06/01/2010 CDM GROUND STOP
GROUND STOP PERIOD: 01/0630Z - 01/0715Z
COMMENTS: {HOSTILE}"""


@pytest.fixture
def opened(browser, served):
    """Afterwards it fails on any error in a script, or any request to another address."""
    page, trouble = browser.new_page(viewport={"width": 1280, "height": 800}), []
    page.on("pageerror", trouble.append)
    ours = []
    page.on("request", lambda sent: sent.url.startswith((*ours,)) or trouble.append(sent.url))

    def opened(**options):
        ours.append(address := served(**options).address)
        page.goto(address)
        wait_for(page, "This is the baseline plan")
        return page

    yield opened
    page.close()
    assert trouble == []


def wait_for(page, words="The new plan is ready"):
    expect(page.locator("#doing")).to_contain_text(words, timeout=60_000)


def unpack(page, link):
    with page.expect_download() as download:
        page.click(f"#downloads >> text={link}")
    zipfile.ZipFile(download.value.path()).extractall()


def test_from_a_drawn_storm_to_a_plan_that_passes_the_check(opened, cli, tmp_path):
    page = opened()
    page.fill("#storm [name=share]", "5")
    page.click("#draw")
    box = page.locator("#map [data-place=S22]").bounding_box()
    x, y, side = box["x"], box["y"], box["width"]
    page.mouse.move(x - side, y - side)
    page.mouse.down()
    for across, down in ((2, -1), (2, 2), (-1, 2), (-1, -0.9)):
        page.mouse.move(x + across * side, y + down * side, steps=3)
    page.mouse.up()
    wait_for(page)
    expect(page.locator("#cause")).to_contain_text("storm 1")
    expect(page.locator("#map .storm")).to_have_count(1)
    held = page.locator("#held").text_content()

    page.click("#answer [data-search=longer]")
    page.click("tr.flight button")
    expect(page.locator(".detail")).to_contain_text("In the earlier plan its take-off window was")
    assert page.locator(".track .was").count() >= 2

    page.click("[data-tab=advisory]")
    page.fill("#advisory textarea", STOP.replace("01/0630Z", "soon"))
    page.click("#advisory [data-adds]")
    expect(page.locator("#advisory .problem")).to_contain_text("GROUND STOP PERIOD is")
    page.fill("#advisory textarea", STOP)
    page.click("#advisory [data-adds]")
    expect(page.locator("#cause")).to_contain_text("ground stop for HUB1, advisory 007")
    page.reload()
    wait_for(page)
    page.click("#events li:nth-child(2) >> text=Remove")
    expect(page.locator("#cause")).not_to_contain_text("ground stop")
    wait_for(page)
    expect(page.locator("#held")).to_have_text(held)

    unpack(page, "Events")
    with chdir(tmp_path / "the day"):
        unpack(page, "Plan")
    assert cli("check", tmp_path / "the day", tmp_path / "the day/plan")[0] == 0
    assert cli(*shlex.split(page.input_value("#command"))[1:])[0] == 0
    plans = (airslack.read_plan(path) for path in (tmp_path / "the day/plan", "what-if"))
    assert next(plans).delay_cost == pytest.approx(next(plans).delay_cost)


def test_by_keyboard_on_a_phone_and_names_stay_text(opened):
    page = opened(planned=False)
    page.set_viewport_size({"width": 380, "height": 700})
    page.focus("#storm [name=name]")
    for text, target in ((HOSTILE, "share"), ("10", "centre"), ("HUB1", "radius")):
        page.keyboard.type(text)
        for _ in range(30):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.name") == target:
                break
    page.keyboard.press("Enter")
    wait_for(page)
    expect(page.locator("#cause b")).to_have_text(HOSTILE)
    page.fill("#keep input", HOSTILE)
    page.keyboard.press("Enter")
    expect(page.locator("#variants")).to_contain_text(HOSTILE)
    expect(page.locator("img")).to_have_count(0)
    assert page.evaluate("document.documentElement.scrollWidth") <= 380
    frame = page.locator("#map > g").first
    framed = frame.get_attribute("transform")
    page.press("#map", "ArrowLeft")
    assert frame.get_attribute("transform") != framed


def test_a_click_on_a_place_a_dropped_file_and_a_protected_flight(opened):
    page = opened()
    page.click("#map [data-place=HUB1]")
    expect(page.locator("#capacity [name=location]")).to_have_value("HUB1")
    page.keyboard.type("10%\n")
    expect(page.locator("#cause")).to_contain_text("capacity change at HUB1")
    page.click("tr.flight button")
    page.click("[data-protect]")
    expect(page.locator("#protected li")).to_have_count(1)
    page.click("#events >> text=Edit")
    page.fill("#capacity [name=capacity]", "50%")
    page.click("text=Save the change")
    expect(page.locator("#events li span")).to_have_text(["capacity change at HUB1: 50%"])
    files = page.evaluate_handle("""() => { const files = new DataTransfer();
        files.items.add(new File(["location,capacity\\nHUB2,50%"], "cut.csv")); return files; }""")
    page.dispatch_event("main", "drop", {"dataTransfer": files})
    expect(page.locator("#cause")).to_contain_text("less capacity at HUB2")


@contextmanager
def serving(folder, *flags):
    """The command itself, which is killed at the end. Gives its address."""
    words = sys.executable, "-m", "airslack", "serve", folder / "day", folder / "plan", *flags
    with subprocess.Popen([*words, "--no-browser"], stdout=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http\S+", server.stdout.readline())[0]
        finally:
            server.kill()


def shown(page):
    parts = "#events", "#variants", "#answer", "#flights"
    return [*(page.inner_text(part) for part in parts), page.input_value("[name=cancel_cost]")]


def test_a_closed_airport_is_cured_by_cancelling_and_the_work_outlives_a_kill(browser, tmp_path):
    day = airslack.generate(3, flights=40)
    airslack.write_scenario(day, tmp_path / "day")
    airslack.solve(day).write(tmp_path / "plan")
    page, trouble = browser.new_page(viewport={"width": 1280, "height": 720}), []
    page.on("pageerror", trouble.append)
    with serving(tmp_path) as address:
        page.goto(address)
        wait_for(page, "This is the baseline plan")
        page.click("#map [data-place=HUB1]")
        page.select_option("#capacity [name=kind]", "")
        for name, text in {"from": "2010-06-01T06:00", "until": "2010-06-01T09:00"}.items():
            page.fill(f"#capacity [name={name}]", text)
        page.fill("#capacity [name=capacity]", "0%")
        page.keyboard.press("Enter")
        wait_for(page, "This plan breaks a limit")
        expect(page.locator("#breach")).to_contain_text("To cure that, allow cancelling")
        expect(page.locator("#dropped")).to_have_text("Cancelling is not allowed.")
        expect(page.locator("#map .overloaded")).to_have_attribute("data-place", "HUB1")
        expect(page.locator("tr.flight").first).to_contain_text("over capacity")
        assert page.evaluate("document.documentElement.scrollHeight <= 2 * innerHeight")
        page.click("tr.flight button")
        expect(page.locator(".detail")).to_contain_text("OVER CAPACITY at capacity change at HUB1")

        page.press("#breach >> text=Allow cancelling…", "Enter")
        page.keyboard.press("Enter")
        wait_for(page)
        expect(page.locator("#dropped")).to_contain_text("newly cancelled")
        expect(page.locator("#breach, tr.flight .warning, #map .overloaded")).to_have_count(0)
        page.fill("#keep input", "Closed")
        page.keyboard.press("Enter")
        expect(page.locator("#variants")).to_contain_text("Closed")
        done = shown(page)
    wait_for(page, "The workbench has ended. Your work is saved. Start it again")

    with serving(tmp_path, f"--port={urlsplit(address).port}") as again:
        wait_for(page, "Open the whole address that the command printed last")
        page.goto(again)
        wait_for(page)
        assert shown(page) == done and done[-1] == "120"
    page.close()
    assert trouble == []


def test_a_downloaded_workspace_opens_elsewhere_and_a_damaged_one_loses_nothing(opened, tmp_path):
    page = opened()
    page.click("#map [data-place=HUB1]")
    page.keyboard.type("10%\n")
    wait_for(page)
    page.fill("#keep input", HOSTILE)
    page.keyboard.press("Enter")
    expect(page.locator("#variants")).to_contain_text(HOSTILE)
    done = shown(page)
    with page.expect_download() as download:
        page.click("#downloads >> text=Workspace")
    download.value.save_as(good := tmp_path / "workspace.zip")

    page = opened(planned=False)
    expect(page.locator("#events li")).to_have_count(0)
    page.set_input_files("#workspace input", good)
    wait_for(page)
    assert shown(page) == done
    (tmp_path / "half.zip").write_bytes(good.read_bytes()[:2000])
    with (tmp_path / "huge.zip").open("wb") as huge:
        huge.truncate(100_000_001)
    for name, words in (("half.zip", "it is damaged"), ("huge.zip", "over 100 MB")):
        page.set_input_files("#workspace input", tmp_path / name)
        expect(page.locator("#workspace .problem")).to_contain_text(words)
    page.reload()
    wait_for(page)
    assert shown(page) == done
