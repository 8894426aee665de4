"""Windows counted into blocks: what every analysis starts from."""

from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from airslack.model.blocks import Blocks
from airslack.model.errors import InputError, Problem
from airslack.model.scenario import Scenario
from airslack.model.solution import Assignment, Window, on_shortest_path
from airslack.plan import Plan


class Traffic:
    """An assignment with the load that it puts on each block."""

    def __init__(self, scenario: Scenario, windows: Assignment, margin: int = 1) -> None:
        self.scenario, self.windows = scenario, windows
        flown = [path for path in windows.values() if path]
        ends = [end for path in flown for end in (path[0].first - margin, path[-1].last + margin)]
        self.blocks = Blocks(scenario, also=ends)
        self.load = self.blocks.load(flown)

    @classmethod
    def of(cls, scenario: Scenario, plan: Plan, margin: int = 1) -> "Traffic":
        """Under the plan's own rules. Refuses a plan that was made for other flights."""
        scenario = plan.rules(scenario)
        windows = plan.assignment(scenario)
        strange = windows.keys() ^ {flight.name for flight in scenario.flights}
        strange = strange or {
            flight.name
            for flight in scenario.flights
            if not {w.node for w in windows[flight.name]}
            <= set(scenario.networks[flight.route].nodes)
        }
        if strange:
            message = f"the plan does not match the scenario, for one at flight {min(strange)!r}"
            raise InputError(Problem(message, "Name the scenario that the plan was made from"))
        if plan.summary.flights is None:
            message = "the plan lacks the tables that airslack writes"
            raise InputError(Problem(message, "Only `airslack check` reads other tools' plans"))
        return cls(scenario, windows, margin)

    @property
    def spare(self) -> NDArray[np.int64]:
        return self.blocks.capacity - self.load

    def row(self, number: int) -> tuple[str, str, datetime, datetime, int, int]:
        """A block's location, kind, from, until, load and capacity."""
        block, time_of = self.blocks[number], self.scenario.time_of
        span = time_of(block.begin), time_of(block.begin + block.length)
        return (*block[:2], *span, int(self.load[number]), int(self.blocks.capacity[number]))

    def name(self, number: int) -> str:
        location, kind, since, until, *_ = self.row(number)
        return f"{location} {kind} {since:%Y-%m-%d %H:%M}-{until:%H:%M}"


def as_scheduled(scenario: Scenario) -> dict[str, list[Window]]:
    """The day unplanned: every flight leaves on schedule, and passes each node in one period."""
    return {
        flight.name: on_shortest_path(scenario, flight, scenario.timings[flight.name].departure, 1)
        for flight in scenario.flights
    }
