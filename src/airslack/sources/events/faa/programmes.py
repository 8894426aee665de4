"""A delay programme: evenly spaced landing slots, which exempt flights take first.

Its rows count only the flights that it controls, and give them the slots that are left. So it
never holds an exempt flight. The queue is worked out here, in the order of the schedule, only to
learn when it ends, and who has left by the time of a revision.
"""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import datetime
from fractions import Fraction

from airslack.model.capacities.rates import left_for_us, stretches_of
from airslack.model.capacities.timelines import Limit, Stretch
from airslack.model.capacity import ONE_FLIGHT, Stream
from airslack.model.events import Advisory
from airslack.model.maxima import MAX_DELAY_MIN
from airslack.model.scenario import first_period_from
from airslack.sources.events.faa.ground_stops import GroundStop
from airslack.sources.events.faa.in_force import InForce, called
from airslack.sources.events.faa.labels import HOUR
from airslack.sources.events.faa.scope import Arrivals, Scope
from airslack.sources.events.outcome import Outcome
from airslack.support.wording import counted


class Programme(InForce):
    def __init__(self, advisory: Advisory, arrivals: Arrivals, scope: Scope, dated: bool) -> None:
        super().__init__(advisory, arrivals, scope, dated)
        self._scenario = scenario = arrivals.scenario
        self._first, self._end = (first_period_from(scenario, t) for t in (self.since, self.until))
        self._free: list[int] = []  # the slots that exempt flights leave, from the first period on
        self._controlled: list[int] = []
        self._due: list[int] = []  # those of them that belong to its period
        self._held: dict[int, int] = {}  # the periods for which its queue holds each flight
        self._left_over: dict[int, int] = {}  # the same, for those that keep a delay after its end
        self._inherited: dict[int, int] = {}  # and for exempt flights that an earlier one held
        self._is_revision = False

    def ration(self, earlier: Sequence["Programme"], stops: Sequence[GroundStop]) -> None:
        """Give out its slots, once the `earlier` programmes have been ended by it."""
        arrivals, advisory, self._is_revision = self.arrivals, self.advisory, bool(earlier)
        notice, in_scope = advisory.exempt_until or advisory.sent, set(self.bound)
        exempt, ready, too_soon = Counter[int](), defaultdict(list), set[int]()
        for flight, lands in enumerate(arrivals.lands):
            stopped = _stopped_for(flight, arrivals, stops)
            inherited = max([stopped, *(each._inherited.get(flight, 0) for each in earlier)])
            held = max([inherited, *(each._held.get(flight, 0) for each in earlier)])
            if flight not in in_scope or (notice and arrivals.time_off(flight, held) < notice):
                kept = max([0, *(each._keep(flight, notice) for each in earlier)])
                self._inherited[flight] = max(inherited, kept)
                exempt[lands + self._inherited[flight]] += 1
                continue
            self._controlled.append(flight)
            if lands + held >= self._first:
                waited = min(held, self._waited(flight, advisory.sent)) if held > stopped else 0
                too_soon.update(range(lands, lands + waited))
                ready[max(lands + max(stopped, waited), self._first)].append((lands, flight))
                self._due += [flight] * (lands < self._end)
        self._serve(exempt, ready, too_soon)
        self.until = max(self.until, self._scenario.time_of(self._first + len(self._free)))

    def end(self, later: Advisory) -> None:
        super().end(later)
        for flight in self._held if later.cancels else ():
            self._keep(flight, self.until)

    def _keep(self, flight: int, freed: datetime | None) -> int:
        """A flight that no later programme controls stays held until it is freed, if that late."""
        arrivals, held = self.arrivals, min(self._held.get(flight, 0), self._waited(flight, freed))
        if held and arrivals.lands[flight] + held >= first_period_from(self._scenario, self.until):
            self._left_over[flight] = held
        return held

    def _waited(self, flight: int, time: datetime | None) -> int:
        """The periods from a flight's scheduled take-off until then."""
        period = first_period_from(self._scenario, time) if time else 0
        return max(0, period - self.arrivals.leaves[flight]) if time else 0

    def _serve(
        self, exempt: Counter[int], ready: dict[int, list[tuple[int, int]]], too_soon: set[int]
    ) -> None:
        """Each exempt flight takes the first slot from its own landing on. Others go in turn.

        A flight that was still waiting when a revision was sent cannot reach a slot that is
        `too_soon`. There a spare slot is dropped, or a plan would give it one in hindsight.
        """
        queue: list[tuple[int, int]] = []
        unserved, ahead = set(self._due), 0
        for period, slots in enumerate(self._slots(), self._first):
            if period >= self._end and not unserved:
                break
            ahead += exempt[period]
            free, ahead = max(0, slots - ahead), max(0, ahead - slots)
            for request in ready.get(period, ()):
                heapq.heappush(queue, request)
            self._free.append(min(free, len(queue)) if period in too_soon else free)
            for _ in range(min(free, len(queue))):
                lands, flight = heapq.heappop(queue)
                self._held[flight] = period - lands
                unserved.discard(flight)
        self._held |= {flight: self._first + len(self._free) - lands for lands, flight in queue}

    def _slots(self) -> Iterator[int]:
        """For each period from the first. After the end, the last rate that is not 0 goes on."""
        scenario, rates, since = self._scenario, self.advisory.rates, self.advisory.since
        assert since
        period, hour = scenario.settings.period_min, since.replace(minute=0)
        last = next((rate for rate in rates[::-1] if rate), 0)
        part = left_for_us(scenario, self.arrivals.airport) * Fraction(period, 60)
        total = Fraction(0)  # it runs on over the hours, so that no fraction of a slot is lost
        for number in range(self._first, self._end + bool(last) * MAX_DELAY_MIN // period):
            clock = (scenario.time_of(number) - hour) // HOUR
            rate = rates[clock] if number < self._end and clock < len(rates) else last
            before, total = total, total + rate * part
            yield math.ceil(total) - math.ceil(before)

    def _fill(self, outcome: Outcome) -> str:
        scenario, arrivals, end = self._scenario, self.arrivals, self._end
        stop = first_period_from(scenario, self.until)
        if self._controlled:
            free = self._free if not self.ended_by else self._free[: stop - self._first]
            self._add_rows(outcome, self._controlled, "under", self._first, free)
        if self._left_over:
            landings = Counter(arrivals.lands[k] + held for k, held in self._left_over.items())
            slots = [landings[period] for period in range(stop, max(landings) + 1)]
            self._add_rows(outcome, self._left_over, "still held by", stop, slots)
        running = self.advisory.running_since and not self._is_revision
        self._record(outcome, self._due, lambda k: self._held.get(k, 0), part_missing=bool(running))
        outcome.caveats += self._doubts()
        controlled = set(self._controlled)
        exempt = sum(
            self._first <= lands < min(end, stop) and k not in controlled
            for k, lands in enumerate(arrivals.lands)
        )
        words = (
            f"evenly spaced arrival slots {self._span_in_words()}.{self._whom()} It controls "
            f"{counted(len(self._due), 'flight')} due in its period, after {exempt:,} exempt."
        )
        if notice := self.advisory.exempt_until:
            words += f" Flights that leave before {notice:%H:%M} are exempt."
        if other := 1 - left_for_us(scenario, arrivals.airport):
            words += f" Other traffic takes {float(100 * other):g}% of the rate."
        if not self.ended_by and stop > end:
            words += f" The queue lasts until {self.until:%H:%M}."
        return words

    def _add_rows(
        self, outcome: Outcome, flights: Collection[int], word: str, first: int, slots: list[int]
    ) -> None:
        scenario, arrivals, flow = self._scenario, self.arrivals, Stream()
        if len(flights) < len(arrivals.names):
            flow = Stream(airline=f"flights {word} {self._which} to {arrivals.airport}")
            outcome.areas[flow.airline] = tuple(ONE_FLIGHT + arrivals.names[k] for k in flights)
        # A flight takes one slot, though its narrowest window may count in several periods.
        width, period = scenario.settings.min_window, scenario.settings.period_min
        most = [sum(slots[max(0, k + 1 - width) : k + 1]) for k in range(len(slots))]
        limit = Limit(arrivals.airport, "arrival", period, period, flow)
        like = Stretch(None, None, None, self.name, "published")
        outcome.rows += map(limit.row, stretches_of(scenario, like, first, most))

    def _doubts(self) -> Iterator[str]:
        name, settings = called(self.advisory), self._scenario.settings
        if not self.advisory.rates[-1] and not self.ended_by:
            last = next((rate for rate in self.advisory.rates[::-1] if rate), 0)
            after = f"go on at {last} an hour" if last else "may all land once it ends"
            yield f"{name} ends with a rate of 0, so the flights that are waiting {after}."
        known = {row.measure or "" for row in self._scenario.capacities} - {self.name}
        if others := sorted(other for other in known if other.startswith(self._what)):
            yield f"{name} holds beside {others[0]}. To revise that, give both in one run."
        stop = first_period_from(self._scenario, self.until)
        waits = (min(held, stop - self.arrivals.lands[k]) for k, held in self._held.items())
        longest = max([0, *waits, *self._left_over.values()]) * settings.period_min
        late = longest - settings.on_time_min + settings.min_window_min
        if late > settings.max_delay_min and settings.cancel_cost is None:
            yield (
                f"{name} holds flights for up to {longest} min, so a plan may need a "
                f"max_delay_min of {min(late, MAX_DELAY_MIN)} or more, or a cancel_cost."
            )


def _stopped_for(flight: int, arrivals: Arrivals, stops: Sequence[GroundStop]) -> int:
    """The periods for which ground stops hold a flight, as far as they are known."""
    period = arrivals.leaves[flight]
    for stop in sorted(stops, key=lambda stop: stop.since):
        period = stop.free_from(*arrivals.pairs[flight], period)
    return period - arrivals.leaves[flight]
