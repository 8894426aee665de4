"""The planner's traffic before the day begins: from a scenario and a policy to arrays."""

from statistics import NormalDist

import numpy as np

from airslack.model.scenario import Columns, Scenario
from airslack.model.settings import Settings
from airslack.model.solution import SLOT_TOLERANCE_MIN
from airslack.simulation.live import tuning
from airslack.simulation.live.arrays import (
    ALWAYS,
    BATCH,
    FLIGHT,
    NEVER,
    WINDOW,
    BlockLoads,
    LiveTraffic,
    Parameters,
    Predictions,
)
from airslack.simulation.live.counting import Counting
from airslack.simulation.live.flight_model import Timetable, Uncertainty
from airslack.simulation.live.paths import PathTable, air_weight, gate_weight
from airslack.simulation.live.policies import Policy
from airslack.solvers.engine.problem.arrays import Floats, Records
from airslack.support.runtime.memory import Need, refuse_unless_it_fits

LONGEST_WAIT_MIN = 18 * 60  # a flight that is not off by this long after its schedule is stranded
LEAST_WEIGHT = 0.01  # of the median, as costs are divided by it
MOST_WAIT_FACTOR = 4  # of a reported wait
BLOCK_BYTES = 40  # in `BlockLoads`, and while capacities change


def parameters_of(
    settings: Settings, policy: Policy, issue_min: float, horizon_min: float
) -> Parameters:
    period = 60.0 * settings.period_min
    widest = period * (settings.min_window if policy.narrow else settings.max_window)
    if not policy.windows:
        widest = max(period, 60.0 * (SLOT_TOLERANCE_MIN[1] - SLOT_TOLERANCE_MIN[0]))
    congestion = float(policy.priced * policy.overload_cost)
    return Parameters(
        period=period,
        time_step=60.0 if policy.any_time else period,
        widest=widest,
        regulated_only=policy.regulated_only,
        even=policy.even,
        probabilistic=policy.probabilistic,
        speed=policy.speed,
        windows=policy.windows,
        priority=policy.priority and policy.windows and widest > period * settings.min_window,
        lead=60.0 * issue_min,
        horizon=60.0 * horizon_min,
        # Where the first to be issued is served first, waiting would cost a flight its turn.
        most_sigma=tuning.SIGMA_SHARE * widest if policy.priced else NEVER,
        least_gain=tuning.LEAST_GAIN * policy.probabilistic,
        overload_cost=float(policy.overload_cost),
        congestion_cost=(
            tuning.CONGESTION_SHARE * congestion
            if policy.probabilistic
            else tuning.SLOT_CONGESTION_COST
        ),
        air_congestion_cost=tuning.AIR_CONGESTION_SHARE * congestion,
        most_extra=period * (settings.max_extra_duration - settings.min_window),
        air_cost=air_weight(settings) / gate_weight(settings),
    )


def empty_traffic(
    scenario: Scenario,
    table: PathTable,
    counting: Counting,
    policy: Policy,
    params: Parameters,
    uncertainty: Uncertainty,
) -> LiveTraffic:
    remedy = "Replay fewer days at once"
    refuse_unless_it_fits([Need(counting.size * BLOCK_BYTES, "the counting blocks", remedy)])
    settings, records = scenario.settings, _records(scenario, table)
    records["min_window"] = records["min_window"].clip(max=params.widest // params.period)
    starts = np.unique(records["first_path"])
    longest = np.maximum.reduceat(table.paths["nodes"], starts)
    nodes = longest[np.searchsorted(starts, records["first_path"])]
    records["first_window"] = np.cumsum(nodes) - nodes
    windows = np.zeros(nodes.sum(), dtype=WINDOW)
    windows["opens"], windows["closes"] = ALWAYS, NEVER
    draws = (
        _samples(uncertainty) if params.probabilistic else _one_sample(uncertainty, params.period)
    )
    samples, blocks, most = draws.shape[1], counting.size, counting.limits["size"].max(initial=0)
    return LiveTraffic(
        flights=records,
        windows=windows,
        paths=table.paths,
        elapsed=table.elapsed,
        counts=table.counts,
        loads=BlockLoads(
            capacity=counting.capacities(counting.blocks.capacity),
            load=np.zeros((2, blocks), dtype=np.int32),
            variance=np.zeros((2, blocks), dtype=np.int32),
            price=np.zeros(blocks, dtype=np.float32),
            regulated=np.zeros(blocks, dtype=np.bool_),
            passing=np.zeros((2, blocks * params.even), dtype=np.int32),
        ),
        lateness_cost=policy.priced * _lateness_cost(settings),
        draws=draws,
        scratch=Predictions(
            times=np.zeros((longest.max() + 1, samples)),
            minutes=np.zeros((longest.max(), samples + 2), dtype=np.int32),
            holds=np.zeros((BATCH, samples)),
            costs=np.zeros(BATCH),
            found=np.zeros((2, most + 1), dtype=np.int32),
            sums=np.zeros((2, most + 1)),
        ),
        params=params,
    )


def _records(scenario: Scenario, table: PathTable) -> Records:
    day, timetable = Columns(scenario), Timetable.of(scenario)
    order = day.flights.in_rotations
    records = np.zeros(len(order), dtype=FLIGHT)
    records["first_path"], records["end_path"] = (end[order] for end in table.spans)
    records["path"], records["ready"], records["scatter"] = records["first_path"], NEVER, 1
    records["schedule"], records["turnaround"] = timetable.schedule, timetable.turnaround
    records["follows"] = timetable.follows
    records["exempt"] = day.flights.max_delay_min[order] == 0
    records["min_window"] = day.timings.min_window[order]
    records["last_take_off"] = records["schedule"] + 60 * LONGEST_WAIT_MIN
    weights = day.flights.weight[order]
    records["weight"] = (weights / (np.median(weights) or 1)).clip(LEAST_WEIGHT)
    return records


def _lateness_cost(settings: Settings) -> Floats:
    late = (np.arange(LONGEST_WAIT_MIN + 1) / settings.period_min - settings.on_time + 1).clip(0)
    cost: Floats = late**settings.departure_exponent + late**settings.arrival_exponent
    return cost / gate_weight(settings) * settings.period_min


def _one_sample(uncertainty: Uncertainty, period: float) -> Floats:
    scatter = 60 * uncertainty.scatters_min(np.array([tuning.SLOT_SCATTER]))
    # Any later, and a flight would be released before the block that it is held for begins.
    scatter = scatter.clip(max=tuning.SLOT_SHARE * period)
    pace = uncertainty.paces(np.array([0 if uncertainty.two_sided else tuning.SLOT_NOISE]))
    return np.array([[1.0], [0.0], scatter, pace, [0.0]])


def _samples(uncertainty: Uncertainty) -> Floats:
    """Each spread is cut into equally likely parts. A lattice pairs them, in place of chance."""
    count, quantile = tuning.SAMPLES, np.vectorize(NormalDist().inv_cdf)
    sample = np.arange(count)
    normal, size = quantile((sample + 0.5) / count), quantile(0.5 + (sample + 0.5) / count / 2)
    return np.array(
        [
            1 / (1 + uncertainty.errors(-normal)).clip(1 / MOST_WAIT_FACTOR),
            normal,
            60 * uncertainty.scatters_min(size[(3 * sample + 3) % count]),
            uncertainty.paces(
                (normal if uncertainty.two_sided else size)[(11 * sample + 10) % count]
            ),
            uncertainty.target_errors_s(normal[(13 * sample + 5) % count]),
        ]
    )
