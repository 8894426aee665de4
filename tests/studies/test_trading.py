import polars as pl
import pytest

import airslack
from airslack import Capacity, InputError
from tiny import queue

DAY = queue(
    3, [Capacity("A", "departure", 1, 5)], on_time_min=5, max_delay_min=60, flexibility="fair"
)


def test_each_plan_is_as_good_as_a_solve_with_that_slack():
    found = airslack.tradeoff(DAY, [4, 1, 1.0])
    assert found.table["delay_slack"].to_list() == [0, 1, 4]
    assert found.table["shortfall"].n_unique() == 3
    for slack, plan in found.plans.items():
        alone = airslack.solve(DAY, settings={"delay_slack": slack})
        assert (plan.status, plan.shortfall) == ("optimal", alone.shortfall)
        assert plan.summary.least_delay_cost == 6 and airslack.check_plan(DAY, plan) == []


def test_the_command_writes_a_table_a_plot_and_each_plan(cli, tmp_path):
    airslack.write_scenario(DAY.replace(name="<b>day"), "day")
    code, printed, _ = cli("tradeoff", "day", "--slack", "50%,2", "--out", "curve")
    assert code == 0 and "more delay cost" in printed
    table = pl.read_csv("curve/tradeoff.csv")
    assert table["plan"].to_list() == ["slack-0", "slack-0.5", "slack-2"]
    assert all(cli("check", "day", f"curve/{name}")[0] == 0 for name in table["plan"])
    page = (tmp_path / "curve/index.html").read_text()
    assert page.count("A slack of") == 4 * 3 and "<b>day" not in page


def test_a_day_without_delay_says_why_nothing_changes():
    assert "buys no width" in str(airslack.tradeoff(queue(2, []), [0.5]))


@pytest.mark.parametrize("slack", [-0.1, 11, float("nan")])
def test_an_absurd_slack_is_refused_before_any_solve(slack):
    with pytest.raises(InputError, match=r"such as 0\.1 for 10%"):
        airslack.tradeoff(DAY, [0.1, slack])
    with pytest.raises(InputError, match=r"such as 0\.1 for 10%"):
        airslack.solve(DAY, settings={"delay_slack": slack})
