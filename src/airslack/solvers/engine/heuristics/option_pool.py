"""The annealing's pool: every option that sweeps have found for each flight."""

import numpy as np

from airslack.solvers.engine.heuristics import option_pool_kernel as kernels
from airslack.solvers.engine.heuristics.option_pool_kernel import Candidates, StoredOptions
from airslack.solvers.engine.heuristics.sweeps import Sweeper
from airslack.solvers.engine.problem.arrays import WINDOW, Flags, Ints, Records, spans


class OptionPool:
    """Options are valued by the sweeper's weights, and what is taken goes back into its plan."""

    def __init__(self, sweeper: Sweeper) -> None:
        self._sweeper, flights = sweeper, len(sweeper.instance.flights)
        self._current = np.zeros(flights, dtype=np.int32)
        self._known = StoredOptions(
            newest=np.full(flights, kernels.NONE, dtype=np.int32),
            options=np.empty(4 * flights, dtype=kernels.OPTION),
            windows=np.empty(4 * len(sweeper.windows), dtype=WINDOW),
            blocks=np.empty(4 * len(sweeper.windows), dtype=np.uint32),
            used=np.zeros(3, dtype=np.int64),
        )

    def record(self, rotations: Ints, windows: Records, now: int) -> None:
        """Note these rotations' windows as seen in round `now`."""
        sweeper, starts = self._sweeper, self._sweeper.instance.rotation_start
        flights = spans(starts[rotations], starts[rotations + 1])
        core_offset = len(sweeper.core_spare)
        most = int(sweeper.pricer.most_counts.max())
        while True:
            own = sweeper.instance, self._known, flights, sweeper.weights, windows
            flights = flights[kernels.record_options(*own, core_offset, most, now, self._current) :]
            if not len(flights):
                return
            self._grow(most)

    def candidates(self, now: int, since: int, row_of: Ints) -> Candidates:
        """The sweeper's own windows, and the other options seen in round `since` or later."""
        self.record(self._sweeper.pricer.rotations, self._sweeper.windows, now)
        flights, (options, _, counts) = len(self._current), self._known.used
        candidates = Candidates(
            first=np.empty(flights + 1, dtype=np.uint32),
            taken=np.empty(flights, dtype=np.uint32),
            options=np.empty(options, dtype=kernels.CANDIDATE),
            entries=np.empty(counts + 1, dtype=np.uint32),
        )
        kernels.list_candidates(self._known, self._current, since, row_of, candidates)
        return candidates._replace(options=candidates.options[: candidates.first[-1]])

    def take(self, candidates: Candidates, visited: Flags, now: int) -> None:
        sweeper, option = self._sweeper, candidates.options["option"]
        self._known.options["seen"][option[visited]] = now
        own = sweeper.instance, self._known, option[candidates.taken], self._current
        kernels.take_options(*own, sweeper.windows, sweeper.spares)

    def _grow(self, most_counts: int) -> None:
        def longer(values: Records, used: int) -> Records:
            grown = np.empty(max(len(values), 2 * used + 2 * most_counts + 2), dtype=values.dtype)
            grown[:used] = values[:used]
            return grown

        known = self._known
        most_slots = int(self._sweeper.instance.flights["slots"].max())
        most_counts = max(most_counts, most_slots)
        options, windows, blocks = map(longer, known[1:4], known.used.tolist())
        self._known = known._replace(options=options, windows=windows, blocks=blocks)
