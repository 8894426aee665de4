"""What one storm adds to the same day, as several recipes import it.

    python benchmarks/one_storm.py DAY... [--over ORD] [--begins "2024-09-05 19:00"]

The storm leaves 40% within 60 nautical miles of the airport, for three hours.
"""

import argparse
import warnings
from datetime import UTC, datetime, timedelta

import airslack
from airslack.sources.importers.airports import EARTH, positions_of
from measuring import heading, row

RADIUS_M, PERCENT, LASTS = 60 * 1852, 40, timedelta(hours=3)
LONG_ENOUGH = {"max_delay_min": 180}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("days", nargs="+")
    parser.add_argument("--over", default="ORD")
    parser.add_argument("--begins", nargs="+", default=["2024-09-05 19:00"], help="in UTC")
    parser.add_argument("--time-limit", type=float, default=40)
    given = parser.parse_args()
    warnings.simplefilter("ignore", airslack.InputWarning)
    centre = positions_of([given.over])[given.over]
    ring = [EARTH.fwd(*centre, course, RADIUS_M)[:2] for course in range(0, 361, 15)]
    heading("Day", "Begins", "Calm", "Added", "Gap", "Main cause", "From real capacities")
    for path in given.days:
        day = airslack.read_scenario(path, settings=LONG_ENOUGH)
        calm = airslack.solve(day, time_limit=given.time_limit, gap=0.01)
        for text in given.begins:
            since = datetime.fromisoformat(text).replace(tzinfo=UTC)
            outline = {"type": "Polygon", "coordinates": [ring]}
            storm = airslack.Storm(outline, PERCENT, since, since + LASTS)
            plan = airslack.solve(
                day, from_plan=calm, capacities=storm, time_limit=given.time_limit, gap=0.01
            )
            before, after = calm.summary.ground_delay_min or 0, plan.summary
            basis = after.delay_by_basis_min
            row(
                *(path, f"{since:%H:%M}", f"{before:,}"),
                f"{(after.ground_delay_min or 0) - before:,}",
                f"{after.delay_cost_gap:.1%}",
                plan.ranking()["location"][0] + " (no levels)" * bool(after.climbs_counted),
                f"{basis['published'] / sum(basis.values()):.0%}",
            )


if __name__ == "__main__":
    main()
