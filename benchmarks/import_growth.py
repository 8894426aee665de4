"""How the time and memory of an import grow with the positions. Prints a Markdown table.

    python benchmarks/import_growth.py [--millions 1,10] [--keep DIR]

The tracks are made up: aircraft fly three legs between European airports, with a position every
five seconds, ground rows, and one row in a thousand astray. Each import has a process of its own.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from pathlib import Path

import airportsdata
import numpy as np
import polars as pl

import airslack

AIRPORTS = ("LEMD", "LFPG", "EGLL", "EDDF", "EHAM", "LSZH", "LOWW", "LIRF", "EKCH", "EPWA", "LEBL")
DAWN = 1_904_270_400  # 2030-05-06 04:00 UTC
STEP_S, LEGS, GROUND_ROWS, ASTRAY = 5, 3, 60, 0.001
KM_A_STEP, FEET_A_STEP = 1.1, 170


def aircraft(number: int, random: np.random.Generator, places: np.ndarray) -> pl.DataFrame:
    stops = places[random.choice(len(places), LEGS + 1, replace=False)]
    clock, legs = DAWN + int(random.integers(4 * 3600)), []
    for leg, (start, end) in enumerate(pairwise(stops)):
        steps = int(np.hypot(*((end - start)[:2] * (111, 75))) / KM_A_STEP)
        share = np.arange(-GROUND_ROWS, steps + GROUND_ROWS).clip(0, steps) / steps
        lat, lon, ground = (start + share[:, None] * (end - start)).T
        feet = np.minimum(ground + FEET_A_STEP * steps * np.minimum(share, 1 - share), 36_000)
        columns = {
            "timestamp": clock + STEP_S * np.arange(len(share)),
            "icao24": f"{number:06x}",
            "callsign": f"ZZ{number}L{leg}",
            "latitude": (lat + 5 * (random.random(len(share)) < ASTRAY)).round(5),
            "longitude": lon.round(5),
            "altitude": feet.astype(int),
            "onground": (share == 0) | (share == 1),
        }
        legs.append(pl.DataFrame(columns))
        clock += STEP_S * len(share) + 2_400
    return pl.concat(legs)


def write_positions(path: Path, rows: int) -> int:
    """Whole aircraft until there are so many rows. Returns the number of flights."""
    known, random = airportsdata.load(), np.random.default_rng(0)
    places = np.array(
        [[known[code][key] for key in ("lat", "lon", "elevation")] for code in AIRPORTS]
    )
    fleet = []
    while rows > 0:
        fleet.append(aircraft(len(fleet), random, places))
        rows -= len(fleet[-1])
    pl.concat(fleet).sort("timestamp").write_csv(path)
    return LEGS * len(fleet)


def measure(path: Path) -> tuple[int, int, float, float]:
    """Rows, flights, CPU seconds and the peak in megabytes."""
    import_scenario = airslack.import_scenario  # loads the libraries before the clock starts
    began = time.process_time()
    imported = import_scenario(path)
    imported.write(path.with_suffix(""))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1 << 20 if sys.platform == "darwin" else 1 << 10)
    seconds = time.process_time() - began
    return imported.account.read, len(imported.scenario.flights), seconds, megabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--millions", default="1,10")
    parser.add_argument("--keep", type=Path, help="a folder for the files, which then stay")
    arguments = parser.parse_args()
    print("| Positions | Flights made | Flights found | CPU s | Peak MB | Time | Memory |")
    print("|---|---|---|---|---|---|---|")
    first = None
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for millions in arguments.millions.split(","):
            path = folder / f"positions-{millions}m.csv"
            context = multiprocessing.get_context("spawn")
            with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
                made = pool.submit(write_positions, path, int(float(millions) * 1e6)).result()
                rows, found, seconds, megabytes = pool.submit(measure, path).result()
            first = first or (seconds, megabytes)
            print(
                f"| {rows:,} | {made:,} | {found:,} | {seconds:.1f} | {megabytes:,.0f} "
                f"| x{seconds / first[0]:.1f} | x{megabytes / first[1]:.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
