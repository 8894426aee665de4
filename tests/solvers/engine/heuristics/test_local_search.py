"""The local search over listed options. It may fail, but what it returns must be right."""

import numpy as np
import pytest
from scipy import sparse

import airslack
from airslack.solvers.engine.heuristics import flexibility
from airslack.solvers.engine.heuristics.local_search import find_picks
from airslack.solvers.engine.strategy import proof
from airslack.solvers.linear.highs import Program
from airslack.support.runtime.run import Run


def search(matrix, bounds, options):
    excess, random = np.zeros(matrix.shape[1]), np.random.default_rng(0)
    return find_picks(sparse.csr_array(matrix), bounds, options, excess, 500_000, random, Run())


@pytest.mark.parametrize("seed", range(10))
def test_finds_picks_as_good_as_planted_ones(seed):
    random = np.random.default_rng(seed)
    options = np.array([(4 * (k // 2), 4 * (k // 2) + 4) for k in range(20)])  # pairs alike
    matrix = random.choice([0.0, 1.0, 2.0], (10, 40), p=[0.8, 0.15, 0.05])
    sums = matrix[:, random.integers(*options.T)].sum(axis=1)
    bounds = np.column_stack([np.where(np.arange(10) < 5, sums, -np.inf), sums])
    taken = search(matrix, bounds, options)
    assert taken.reshape(10, 4).sum(axis=1).tolist() == [2] * 10
    assert ((bounds[:, 0] <= matrix @ taken) & (matrix @ taken <= bounds[:, 1])).all()


def test_gives_up_where_no_picks_fit():
    assert search(np.array([[0.0, 2.0]]), np.array([[1.0, 1.0]]), np.array([[0, 2]] * 3)) is None


@pytest.mark.slow
def test_meets_the_bound_without_dives_or_the_integer_program(monkeypatch):
    scenario = airslack.generate(1)
    expected = airslack.solve(scenario).summary
    monkeypatch.setattr(proof, "dive", lambda columns, *_, **__: columns.best.windows)
    monkeypatch.setattr(flexibility, "widen", lambda _, windows, *__: windows)
    monkeypatch.setattr(Program, "solve_mip", lambda *_: pytest.fail("HiGHS was needed"))
    summary = airslack.solve(scenario).summary
    assert (summary.status, summary.total_width_min) == ("optimal", expected.total_width_min)
