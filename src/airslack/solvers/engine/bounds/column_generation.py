"""Column generation: the LP relaxation solved exactly, by the simplex."""

import logging

import numpy as np

from airslack.solvers.engine.bounds.augmented_lagrangian import AugmentedLagrangian
from airslack.solvers.engine.bounds.master import Master
from airslack.solvers.engine.incumbent import Incumbent
from airslack.solvers.engine.problem.arrays import Ints
from airslack.solvers.engine.problem.objective import Duals

log = logging.getLogger(__name__)
PERTURBED_PRICES = 30  # a price below this many perturbations answers only them


class ColumnGeneration:
    """The linear relaxation of one goal. `duals` give the Lagrangian bound `bound`."""

    def __init__(
        self,
        best: Incumbent,
        criterion: int,
        perturbation: float,
        start: AugmentedLagrangian | None,
    ) -> None:
        self.best, self.pricer, self.goal = best, best.pricer, best.goal(criterion)
        self.master = Master(self.pricer, self.goal, best.windows, perturbation)
        self.duals, self.bound, self.solved = self.master.duals, -np.inf, False
        self._trial = self.pricer.blank()
        if start:
            for rotations, windows in start.columns(used_only=True):
                self.master.add_columns(rotations, windows)
            self.master.add_blocks(np.flatnonzero(start.guide.price))

    def generate(self, most_rows: float = np.inf) -> None:
        """Add columns and rows until the bound can rise no more, or the rows or time run out."""
        master, goal, best = self.master, self.goal, self.best
        if self.solved:
            return
        while not (self.solved or best.settled(goal.criterion) or len(master.blocks) > most_rows):
            if not master.solve(best.run):
                break
            rows = master.add_blocks(master.overloaded_blocks())
            columns, least_values = self.price(self.pricer.rotations)
            self._prove(master.duals, least_values)
            self.solved = not rows and not columns
        if self.solved and master.perturbation:
            # Prices that only answer the perturbation take from the bound, and add nothing.
            weights, price = master.duals
            duals = Duals(
                weights, np.where(price > PERTURBED_PRICES * master.perturbation, price, 0.0)
            )
            self._prove(duals, self.pricer.price(self.pricer.rotations, *duals, self._trial).sum())
        if self.solved:
            master.loosen()
        log.info(
            "simplex: bound %.10g, %d solves, %d rows",
            self.bound,
            master.solves,
            len(master.blocks),
        )

    def sharpen(self) -> None:
        """Go on without the perturbation, which costs the bound its last digits."""
        self.master.drop_perturbation()
        self.solved = False

    def _prove(self, duals: Duals, least_values: float) -> None:
        bound = self.goal.bound(duals, least_values, self.pricer.capacity)
        if bound > self.bound:
            self.duals, self.bound = duals, bound
            self.best.prove_by(self.goal, duals, least_values)

    def price(self, rotations: Ints) -> tuple[int, float]:
        """Add the columns that improve on those known. Returns how many, and the least values."""
        known = self.master.least_values(self.master.duals)[rotations]
        values = self.pricer.price(rotations, *self.master.duals, self._trial, known)
        improved = rotations[values < known - 1e-9 - self.master.perturbation]
        return self.master.add_columns(improved, self._trial), float(values.sum())
