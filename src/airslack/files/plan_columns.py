"""The columns of a plan's tables: the type of each, and what it holds."""

from typing import Any, NamedTuple

import polars as pl

from airslack.files.values import UTC_TIME
from airslack.support.described import Described

TEXT, WHOLE, NUMBER, TRUTH, TIME = pl.String, pl.Int64, pl.Float64, pl.Boolean, UTC_TIME
Typed = dict[str, tuple[Any, str]]


class PlanTable(NamedTuple):
    about: str
    columns: Typed
    added: Typed  # these follow all others, the flights' own too, and a stored plan may lack them


def texts(*parts: Typed) -> dict[str, str]:
    return {name: text for part in parts for name, (_, text) in part.items()}


FLIGHT: Typed = {"flight": (TEXT, "This is the flight's name.")}
BLOCK: Typed = {
    "location": (TEXT, "This is the airport, sector or area that has the limit."),
    "kind": (TEXT, "The limit counts this, as in capacities.csv."),
    "from": (TIME, "The block begins then."),
    "until": (TIME, "The block ends then."),
    "load": (WHOLE, "So many windows touch the block."),
    "capacity": (WHOLE, "So many may."),
}
_IF_FLOWS = "The column is there only if some limit is on a flow."
FLOW: Typed = {
    "origin": (TEXT, f"The limit counts only flights from there. {_IF_FLOWS}"),
    "destination": (TEXT, f"The limit counts only flights to there. {_IF_FLOWS}"),
    "airline": (TEXT, "The limit counts only its flights. It is there only if some limit has one."),
    "measure": (
        TEXT,
        "This measure takes most from the block. The column is there only if some row names one.",
    ),
}
_NARROWED: Typed = {
    "flights_constrained": (WHOLE, "So many flights have a window that it keeps from being wider."),
    "width_lost_min": (WHOLE, "So many minutes are missing from those windows."),
}
_CAUSED: Typed = {
    "flights_delayed": (WHOLE, "So many flights have delay or a cancellation put down to it."),
    "delay_caused_min": (
        NUMBER,
        "This much landing delay is [put down to it](../analysis.md#causes).",
    ),
    "delay_cost_caused": (NUMBER, "So is this much delay cost, that of cancellations included."),
}
_REASON = "It is empty at full width."

WINDOWS = PlanTable(
    "A row is one flight's window at one node of its path. A cancelled flight has none.",
    {
        **FLIGHT,
        "seq": (WHOLE, "This is the window's place along the path. Take-off is 0."),
        "node": (TEXT, "This is the node, as routes.csv names it."),
        "location": (TEXT, "This is the node's airport or sector."),
        "kind": (TEXT, "This is `departure`, `entry` or `arrival`."),
        "opens": (TIME, "The flight may take off, enter or land from then on."),
        "closes": (TIME, "It must have done so before then."),
        "width_min": (WHOLE, "This is `closes` less `opens`."),
        "limited_by": (TEXT, f"This is the more telling of the next two. {_REASON}"),
        "opens_limited_by": (
            TEXT,
            f"This is [the reason](../analysis.md#reasons) that it opens no earlier. {_REASON}",
        ),
        "closes_limited_by": (TEXT, f"This is the reason that it closes no later. {_REASON}"),
    },
    {},
)
FLIGHTS = PlanTable(
    "A row is a flight. The scenario's own columns pass through, before `ground_delay_min`. A "
    "cancelled flight has no delays in minutes, no path and no widths.",
    {
        **FLIGHT,
        "origin": (TEXT, "It leaves from this airport."),
        "destination": (TEXT, "It flies to this airport."),
        "departure": (TIME, "This is its scheduled take-off."),
        "departure_delay_min": (
            WHOLE,
            "This is lateness, and **not how long the flight is held**: it is how far its take-off "
            "window closes past the on-time margin. It is 0 for most short holds. For the hold, "
            "see `ground_delay_min`.",
        ),
        "arrival_delay_min": (
            WHOLE,
            "This is the same lateness at landing. For the delay, see `landing_delay_min`.",
        ),
        "airborne_min": (
            WHOLE,
            "It is in the air for this much longer than on its quickest path, by detours and by "
            "slowing down. This is not its flying time.",
        ),
        "delay_cost": (NUMBER, "This is its part of the delay cost, or the cost of cancelling it."),
        "path": (TEXT, "These are the places that it passes, with `>` between them."),
        "rerouted": (TRUTH, "It is not on a quickest path."),
        "departure_width_min": (WHOLE, "This is the width of its take-off window."),
        "arrival_width_min": (WHOLE, "This is the width of its landing window."),
        "narrowest_width_min": (WHOLE, "This is the width of its narrowest window."),
        "mean_width_min": (NUMBER, "This is the mean width of its windows."),
        "critical": (TRUTH, "One of its windows is no wider than the scenario's least width."),
        "cancelled": (TRUTH, "It does not fly."),
        "moved": (
            TRUTH,
            "Its windows differ from those of the earlier plan. It is empty unless the plan is a "
            "what-if or a re-plan.",
        ),
    },
    {
        "ground_delay_min": (
            WHOLE,
            "It is held for this long: from the period of its scheduled take-off to the opening of "
            "that window. Europe calls this ATFM delay.",
        ),
        "landing_delay_min": (
            WHOLE,
            "Its landing window opens this long after its earliest possible landing. That is "
            "`ground_delay_min` plus `airborne_min`.",
        ),
        "detour_min": (NUMBER, "Its path is this much longer than the quickest, before rounding."),
        "overloaded_at": (TEXT, "This is the first overloaded block that it counts in, if any."),
    },
)
BOTTLENECKS = PlanTable(
    "A row is a block that is full, or that holds a flight back. The most width lost comes first.",
    {
        **BLOCK,
        **_NARROWED,
        "price": (
            NUMBER,
            "One more flight in the block would save about this much delay cost. It is empty if "
            "that is nothing, or if the method has no prices.",
        ),
    },
    _CAUSED | FLOW,
)
OVERLOADS = PlanTable("A row is a block above its capacity. The worst comes first.", BLOCK, FLOW)
PLACES = PlanTable(
    "A row sums up one place's rows of bottlenecks.csv.",
    {
        "location": (TEXT, "This is the place."),
        "type": (TEXT, "This is `airport`, `sector` or `area`."),
        "full_blocks": (WHOLE, "It has so many rows there."),
        **_NARROWED,
        "highest_price": (NUMBER, "This is the highest `price` among them."),
    },
    {
        **_CAUSED,
        "measure": (TEXT, "This is the measure of its most harmful block, if any row names one."),
    },
)
MEASURES = PlanTable(
    "A row is a named measure, such as a storm or an advisory. The most costly comes first.",
    {
        "measure": (TEXT, "This is its name."),
        **_CAUSED,
        "flights_cancelled": (WHOLE, "So many cancellations are put down to it."),
        "width_lost_min": (WHOLE, "Its blocks take so many minutes from windows."),
        "places": (WHOLE, "It limits so many places."),
        "from": (TIME, "Its first block begins then."),
        "until": (TIME, "Its last block ends then."),
    },
    {},
)
LIMITS = PlanTable(
    "A row is a flight that may do no worse than in another plan. Only such a plan has the file.",
    {
        **FLIGHT,
        "max_ground_delay_min": (NUMBER, "Its ground delay may be this at most."),
        "max_landing_delay_min": (NUMBER, "Its landing delay may be this at most."),
    },
    {},
)
PHASES = PlanTable(
    "A row counts the windows of one kind and one width.",
    {
        "phase": (TEXT, "This is `departure`, `entry` or `arrival`."),
        "width_min": (WHOLE, "This is the width."),
        "windows": (WHOLE, "There are so many such windows."),
        "share": (NUMBER, "They are this share of the windows of that phase, from 0 to 1."),
    },
    {},
)
AIRLINES = PlanTable(
    "A row sums up one airline's flights, and the largest comes first. The file is there only if "
    "the flights have airlines.",
    {
        "airline": (TEXT, "This is the airline, or `unknown`."),
        "flights": (WHOLE, "It has so many flights."),
        "delayed_flights": (WHOLE, "So many have lateness. For those held, see `held_flights`."),
        "critical_flights": (WHOLE, "So many are critical."),
        "cancelled_flights": (WHOLE, "So many are cancelled."),
        "delay_min": (WHOLE, "This is their lateness, at take-off plus at landing."),
        "delay_cost": (NUMBER, "This is their delay cost."),
        "mean_width_min": (NUMBER, "This is the mean of each flight's mean width."),
    },
    {
        "ground_delay_min": (WHOLE, "This is their ground delay."),
        "ground_delay_per_flight_min": (NUMBER, "This is its mean over all those that fly."),
        "held_flights": (WHOLE, "So many have ground delay."),
        "mean_hold_min": (NUMBER, "This is the mean ground delay of those that are held."),
        "longest_hold_min": (WHOLE, "This is the longest ground delay."),
        "landing_delay_min": (WHOLE, "This is their landing delay."),
        "rerouted_flights": (WHOLE, "So many are not on a quickest path."),
        "detour_min": (NUMBER, "This is the sum of their detours."),
    },
)

TABLES = {
    "windows": WINDOWS,
    "flights": FLIGHTS,
    "bottlenecks": BOTTLENECKS,
    "overloads": OVERLOADS,
    "places": PLACES,
    "measures": MEASURES,
    "limits": LIMITS,
    "phases": PHASES,
    "airlines": AIRLINES,
}
DESCRIBED = tuple(
    Described(f"{name}.csv", table.about, texts(table.columns, table.added))
    for name, table in TABLES.items()
)
