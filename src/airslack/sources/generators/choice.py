"""Either generator, by the name of a day."""

import inspect
from typing import Any

from airslack.model.scenario import Scenario
from airslack.sources.generators.grid import generate_grid
from airslack.sources.generators.national import DAYS, generate_national_day
from airslack.support.arguments import checked
from airslack.support.errors import InputError, Problem


@checked
def generate(seed: int = 0, *, day: str = "grid", **options: Any) -> Scenario:
    """Make up a scenario with `generate_grid` or `generate_national_day`.

    Args:
        seed: The same seed and options always give the same scenario.
        day: "grid", or a national day: "calm", "storm" or "shortage".
        **options: The arguments of that function, and fields of `Settings`.

    Returns:
        The scenario, with a map.

    Raises:
        InputError: A value is out of range, or not for this kind of day.
    """
    if day == "grid":
        return generate_grid(seed, **options)
    if day not in DAYS:
        raise InputError(Problem(f"day is {day!r}", f"Choose from grid, {', '.join(DAYS)}"))
    grid, national = (
        inspect.signature(f).parameters for f in (generate_grid, generate_national_day)
    )
    if others := [name for name in options if name in grid and name not in national]:
        raise InputError(
            Problem(f"{name} applies to the grid, not to a {day} day", "Leave it out")
            for name in others
        )
    return generate_national_day(seed, day=day, **options)  # type: ignore[arg-type]
