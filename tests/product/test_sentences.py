"""Each sentence that promises something is held to the windows, or to brute force."""

import html
import random
import re
from collections import Counter
from functools import cached_property

import pytest

import airslack
from airslack import Capacity, InputError, NoPlanError
from brute_force import counts, every_outcome
from tiny import RULES, at, queue, tiny_scenario

pytestmark = pytest.mark.filterwarnings("ignore::airslack.InputWarning")
NUMBER = r"([\d,]+(?:\.\d+)?)"


class Truth:
    """What is so of a plan, from its windows alone."""

    def __init__(self, day, plan, earlier=None):
        self.day, self.plan, self.settings = plan.rules(day), plan, plan.summary.settings
        self.paths = plan.assignment(day)
        self.issued = earlier and earlier.assignment(day)
        self.earlier_cost = earlier and earlier.summary.least_delay_cost
        self.flown = {name: path for name, path in self.paths.items() if path}
        self.held = [
            5 * (path[0].first - self.day.timings[name].departure)
            for name, path in self.flown.items()
        ]
        loads = sum((counts(self.day, path, name) for name, path in self.flown.items()), Counter())
        self.overload = sum(max(0, load - block[-1]) for block, load in loads.items())
        self.over = {block for block, load in loads.items() if load > block[-1]}

    @cached_property
    def outcomes(self):
        return every_outcome(self.day, True, self.issued, None)

    @cached_property
    def least(self):
        """The least overload, and the least cost with that."""
        return min(outcome[:2] for outcome in self.outcomes)

    @property
    def is_cheapest(self):
        return self.plan.summary.least_delay_cost <= self.least[1] + 1e-5


CLAIMS = {
    "no capacity is exceeded": lambda t: not t.overload,
    f"capacity is exceeded by {NUMBER} flight": lambda t, n: n == t.overload,
    f"{NUMBER} flights? (?:is|are) in the blocks that are overloaded": lambda t, n: (
        n == sum(bool(t.over & counts(t.day, p, name).keys()) for name, p in t.flown.items())
    ),
    "Cancelling is not allowed": lambda t: all(
        timing.cancel_cost is None for timing in t.day.timings.values()
    ),
    rf"\({NUMBER} above capacity; the least possible": lambda t, n: n == t.least[0],
    "No plan within the allowed delay does better": lambda t: t.overload == t.least[0],
    "both steps proved": lambda t: t.is_cheapest and not t.overload,
    rf"cost +{NUMBER} \(proved": lambda t, n: abs(n - t.least[1]) < 0.006,
    r"([+-][\d,.]+) in delay cost \(proved": lambda t, n: (
        abs(t.earlier_cost + n - t.least[1]) < 0.006
    ),
    f"the slack allows {NUMBER}%": lambda t, n: (
        t.plan.delay_cost <= (1 + n / 100) * t.least[1] + 1e-5
    ),
    r"No flight is held on the ground\.": lambda t: not any(t.held),
    f"{NUMBER} flights? (?:is|are) held on the ground for {NUMBER} minutes in all and {NUMBER}": (
        lambda t, *n: n == (sum(map(bool, t.held)), sum(t.held), max(t.held))
    ),
    "No flight is cancelled": lambda t: t.flown == t.paths,
    f"{NUMBER} flights? (?:is|are) cancelled": lambda t, n: n == len(t.paths) - len(t.flown),
    f"{NUMBER} flights have other windows than those issued": lambda t, n: (
        n == sum(path != t.issued[name] for name, path in t.paths.items())
    ),
    rf"Critical +{NUMBER} flights \(\d+%\) have a {NUMBER}-minute window": lambda t, n, width: (
        n == sum(5 * min(w.width for w in path) <= width for path in t.flown.values())
    ),
    "No limit narrows a window|No block is full": lambda t: (
        not any(reason.startswith("full") for reason in t.plan.windows["limited_by"].drop_nulls())
    ),
    "No limit delays a flight": lambda t: (
        t.plan.summary.method != "joint"
        or t.plan.summary.least_delay_cost
        <= airslack.solve(t.day.replace(capacities=[])).summary.least_delay_cost + 1e-5
    ),
}


def plans():
    """Some days by hand, so that every sentence is met, and some that are drawn."""
    days = [
        queue(4),
        queue(1, cancel_cost=5),
        queue(4, cancel_cost=5),
        queue(3, delay_slack=0.5),
        queue(1),
    ]
    days += [tiny_scenario(random.Random(seed), RULES, most_flights=3) for seed in range(20)]
    for day in days:
        try:
            yield day, (first := airslack.solve(day, allow_overload=True)), None
            cut = Capacity("B", "arrival", 0, 5, None, at(10), at(20))
            yield day, airslack.solve(day, from_plan=first, capacities=cut), first
            yield day, airslack.solve(day, method="fpfs"), None
        except (NoPlanError, InputError):
            continue


@pytest.mark.slow
def test_what_a_summary_or_a_page_promises_is_so(tmp_path):
    met = set()
    for day, plan, earlier in plans():
        airslack.write_report(day, plan, tmp_path / "page.html")
        page = re.sub(
            r"(?s)<(script|style).*?</\1>|<.*?>", "", (tmp_path / "page.html").read_text()
        )
        text, truth = f"{plan} {' '.join(html.unescape(page).split())}", Truth(day, plan, earlier)
        for sentence, holds in CLAIMS.items():
            for found in re.finditer(sentence, text):
                met.add(sentence)
                figures = [float(n.replace(",", "")) for n in found.groups()]
                assert holds(truth, *figures), f"{found[0]}\n{plan}"
    assert met == CLAIMS.keys()


@pytest.mark.slow
def test_the_parts_of_the_delay_add_up(busy):
    seen = set()
    for _, plan, _ in (*plans(), (*busy, None)):
        lines = str(plan).splitlines()
        total, ground, air = (
            int(re.search(rf"(?m)^{label} +(\d+) min", str(plan).replace(",", ""))[1])
            for label in ("Delay", "Ground delay", "In the air")
        )
        assert total == ground + air == plan.flights["landing_delay_min"].sum()
        assert air == plan.flights["airborne_min"].sum()
        for line in (own for own in lines if "by delay caused" in own):
            assert sum(map(int, re.findall(r"\((\d+) min", line.replace(",", "")))) == total
            seen |= {*re.findall("other|no full place|cost", line)}
    assert seen == {"other", "no full place", "cost"}
