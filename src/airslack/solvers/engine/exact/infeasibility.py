"""Why no plan exists, in words.

The proof is a Farkas certificate, and a deletion filter cuts it down to a small clash.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from airslack.model.capacity import ALL_FLIGHTS, limit_in_words
from airslack.model.flight import Flight, Timing
from airslack.model.flight_columns import OWN_LIMITS
from airslack.solvers.engine.incumbent import Incumbent
from airslack.solvers.engine.problem.arrays import (
    CRITERIA,
    OVERLOAD,
    Flags,
    Floats,
    Ints,
    Records,
    spans,
)
from airslack.solvers.engine.problem.layout import Layout
from airslack.support.errors import NoPlanError
from airslack.support.wording import counted

SHOWN = 8
TRAFFIC = {
    "departure": ("departures", "take off"),
    "arrival": ("arrivals", "land"),
    "movement": ("movements", "take off or land"),
    "entry": ("entries", "enter"),
    "occupancy": ("occupancy", "cross"),
}


def explain_lone_rotation(layout: Layout, rotations: Ints) -> NoPlanError:
    """For rotations that cannot be flown even in an empty sky."""
    causes = [_lone_cause(layout, rotation) for rotation in rotations]
    lines = [f"  {text}" for _, text in causes[:SHOWN]]
    if len(causes) > SHOWN:
        lines.append(f"  ... and {len(causes) - SHOWN:,} more flights.")
    message = "\n".join(["No plan exists (proved), whatever the capacities.", *lines])
    return NoPlanError(message, proved=True, flights=[name for name, _ in causes])


def _lone_cause(layout: Layout, rotation: int) -> tuple[str, str]:
    """Fly the rotation as early as possible, and describe the first flight that is too late."""
    scenario, instance = layout.scenario, layout.instance
    period_min = scenario.settings.period_min
    down = None
    for index in range(*instance.rotation_start[rotation : rotation + 2]):
        flight, record = layout.flights[index], instance.flights[index]
        timing, name = scenario.timings[flight.name], flight.name
        opens, cause = int(record["departure"]), "its narrowest window outlasts on_time_min"
        if opens > timing.departure:
            cause = f"it has not left, and no new window opens before {_time(layout, opens)}"
        if down is not None and down + timing.turnaround > opens:
            opens = down + timing.turnaround
            cause = (
                f"{flight.previous} cannot be down before {_time(layout, down)}, and the "
                f"turnaround of {flight.turnaround_min:g} min ends at {_time(layout, opens)}"
            )
        close = opens + timing.min_window - 1
        if standing := layout.commitments.standing.get(name):
            landing = scenario.networks[flight.route].earliest
            reached = landing[scenario.networks[flight.route].nodes.index(standing[-1].node)]
            close = standing[-1].last - reached
        elif opens > record["open_by"] and (own := _own_limit(flight, timing, opens, period_min)):
            if np.isinf(record["cancel_cost"]):
                return name, (
                    f"{name} cannot keep to its {own}: {cause}. It needs a limit of "
                    f"{(opens - timing.departure) * period_min} min or more."
                )
        elif close > record["take_off_by"] and np.isinf(record["cancel_cost"]):
            needed = (close - timing.departure_due) * period_min
            return name, (
                f"{name} cannot take off within its maximum delay of "
                f"{timing.max_delay * period_min} min: {cause}. A max_delay_min of {needed}, "
                "a later departure or a cancel_cost would lift this."
            )
        down = close + timing.shortest
    name = layout.names[instance.rotation_start[rotation]]
    return name, (
        f"{name} and the flights that follow it cannot all land in time from where it is. "
        "Raise max_delay_min, max_extra_duration_min or their own limits."
    )


def _own_limit(flight: Flight, timing: Timing, opens: int, period_min: int) -> str:
    """The flight's own limit that this take-off breaks, if any."""
    delay = (opens - timing.departure) * period_min
    limits = ((key, getattr(flight, key)) for key in OWN_LIMITS)
    return next((f"{k} of {most:g}" for k, most in limits if most is not None and most < delay), "")


def explain_clash(best: Incumbent) -> NoPlanError:
    """For a scenario whose least overload is proved to be above zero."""
    layout, duals = best.layout, best.duals_of(OVERLOAD)
    load, capacity = best.pricer.load(best.windows), best.pricer.capacity
    overloaded = np.flatnonzero(load > capacity)
    certificate = _Certificate(best, duals.price)
    if certificate.excess(certificate.price) > 0:
        price = certificate.smallest_clash()
        blocks, flights = np.flatnonzero(price), certificate.flights(price)
        lines = _clash_lines(layout, blocks, flights, by_count=bool(np.all(price[blocks] == 1)))
    else:
        flights = _flights_in(best, best.windows, load > capacity)
        lines = [
            "No single place is to blame: every way to relieve these limits overloads another.",
            *(f"  {text}" for text in _limits(layout, overloaded)[:SHOWN]),
            f"  Flights: {_names(flights)}.",
        ]
    raises = [
        f"  {_span(layout, [block])}: from {capacity[block]} to {load[block]}"
        for block in overloaded.tolist()
    ]
    if len(raises) > SHOWN:
        raises[SHOWN:] = [f"  ... and {len(raises) - SHOWN:,} more, which `allow_overload` lists."]
    if any(layout.blocks[block].flow != ALL_FLIGHTS for block in overloaded.tolist()):
        raises.append(
            "The limit of a flow is raised by a row with its origin, destination and airline."
        )
    message = [
        "No plan exists (proved).",
        *lines,
        "A plan exists once these capacities are raised:",
        *raises,
        "Or plan with `allow_overload`, a cancel_cost, or more max_delay_min for those flights.",
    ]
    if any(map(_held_to, flights)):
        message.append("Flights that are named with a limit of their own may need more of that.")
    return NoPlanError("\n".join(message), proved=True, flights=[f.name for f in flights])


def explain_dead_end(best: Incumbent) -> NoPlanError:
    """For a search that ends with overloads, and with no proof that they are needed."""
    layout, run = best.layout, best.run
    excess = best.pricer.load(best.windows) - best.pricer.capacity
    by_place: dict[str, list[int]] = defaultdict(list)
    for number in np.flatnonzero(excess > 0).tolist():
        by_place[layout.blocks[number].location].append(number)
    worst = sorted(by_place.values(), key=lambda blocks: -excess[blocks].sum())
    lines = []
    for blocks in worst[:SHOWN]:
        fullest = blocks[int(excess[blocks].argmax())]
        spread = counted(len(blocks), "block")
        lines.append(
            f"  {excess[blocks].sum():,} in {spread}, most at "
            f"{_span(layout, [fullest])} (capacity {best.pricer.capacity[fullest]})"
        )
    if len(worst) > SHOWN:
        lines.append(f"  ... and at {len(worst) - SHOWN:,} more places.")
    cause = "before the interrupt" if run.interrupted else "in time"
    if run.failure:
        cause = f"before the solver failed ({run.failure})"
    message = [
        f"No plan was found {cause}, though one may exist. The closest attempt was "
        f"{best.criteria[OVERLOAD]:,.0f} above capacity:",
        *lines,
        "Raise `time_limit`, or those capacities; give those flights more max_delay_min or a "
        "cancel_cost; or plan with `allow_overload`.",
    ]
    flights = _flights_in(best, best.windows, excess > 0)
    return NoPlanError("\n".join(message), flights=[flight.name for flight in flights])


class _Certificate:
    """Prices at which the rotations must pay more than the slots are worth: a proof of a clash."""

    def __init__(self, best: Incumbent, price: Floats) -> None:
        self.best, self.price, self._windows = best, price, best.pricer.blank()
        self._rotations = best.pricer.rotations
        self._rotations = self._rotations[self._paid(price) > 1e-9]

    def _paid(self, price: Floats) -> Floats:
        return self.best.pricer.price(self._rotations, np.zeros(CRITERIA), price, self._windows)

    def excess(self, price: Floats) -> float:
        worth = (price * self.best.pricer.capacity).sum()
        return float(self._paid(price).sum() - worth - 1e-6)

    def smallest_clash(self) -> Floats:
        """Drop whole limits, then single blocks, for as long as the proof stands."""
        price, limits = self.price, defaultdict(list)
        for number in np.flatnonzero(price).tolist():
            limits[self.best.layout.blocks.series_of(number)].append(number)
        for blocks in limits.values():
            alone = np.zeros_like(price)
            alone[blocks] = 1.0
            if self.excess(alone) > 0:
                price = alone
                break
        singles = [[number] for number in np.flatnonzero(price)[::-1]]
        for blocks in [*limits.values(), *singles]:
            fewer = price.copy()
            fewer[blocks] = 0
            if price[blocks].any() and not self.best.run.over and self.excess(fewer) > 0:
                price = fewer
        ones = (price > 0).astype(float)
        return ones if self.excess(ones) > 0 else price

    def flights(self, price: Floats) -> list[Flight]:
        self._windows = self.best.pricer.blank()
        self._paid(price)
        return _flights_in(self.best, self._windows, price > 0)


def _flights_in(best: Incumbent, windows: Records, blocks: Flags) -> list[Flight]:
    layout, starts = best.layout, best.layout.instance.rotation_start
    assignment, rotations = layout.assignment(windows), best.pricer.tally(windows).rows_in(blocks)
    flights = [layout.flights[k] for k in spans(starts[rotations], starts[rotations + 1])]
    touched, airline_of = layout.blocks.touched, layout.blocks.airline_of
    return [f for f in flights if blocks[touched(assignment[f.name], airline_of(f.name))].any()]


def _clash_lines(layout: Layout, blocks: Ints, flights: list[Flight], by_count: bool) -> list[str]:
    who = counted(len(flights), "flight")
    limits, capacity = _limits(layout, blocks), layout.blocks.capacity[blocks].sum()
    if by_count and len(limits) == 1:
        verb = TRAFFIC[layout.blocks[blocks[0]].kind][1]
        first = layout.blocks[blocks[0]]
        if len(blocks) == 1 or first.step == first.length or not capacity:
            slots = f"capacity {capacity}" if capacity else "and it is closed (capacity 0)"
            heading = f"{_span(layout, blocks.tolist())}: {who} can {verb} only then, {slots}."
            return [heading, f"  Flights: {_names(flights)}."]
    return [
        f"{who} cannot fit within these limits together:",
        *(f"  {text}" for text in limits[:SHOWN]),
        *([f"  ... and {len(limits) - SHOWN:,} more."] if len(limits) > SHOWN else []),
        f"  Flights: {_names(flights)}.",
    ]


def _limits(layout: Layout, blocks: Ints) -> list[str]:
    """One text for each run of neighbouring blocks of one limit."""
    runs: list[list[int]] = []
    for number in blocks.tolist():
        block = layout.blocks[number]
        if runs and layout.blocks[runs[-1][-1]] == block._replace(begin=block.begin - block.step):
            runs[-1].append(number)
        else:
            runs.append([number])
    texts = []
    for run in runs:
        low, high = layout.blocks.capacity[run].min(), layout.blocks.capacity[run].max()
        minutes = layout.blocks[run[0]].length * layout.scenario.settings.period_min
        amount = f"{low}" if low == high else f"{low} to {high}"
        limit = f"capacity {amount} per {minutes} min" if high else "closed (capacity 0)"
        texts.append(f"{_span(layout, run)}, {limit}")
    return texts


def _span(layout: Layout, blocks: Sequence[int]) -> str:
    first, last = layout.blocks[blocks[0]], layout.blocks[blocks[-1]]
    begin = layout.scenario.time_of(first.begin)
    end = layout.scenario.time_of(last.begin + last.length)
    when = f"{begin:%H:%M}-{end:%H:%M} UTC on {begin:%Y-%m-%d}"
    if first.step != first.length:
        when += f" (a block begins every {first.step * layout.scenario.settings.period_min} min)"
    text = f"{first.location} {limit_in_words(TRAFFIC[first.kind][0], *first.flow)} {when}"
    return f"{measure} ({text})" if (measure := layout.blocks.measure_of(blocks[0])) else text


def _time(layout: Layout, period: int) -> str:
    return f"{layout.scenario.time_of(period):%H:%M} UTC"


def _held_to(flight: Flight) -> str:
    """What keeps a flight from the delay that others may have, for after its name."""
    if flight.max_delay_min == 0:
        return " (exempt from delay)"
    limits = ((key, getattr(flight, key)) for key in OWN_LIMITS)
    own = ", ".join(f"{key} {most:g}" for key, most in limits if most is not None)
    return own and f" ({own})"


def _names(flights: list[Flight]) -> str:
    # Flights that are held to a time are the likeliest cause, so they come first.
    ordered = sorted(flights, key=lambda flight: not _held_to(flight))
    names = [flight.name + _held_to(flight) for flight in ordered[: 2 * SHOWN]]
    more = len(flights) - len(names)
    return ", ".join(names) + (f" and {more:,} more" if more else "")
