"""What each column of a replay's tables holds."""

from airslack.simulation.live.traffic import LONGEST_WAIT_MIN
from airslack.simulation.replay.assumptions import LONGEST_DELAY_MIN
from airslack.simulation.replay.results import LARGE_AIRLINE
from airslack.support.described import Described

_SCENARIO = (
    "This is the day, named after its folder or workbook, or by the name of a `Scenario`. A name "
    "that repeats gets a number, as in `monday (2)`."
)
_POLICY = "This is the policy under which the flights were flown, such as `slots` or `windows`."
_PLAN_FOR = (
    "The planner counted on this percentage of each capacity. Overload is still counted against "
    "the whole."
)
_FLIGHT = "This is the flight's name in the scenario."
_AIRLINE = "This is the airline's code in the scenario, or `unknown` for flights without one."
_READY = (
    "The flight would have taken off at this time, in UTC, if it had not been held. It is "
    "`take_off` less `added_delay_min` in `flights.csv`, so it includes the scatter."
)
_LARGE = (
    f"mean `added_delay_min` for each flight, among the airlines with at least {LARGE_AIRLINE:.0%} "
    "of the flights. It is empty if no airline is that large."
)


def _total(column: str, meaning: str) -> str:
    return f"These are the minutes {meaning}. They are the sum of `{column}` in `flights.csv`."


_TOTALS = {
    "policy": _POLICY,
    "flights": "This many flights flew. Cancelled and stranded flights are not counted.",
    "added_delay_min": _total("added_delay_min", "for which flights were held on the ground"),
    "overload": (
        "This is the number of flights above capacity, summed over the scenario's blocks as they "
        "lie on the clock. A flight may add to it in several blocks."
    ),
    "missed": (
        "These flights missed a take-off window or slot, or came too late for a window on the "
        "way. Each is counted once."
    ),
    "reissued": "This is the sum of `reissued` in `flights.csv`. It counts changes, not flights.",
    "plan_for": _PLAN_FOR,
    "all_added_min": (
        "These are all the minutes that the policy added, on the ground and in the air. They are "
        "the sum of `added_delay_min`, `detour_min` and `slowed_min` in `replay.csv` or `days.csv`."
    ),
    "landing_delay_min": (
        "This is the sum of `all_added_min`, `own_delay_min` and `knock_on_min`. It leaves out a "
        "flight's own scatter, slowness and wind, so it is not the whole lateness at landing."
    ),
    "knock_on_min": _total("knock_on_min", "for which flights waited for their aircraft"),
    "detour_min": _total("detour_min", "that longer paths added"),
    "slowed_min": _total("slowed_min", "that flights lost by slowing down for target times"),
    "missed_take_off": (
        "These flights lost a take-off window or slot after it had opened, or took off after it "
        "had closed."
    ),
    "longest_hold_min": "This is the largest `added_delay_min` of any one flight, in minutes.",
    "recorded_delay_min": _total("recorded_delay_min", "of departure delay in the actuals"),
    "own_delay_min": _total("own_delay_min", "of recorded delay that no inbound flight explains"),
    "critical_flights": (
        "These flights had a window of the least width. It is empty under a policy without windows."
    ),
    "critical_missed_share": (
        "This share of the critical flights, from 0 to 1, is counted in `missed`. It is empty if "
        "no flight was critical, or under a policy without windows."
    ),
    "other_missed_share": (
        "This share of the flights that were not critical, from 0 to 1, is counted in `missed`. It "
        "is empty if there were none, or under a policy without windows."
    ),
    "overloaded_blocks": "This many blocks on the clock had more flights than their capacity.",
    "airline_least_min": f"This is the lowest {_LARGE}",
    "airline_most_min": f"This is the highest {_LARGE}",
    "stranded": (
        f"These flights never left, as they found no room within {LONGEST_WAIT_MIN // 60} hours of "
        "their schedule, or their aircraft was stranded before. They add no delay and no overload."
    ),
    "cleared": "These flights held a take-off window or a slot when they were let go.",
    "left_outside": "These `cleared` flights took off after their window or slot had closed.",
    "unrounded_detour_min": _total("unrounded_detour_min", "that longer paths add as planned"),
    "overload_anytime": (
        "This is the number of flights above capacity, summed over the blocks and averaged over "
        "every shift of them by a whole number of minutes. Policies are compared by it."
    ),
    "gave_way_min": (
        "These are the minutes that flights lost at the runway to others with narrower windows. "
        "Only the losses are added up, as the gains would cancel them."
    ),
}


def _totals(*columns: str) -> dict[str, str]:
    return {column: _TOTALS[column] for column in columns}


_CURVE = {
    **_totals("policy", "plan_for", "overload", "all_added_min"),
    "slots_need_min": (
        "Slots need this `all_added_min` to fly the row's `overload_anytime`, by the best curve of "
        "the policies whose names begin with `slots`. It is empty for those policies and for "
        "`none`, and if none of them was flown."
    ),
    "slots_policy": (
        "This is the policy from whose curve `slots_need_min` was read. It is empty where that is."
    ),
    "reading": (
        "This is `equal` if that curve passes the row's overload, and otherwise says that slots "
        "need `at least` or `at most` the delay at its nearer end. It is empty where "
        "`slots_need_min` is."
    ),
    "ratio": (
        "This is `slots_need_min` divided by `all_added_min`, so above 1 the row's policy adds "
        "less delay than slots. It is empty if the first is empty or the second is 0."
    ),
    **_totals("overload_anytime"),
    "overload_anytime_no_control": (
        "This is the `overload_anytime` of the same days when every flight leaves as soon as it "
        "is ready. It is the same in every row."
    ),
}
_FLIGHTS = {
    "policy": _POLICY,
    "flight": _FLIGHT,
    "schedule": "This is the flight's departure in the scenario, in UTC.",
    "ready": _READY,
    "take_off": "The flight took off at this time, in UTC.",
    "landing": "The flight landed at this time, in UTC.",
    "recorded_delay_min": (
        "This is the flight's departure delay in the actuals, in minutes, or a made-up one if "
        "none were given. It is 0 for a flight that left early or is unmatched."
    ),
    "own_delay_min": (
        "These are the minutes of the recorded delay that the aircraft's inbound flight does not "
        "explain. They are the same under every policy."
    ),
    "knock_on_min": (
        "The flight waited this many minutes beyond its own delay for its aircraft to land and "
        "turn round in the replay."
    ),
    "added_delay_min": (
        "The policy held the flight on the ground for this many minutes, from when it and its "
        "aircraft were ready until it was let go."
    ),
    "detour_min": (
        "The flight's path took this many minutes more than a quickest one, at the flight's own "
        "pace and without wind."
    ),
    "slowed_min": "The flight lost this many minutes in the air by slowing down for target times.",
    "missed_take_off": (
        "This is true if the flight lost a take-off window or slot after it had opened, or took "
        "off after it had closed."
    ),
    "missed_en_route": (
        "This is true if the flight reached a later node, its destination included, after its "
        "window there had closed. It is false under a policy without windows."
    ),
    "reissued": (
        "The flight was told a new take-off window, slot or path this many times after its first. "
        "Being let go without the one that it had been given counts too."
    ),
    "critical": (
        "This is true if the flight had a window of the least width, at any node or in a take-off "
        "window that it lost after it had opened. It is empty under a policy without windows."
    ),
    "scatter_min": (
        "The flight took off this many minutes after it was let go. They include `gave_way_min`."
    ),
    "unrounded_detour_min": (
        "The flight's path is this many minutes longer than a quickest one, by the scenario's "
        "flying times. It is `detour_min` before the flight's own pace is applied."
    ),
    "told": (
        "The window or slot with which the flight left was issued at this time, in UTC. It is "
        "empty if the flight left without one."
    ),
    "left_outside": (
        "This is true if the flight was let go with a window or a slot, and took off after it had "
        "closed."
    ),
    "gave_way_min": (
        "The flight lost this many minutes at the runway to others with narrower windows, or "
        "gained them if it is negative. It is 0 except under `windows` and `windows-no-reroute`."
    ),
    "scenario": _SCENARIO,
    "airline": _AIRLINE,
    "plan_for": _PLAN_FOR,
}
_FLOWN = {
    "policy": _POLICY,
    "flight": _FLIGHT,
    "ready": _READY,
    "seq": "This is the node's place on the flight's path, from 0 at take-off.",
    "node": "This is the node of the route, which is an airport at either end of the path.",
    "time": "The flight took off from the node, entered it or landed there at this time, in UTC.",
    "scenario": _SCENARIO,
    "plan_for": _PLAN_FOR,
}
_OVERLOADS = {
    "policy": _POLICY,
    "location": "This is the place whose limit was exceeded.",
    "kind": (
        "This is what the limit counts: `departure`, `arrival`, `movement`, `entry` or `occupancy`."
    ),
    "from": "The block begins at this time, in UTC.",
    "until": "The block ends just before this time, in UTC.",
    "capacity": "The block allows this many flights, whatever `plan_for` is.",
    "overload": "The block had this many flights more than its capacity.",
    "origin": "The limit counts only flights from here. It is empty if any origin counts.",
    "destination": "The limit counts only flights to here. It is empty if any destination counts.",
    "airline": "The limit counts only this airline's flights. It is empty if any airline counts.",
    "scenario": _SCENARIO,
    "plan_for": _PLAN_FOR,
}
_HOURS = {
    "scenario": _SCENARIO,
    "policy": _POLICY,
    "hour": "The hour begins at this time, in UTC.",
    "added_delay_min": (
        "These are the minutes of holding on the ground, summed over the flights whose `ready` in "
        "`flights.csv` is in this hour."
    ),
    "overload": (
        "This is the number of flights above capacity, summed over the blocks on the clock that "
        "begin in this hour."
    ),
    "plan_for": _PLAN_FOR,
    "overload_anytime": (
        "This is the part of the day's `overload_anytime` in `days.csv` that comes from shifted "
        "blocks which begin in this hour."
    ),
}
_AIRLINES = {
    "policy": _POLICY,
    "airline": _AIRLINE,
    **_totals("flights"),
    "added_delay_per_flight_min": (
        "The airline's flights were held on the ground for this many minutes on average, those "
        "that were not held included."
    ),
    **_totals("missed", "reissued", "plan_for"),
}
_MATCHES = {
    "scenario": _SCENARIO,
    "flights": "The scenario has this many flights, whether or not they flew.",
    "unmatched": (
        "These flights have neither a delay nor a cancellation in the actuals. They fly with no "
        "delay of their own."
    ),
    "cancelled": "These flights are cancelled in the actuals, and do not fly.",
    "over_12_hours_late": (
        f"These flights have a recorded delay of over {LONGEST_DELAY_MIN} minutes, and do not fly. "
        "They are not counted in `cancelled`."
    ),
    "diverted": (
        "These flights have a delay in the actuals and are marked as diverted. They fly to their "
        "planned destinations."
    ),
    "note": "This is the scenario's setting `note`. It is empty if the scenario has none.",
}

DESCRIBED = (
    Described(
        "replay.csv",
        "A row is one policy at one value of `plan_for`, over all the days.",
        _TOTALS,
    ),
    Described(
        "curve.csv",
        "A row is one of `replay.csv`, set against slots at equal overload. A policy's curve runs "
        "through its values of `plan_for`, and between them the delay is interpolated "
        "geometrically.",
        _CURVE,
    ),
    Described(
        "days.csv",
        "A row is one day under one policy at one value of `plan_for`, with the figures of "
        "`replay.csv`.",
        {"scenario": _SCENARIO, **_TOTALS},
    ),
    Described(
        "flights.csv",
        "A row is one flight of one day, under one policy at one value of `plan_for`. Cancelled "
        "and stranded flights have none.",
        _FLIGHTS,
    ),
    Described(
        "flown.csv",
        "A row is one node that a flight of `flights.csv` passed. Delay and overload can be "
        "counted again from these times.",
        _FLOWN,
    ),
    Described(
        "overloads.csv",
        "A row is one block on the clock that was overloaded on one day, under one policy at one "
        "value of `plan_for`.",
        _OVERLOADS,
    ),
    Described(
        "hours.csv",
        "A row is one hour of one day, under one policy at one value of `plan_for`. An hour in "
        "which no flight was ready and no overloaded block began has none.",
        _HOURS,
    ),
    Described(
        "airlines.csv",
        "A row is one airline under one policy at one value of `plan_for`, over all the days.",
        _AIRLINES,
    ),
    Described(
        "matches.csv",
        "A row is one day, and says how its flights were found in the actuals. Without actuals, "
        "every flight counts as matched.",
        _MATCHES,
    ),
)
