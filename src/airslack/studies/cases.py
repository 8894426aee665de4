"""One case of a study, as a task for a pool."""

import warnings
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import airslack
from airslack.analysis.verdicts import VERDICTS
from airslack.files.scenario_folder import scenario_in
from airslack.model.scenario import Scenario
from airslack.model.solution import is_critical
from airslack.parallel.task import failure, key_for
from airslack.plan import Plan
from airslack.support.errors import InputError, InputWarning, NoPlanError

DELAYS = (  # the last columns of a study's results
    *("ground_delay_min", "held_flights", "mean_hold_min", "longest_hold_min"),
    *("landing_delay_min", "detour_min"),
)
FIGURES = (
    *("status", "stopped", "seconds", "flights", "windows", "delay_cost", "delay_cost_bound"),
    *("delay_min", "total_width_min", "total_width_min_bound", "shortfall", "shortfall_bound"),
    *("delayed_flights", "rerouted_flights", "critical_flights", "cancelled_flights"),
)
WIDTHS = ("narrow", "middle", "wide")  # the least width allowed, any other, the most


@dataclass(frozen=True)
class Case:
    """The scenario is `files` by name or, if there are none, generated from `generator`."""

    name: str
    files: Mapping[str, bytes]
    generator: Mapping[str, Any]
    settings: Mapping[str, Any]
    options: Mapping[str, Any]  # for `solve`
    judging_seconds: float = 0.0  # for `critical`, if the plan's flights are to be judged

    @property
    def key(self) -> str:
        """Changes with anything that could change the result."""
        options = repr((self.name, self.generator, self.settings, self.options, FIGURES))
        judging = repr(self.judging_seconds) if self.judging_seconds else ""
        return key_for(options + judging, self.files)

    @property
    def labels(self) -> dict[str, Any]:
        varied = {f"grid_{k}" if k in FIGURES else k: v for k, v in self.generator.items()}
        return {"scenario": self.name, **varied, **self.settings, "method": self.options["method"]}

    def __str__(self) -> str:
        varied = (f"{k}={v}" for k, v in self.labels.items() if k not in ("scenario", "seed"))
        return " ".join([self.name, *varied])

    @property
    def steps(self) -> int:
        return 1

    def run(self, poll: Callable[[object], None] | None = None) -> dict[str, Any]:
        """The case's figures. A case that cannot be solved is a result too."""
        try:
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                scenario = _scenario(self)
                plan = airslack.solve(
                    scenario,
                    settings=self.settings,
                    threads=1,
                    on_progress=poll,
                    **self.options,
                )
                verdicts = _verdict_counts(scenario, plan, self.judging_seconds)
        except NoPlanError as error:
            return {
                "status": "infeasible" if error.proved else "no plan found",
                "message": str(error),
            }
        except InputError as error:
            return {"status": "bad input", "message": str(error)}
        except Exception as error:
            return failure(error)
        figures = {key: getattr(plan.summary, key) for key in (*FIGURES, *DELAYS)}
        return figures | _width_counts(plan) | verdicts


def _scenario(case: Case) -> Scenario:
    if case.generator:
        generated: Scenario = airslack.generate(**case.generator)
        return generated
    return scenario_in(case.files, case.name)


def _verdict_counts(scenario: Scenario, plan: Plan, seconds: float) -> dict[str, int]:
    if not seconds:
        return {}
    table = airslack.critical(scenario, plan, time_limit=seconds, threads=1, costs=False)
    return {f"{verdict}_flights": len(table.filter(verdict=verdict)) for verdict in VERDICTS}


def _width_counts(plan: Plan) -> dict[str, int]:
    settings = plan.summary.settings

    def named(minutes: int) -> str:
        if minutes == settings.max_window_min:
            return "wide"
        return "narrow" if is_critical(settings, minutes // settings.period_min) else "middle"

    windows = Counter(map(named, plan.windows["width_min"]))
    pairs = plan.flights.select("departure_width_min", "arrival_width_min").drop_nulls().iter_rows()
    ends = Counter((named(a), named(b)) for a, b in pairs)
    return {f"{width}_windows": windows[width] for width in WIDTHS} | {
        f"{a}_to_{b}_flights": ends[a, b] for a, b in product(WIDTHS, repeat=2)
    }
