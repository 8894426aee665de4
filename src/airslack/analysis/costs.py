"""The delay cost of many flights at once; `model.solution.delay_cost` prices one."""

import numpy as np

from airslack.analysis.paths import Floats, Ints, Paths


def cost_at_ends(
    paths: Paths, flights: Ints, off_first: Ints, off_last: Ints, on_first: Ints, on_last: Ints
) -> Floats:
    """What these take-off and landing windows would cost these flights, before their weights."""
    settings, timings = paths.scenario.settings, paths.timings
    late_off = (off_last - timings.departure_due[flights]).clip(min=0)
    late_on = (on_last - timings.arrival_due[flights]).clip(min=0)
    cost: Floats = (
        late_off ** float(settings.departure_exponent)
        + late_on ** float(settings.arrival_exponent)
        + float(settings.airborne_weight) * (on_first - off_first - timings.shortest[flights])
        + float(settings.ground_weight) * (off_first - timings.departure[flights]).clip(min=0)
    )
    return cost


def delay_costs(paths: Paths) -> Floats:
    """Each flight's share of the step 1 objective."""
    scenario, flying = paths.scenario, np.flatnonzero(paths.flies)
    off, on = paths.take_off[flying], paths.landing[flying]
    _, lost, charge = paths.legs
    on_legs = np.add.reduceat(scenario.settings.detour_weight * lost + charge, off)
    ends = paths.first[off], paths.last[off], paths.first[on], paths.last[on]
    costs = np.array([t.cancel_cost or 0 for t in scenario.timings.values()], dtype=np.float64)
    costs[flying] = paths.weight[flying] * (cost_at_ends(paths, flying, *ends) + on_legs)
    return costs
