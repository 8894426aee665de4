"""Real delay programmes: our delays beside those that the FAA's advisories state.

    python benchmarks/back_test.py BOARD ADVISORY... [--other-traffic 0 0.1]

The board has one airport's arrivals. Each file of advisories is planned on the day in its header.
A cell is the average and the longest delay of the flights that the programme controls.
"""

import argparse
import warnings
from collections import defaultdict
from statistics import fmean

import airslack
from measuring import heading, row

LONG_ENOUGH = {"max_delay_min": 600}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("board")
    parser.add_argument("advisories", nargs="+")
    parser.add_argument("--other-traffic", nargs="+", type=float, default=[0, 0.1])
    given = parser.parse_args()
    warnings.simplefilter("ignore", airslack.InputWarning)
    runs = [("casa", share) for share in given.other_traffic] + [("joint", given.other_traffic[-1])]
    names = (f"`{method}`, {share:.0%} other traffic" for method, share in runs)
    heading("Day", "Flights", "The FAA", *names)
    errors, totals = defaultdict(list), defaultdict(list)
    for path in given.advisories:
        date = next(e.issued for e in airslack.read_capacities(path) if hasattr(e, "issued"))
        day = airslack.import_scenario(given.board, day=date, settings=LONG_ENOUGH).scenario
        cells = []
        for method, share in runs:
            settings = {"other_traffic": share}
            plan = airslack.solve(day, method=method, capacities=path, settings=settings)
            own = plan.against_advisories().row(0, named=True)
            cells.append(f"{own['average_delay_min']:.0f}, {own['longest_delay_min']}")
            error = own["average_delay_min"] / own["advised_average_delay_min"] - 1
            errors[method, share].append(abs(error))
            totals[method, share].append(plan.summary)
        theirs = f"{own['advised_average_delay_min']}, {own['advised_longest_delay_min']}"
        row(date, own["flights"], theirs, *cells)
    row("Mean error of the average", "", "", *(f"{fmean(errors[run]):.0%}" for run in runs))
    for name, figure in (
        ("Landing delay of all flights, in minutes", lambda s: s.landing_delay_min),
        ("Flights with a window of the least width", lambda s: s.critical_flights),
    ):
        row(name, "", "", *(f"{sum(map(figure, totals[run])):,}" for run in runs))


if __name__ == "__main__":
    main()
