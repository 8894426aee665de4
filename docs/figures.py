"""Draws the manual's pictures with airslack itself, in Chromium: `make figures`."""

import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import polars as pl
from playwright.sync_api import sync_playwright

import airslack

OUT = Path(__file__).with_name("figures").absolute()
COMMAND = sys.executable, "-m", "airslack"


def visit(page, path):
    page.goto(Path(path).absolute().as_uri())


def charts(page, day, plan):
    flights, figures = plan.flights, airslack.Figures(day, plan)
    mixed = flights.filter(
        pl.col("departure_width_min") < pl.col("arrival_width_min"), ~pl.col("critical")
    )
    drawn = {
        "windows": figures.flight(mixed["flight"][0]),
        "blocks": figures.load("HUB1", "departure"),
    }
    for name, figure in drawn.items():
        figure.update_layout(width=820, height=340).write_html(
            "chart.html", config={"staticPlot": True}
        )
        visit(page, "chart.html")
        page.locator(".plotly-graph-div").screenshot(path=OUT / f"{name}.png")


def pages(page, day):
    visit(page, "demo/report.html")
    page.fill("#search", "F262")
    page.click("tr.flight button")
    page.locator(".detail td > div > div").first.screenshot(path=OUT / "critical.png")

    airslack.tradeoff(
        day, (0.5, 1, 2, 4), capacities="demo/storm.geojson", time_limit=5, out="slacks"
    )
    visit(page, "slacks/index.html")
    page.locator(".pair section").first.screenshot(path=OUT / "tradeoff.png")

    airslack.write_scenario(
        airslack.generate(1, day="calm", flights=4_000, ground_weight=1), "calm"
    )
    policies = "--policy=slots,slots-speed,priced-slots,windows"
    words = "replay", "calm", policies, "--plan-for=110,100,90,80", "--out=flown"
    subprocess.run([*COMMAND, *words], check=True)
    visit(page, "flown/index.html")
    page.add_style_tag(content=".pair { align-items: start }")  # or it is as tall as the table
    page.locator(".pair section").first.screenshot(path=OUT / "slots.png")


def workbench(page):
    airslack.solve("calm", time_limit=8).write("plan")
    words = *COMMAND, "serve", "calm", "plan", "--no-browser", "--workspace=work.zip"
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as server:
        try:
            page.set_viewport_size({"width": 1280, "height": 720})
            page.goto(re.search(r"http\S+", server.stdout.readline())[0])
            hub = airslack.read_plan("plan").flights["origin"].mode()[0]
            page.wait_for_selector("#map rect")
            for field, text in {"share": "40", "radius": "90", "centre": hub}.items():
                page.fill(f"#storm [name={field}]", text)
            page.keyboard.press("Enter")
            page.wait_for_selector("text=The new plan is ready")
            page.screenshot(path=OUT / "workbench.png")
        finally:
            server.terminate()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder), sync_playwright() as playwright:
        subprocess.run([*COMMAND, "demo", "--out", "demo"], check=True)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1020, "height": 800})
        day = airslack.read_scenario("demo/scenario")
        charts(page, day, airslack.read_plan("demo/plan"))
        pages(page, day)
        workbench(page)
