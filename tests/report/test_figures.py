import pytest

import airslack


def test_figures_for_notebooks(busy):
    figures, plan = airslack.Figures(*busy), busy[1]
    assert sum(figures.load("HUB1", "departure").data[1].y) == len(
        plan.flights.filter(origin="HUB1")
    )
    assert len(figures.map().data) == 25 + 1
    assert sum(figures.heat_map().data[0].z) == plan.bottlenecks["width_lost_min"].sum()
    assert sum(figures.widths().data[0].y) == pytest.approx(1, abs=1e-3)
    assert len(figures.flight("F01").data[0].y) == len(plan.windows.filter(flight="F01"))
