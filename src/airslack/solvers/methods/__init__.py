"""The ways to plan a scenario. Each module offers `solve(scenario, run)`."""

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from airslack.model.solution import Solution

METHODS = ("joint", "milp", "fast", "fpfs", "casa")
DEFAULT_TIME_LIMIT = 120.0


def planner(method: str) -> Callable[..., "Solution"]:
    """A method's `solve`. It is imported here, as numba and HiGHS are slow to load."""
    match method:
        case "joint":
            from airslack.solvers.methods import joint

            return joint.solve
        case "milp":
            from airslack.solvers.methods import milp

            return milp.solve
        case "fast":
            from airslack.solvers.methods import fast

            return fast.solve
        case "fpfs":
            from airslack.solvers.methods import fpfs

            return fpfs.solve
        case "casa":
            from airslack.solvers.methods import casa

            return casa.solve
    raise ValueError(f"no method is named {method!r}")
