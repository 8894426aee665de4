"""The columns of a scenario's tables, and what each holds. The required ones come first."""

from airslack.support.described import Described

_REPLACES = "This replaces the setting for the flight."
FLIGHTS = Described(
    "flights.csv",
    "A row is a flight. The first five columns are required. Any column that is not listed passes "
    "through to the plan, with the prefix `input_` if its name is taken.",
    {
        "flight": "This is its name, which no other flight has.",
        "origin": "Its route begins at this airport.",
        "destination": "Its route ends at this airport.",
        "departure": "This is its scheduled take-off. It is rounded down to a period, so a flight "
        "due at 06:04 may get a window from 06:00.",
        "route": "This is the name of its route in routes.csv.",
        "previous": "Its aircraft flies that flight just before. The flights of one aircraft form "
        "a *rotation*.",
        "turnaround_min": "The aircraft needs this long from that landing to this take-off. It is "
        "rounded up to periods.",
        "weight": "This multiplies the flight's delay cost. It is 1 if empty.",
        "max_delay_min": f"{_REPLACES} With 0 it is exempt, and keeps within the on-time margin.",
        "cancel_cost": f"{_REPLACES} `never` forbids cancelling it.",
        "min_window_min": _REPLACES,
        "max_ground_delay_min": "Its take-off window opens at most this late, rounded down to "
        "periods.",
        "max_landing_delay_min": "Its landing window opens at most this late, rounded down to "
        "periods.",
    },
)
# They pass through like any other, but an import writes them, or some command reads them.
PASSED_ON = {
    "airline": "This is its airline, and may also be called `carrier` or `operator`. Without the "
    "column, the airline is the code that begins a name such as `UA200`.",
    "tail": "This is its aircraft's registration, which an airline's message gives.",
    "scheduled_departure": "It is scheduled to leave the gate then. An airline's message takes the "
    "time to taxi from this.",
    "scheduled_arrival": "It is scheduled to reach the gate then.",
    "filed_origin": "The imported tracks name this origin, or else it is the one that they show.",
    "filed_destination": "This is the same for the destination.",
}
ROUTES = Described(
    "routes.csv",
    "A row is a leg. The first four columns are required.",
    {
        "route": "The leg belongs to this route, which flights may share.",
        "from": "It leaves this node. `NORTH#2` is a second node in the sector `NORTH`.",
        "to": "It reaches this node.",
        "minutes": "This is its least flying time.",
        "cost": "Flying it adds this to the delay cost, as a route charge does.",
        "published": "These published routes fly it, with a vertical bar between their names. "
        "A path has the name that all its legs share.",
    },
)
CAPACITIES = Described(
    "capacities.csv",
    "A row gives a limit. The first four columns are required. A column `time_zone` is read too, "
    "as the zone of that row's times.",
    {
        "location": "This is an airport, a sector or an area. `*` and `?` are wildcards.",
        "kind": "This is `departure`, `arrival`, `movement` (both), `entry` or `occupancy`, which "
        "counts a flight until its next window closes.",
        "capacity": "So many flights may be in a block. `50%` is a [share](../events.md#shares).",
        "per_min": "A block lasts this long.",
        "step_min": "A block begins this often, so 60 by 20 is a rolling hour. It is `per_min` if "
        "empty.",
        "from": "The row covers the blocks that begin from then on. It may be called `start`.",
        "until": "The row covers the blocks that begin before then. It may be called `end`.",
        "origin": "The row counts only the *flow* of flights from this airport, pattern or area.",
        "destination": "The row counts only flights to this airport, pattern or area.",
        "airline": "The row counts only flights of this airline, pattern or area.",
        "measure": "Delay is put down to this name, such as that of a storm.",
        "spread": "`even` makes the row a [rate](../files.md#rates).",
        "basis": "This is `modelled` or `published`. A plan says how much of its delay rests on "
        "each.",
    },
)
AREAS = Described(
    "areas.csv",
    "A row is a member of an area.",
    {
        "area": "This is the area's name.",
        "location": "This is a place or a pattern, or for the `airline` of a limit, an airline or "
        "one flight as `flight:UA200`.",
    },
)

_REQUIRED = {FLIGHTS.file: 5, ROUTES.file: 4, CAPACITIES.file: 4, AREAS.file: 2}
COLUMNS = {
    table.file.removesuffix(".csv"): (*table.columns,)
    for table in (FLIGHTS, ROUTES, CAPACITIES, AREAS)
}
REQUIRED = {name: own[: _REQUIRED[f"{name}.csv"]] for name, own in COLUMNS.items()}
OPTIONAL = {name: own[len(REQUIRED[name]) :] for name, own in COLUMNS.items()}
DESCRIBED = FLIGHTS._replace(columns={**FLIGHTS.columns, **PASSED_ON}), ROUTES, CAPACITIES, AREAS
