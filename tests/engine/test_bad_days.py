"""The searches for days on which many blocks bind, each against what the exact ones give."""

import numpy as np
import pytest

import airslack
from airslack import NoPlanError
from airslack.engine.bounds.augmented_lagrangian import AugmentedLagrangian
from airslack.engine.bounds.column_generation import ColumnGeneration
from airslack.engine.heuristics import flexibility
from airslack.engine.heuristics.annealing import Length
from airslack.engine.heuristics.construction import round_relaxation
from airslack.engine.heuristics.crossover import cross
from airslack.engine.heuristics.restricted_master import solve_restricted
from airslack.engine.problem.arrays import COST, OVERLOAD, SQUEEZE
from airslack.engine.problem.layout import Layout
from airslack.engine.problem.objective import Duals
from airslack.engine.strategy import search
from airslack.engine.strategy.steps import Step
from airslack.replanning import commitments_from
from airslack.runtime.run import Run
from tiny import queue


def crowded(seed, **settings):
    return airslack.generate(
        seed, flights=150, capacity=3, continued=0.3, max_delay_min=180, **settings
    )


def relaxed(scenario):
    best = search.first_plan(Layout(scenario), Run())
    start = Duals.free(COST, len(best.pricer.capacity))
    relaxation = AugmentedLagrangian(best, COST, start, 1.0, best.pricer.capacity)
    relaxation.solve(300, 1e-4)
    return best, relaxation


@pytest.mark.parametrize(
    "settings", [{}, {"cancel_cost": 12}, {"ground_weight": 1, "airborne_weight": 3}]
)
def test_the_multipliers_reach_the_simplex_bound_and_rounding_comes_close(settings):
    best, relaxation = relaxed(crowded(1, **settings))
    columns = ColumnGeneration(best, COST, 0.0, None)
    columns.generate()
    assert columns.solved and columns.bound > 50
    assert 0.998 * columns.bound <= relaxation.bound <= columns.bound + 1e-6

    annealed = best.pricer.measures(
        round_relaxation(relaxation, 1.0, Length(30), best.random, Run())
    )
    branched = best.pricer.measures(solve_restricted(columns, 1))
    assert annealed[OVERLOAD] == branched[OVERLOAD] == 0
    assert max(annealed[COST], branched[COST]) <= 1.08 * columns.bound < best.measures[COST]


def test_crossover_keeps_what_fits_at_no_more_cost():
    best, relaxation = relaxed(crowded(2))
    best.offer(round_relaxation(relaxation, 1.0, Length(10), best.random, Run()))
    pricer, rival = best.pricer, relaxation.leaders()
    assert (pricer.load(rival, core=True) > pricer.capacity).any()
    mixed = cross(pricer, pricer.instance, pricer.capacity, best.windows, rival, Run())
    assert (pricer.load(mixed, core=True) <= pricer.capacity).all()
    assert pricer.measures(mixed)[COST] <= best.measures[COST] + 1e-6
    assert ((mixed == rival) | (mixed == best.windows)).all() and (mixed != best.windows).any()


def test_trading_delay_gains_width_that_no_flight_could_gain_at_its_own_cost():
    best = search.first_plan(Layout(airslack.generate(3)), Run())
    search.improve(best, [COST])
    flexibility.fill(best)
    relaxation = Step(best, SQUEEZE)._relax()
    relaxation.solve(60, 1e-3)
    guard = best.duals_of(COST).price > 0
    kept, traded = (
        best.pricer.measures(
            flexibility.widen(
                relaxation, best.windows, guard, trade, Length(24), best.random, Run()
            )
        )
        for trade in (False, True)
    )
    assert np.allclose([kept[:2], traded[:2]], best.measures[:2])
    assert best.bound(SQUEEZE) <= traded[SQUEEZE] < kept[SQUEEZE] <= best.measures[SQUEEZE]


def test_a_stormy_plan_does_not_depend_on_the_threads():
    layout, found = Layout(airslack.generate(1, day="storm", flights=3000)), []
    for threads in (1, 2):
        best = search.first_plan(layout, Run(100, gap=0.1, threads=threads))
        assert best.pricer.workers.threads == threads and best.measures[COST] > 0
        search.improve(best, [COST])
        found.append((best.run.stopped, best.bound(COST), best.windows.tobytes()))
    assert found[0] == found[1] and found[0][0] == "gap"


def test_a_search_that_runs_out_of_time_says_where_it_was_stuck():
    with pytest.raises(NoPlanError) as refusal:
        airslack.solve(queue(4), time_limit=1e-9)
    assert "in 1 block, most at A departures 06:" in str(refusal.value)
    assert "--allow-overload" in str(refusal.value) and len(refusal.value.flights) >= 2


def test_a_large_day_gets_a_first_plan_however_short_the_time():
    plan = airslack.solve(airslack.generate(1, day="storm", flights=1500), time_limit=1e-9)
    assert (plan.status, plan.summary.stopped) == ("feasible", "time limit") and plan.delay_cost


def test_a_replan_starts_from_the_stored_prices(busy):
    scenario, plan = busy
    price = Layout(scenario, commitments_from(scenario, plan, None)).earlier_prices()
    stored = plan.bottlenecks["price"].drop_nulls()
    assert len(stored) and sorted(price[price > 0]) == sorted(stored)
