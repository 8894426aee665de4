"""What the page's scripts draw, as JSON. Times are minutes from the start; texts are numbered.

Names are never keys of objects, as a place may be called "__proto__". Flights and windows come as
columns, which keeps a national day quick to write and to open.
"""

import base64
from collections.abc import Callable, Iterable, Mapping
from datetime import datetime
from functools import cache
from typing import Any

import numpy as np
import polars as pl

from airslack.analysis.explanation import Stories, in_words
from airslack.model.arrays import Coded, Ints, spread
from airslack.model.capacities.paths import Paths
from airslack.model.capacities.places import airlines_named, flights_named, places_of
from airslack.model.scenario import Columns, Scenario
from airslack.plan import Plan
from airslack.report.geography import Geography
from airslack.report.profiles import Drawn

_FLAGS = ("critical", "rerouted", "cancelled", "moved")


def marked_times(period_min: int) -> Callable[..., str]:
    """Spells periods so that the page finds them in a sentence, and shows them in its zone."""
    return lambda *periods: f"\ue000{' '.join(str(period_min * k) for k in periods)}\ue001"


def marked_clocks(*minutes: int) -> str:
    """As `marked_times`, for a cell of a table, which has no room for the day."""
    return "\u2013".join(f"\ue000{time}\ue001" for time in minutes)


def map_data(geography: Geography) -> dict[str, Any]:
    """What does not change from one plan of a day to the next."""
    places = {key: [*getattr(geography, key).items()] for key in ("sectors", "centres", "airports")}
    return places | {"land": geography.land(), "zones": geography.zones}


def storm_data(
    scenario: Scenario, geography: Geography, outlines: Iterable[Mapping[str, Any]]
) -> list[dict[str, Any]]:
    def minutes(time: str | None) -> float | None:
        return (
            (datetime.fromisoformat(time) - scenario.start).total_seconds() / 60 if time else None
        )

    return [
        {
            "rings": geography.outline(feature),
            "since": minutes(feature["properties"].get("from")),
            "until": minutes(feature["properties"].get("until")),
            "share": feature["properties"].get("share"),
        }
        for feature in outlines
    ]


def page_data(drawn: Drawn, plan: Plan, stories: Stories, changed: pl.DataFrame | None) -> Any:
    """Gather the data of one plan.

    Args:
        drawn: The scenario and its traffic.
        plan: The plan, with the delay that its blocks cause.
        stories: The flights to list.
        changed: The table `flights` of the comparison with an earlier plan.

    Returns:
        Lists and dictionaries.
    """
    scenario, gathered = drawn.scenario, _Gatherer(drawn, plan, stories)
    return {
        "start": round(scenario.start.timestamp()),
        "narrowest": scenario.settings.min_window_min,
        "widest": scenario.settings.max_window_min,
        "compared": changed is not None,
        "columns": gathered.flights(changed),
        "windows": gathered.windows(),
        "earlier": None if changed is None else gathered.earlier(changed),
        "shortest": gathered.shortest(),
        "texts": list(gathered.texts),
        "textBlocks": gathered.text_blocks,
        "limits": gathered.limits,
        "blocks": gathered.blocks,
        "areas": list(drawn.areas.items()),
        "storms": storm_data(scenario, drawn.geography, plan.summary.changes.outlines),
    }


def _packed(**columns: Any) -> dict[str, tuple[int, str]]:
    """Whole numbers as little-endian bytes in base64, each column with its bytes to a number."""
    found = {}
    for name, values in columns.items():
        size = next(k for k in (1, 2, 4) if np.abs(values).max(initial=0) < 2 ** (8 * k - 1))
        found[name] = size, base64.b64encode(values.astype(f"<i{size}").tobytes()).decode()
    return found


class _Gatherer:
    """Numbers the limits, the plan's bottlenecks and the texts, and lists the flights by them."""

    def __init__(self, drawn: Drawn, plan: Plan, stories: Stories) -> None:
        self._drawn, self._plan, self._stories = drawn, plan, stories
        self.texts: dict[str | None, int] = {None: 0}
        self.text_blocks: list[tuple[int, int]] = []  # the block that a reason names
        self._day, self._period = Columns(drawn.scenario), drawn.scenario.settings.period_min
        self._listed = stories.listed

        profiles = [profile for own in drawn.profiles.values() for profile in own]
        members = cache(lambda name: None if name == "*" else drawn.members(name))
        fleet = cache(
            lambda name: None if name == "*" else sorted(airlines_named(drawn.scenario, name))
        )
        listed = cache(lambda name: sorted(flights_named(drawn.scenario, name)))
        self.limits = [
            {
                "place": profile.series.location,
                "kind": profile.series.kind,
                "flow": [
                    *map(members, profile.series.flow[:2]),
                    fleet(profile.series.flow.airline),
                ],
                "listed": listed(profile.series.flow.airline),
                **dict(zip(profile._fields[1:], profile[1:], strict=True)),
            }
            for profile in profiles
        ]
        limit_of = {profile.series[:5]: k for k, profile in enumerate(profiles)}
        self.blocks: list[tuple[Any, ...]] = []
        traffic = drawn.traffic
        self._block_of = np.full(len(traffic.blocks) + 1, -1)  # the last stands for none
        self._block_named: dict[str, int] = {}  # by the reason that names it
        figures = plan.bottlenecks.select(
            "delay_caused_min", "delay_cost_caused", "width_lost_min", "price"
        )
        for number, row in zip(
            traffic.numbers(plan.bottlenecks).tolist(), figures.rows(), strict=True
        ):
            if number < 0:
                continue
            place, kind, begin, length, step, flow = traffic.blocks[number]
            if (limit := limit_of.get((place, kind, length, step, flow))) is not None:
                reason, measure = f"full: {traffic.name(number)}", traffic.blocks.measure_of(number)
                self._block_of[number] = self._block_named[reason] = len(self.blocks)
                self.blocks.append((limit, begin * self._period, *row, self._text(measure)))

    def _text(self, text: str | None) -> int:
        return self.texts.setdefault(text, len(self.texts))

    def _texts(self, coded: Coded) -> Ints:
        return np.array([*map(self._text, coded.names)], dtype=np.int64)[coded.codes]

    def flights(self, changed: pl.DataFrame | None) -> dict[str, list[Any]]:
        stories, listed, rows = self._stories, self._listed, self._stories.flights
        blamed = np.full_like(self._block_of, -1) if self._drawn.traffic.misfits else self._block_of
        delayed_by: list[list[int]] = [[] for _ in self._day.flights.name]
        for flight, block in stories.causes.shares.select("flight", "block").iter_rows():
            if blamed[block] >= 0:
                delayed_by[flight].append(int(blamed[block]))
        texts, story = stories.of_all()
        flags = [pl.when(flag).then(pl.lit(flag)) for flag in _FLAGS]
        flags.insert(0, pl.when(pl.col("overloaded_at").is_not_null()).then(pl.lit("overloaded")))
        block, last = (own[listed] for own in stories.leeway)
        flags.append(pl.when(pl.Series(block >= 0)).then(pl.lit("guard")))
        guards = self._drawn.traffic.names(block, stories.spelt)
        change = pl.lit(None)
        if changed is not None:
            names = changed["flight"]
            flags.append(pl.when(pl.col("flight").is_in(names.implode())).then(pl.lit("changed")))
            change = pl.col("flight").replace_strict(
                names, changed["ground_delay_min_change"], default=None
            )
        columns = rows.select(
            "airline",
            name="flight",
            to="destination",
            departure=(pl.col("departure") - self._drawn.scenario.start).dt.total_minutes(),
            delay=pl.sum_horizontal("departure_delay_min", "arrival_delay_min"),
            held="ground_delay_min",
            narrowest="narrowest_width_min",
            flags=pl.concat_str(*flags, "verdict", separator=" ", ignore_nulls=True),
            change=change,
            **{"from": "origin"},
        ).to_dict(as_series=False)
        previous = self._day.flights.previous
        return columns | {
            "previous": [previous[number] for number in listed.tolist()],
            "story": self._texts(Coded(texts, story)).tolist(),
            "guardFor": [*map(self._text, guards)],
            "harmlessUntil": [(k + 1) * self._period if k >= 0 else None for k in last.tolist()],
            "cause": blamed[stories.causes.block[listed]].tolist(),
            "delayedBy": [delayed_by[number] for number in listed.tolist()],
        }

    def _paths(self, paths: Paths, size: Ints) -> tuple[Ints, dict[str, Ints]]:
        """The rows of the listed flights' first `size` windows, and their columns."""
        _, rows = spread(paths.take_off[self._listed], size)
        return rows, {
            "size": size,
            "place": self._texts(Coded(paths.place_names, paths.place[rows])),
            "opens": paths.first[rows] * self._period,
            "width": paths.width[rows] * self._period,
        }

    def windows(self) -> Any:
        """With why each opens no `earlier` and closes no `later`, and the block that narrows it."""
        traffic = self._drawn.traffic
        rows, columns = self._paths(traffic.paths, traffic.paths.size[self._listed])
        ends = {
            "earlier": "opens_limited_by",
            "later": "closes_limited_by",
            "narrowedBy": "limited_by",
        }
        table = traffic.in_order(self._plan.windows.select("flight", "seq", *ends.values()))[rows]
        reasons = pl.concat(table[end] for end in ends.values()).drop_nulls().unique().sort()
        worded = {reason: self._text(in_words(reason)) for reason in reasons}
        named = {reason: self._block_named[reason] for reason in worded.keys() & self._block_named}
        self.text_blocks += sorted((worded[reason], block) for reason, block in named.items())
        for key, column in ends.items():
            codes, absent = (named, -1) if key == "narrowedBy" else (worded, 0)
            coded = table[column].replace_strict(codes, default=absent, return_dtype=pl.Int64)
            columns[key] = coded.to_numpy()
        return _packed(**columns)

    def earlier(self, changed: pl.DataFrame) -> Any:
        """The windows that the changed flights had. Those that were `cancelled` had none."""
        assert self._drawn.earlier
        paths, names = self._drawn.earlier.paths, self._stories.flights["flight"]
        size = paths.size[self._listed] * names.is_in(changed["flight"].implode()).to_numpy()
        dropped = names.is_in(changed.filter("cancelled_a")["flight"].implode()).to_numpy()
        return _packed(**self._paths(paths, size)[1], cancelled=dropped.astype(np.int64))

    def shortest(self) -> Any:
        """The places on each listed flight's shortest path."""
        (nodes, starts), route = self._day.graph.shortest_paths, self._day.route[self._listed]
        size = np.diff(starts)[route]
        own = self._day.graph.name.at(nodes[spread(starts[route], size)[1]]).compact()
        return _packed(size=size, place=self._texts(places_of(own)))
