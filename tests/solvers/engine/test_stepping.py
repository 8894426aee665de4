"""Kernels as plain Python."""

import os
import subprocess
import sys

import numpy as np
import pytest

from airslack.solvers.engine.problem.arrays import record
from airslack.solvers.engine.stepping import interpreted

PROGRAM = """
import airslack
day = airslack.generate(2, flights=4, capacity=1, horizon_min=10, max_delay_min=30)
plan = airslack.solve(day, threads=1)
assert plan.delay_cost > 0
result = plan.status + plan.windows.write_csv()
"""


@pytest.mark.slow
def test_a_solve_gives_the_same_plan_without_the_compiler():
    exec(PROGRAM, compiled := {})
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", PROGRAM + "print(result)"]
    plain = subprocess.check_output(command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, text=True)
    assert plain == compiled["result"] + "\n"


def test_fields_are_read_and_written_as_numba_does():
    @interpreted
    def grow(nested):
        row = nested[0][0]
        row.size += 1  # numpy has an attribute of this name too
        return row.size * 4  # which 32 bits would not hold

    rows = np.array([(1 << 30,)], dtype=record("size"))
    assert grow((rows,)) == (1 << 32) + 4 and rows["size"][0] == (1 << 30) + 1
