import subprocess
import sys

import pytest

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="it forks")]

PROGRAM = """
import multiprocessing
import airslack

def solve():
    return airslack.solve(airslack.generate(flights=5), method="fpfs").status

for _ in range(2):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        try:
            print(pool.apply_async(solve).get(timeout=30))
        except RuntimeError as error:
            print(error)
    solve()
"""


def test_a_forked_child_solves_or_is_told_at_once_to_spawn():
    ended = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True)
    before_any_solve, after_one = ended.stdout.splitlines()
    assert before_any_solve == "feasible" and '"spawn"' in after_one
