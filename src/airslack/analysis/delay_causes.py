"""Which limit each flight's delay is put down to.

As in Europe's "most penalising regulation", a flight's own delay goes to one limit: the one that is
full for the most of its earlier take-offs, on its shortest route and with all others as planned.
What it inherits from its aircraft's previous flight goes to the cause of that flight's delay.
A re-plan cannot explain the past by a later event. So the announcements of new rows cut a wait into
stages, and each stage goes to a limit of its own, by the rows that were known then.
Nothing here needs prices, so the plans of all methods are judged alike.
"""

import numpy as np
import polars as pl

from airslack.analysis.traffic import Traffic
from airslack.model.arrays import Floats, Ints, spread
from airslack.model.capacities.blocks import NO_LIMIT
from airslack.model.capacities.paths import Counts, Paths
from airslack.model.scenario import Columns

MOST_TRIALS = 96  # take-offs tried for one flight: 8 hours of 5-minute periods
# A block that only wide windows fill would make way for a flight, so it counts for little.
FILLED_BY_WIDTH = 0.1


class Causes:
    """The causes of a plan's delays. Arrays have an element for each flight of the scenario.

    Args:
        traffic: The windows, and the load that they make.
        flights: The plan's table of that name.

    Attributes:
        previous: The number of the aircraft's previous flight, or -1.
        ready: The first period in which the schedule and the aircraft let it leave.
        tried: How many take-offs were tried, from `ready` on.
        blocked: How many of those meet a full block before the first that meets none.
        in_the_way: `flight` and `block` for each of those tried that meets the flight's limit.
        block: The block that most of its delay is put down to, or -1.
        shares: `flight`, `block`, `measure` (or -1), and the `minutes` and `cost` that these cause
            the flight.
    """

    def __init__(self, traffic: Traffic, flights: pl.DataFrame) -> None:
        self._traffic, paths = traffic, traffic.paths
        timings, flies = paths.timings, paths.flies
        names = pl.DataFrame({"flight": Columns(traffic.scenario).flights.name})
        own = names.join(flights.unique("flight"), on="flight", how="left", maintain_order="left")
        rerouted = own["rerouted"].fill_null(False).to_numpy()
        self.previous = previous = paths.previous

        def at(periods: Ints, windows: Ints) -> Ints:
            return np.append(periods, 0)[np.where(flies, windows, -1)]

        leaves, lands = at(paths.first, paths.take_off), at(paths.first, paths.landing)
        turned = at(paths.last, paths.landing)[previous] + timings.turnaround
        waits = (previous >= 0) & flies[previous]
        self.ready = np.where(waits, np.maximum(turned, timings.departure), timings.departure)
        # By the shortest route, a take-off in this period would land with the flight as planned.
        level = lands - timings.shortest
        own_limit = np.minimum(timings.max_ground_delay, timings.max_landing_delay)
        latest = np.minimum(
            timings.departure_due + timings.max_delay, timings.departure + own_limit
        )
        stop = np.where(flies, np.maximum(level, leaves + rerouted), latest + 1)
        self.tried = (stop - self.ready).clip(0, MOST_TRIALS)

        blocks = traffic.blocks
        self._known = [*map(blocks.as_known, blocks.announcements), blocks.known]
        self._leaves = np.where(flies, leaves, stop)
        full = self._full_blocks()
        runs = full.group_by("flight").agg(
            (pl.col("trial").unique().sort() == pl.int_range(pl.col("trial").n_unique())).sum()
        )
        self.blocked = np.zeros_like(self.tried)
        self.blocked[runs["flight"].to_numpy()] = runs["trial"].to_numpy()
        self._worst = self._at_worst_limit(full)
        main = self._worst.with_columns(length=pl.len().over("group", "stage"))
        longest = pl.col("stage").sort_by("length", "stage").last().over("group")
        self.in_the_way = main.filter(pl.col("stage") == longest)
        delay = np.where(flies, (level - timings.departure).clip(0), 0)
        inherited = np.minimum(self.ready - timings.departure, delay)
        self.block, self.shares = self._share_out(
            delay, inherited, own["delay_cost"].fill_null(0).to_numpy()
        )

    def _stage(self, flight: Ints, trial: Ints) -> Ints:
        """How many announcements had been made. A wait in the air is that of the latest plan."""
        period, times = self.ready[flight] + trial, self._traffic.blocks.announcements
        made = np.searchsorted(times, period, "right")
        return np.where(period < self._leaves[flight], made, len(times))

    def _full_blocks(self) -> pl.DataFrame:
        """`flight`, `trial`, `series`, `block`, `known` and `weight` where a trial is barred."""
        traffic = self._traffic
        width = traffic.paths.timings.min_window
        paths = Paths.shortest(traffic.scenario, self.tried > 0, self.ready, width)
        counts = Counts(paths, traffic.blocks)
        owner = paths.flight[counts.window]
        count, trial = spread(np.zeros_like(owner), self.tried[owner])
        low, high = counts.touched(count, counts.first[count] + trial, counts.last[count] + trial)
        row, block = spread(low, high - low)
        tight = traffic.spare[block] < counts.repeats[count[row]]
        row, block = row[tight], block[tight]
        columns = {"flight": owner[count[row]], "trial": trial[row], "block": block}
        wanted = pl.DataFrame(columns | {"series": counts.series[count[row]]})
        wanted = wanted.group_by(pl.all()).len("wanted")

        count, block = spread(traffic.counts.low, traffic.counts.high - traffic.counts.low)
        owner = traffic.paths.flight[traffic.counts.window[count]]
        held = pl.DataFrame({"flight": owner, "block": block}).filter(self.tried[owner] > 0)
        wanted = wanted.join(held.group_by(pl.all()).len("held"), ["flight", "block"], "left")
        more = wanted["wanted"].cast(pl.Int64).to_numpy() - wanted["held"].fill_null(0).to_numpy()
        block = wanted["block"].to_numpy()
        known = self._stage(wanted["flight"].to_numpy(), wanted["trial"].to_numpy())
        then = np.array([each.capacity[block] for each in self._known])[
            known, np.arange(len(block))
        ]
        # A block that was cut since may have been full before too, but its traffic is gone.
        room = self._spare_if_narrow()[block] + (then - traffic.blocks.capacity[block]).clip(0)
        weight = np.where(more > room, 1, FILLED_BY_WIDTH)
        is_full = (more > traffic.spare[block].clip(0)) & (then < NO_LIMIT)
        return wanted.with_columns(weight=weight, known=known).filter(is_full)

    def _spare_if_narrow(self) -> Ints:
        """The room in each block if every window closed as soon as it may."""
        traffic, paths = self._traffic, self._traffic.paths
        closes = paths.first + paths.timings.min_window[paths.flight] - 1
        return np.asarray(traffic.blocks.capacity - traffic.counts.load_if(paths.first, closes))

    def _at_worst_limit(self, full: pl.DataFrame) -> pl.DataFrame:
        """Of the full blocks, one for each trial that meets the flight's most penalising limit."""
        # Flights that are cancelled together have one cause, which may lie on any of them.
        flies, group = self._traffic.paths.flies, np.arange(len(self.tried))
        while (joins := (self.previous[group] >= 0) & ~flies & ~flies[self.previous[group]]).any():
            group[joins] = self.previous[group[joins]]
        self._group = group
        met = full.group_by("flight", "trial", "series").agg(
            pl.col("block").min(), pl.col("weight", "known").max()
        )
        flight = met["flight"].to_numpy()
        met = met.with_columns(group=group[flight], stage=met["known"].to_numpy() * flies[flight])
        scores = met.group_by("group", "stage", "series").agg(pl.col("weight").sum().round(6))
        # In a tie, the limit that is most in everyone's way: the long queue.
        scores = scores.with_columns(queue=pl.col("weight").sum().over("series").round(6))
        worst = scores.sort("weight", "queue", "series", descending=[True, True, False])
        worst = worst.unique(["group", "stage"], keep="first")
        return met.join(worst, ["group", "stage", "series"], "semi").sort("flight", "trial")

    def _share_out(self, delay: Ints, inherited: Ints, cost: Floats) -> tuple[Ints, pl.DataFrame]:
        """Each flight's main block, and the table `shares`."""
        flies, previous = self._traffic.paths.flies, self.previous
        first = self.in_the_way.unique("group", keep="first")
        main = np.full((2, len(delay)), [[-1], [0]])  # the block, and what was known of it
        main[:, first["group"].to_numpy()] = first["block", "known"].to_numpy().T
        block, known = main[:, self._group]
        # The rest of a wait for the aircraft is that of a tight schedule or a wide window.
        passed_on = np.minimum(inherited, delay[previous])
        own = delay - inherited
        heirs = np.flatnonzero(passed_on)
        for heir in heirs[np.argsort(self.ready[heirs], kind="stable")].tolist():
            if block[previous[heir]] >= 0 and (passed_on[heir] > own[heir] or block[heir] < 0):
                block[heir], known[heir] = block[previous[heir]], known[previous[heir]]

        queued = self._worst.filter(flies[self._worst["flight"].to_numpy()])
        flight, cancelled = queued["flight"].to_numpy(), np.flatnonzero(~flies)
        own_part = np.where(delay > 0, own / delay.clip(1), 1)[flight] * self._of_wait(queued)
        part = np.r_[own_part, passed_on[heirs] / delay[heirs], np.ones(len(cancelled))]
        flight, others = np.r_[flight, heirs, cancelled], np.r_[previous[heirs], cancelled]
        shares = {
            "flight": flight,
            "block": np.r_[queued["block"].to_numpy(), block[others]],
            "known": np.r_[queued["known"].to_numpy(), known[others]],
            "minutes": part * delay[flight] * self._traffic.scenario.settings.period_min,
            "cost": part * cost[flight],
        }
        return block, self._by_measure(pl.DataFrame(shares).filter(pl.col("block") >= 0))

    def _of_wait(self, queued: pl.DataFrame) -> Floats:
        """The part of its flight's own delay that each of these trials stands for."""
        stages, (owner, trial) = len(self._known), spread(np.zeros_like(self.tried), self.tried)
        length = np.bincount(owner * stages + self._stage(owner, trial))
        flight = queued["flight"].to_numpy()
        stage = flight * stages + queued["stage"].to_numpy()
        return np.asarray(length[stage] / self.tried[flight] / np.bincount(stage)[stage])

    def _by_measure(self, shares: pl.DataFrame) -> pl.DataFrame:
        """Divide each share among the measures, by what each takes from the block."""
        block, known = shares["block"].to_numpy(), shares["known"].to_numpy()
        then = np.array([each.measure[block] for each in self._known])[known, np.arange(len(block))]
        # The tables list a block under today's name. What it caused without one would go to that.
        shares = shares.with_columns(measure=then.astype(np.int64)).filter(
            (then < 0) == (self._traffic.blocks.measure[block] < 0)
        )
        parts = [(k, *part) for k, each in enumerate(self._known) for part in each.parts]
        if not parts:
            return shares
        divided = pl.DataFrame(parts, ["known", "block", "taker", "part"], orient="row")
        return shares.join(divided, ["known", "block"], "left", maintain_order="left").with_columns(
            pl.col("minutes", "cost") * pl.col("part").fill_null(1),
            measure=pl.coalesce("taker", "measure"),
        )
