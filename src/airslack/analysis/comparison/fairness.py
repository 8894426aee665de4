"""Who gains and who loses from one plan to another, by when their windows open."""

from typing import Any

import numpy as np
import polars as pl

from airslack.analysis.airlines import with_airlines
from airslack.model.arrays import Ints
from airslack.plan import Plan
from airslack.support.wording import counted

col = pl.col
_ORDER: dict[str, Any] = {
    "airport": pl.String,
    **dict.fromkeys(("landings", "reversed_pairs", "overtaken_flights"), pl.Int64),
}


def shifts(a: Plan, b: Plan) -> pl.DataFrame:
    """For each flight of both plans: its `outcome`, and its `loss_min` at the worse of its ends."""
    both = _ends(b).join(_ends(a), on="flight", suffix="_a", maintain_order="left")
    later = [(col(end) - col(f"{end}_a")).dt.total_minutes() for end in ("leaves", "lands")]
    flies, flew = col("leaves").is_not_null(), col("leaves_a").is_not_null()
    return both.with_columns(loss_min=pl.max_horizontal(later)).with_columns(
        outcome=pl.when((flew & ~flies) | (col("loss_min") > 0))
        .then(pl.lit("worse"))
        .when((flies & ~flew) | (pl.min_horizontal(later) < 0))
        .then(pl.lit("better"))
        .otherwise(pl.lit("same"))
    )


def _ends(plan: Plan) -> pl.DataFrame:
    """A plan from another tool may have only its windows."""
    ends = plan.windows.group_by("flight", maintain_order=True).agg(
        leaves=col("opens").get(col("seq").arg_min()),
        lands=col("opens").get(col("seq").arg_max()),
        airport=col("node").get(col("seq").arg_max()),
    )
    flights = with_airlines(plan.flights if len(plan.flights) else ends.select("flight"))
    return flights.select("flight", "airline").join(
        ends.with_columns(col("airport").str.replace("#.*", "")),
        on="flight",
        how="left",
        maintain_order="left",
    )


def gains_table(shifted: pl.DataFrame) -> pl.DataFrame:
    """A row for each airline; the one with most flights worse off comes first."""
    loss = col("loss_min").fill_null(0).clip(0)
    table = shifted.group_by("airline").agg(
        flights=pl.len(),
        better_off=(col("outcome") == "better").sum(),
        same=(col("outcome") == "same").sum(),
        worse_off=(col("outcome") == "worse").sum(),
        newly_cancelled=(col("leaves").is_null() & col("leaves_a").is_not_null()).sum(),
        worst_loss_min=loss.max(),
        worst_hit=pl.when(loss.max() > 0).then(col("flight").get(loss.arg_max())),
    )
    table = table.with_columns(pl.exclude("airline", "worst_hit").cast(pl.Int64))
    return table.sort("worse_off", "better_off", "airline", descending=[True, True, False])


def order_table(shifted: pl.DataFrame) -> pl.DataFrame:
    """The airports at which some flights land in the opposite order in the second plan."""
    flown = shifted.filter(col("airport") == col("airport_a"))
    times = flown.group_by("airport").agg(col("lands_a", "lands").dt.epoch("s"))
    rows = [
        (airport, len(first), *_reversals(np.array(first), np.array(second)))
        for airport, first, second in times.iter_rows()
        if first != second
    ]
    table = pl.DataFrame(rows, _ORDER, orient="row").filter(col("reversed_pairs") > 0)
    return table.sort("reversed_pairs", "airport", descending=[True, False])


def _reversals(first: Ints, second: Ints) -> tuple[int, int]:
    """The pairs in strictly opposite order, and the flights that fall behind in one of them."""
    order = np.lexsort((second, first))
    rank = np.unique(second, return_inverse=True)[1][order]
    # Going backwards, `seen` counts the flights that used to land later, by their new time.
    seen, overtaking = np.zeros(len(rank), dtype=np.int64), []
    for own in rank[::-1].tolist():
        overtaking.append(int(seen[:own].sum()))
        seen[own] += 1
    return sum(overtaking), int(np.count_nonzero(overtaking))


def fairness_in_words(gains: pl.DataFrame, order: pl.DataFrame) -> str:
    counts = "better_off", "same", "worse_off", "newly_cancelled"
    better, same, worse, cancelled = gains.select(counts).sum().row(0)
    if not (better or worse):
        return ""
    text = (
        f"In take-off and landing, {counted(better, 'flight')} {'is' if better == 1 else 'are'} "
        f"better off, {same:,} the same and {f'{worse:,}' if worse else 'none'} worse off"
    )
    text += f", {cancelled:,} of them by being cancelled." if cancelled else "."
    worst = gains.sort("worst_loss_min", descending=True, maintain_order=True).row(0, named=True)
    if worst["worst_loss_min"]:
        text += f" The worst loss is {worst['worst_loss_min']:,} min, for {worst['worst_hit']}."
    if order.is_empty():
        return f"{text} No two flights change their order of landing."
    pairs, most = counted(int(order["reversed_pairs"].sum()), "pair"), order.row(0, named=True)
    return (
        f"{text} The order of landing is reversed for {pairs} of flights, most often at "
        f"{most['airport']} ({most['reversed_pairs']:,})."
    )
