import json
from dataclasses import replace

import pytest

import airslack
from airslack import Capacity
from airslack.model.summary import added_to
from tiny import queue


@pytest.fixture(scope="module")
def plan():
    return airslack.solve(queue(3))


def unproved(plan, cost, bound, **more):
    return replace(plan.summary, status="feasible", delay_cost=cost, delay_cost_bound=bound, **more)


def test_a_what_if_gives_what_it_adds_with_its_bound_and_keeps_that_on_disk(tmp_path):
    day = queue(4, [Capacity("A", "departure", 2, 15)], ground_weight=1, max_delay_min=60)
    before = airslack.solve(day)
    after = airslack.solve(day, from_plan=before, capacities=Capacity("A", "departure", 1, 15))
    after.write(tmp_path)
    s, added = airslack.read_plan(tmp_path).summary, after.delay_cost - before.delay_cost
    assert before.delay_cost > 0 and before.summary.added_delay_cost is None
    assert s.added_delay_cost == s.added_delay_cost_bound == added > 0 and not s.rough
    assert s.added_ground_delay_min == (0 + 15 + 30 + 45) - (15 + 15)
    assert f"Added         {added:+.2f} in delay cost (proved), and +60 min" in str(after)


@pytest.mark.parametrize(
    ("earlier", "later", "rough"),
    [
        (None, (1000, 910), False),
        (None, (1000, 890), True),
        (None, (1000, None), False),  # a baseline seeks no bound
        ((1000, 1000), (1100, 1050), True),  # within 5% of the day's bound, but half is in doubt
        ((1000, 1000), (1600, 1550), False),
        ((1000, 950), (1100, 1045), False),  # the earlier plan was as far from its own
        ((1000, 1000), (1005, 1000), False),
        ((1000, 500), (1000, 500), True),
    ],
)
def test_a_plan_is_rough_by_what_it_adds(plan, earlier, later, rough):
    summary = unproved(plan, *later)
    if earlier:
        summary = added_to(unproved(plan, *earlier), summary)
    assert summary.rough == rough


@pytest.mark.parametrize(
    ("figures", "words"),
    [
        ({"cost": 100, "bound": 20}, "The delay cost is 100.0 here, but may be as low as 20.0."),
        ({"cost": 9, "bound": 9, "overload": 3, "overload_bound": 0}, "but may be avoidable."),
    ],
)
@pytest.mark.filterwarnings("ignore:the plan no longer fits")  # its figures are made up
def test_a_rough_plan_says_so_first_wherever_it_is_read(figures, words, cli, tmp_path):
    day = queue(3).replace(flights=[replace(f, extra={"airline": "ZZ"}) for f in queue(3).flights])
    plan = airslack.solve(day)
    rough = airslack.Plan(unproved(plan, **figures), plan.tables)
    rough.write(tmp_path / "plan")
    airslack.write_scenario(day, tmp_path / "day")
    key, warning = next(iter(json.loads((tmp_path / "plan/summary.json").read_text()).items()))
    before, mark, rest = warning.partition("These figures are rough.")
    assert key == "warning" and words in rest
    assert before.startswith("This plan breaks a limit") if "overload" in figures else not before
    warning, text = mark + rest, str(airslack.read_plan(tmp_path / "plan"))
    assert 0 < text.index(f" {warning}") < text.index("Status")
    assert "About the second plan: These figures are rough." in str(airslack.compare(plan, rough))
    said = cli("airlines", tmp_path / "day", tmp_path / "plan")[1]
    assert said.index(warning) < said.index("To ZZ")
    airslack.write_report(day, rough, tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text()
    assert 0 < page.index(warning) < page.index('id="answer"')
    assert "rough" not in str(plan)
