"""The exact search among the plans as good, for one in which a flight is free.

Such a plan uses only options within the gap between the plan and the Lagrangian bound. They are
listed once. For each flight only its own rotation is listed again, as its wider windows may have
been dropped for narrower ones that are as good.
"""

import threading
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from airslack.solvers.engine.exact.enumeration import Enumerator, Option, TooManyOptions
from airslack.solvers.engine.exact.integer_program import OptionProgram
from airslack.solvers.engine.exact.reduced_cost_search import (
    NODES_PER_EFFORT,
    OPTIONS_PER_EFFORT,
    TOLERANCES,
    WATCH_ALL,
)
from airslack.solvers.engine.pricing.pricer import Pricer
from airslack.solvers.engine.problem.arrays import WIDTH_LOSS, Flags, Records
from airslack.solvers.engine.problem.objective import Duals
from airslack.solvers.engine.verdicts.findings import Findings
from airslack.support.runtime.run import Run


class _Listing(NamedTuple):
    watched: Flags
    options: list[list[list[Option]]]  # by rotation and flight


class EqualPlans:
    """`duals` are of step 2. Any will do, and the better their bound, the fewer the options."""

    def __init__(self, findings: Findings, duals: Duals) -> None:
        self._findings, self._duals, pricer = findings, duals, findings.pricer
        bound, bounds = findings.prove_by(WIDTH_LOSS, duals)
        self._gap, self._gaps = max(0.0, findings.width_loss - bound), findings.width_loss - bounds
        # Leaving blocks out relaxes the program, so its proofs hold; they join once overloaded.
        self._watched = (duals.price > 0) | (pricer.load(findings.best) >= pricer.capacity)
        self._watched |= len(pricer.capacity) <= WATCH_ALL
        self._listing: _Listing | None = None
        self._too_little = 0  # the most effort with which the listing has failed
        self._lock = threading.Lock()

    def decide(self, case: int, effort: int, run: Run) -> None:
        """Find a plan as good that frees the case, or prove that none does, if the effort lasts."""
        with suppress(TooManyOptions), run.despite_solver_failure():
            while self._findings.undecided[case] and self._search(case, effort, run):
                pass

    def _search(self, case: int, effort: int, run: Run) -> bool:
        """True if the plan found overloads a block that was not watched."""
        findings, gap = self._findings, max(0.0, float(self._gaps[case]))
        listing, pricer = self._listed(effort, run), findings.freeing(case)
        own = int(findings.rotations[case])
        freed = self._enumerator(pricer, gap, listing.watched, effort, run).rotation(own)
        program = OptionProgram(pricer, findings.goal, self._duals, gap)
        for rotation, options in enumerate(listing.options):
            program.add([rotation], freed if rotation == own else options)
        random = np.random.default_rng([case, effort])
        if self._offer(program.search(findings.width_loss, effort, random, run), listing):
            return True
        for tolerance in TOLERANCES:
            if not findings.undecided[case]:
                break
            nodes = NODES_PER_EFFORT * effort
            windows, bound = program.solve(findings.width_loss, nodes, run, tolerance)
            if self._offer(windows, listing):
                return True
            if bound is None:
                break
            findings.prove(WIDTH_LOSS, case, bound - 0.5)  # width loss is whole, and HiGHS inexact
        return False

    def _offer(self, windows: Records | None, listing: _Listing) -> bool:
        if windows is None:
            return False
        pricer = self._findings.pricer
        self._findings.offer(windows)
        unseen = (pricer.load(windows) > pricer.capacity) & ~listing.watched
        with self._lock:
            if (unseen & ~self._watched).any():
                self._watched, self._listing = self._watched | unseen, None
        return bool(unseen.any())

    def _listed(self, effort: int, run: Run) -> _Listing:
        pricer = self._findings.pricer
        with self._lock:
            if self._listing is None:
                if effort <= self._too_little:
                    raise TooManyOptions
                enumerator = self._enumerator(pricer, self._gap, self._watched, effort, run)
                try:
                    options = [enumerator.rotation(k) for k in pricer.rotations.tolist()]
                except TooManyOptions:
                    self._too_little = effort
                    raise
                self._listing = _Listing(self._watched, options)
            return self._listing

    def _enumerator(
        self, pricer: Pricer, gap: float, watched: Flags, effort: int, run: Run
    ) -> Enumerator:
        most = OPTIONS_PER_EFFORT * effort
        return Enumerator(pricer, WIDTH_LOSS, self._duals, gap, watched, most, run)
