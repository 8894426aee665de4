"""What the tables of a comparison hold."""

from airslack.files.plan_columns import BLOCK, FLIGHT, FLOW, texts
from airslack.support.described import Described

_CHANGE = "This is the second plan's value less the first's."
_NO_AIRLINES = "This is the airline. It is empty if the flights have none."
_NEEDS_THE_DAY = "It needs the scenario."


def _of_both(table: str, *keys: str, change: bool = True) -> dict[str, str]:
    found = {}
    for key in keys:
        found[f"{key}_a"] = f"This is `{key}` in the first plan's {table}."
        found[f"{key}_b"] = "This is the same in the second plan."
        found |= {f"{key}_change": _CHANGE} if change else {}
    return found


DESCRIBED = (
    Described(
        "compared_figures.csv",
        "A row is one figure of the plans' summaries.",
        {
            "figure": "This is its [key](keys.md#summaryjson).",
            "a": "This is its value in the first plan.",
            "b": "This is its value in the second plan.",
            "change": _CHANGE,
        },
    ),
    Described(
        "compared_flights.csv",
        "A row is a flight whose windows differ, or that only one plan has.",
        {
            **texts(FLIGHT),
            "delay_min_a": "This is its lateness in the first plan, at take-off plus at landing.",
            "delay_min_b": "This is the same in the second plan.",
            "delay_min_change": _CHANGE,
            **_of_both("flights.csv", "narrowest_width_min", "cancelled", change=False),
            "other_path": "Its path differs, or it flies in only one plan.",
            **_of_both("flights.csv", "ground_delay_min", "landing_delay_min", "detour_min"),
            "airline": _NO_AIRLINES,
            "overloaded_at_b": "It counts in this overloaded block of the second plan, if any.",
        },
    ),
    Described(
        "compared_places.csv",
        "A row is a place whose harm differs.",
        {
            "location": "This is the place.",
            **_of_both("places.csv", "width_lost_min", "delay_cost_caused", "delay_caused_min"),
        },
    ),
    Described(
        "compared_airlines.csv",
        "A row is an airline. The greatest change in ground delay comes first.",
        {
            "airline": _NO_AIRLINES,
            "flights": "It has so many flights in the second plan.",
            "changed": "So many have other windows than in the first.",
            "held_longer": "So many have more ground delay.",
            "other_path": "So many fly another path.",
            "newly_cancelled": "So many are cancelled in the second plan alone.",
            "ground_delay_min_change": "Its ground delay grows by this. Cancellations have none.",
        },
    ),
    Described(
        "compared_gains.csv",
        "A row is an airline. The one with most flights worse off comes first.",
        {
            "airline": _NO_AIRLINES,
            "flights": "So many of its flights are in both plans.",
            "better_off": "So many take off or land sooner and do neither later, or now fly.",
            "same": "So many take off and land as before.",
            "worse_off": "So many take off or land later, or are now cancelled.",
            "newly_cancelled": "So many of those are now cancelled.",
            "worst_loss_min": "One flight takes off or lands this much later, and none loses more.",
            "worst_hit": "This is that flight.",
        },
    ),
    Described(
        "compared_landing_order.csv",
        "A row is an airport at which the order of landing changes.",
        {
            "airport": "This is the airport.",
            "landings": "So many flights land there in both plans.",
            "reversed_pairs": "So many pairs of them land in the opposite order.",
            "overtaken_flights": "So many fall behind another flight.",
        },
    ),
    Described(
        "compared_gaps.csv",
        "A row sets the change in one step's objective beside what the two searches left unproved.",
        {
            "figure": "This is the objective's key in the summary.",
            "change": _CHANGE,
            "gap_a": "The first plan is this far from its bound, in the objective's own unit.",
            "gap_b": "The second plan is this far from its bound.",
            "least_change": "Between the best possible plans, the change is this at least.",
            "most_change": "It is this at most.",
            "within_gaps": "The gaps could explain the whole change. It is empty without bounds.",
        },
    ),
    Described(
        "compared_event.csv",
        f"A row is a stretch of time in which a limit differs. {_NEEDS_THE_DAY}",
        {
            **{key: BLOCK[key][1] for key in ("location", "kind")},
            "from": "The first block that differs begins then.",
            "until": "The blocks that differ begin before then.",
            "per_min": "A block lasts this long. The slots of a rate count as one block an hour.",
            "capacity_a": "A block has this capacity in the first plan. It is empty for no limit.",
            "capacity_b": "This is the same in the second plan.",
            "peak_demand": "The schedule has so many flights in the busiest block.",
            "peak_load_a": "This is the highest load in the first plan.",
            "peak_load_b": "This is the highest load in the second plan.",
            "excess": "The schedule is so many flights above `capacity_b`, over all the blocks.",
            **texts(FLOW),
        },
    ),
    Described(
        "compared_spread.csv",
        f"A row is a group of flights whose take-off differs. {_NEEDS_THE_DAY}",
        {
            "group": "This says [how the event reaches them](../analysis.md#compare). Those that "
            "leave sooner are under `less delay`.",
            "flights": "The group has so many flights.",
            "ground_delay_min_change": "Their ground delay grows by this.",
            "cancelled_change": "So many more of them are cancelled.",
            "airports": "They leave from so many airports.",
            "last_take_off": "The last of their take-off windows opens then.",
        },
    ),
)
