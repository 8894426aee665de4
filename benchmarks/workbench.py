"""Time the workbench in Chromium, as an analyst would feel it. Prints a Markdown table.

    python benchmarks/workbench.py SCENARIO PLAN

The scenario needs a map. Each what-if draws a storm over one of the ten busiest airports, in place
of the storm before.
"""

import argparse
import math
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time

import psutil
from playwright.sync_api import Page, sync_playwright

import airslack
from measuring import heading, row
from variations import hubs

RADIUS = 16  # pixels, which is about 60 nautical miles on a map of the United States


def wait_for(page: Page, words: str) -> None:
    """Until the status matches this pattern, and the browser has painted."""
    says = "words => new RegExp(words).test(document.getElementById('doing').textContent)"
    page.wait_for_function(says, arg=words, timeout=300_000)
    page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")


def what_if(page: Page, hub: str) -> float:
    """The seconds from releasing the mouse to the first answer on screen."""
    if page.locator("#events li").count():
        page.click("#events >> text=Edit")
    page.click("#zoom-whole")
    page.click("#draw")
    box = page.locator(f"#map rect[data-place='{hub}']").bounding_box()
    assert box
    for step in range(16):
        turn = 0.4 * step
        page.mouse.move(box["x"] + RADIUS * math.cos(turn), box["y"] + RADIUS * math.sin(turn))
        if not step:
            page.mouse.down()
    began = time.perf_counter()
    page.mouse.up()
    wait_for(page, "Planning again")
    wait_for(page, "best plan so far|The new plan is ready")
    return time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("scenario")
    parser.add_argument("plan")
    parser.add_argument("--what-ifs", type=int, default=50)
    given = parser.parse_args()
    busiest = hubs(airslack.read_scenario(given.scenario))[:10]
    words = sys.executable, "-m", "airslack", "serve", given.scenario, given.plan, "--no-browser"
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        words = *words, f"--workspace={folder}/work.zip"
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        began = time.perf_counter()
        server = subprocess.Popen(words, stdout=subprocess.PIPE, text=True)
        try:
            address = re.search(r"http\S+", server.stdout.readline())[0]
            ready = time.perf_counter()
            page.goto(address)
            wait_for(page, "This is the baseline plan")
            usable = time.perf_counter()
            time.sleep(3)  # a user reads the page first
            seconds, megabytes = [], []
            for number in range(given.what_ifs):
                seconds.append(what_if(page, busiest[number % len(busiest)]))
                megabytes.append(psutil.Process(server.pid).memory_info().rss / 2**20)
        finally:
            server.terminate()
    heading("What", "Result")
    row("Starting, and reading the day and its plan", f"{ready - began:.1f} s")
    row("From then until the page is usable", f"{usable - ready:.1f} s")
    spread = f"{statistics.median(seconds):.1f} s at the median, {max(seconds):.1f} s at most"
    row("From releasing the mouse to the first answer", spread)
    row(
        f"Memory after 5 and {len(seconds)} what-ifs",
        f"{megabytes[4]:,.0f} and {megabytes[-1]:,.0f} MB",
    )


if __name__ == "__main__":
    main()
