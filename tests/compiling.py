"""Compiles the kernels of the engine and of the live planner, side by side."""

from concurrent.futures import ThreadPoolExecutor

import airslack

day = airslack.generate(flights=10)
with ThreadPoolExecutor() as threads:  # the replay runs in a process of its own
    replayed = threads.submit(airslack.replay, day, policies=["slots", "windows"], workers=1)
    airslack.solve(day)
    replayed.result()
