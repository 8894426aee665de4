"""The story of a comparison, in a few sentences."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict

import polars as pl

from airslack.analysis.comparison.event import EASED, ELSEWHERE, MET
from airslack.analysis.comparison.fairness import fairness_in_words
from airslack.analysis.gaps import difference_in_words, number
from airslack.model.capacity import cause_of_row
from airslack.model.settings import KEYS
from airslack.model.summary_words import warnings_in_words
from airslack.plan import Plan
from airslack.support.wording import counted, some

NAMED = 3
_STALE = (
    "A plan was made for another version of the scenario, so the event is known only as far as it "
    "was given to the solve, and the bounds cannot be compared."
)


def narrative(a: Plan, b: Plan, tables: Mapping[str, pl.DataFrame], stale: bool) -> Iterator[str]:
    """A paragraph at a time, from the tables of `Comparison`."""
    differences = [difference_in_words(row) for row in tables["gaps"].iter_rows(named=True)]
    fairness = fairness_in_words(tables["gains"], tables["landing_order"])
    if None in (a.summary.flights, b.summary.flights):  # another tool's plan has only its figures
        return filter(None, [fairness, *differences])
    parts = [
        *(
            f"About the {which} plan: {text}"
            for which, plan in (("first", a), ("second", b))
            for text in warnings_in_words(plan.summary)
        ),
        _STALE * stale,
        _event(tables["event"]) if "event" in tables else _rows(a, b),
        _settings(a, b),
        _flights(tables["flights"], tables["airlines"]),
        fairness,
        _causes(a, b),
        _spread(tables["spread"]) if "spread" in tables else "",
        *differences,
    ]
    if b.summary.moved_flights is None and len(tables["flights"]):
        parts.append(
            "The second plan was solved afresh, so flights may differ by search noise alone. "
            "Solving it from the first plan moves only those that must move."
        )
    elif len(tables["flights"]) and differences:
        parts.append(
            "The second plan keeps issued windows before it seeks flexibility, so one solved "
            "afresh may be wider."
        )
    return filter(None, parts)


def _event(event: pl.DataFrame) -> str:
    if event.is_empty():
        return "The two plans make the same changes to the scenario's limits, if any."
    cut = pl.col("capacity_a").is_null() | (pl.col("capacity_b") < pl.col("capacity_a"))
    cut = cut.fill_null(False)
    names = pl.Series("cause", [*map(cause_of_row, event.iter_rows(named=True))])
    event, parts = event.with_columns(names, cut=cut), []
    named, plain = (event.filter((names == event["location"]) == flag) for flag in (False, True))
    for (cause,), rows in list(named.group_by("cause", maintain_order=True))[:NAMED]:
        what = cause if rows.row(0, named=True).get("measure") else f"a limit on {cause}"
        verb = "adds" if rows["cut"].any() else "lifts or eases"
        closed = ", which lets none of its flights pass" * bool(
            rows["capacity_b"].eq_missing(0).all()
        )
        parts.append(f"The second plan {verb} {what}, {_between(rows)}{closed}.")
    if (more := named["cause"].n_unique() - NAMED) > 0:
        parts.append(f"There are {more:,} more such changes.")
    for verb, rows in (("cut", plain.filter("cut")), ("raised", plain.filter(~pl.col("cut")))):
        if len(rows):
            parts.append(
                f"Capacity is {verb} at {some(rows['location'], NAMED)}, {_between(rows)}."
            )
    if len(shut := plain.filter(capacity_b=0)):
        parts.append(f"It falls to 0 at {some(shut['location'], NAMED)}.")
    return " ".join(parts)


def _between(rows: pl.DataFrame) -> str:
    since, until = rows.select(pl.min("from"), pl.max("until")).row(0)
    return f"between {since:%d %b %H:%M} and {until:%d %b %H:%M} UTC"


def _rows(a: Plan, b: Plan) -> str:
    """All that is known of the event without the scenario."""
    parts = []
    for verb, one, other in (("adds", b, a), ("drops", a, b)):
        known = set(other.summary.changes.capacities)
        if rows := [row for row in one.summary.changes.capacities if row not in known]:
            if named := some((row.measure for row in rows if row.measure), NAMED):
                parts.append(f"The second plan {verb} {named}.")
            if rows := [row for row in rows if not row.measure]:
                places = some((cause_of_row(asdict(row)) for row in rows), NAMED)
                count = counted(len(rows), "capacity row")
                parts.append(f"The second plan {verb} {count}, at {places}.")
    return " ".join(parts) or "Neither plan adds a capacity row that the other lacks."


def _settings(a: Plan, b: Plan) -> str:
    one, other = vars(a.summary.settings), vars(b.summary.settings)
    changed = [
        f"{key} from {one[key]} to {other[key]}"
        for key in KEYS
        if one[key] != other[key] and key not in ("name", "note")
    ]
    return f"Settings change: {'; '.join(changed)}." if changed else ""


def _flights(flights: pl.DataFrame, airlines: pl.DataFrame) -> str:
    if flights.is_empty():
        return "Every flight keeps its windows."
    total = airlines.drop("airline").sum().row(0, named=True)
    counts = {
        "held longer": total["held_longer"],
        "on another path": total["other_path"],
        "newly cancelled": total["newly_cancelled"],
        "in only one plan": len(flights) - total["changed"],
    }
    text = f"Windows differ for {counted(len(flights), 'flight')}"
    kinds = ", ".join(f"{count:,} {what}" for what, count in counts.items() if count)
    text += f": {kinds}." if kinds else "."
    if minutes := total["ground_delay_min_change"]:
        text += f" Ground delay {'rises' if minutes > 0 else 'falls'} by {abs(minutes):,} min"
        most = airlines.drop_nulls("airline").filter(
            pl.col("ground_delay_min_change") * minutes > 0
        )
        rows = most.select("airline", "ground_delay_min_change").head(NAMED).rows()
        text += f", most for {', '.join(f'{n} ({m:+,})' for n, m in rows)}." if rows else "."
    return text


def _causes(a: Plan, b: Plan) -> str:
    key = "delay_cost_caused"
    if not all(key in plan.bottlenecks for plan in (a, b)) or b.delay_cost <= a.delay_cost:
        return ""
    before = dict(a.causes().select("cause", key).rows())
    grown = [(cost - before.get(name, 0), name) for name, cost in b.causes()["cause", key].rows()]
    worst = sorted(grown, key=lambda pair: -pair[0])[:NAMED]
    listed = "; ".join(f"{name} ({number(cost, '+')})" for cost, name in worst if cost > 1e-3)
    return listed and f"The delay cost grows most through {listed}."


def _spread(spread: pl.DataFrame) -> str:
    def total(rows: pl.DataFrame) -> str:
        minutes, cancelled = rows["ground_delay_min_change"].sum(), rows["cancelled_change"].sum()
        dropped = f", {cancelled:,} cancelled" * (cancelled > 0)
        return f"{counted(int(rows['flights'].sum()), 'flight')} ({minutes:+,} min{dropped})"

    parts = []
    if len(met := spread.filter(group=MET)):
        parts.append(f"The event itself holds back {total(met)}.")
        later = spread.filter(~pl.col("group").is_in([MET, ELSEWHERE, EASED]))
        if later.is_empty():
            parts.append("No delay spreads through rotations.")
        else:
            last = later.select(pl.max("last_take_off")).item()
            parts.append(
                f"Through their aircraft it reaches another {total(later)}, as far as "
                f"{later['group'][-1]}{f', and until {last:%d %b %H:%M} UTC' if last else ''}."
            )
    if len(elsewhere := spread.filter(group=ELSEWHERE)):
        parts.append(f"Away from any changed limit, delay grows for {total(elsewhere)}.")
    if len(eased := spread.filter(group=EASED)):
        parts.append(
            f"It shrinks for {total(eased)}." if parts else f"Delay shrinks for {total(eased)}."
        )
    return " ".join(parts)
