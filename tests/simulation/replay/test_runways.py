import numpy as np
import polars as pl
import pytest

from airslack import Assumptions
from airslack.simulation.replay.runways import Runways
from flying import crowded_day, fly

NONE = np.inf


def order(rows, priority=True):
    """Each row is a flight's airport, when it is let go, its own time, its width and its close."""
    airports, let_go, times, widths, closes = map(np.array, zip(*rows, strict=True))
    runways = Runways(airports, priority)
    runways.join(np.arange(len(rows)), let_go, times, widths, closes)
    flights, off = runways.leaving(1000)
    assert off.tolist() == sorted(times) and (off >= let_go[flights]).all() and not runways
    return flights.tolist()


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        # The two that are passed each slip by one place.
        ([(0, 0, 10, 15, 99), (0, 0, 20, 15, 99), (0, 0, 30, 5, 99)], [2, 0, 1]),
        ([(0, 0, 10, 15, 99), (0, 0, 20, 10, 99), (0, 0, 30, 5, 99)], [2, 1, 0]),
        # A slot goes before a flight that has none.
        ([(0, 0, 10, NONE, NONE), (0, 0, 20, 15, 99)], [1, 0]),
        # Nobody passes an equal, a flight elsewhere, or one that is off before it is let go.
        ([(0, 0, 10, 5, 99), (0, 0, 20, 5, 99)], [0, 1]),
        ([(1, 0, 10, 15, 99), (0, 0, 20, 5, 99)], [0, 1]),
        ([(0, 0, 10, 15, 99), (0, 11, 20, 5, 99)], [0, 1]),
        # Nobody is pushed out of a window.
        ([(0, 0, 10, 15, 20), (0, 0, 20, 5, 99)], [0, 1]),
        ([(0, 0, 10, 15, 99), (0, 0, 20, 15, 25), (0, 0, 30, 5, 99)], [2, 1, 0]),
    ],
)
def test_the_narrowest_window_goes_first_where_others_can_give_way(rows, expected):
    assert order(rows) == expected and order(rows, priority=False) == [*range(len(rows))]


@pytest.mark.slow
def test_what_one_flight_gains_others_at_its_airport_lose():
    day, assumed = crowded_day(), Assumptions(scatter_min=9)
    origins = pl.DataFrame(
        [(f.name, f.origin) for f in day.flights], ["flight", "at"], orient="row"
    )
    flights = fly(day, "windows", assumed=assumed).flights.join(origins, "flight")
    assert (flights["gave_way_min"] > 0).sum() > 5
    assert flights.group_by("at").agg(pl.sum("gave_way_min"))["gave_way_min"].abs().max() < 1e-9
    assert not flights.filter(pl.col("gave_way_min") > 0)["left_outside"].any()

    unhelped = fly(day, "priced-slots", assumed=assumed).flights
    own = (flights["scatter_min"] - flights["gave_way_min"]).sort()
    assert [*own] == pytest.approx([*unhelped["scatter_min"].sort()])
