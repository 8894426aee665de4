"""What an airline's list holds."""

from airslack.files.plan_columns import FLIGHTS, texts
from airslack.support.described import Described

_OF_THE_PLAN = texts(FLIGHTS.columns, FLIGHTS.added)
_VERDICTS = "The column is there only if verdicts are given."
_EARLIER = "The column is there only if an earlier plan is given."


def _as_planned(*keys: str) -> dict[str, str]:
    return {key: _OF_THE_PLAN[key] for key in keys}


COLUMNS = {
    "airline": "This is the airline. It is empty if the flights have none.",
    **_as_planned("flight", "origin", "destination", "departure"),
    "take_off_opens": "Its take-off window opens then. It is empty if the flight is cancelled.",
    "take_off_closes": "Its take-off window closes then.",
    **_as_planned("ground_delay_min", "path", "narrowest_width_min"),
    "narrowest_at": "The first of its narrowest windows is there. It is empty at full width.",
    "narrowest_opens": "That window opens then.",
    "why_no_wider": "This is the reason for that window's width, in words.",
    "why_delayed": "This says what keeps it from leaving on time by its quickest path.",
    **_as_planned("cancelled", "rerouted", "critical", "moved"),
    "verdict": f"This is its [verdict](#critical). {_VERDICTS}",
    "extra_delay_cost": f"Freeing it would cost this. {_VERDICTS}",
    "exact": f"That cost is exact, and not only a lower bound. {_VERDICTS}",
    "changed": "Its windows differ from those of the earlier plan. Without one, it is held, "
    "rerouted, cancelled or moved.",
    "take_off_opens_before": f"Its take-off window opened then in the earlier plan. {_EARLIER}",
    "take_off_closes_before": f"That window closed then. {_EARLIER}",
    "tail": "This is its aircraft's registration, if the scenario has it.",
    "action": "A changed flight must do this differently, such as `hold 20 min; reroute`. `leave "
    "promptly` means that its take-off window closes sooner.",
    "act_by": "This is the sooner of its old and its new take-off.",
    "gate_opens": "It may leave the gate from then on. This needs `scheduled_departure`.",
    "gate_closes": "It must have left the gate by then.",
    "published_route": "Its path is this published route, if it is one.",
    "new_route": "If its path has changed, this is the new one's name, or else its new sectors.",
    "cause": "Most of its delay is put down to this measure, flow or place.",
    "also_delays": "These later flights of its aircraft wait for it, or are cancelled with it.",
    **_as_planned("overloaded_at"),
    "guard": "It is critical, and a full block has no room for it if it is a period late.",
    "guard_rank": "This is its place among the airline's flights to guard. The first is 1.",
    "guard_for": "This is that block.",
    "guard_price": "This is that block's `price`, by which the rank goes.",
    "harmless_until": "It is critical, but could take off until then with no harm to capacity.",
}
DESCRIBED = (Described("airline-*.csv", "A row is one of the airline's flights.", COLUMNS),)
