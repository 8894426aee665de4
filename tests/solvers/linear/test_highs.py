"""The door to HiGHS: no status goes unread, and a failure is called a failure."""

import os
import signal
import threading

import highspy
import numpy as np
import pytest
from scipy import sparse

import airslack
from airslack import NoPlanError
from airslack.solvers.linear.highs import Ending, Program, Vectors
from airslack.solvers.linear.scaling import CostScale
from airslack.support.errors import SolverError
from airslack.support.runtime.run import Run
from tiny import figures, queue

FAILED = highspy.HighsModelStatus.kUnknown


def small_program():
    """The least of x + 2y with x + y >= 1.5 and x <= 1: 2."""
    program = Program()
    program.add_columns(np.array([1.0, 2.0]), 0, [1, np.inf])
    program.add_rows(1.5, np.array([np.inf]), Vectors.of(sparse.csr_array([[1.0, 1.0]])))
    return program


def fail(monkeypatch, times=np.inf):
    real, calls = Program._run, []

    def run(self):
        calls.append(self)
        return FAILED if len(calls) <= times else real(self)

    monkeypatch.setattr(Program, "_run", run)


@pytest.mark.parametrize(
    "mistake",
    [
        lambda program: program.set_options(time_limt=1.0),
        lambda program: program.add_rows(
            0, np.ones(1), Vectors(*map(np.array, ([0, 1], [7], [1])))
        ),
        lambda program: program.set_row_bounds(5, 0, 1),
        lambda program: program.make_integer([9]),
    ],
)
def test_what_highs_refuses_is_an_error(mistake):
    with pytest.raises(SolverError, match="refused"):
        mistake(small_program())


def test_a_failure_is_tried_again(monkeypatch):
    fail(monkeypatch, times=2)
    assert small_program().solve_lp(Run()).objective == pytest.approx(2)


def test_rows_without_columns_can_still_be_infeasible():
    program = Program()
    program.add_rows(1, np.ones(1))
    assert program.solve_mip(Run()).ending == Ending.INFEASIBLE


def test_a_lasting_failure_is_named_and_the_plan_kept(monkeypatch):
    scenario = airslack.generate(2, flights=70, capacity=3, horizon_min=60, max_delay_min=90)
    fail(monkeypatch)
    plan = airslack.solve(scenario)
    assert (plan.status, plan.summary.stopped) == ("feasible", "solver failure")
    assert "HiGHS failed" in str(plan)
    with pytest.raises(NoPlanError, match="kUnknown") as refusal:
        airslack.solve(queue(3), method="milp")
    assert not refusal.value.proved


@pytest.mark.parametrize("method", ["joint", "milp"])
def test_the_caller_may_use_highspy_with_other_threads_before_and_after(method):
    def own_solve():
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 3)
        highs.addVariable(0, 1)
        return highs.run()

    def caller():  # on a new thread, whose scheduler no other test has sized
        seen.extend([own_solve(), figures(airslack.solve(queue(3), method=method)), own_solve()])

    seen = []
    thread = threading.Thread(target=caller)
    thread.start()
    thread.join()
    assert seen == [highspy.HighsStatus.kOk, (0, 10, 75), highspy.HighsStatus.kOk]


def test_costs_are_clipped_above_the_ceiling_and_scaled_exactly():
    assert CostScale(10)([0.001, 10, 1e12]).tolist() == [0.001, 10, 21]
    scale = CostScale(1e12)
    assert scale(1e12) <= 1e5 and scale(0.001) / scale.factor == 0.001


def test_a_zero_objective_is_written_out(tmp_path):
    airslack.export(queue(1, max_delay_min=0), tmp_path / "model.lp")
    objective = (tmp_path / "model.lp").read_text().split("obj:")[1].split("\n")[0]
    assert objective.split()[0] == "0"
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(tmp_path / "model.lp")) == highspy.HighsStatus.kOk


@pytest.mark.slow
def test_a_search_that_its_caller_has_left_stops(monkeypatch):
    """Equal sums of large random numbers: branch and bound would take years."""
    weights = np.random.default_rng(0).integers(100, size=(6, 50)).astype(float)
    program, half = Program(), weights.sum(axis=1) // 2
    program.make_integer(program.add_columns(np.zeros(50), 0, 1))
    program.add_rows(half, half, Vectors.of(sparse.csr_array(weights)))
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        program.solve_mip(Run(time_limit=90))
    for thread in threading.enumerate():
        if thread.name == "highs":
            thread.join(30)
            assert not thread.is_alive()
