"""Two plans side by side."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from airslack.analysis.airlines import with_airlines
from airslack.analysis.bottlenecks import with_delays_caused
from airslack.analysis.comparison.event import earlier_traffic, event_table, spread_table
from airslack.analysis.comparison.fairness import gains_table, order_table, shifts
from airslack.analysis.comparison.narrative import narrative
from airslack.analysis.gaps import gaps_table
from airslack.analysis.load_curves import Curves
from airslack.analysis.traffic import Traffic
from airslack.files.scenario_folder import ScenarioOrPath
from airslack.plan import RANKINGS, Plan, PlanOrPath, as_plan, flights_with_figures, planned
from airslack.support.arguments import public
from airslack.support.notebook import card
from airslack.support.runtime.collector import collector_paused

FIGURES = (
    *("flights", "delay_cost", "delay_min", "delayed_flights", "rerouted_flights"),
    *("cancelled_flights", "critical_flights", "total_width_min", "shortfall", "overload"),
    *("ground_delay_min", "held_flights", "mean_hold_min", "longest_hold_min"),
    *("landing_delay_min", "detour_min"),
)
_PER_FLIGHT = ("ground_delay_min", "landing_delay_min", "detour_min")


@dataclass(eq=False)
class Comparison:
    """What `compare` finds. Print it for the story.

    Each `change` is plan B less plan A. The largest changes come first.

    Attributes:
        figures: The summaries' figures, a row for each.
        flights: Those whose windows differ, or that only one plan has.
        places: Those that cause more or less delay, or take away more or less width.
        airlines: For each airline, the flights that B holds longer, reroutes or cancels.
        gaps: Each objective's change, beside the gaps of the two solves.
        event: The limits that differ, with demand and load. None without the scenario.
        spread: How far the delay spreads through rotations. None without the scenario.
        story: All that in a few sentences.
        gains: For each airline, its flights that are better off, the same and worse off, and the
            worst loss. A flight is worse off if it takes off or lands later, or is now cancelled.
        landing_order: For each airport, the pairs of flights whose order of landing is reversed.
    """

    figures: pl.DataFrame
    flights: pl.DataFrame
    places: pl.DataFrame
    airlines: pl.DataFrame
    gaps: pl.DataFrame
    event: pl.DataFrame | None = None
    spread: pl.DataFrame | None = None
    story: tuple[str, ...] = ()
    gains: pl.DataFrame | None = None
    landing_order: pl.DataFrame | None = None

    @property
    def tables(self) -> dict[str, pl.DataFrame]:
        """All its tables, by name."""
        return {
            name: table for name, table in vars(self).items() if isinstance(table, pl.DataFrame)
        }

    def __str__(self) -> str:
        return "\n".join(self.story)

    def _repr_html_(self) -> str:
        titles = {
            "figures": "Figures",
            "airlines": "By airline",
            "gains": "Who gains and who loses",
        }
        tables = {title: self.tables[key] for key, title in titles.items() if key in self.tables}
        return card("Two plans compared", sentences=self.story, tables=tables)

    # It was released as a named tuple of its first three tables, so it still serves as one.
    _fields = "figures", "flights", "places"

    def __getitem__(self, index: Any) -> Any:
        return (self.figures, self.flights, self.places)[index]

    def __iter__(self) -> Iterator[pl.DataFrame]:
        return iter(self[:])

    def __len__(self) -> int:
        return len(self._fields)

    def _asdict(self) -> dict[str, pl.DataFrame]:
        return dict(zip(self._fields, self, strict=True))

    def _replace(self, **tables: Any) -> "Comparison":
        return replace(self, **tables)


@public
@collector_paused()
def compare(a: PlanOrPath, b: PlanOrPath, *, scenario: ScenarioOrPath | None = None) -> Comparison:
    """Set two plans side by side.

    Args:
        a: The plan to measure from.
        b: The plan to measure.
        scenario: The scenario of `b`, which gives the tables `event` and `spread`. If a plan no
            longer fits it, a warning says so.

    Returns:
        The changes. A figure that a plan lacks is null.

    Raises:
        InputError: The plans do not belong to the scenario, or have different periods.
    """
    a, b = as_plan(a), as_plan(b)
    if scenario is None:
        return compared(a, b)
    scenario = planned(scenario, b)[0]
    after = Traffic.of(scenario, b)
    before = earlier_traffic(scenario, a, after)
    a, b = with_delays_caused(before, a), with_delays_caused(after, b)
    return compared(a, b, (before, after, Curves(after, before)))


def compared(
    a: Plan, b: Plan, counted: tuple[Traffic, Traffic, Curves] | None = None
) -> Comparison:
    """`compare`, for plans that have been counted into blocks already."""
    rows = [(key, getattr(a.summary, key), getattr(b.summary, key)) for key in FIGURES]
    figures = pl.DataFrame(
        rows, {"figure": pl.String, "a": pl.Float64, "b": pl.Float64}, orient="row"
    ).with_columns(change=pl.col("b") - pl.col("a"))
    flights, gaps = _flights(a, b), gaps_table(a.summary, b.summary)
    found = Comparison(figures, flights, _places(a, b), _airlines(a, b, flights), gaps)
    shifted = shifts(a, b)
    found.gains, found.landing_order = gains_table(shifted), order_table(shifted)
    if counted:
        before, after, curves = counted
        found.event = event_table(after.scenario, curves)
        found.spread = spread_table(before, after, curves)
    if stale := bool(counted and (before.misfits or after.misfits)):
        found.gaps = found.gaps.clear()  # the bounds are those of another scenario
    found.story = tuple(narrative(a, b, found.tables, stale))
    return found


def _joined(key: str, one: pl.DataFrame, other: pl.DataFrame) -> pl.DataFrame:
    one, other = (
        f.select(key, pl.exclude(key).name.suffix(s)) for f, s in ((one, "_a"), (other, "_b"))
    )
    return one.join(other, on=key, how="full", coalesce=True)


def _change(key: str) -> pl.Expr:
    return (pl.col(f"{key}_b") - pl.col(f"{key}_a")).alias(f"{key}_change")


def _ranked(frame: pl.DataFrame, key: str, *measures: str) -> pl.DataFrame:
    sizes = [_change(measure).abs() for measure in measures]
    return frame.sort(*sizes, key, descending=[True] * len(sizes) + [False], nulls_last=True)


def changed_flights(a: Plan, b: Plan) -> pl.Series:
    """The names of the flights whose windows differ, or that only one plan has."""
    keys = ["flight", "node", "opens", "closes"]
    lone = (
        one.tables[table].join(other.tables[table], on=on, how="anti")["flight"]
        for table, on in (("windows", keys), ("flights", ["flight"]))
        for one, other in ((a, b), (b, a))
    )
    return pl.concat(lone).unique()


def _flights(a: Plan, b: Plan) -> pl.DataFrame:
    def flights(plan: Plan) -> pl.DataFrame:
        delay = pl.col("departure_delay_min") + pl.col("arrival_delay_min")
        return with_airlines(flights_with_figures(plan)).select(
            *("flight", "narrowest_width_min", "path", "airline", "cancelled", *_PER_FLIGHT),
            "overloaded_at",
            delay_min=delay,
        )

    differing = _joined("flight", flights(a), flights(b)).filter(
        pl.col("flight").is_in(changed_flights(a, b).implode())
    )
    return _ranked(differing, "flight", "delay_min", "ground_delay_min").select(
        "flight",
        pl.col("^delay_min_.$", "^narrowest_width_min_.$"),
        pl.col("path_a").ne_missing(pl.col("path_b")).alias("other_path"),
        _change("delay_min"),
        *(f"{key}_{side}" for key in _PER_FLIGHT for side in "ab"),
        *map(_change, _PER_FLIGHT),
        "cancelled_a",
        "cancelled_b",
        pl.coalesce("airline_b", "airline_a").alias("airline"),
        "overloaded_at_b",
    )


def _places(a: Plan, b: Plan) -> pl.DataFrame:
    tables = [plan.tables["places"] for plan in (a, b)]
    caused = [key for key in RANKINGS["delay"] if all(key in table for table in tables)]
    keys = "width_lost_min", *caused
    both = _joined("location", *(table.select("location", *keys) for table in tables)).fill_null(0)
    both = both.filter(pl.any_horizontal(_change(key) != 0 for key in keys))
    return _ranked(both, "location", *caused, "width_lost_min").select(
        "location", *(column for key in keys for column in (f"{key}_a", f"{key}_b", _change(key)))
    )


def _airlines(a: Plan, b: Plan, differing: pl.DataFrame) -> pl.DataFrame:
    """Of the flights that both plans have. Without airlines, the one row's `airline` is null."""
    flown = ~pl.col("cancelled_a") & ~pl.col("cancelled_b")
    both = differing.drop_nulls(["cancelled_a", "cancelled_b"])
    held = pl.col("ground_delay_min_b").fill_null(0) - pl.col("ground_delay_min_a").fill_null(0)
    counts = both.group_by("airline").agg(
        changed=pl.len(),
        held_longer=(pl.col("ground_delay_min_change") > 0).sum(),
        other_path=(flown & pl.col("other_path")).sum(),
        newly_cancelled=(pl.col("cancelled_b") & ~pl.col("cancelled_a")).sum(),
        ground_delay_min_change=held.sum(),
    )
    sizes = with_airlines(b.flights).group_by("airline").len("flights")
    table = sizes.join(counts, on="airline", how="left", nulls_equal=True)
    table = table.with_columns(pl.exclude("airline").fill_null(0).cast(pl.Int64))
    if None in (a.summary.ground_delay_min, b.summary.ground_delay_min):
        unknown = pl.lit(None, pl.Int64)
        table = table.with_columns(held_longer=unknown, ground_delay_min_change=unknown)
    order = pl.col("ground_delay_min_change").abs(), "changed", "airline"
    return table.sort(order, descending=[True, True, False])
