"""The one pass over capacity rows as they were written, which turns shares into plain rows."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from airslack.model.capacities.places import Places
from airslack.model.capacities.scaling import Scaling
from airslack.model.capacities.timelines import Limit, Stretch, Timelines
from airslack.model.capacity import Capacity, Row, Share, Stream
from airslack.model.maxima import MAX_SCALED
from airslack.model.scenario import Scenario
from airslack.support.errors import InputError, Origin, Problem


class Entry(NamedTuple):
    """One valid row that a user wrote or, if `is_event`, the rows of an event in order of time."""

    rows: Sequence[Row]
    origin: Origin
    is_event: bool = False


class Effect(NamedTuple):
    """What one row did when its turn came."""

    row: Row
    limits: list[Limit]  # that it sets or scales
    limited: set[str]  # the places at which one of those had a capacity in the row's time
    changes: bool  # whether any of them has another capacity now
    plain: list[Capacity]  # a share omits what it leaves alone


class Resolution(NamedTuple):
    effects: list[tuple[Entry, list[Effect]]]
    timelines: Timelines  # as the last row leaves them

    @property
    def rows(self) -> tuple[Capacity, ...]:
        """All the entries, as rows in whole numbers."""
        return tuple(row for _, own in self.effects for effect in own for row in effect.plain)


def resolve(
    scenario: Scenario, places: Places, earlier: Iterable[Capacity], entries: Sequence[Entry]
) -> Resolution:
    """Apply each entry to the limits that the `earlier` rows and the entries before it leave.

    Raises:
        InputError: The shares scale more than MAX_SCALED values.
    """
    timelines, effects, scaled = Timelines(places, earlier, scenario.settings.period_min), [], 0
    to_come = Counter(_scope(row) for entry in entries for row in entry.rows)
    for entry in entries:
        own = []
        for row in entry.rows:
            limits = timelines.limits_of(row)
            before = [
                (limit, stretch)
                for limit in limits
                if limit in timelines.of
                for stretch in timelines.of[limit].within(row.since, row.until)
            ]
            if isinstance(row, Share):
                # Each later share of this scope will scale these limits too: no need to wait.
                to_come[_scope(row)] -= 1
                scaled += len(before)
                if scaled + to_come[_scope(row)] * len(limits) > MAX_SCALED:
                    raise _too_many(entry.origin)
                after = Scaling(scenario, timelines, row).apply(limits)
                plain = [limit.row(stretch) for limit, stretch in after]
                changes = bool(after)
            else:
                plain, is_new = [row], any(limit not in timelines.of for limit in limits)
                own_value = row.capacity, Stretch.of(row).rate
                changes = is_new or any((old.capacity, old.rate) != own_value for _, old in before)
                for limit in limits:
                    timelines.set(limit, Stretch.of(row))
            limited = {limit.location for limit, part in before if part.capacity is not None}
            own.append(Effect(row, limits, limited, changes, plain))
        effects.append((entry, own))
    return Resolution(effects, timelines)


def _scope(row: Row) -> tuple[object, ...]:
    return type(row), row.location, row.kind, row.per_min, row.step_min, Stream.of(row)


def _too_many(origin: Origin) -> InputError:
    message = (
        f"this share and the others would scale over {MAX_SCALED:,} capacities, which is the limit"
    )
    remedy = "Name fewer places than a pattern does, or join rows that follow one another"
    return InputError(Problem(message, remedy, *origin))
