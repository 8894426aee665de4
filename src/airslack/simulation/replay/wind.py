"""The wind that no forecast knew of. It is modelled, and needs no map."""

from datetime import datetime
from functools import cache

import numpy as np

from airslack.model.flight_columns import FlightColumns
from airslack.simulation.live.flight_model import cut
from airslack.solvers.engine.problem.arrays import Floats, Ints

SPELL_S = 3 * 3600  # for which it stays the same


class Wind:
    """All flights share half of its variance. The rest belongs to each flight's two airports.

    So those that converge on one airport share more, and that part helps the flights that go the
    other way as much as it hinders them.
    """

    def __init__(self, flights: FlightColumns, start: datetime, size: float, seed: int) -> None:
        airports, ends = np.unique([flights.origin, flights.destination], return_inverse=True)
        self._ends, self._start, self._size = ends.reshape(2, -1), int(start.timestamp()), size

        @cache
        def draws(spell: int) -> Floats:
            """By the date, so that each day of a week has its own. The last is the whole sky's."""
            return np.random.default_rng([seed, 2, spell % 2**32]).standard_normal(
                len(airports) + 1
            )

        self._draws = draws

    def against(self, flights: Ints, times: Floats) -> Floats:
        """The share by which each flight is slower at this time, in seconds since the start."""
        if not self._size:
            return np.zeros(len(flights))
        spells, spell = np.unique((self._start + times) // SPELL_S, return_inverse=True)
        draws = np.array([self._draws(int(each)) for each in spells])
        origin, destination = draws[spell, self._ends[:, flights]]
        return self._size * cut(draws[spell, -1] / np.sqrt(2) + (destination - origin) / 2)
