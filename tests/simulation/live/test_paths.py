from itertools import pairwise

from airslack import Route
from airslack.model.capacities.blocks import Blocks
from airslack.simulation.live.counting import Counting
from airslack.simulation.live.paths import MOST_PATHS, PathTable
from airslack.simulation.live.policies import POLICIES
from tiny import queue


def paths_of(scenario, policy):
    table = PathTable(scenario, Counting(Blocks(scenario), 5, any_time=False), POLICIES[policy])
    return {
        "".join(table.node_names.cells()[first : first + size]): (detour / 60, round(cost, 9))
        for detour, cost, first, size, _, _ in table.paths.tolist()
    }


def test_paths_are_priced_in_minutes_at_the_gate_and_too_long_ones_are_left_out():
    legs = [
        (a, b, m)
        for x, m in zip("XYZW", (10, 10, 12, 40), strict=True)
        for a, b in pairwise(f"A{x}B")
    ]
    day = queue(1, ground_weight=2, airborne_weight=3, detour_weight=0.5)
    day = day.replace(routes=[Route("A-B", legs, {("A", "Y"): 1.0})])
    quickest = {"AXB": (0, 0), "AYB": (0, 2.5)}
    assert paths_of(day, "windows") == quickest | {"AZB": (4, 11)}
    assert paths_of(day, "windows-no-reroute") == quickest
    assert [*paths_of(day, "slots")] == ["AXB"]


def test_a_network_of_countless_paths_gives_few():
    steps = [["A"], *([f"L{k}", f"R{k}"] for k in range(40)), ["B"]]
    legs = [(a, b, 5) for tails, heads in pairwise(steps) for a in tails for b in heads]
    day = queue(1).replace(routes=[Route("A-B", legs)])
    assert len(paths_of(day, "windows")) == MOST_PATHS
