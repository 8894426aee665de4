"""From flights and their tracks, real or modelled, to routes through the sectors."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import polars as pl

from airslack.model.flight import ALOFT
from airslack.model.route import Route
from airslack.sources.importers.account import Account
from airslack.sources.importers.airports import icao_of
from airslack.sources.importers.airspace import Volume, grid_airspace
from airslack.sources.importers.assembly import named
from airslack.sources.importers.crossings import Airspace, corners_of, entries
from airslack.sources.importers.modelled_tracks import great_circles, points_along
from airslack.sources.importers.networks import SectorPath, route_of
from airslack.sources.importers.published_routes import Pair, Published, candidates, differing
from airslack.sources.importers.reading import Flown
from airslack.support.errors import InputError, Problem
from airslack.support.wording import counted

_TRIED = 3  # lines are cut at sectors for so many times the routes that a pair may keep


@dataclass(frozen=True)
class Routing:
    """How to route. The fields without a comment are the arguments of `import_scenario`."""

    volumes: Sequence[Volume]  # none: a grid
    published: Mapping[Pair, list[Published]]
    spare_min: float  # how much longer than the shortest a route can be, and still be flown
    alternatives: int
    max_routes: int
    grid_degrees: float
    min_stay_s: float


class Routed(NamedTuple):
    flights: pl.DataFrame  # with their `route`
    routes: list[Route]
    volumes: Sequence[Volume]
    mean_stay_min: dict[str, float]  # by sector
    tracks: str  # where they come from, for the scenario's note


class _Owner(NamedTuple):
    """A route before it is built."""

    name: str
    origin: str
    destination: str
    tracks: list[int]
    published: bool = False


def routed(flown: Flown, routing: Routing, account: Account) -> Routed:
    """Cut the flights' tracks at the sectors. Flights without any share their pair's route."""
    flights, points, stays = named(flown.flights, account), flown.points, flown.stays
    names: list[str] = []  # by track, of published routes
    if points is None and stays is None:
        # A flight to or from ALOFT has a route of its own, which has no line unless it is placed.
        pair, ends = pl.format("{}-{}", "origin", "destination"), pl.col("origin", "destination")
        is_own = pl.any_horizontal(ends == ALOFT)
        flights = flights.with_columns(
            route=pl.when(is_own).then(pair + " " + pl.col("name")).otherwise(pair)
        )
        placed = pl.all_horizontal(
            pl.col("origin_lat", "destination_lat", "origin_lon", "destination_lon").is_not_null()
        )
        if flights.filter(placed).is_empty():
            message = "no flight has both its airports, so no track can be modelled"
            raise InputError(Problem(message, "Add flights that have, or import their positions"))
        owners, lines, tracks = _modelled(flights.filter(placed), routing, account)
        points, names = points_along([own.line for own in lines]), [own.name for own in lines]
        seconds = dict(points.group_by("track").agg(pl.col("seconds").max()).iter_rows())
        for row in flights.filter(~placed).iter_rows(named=True):
            owners.append(_Owner(row["route"], row["origin"], row["destination"], [len(seconds)]))
            seconds[len(seconds)] = row["seconds"]
            account.note(f"Flights to or from {ALOFT} have no known track, and cross no sector.")
    else:
        if routing.alternatives or routing.published:
            given = "`routes`" if routing.published else "`alternatives`"
            account.note(f"These flights keep their own tracks; {given} is for schedules.")
        flights, tracks = flights.with_columns(route="name"), "real"
        own = flights.select("route", "origin", "destination", pl.concat_list("track"))
        owners = [_Owner(*row) for row in own.iter_rows()]
        seconds = dict(flights.select("track", "seconds").iter_rows())
    volumes = routing.volumes
    if stays is None:
        assert points is not None
        if not volumes:
            volumes = grid_airspace(routing.grid_degrees, *corners_of(points))
            account.note(f"Sectors are MODELLED, as a grid of {routing.grid_degrees:g} degrees.")
        stays = Airspace(volumes).stays(points)
    crossings, clips = entries(stays, routing.min_stay_s)
    account.repair(f"sector stays under {routing.min_stay_s:g} s, not counted as entries", clips)

    called = dict(enumerate(names))
    paths = {track: SectorPath([], at, called.get(track, "")) for track, at in seconds.items()}
    for track, sector, enters in crossings.select("track", "sector", "enters").iter_rows():
        paths[track].entries.append((sector, enters))
    owners = [_thinned(owner, paths, routing.max_routes) for owner in owners]
    if published := [len(owner.tracks) for owner in owners if owner.published]:
        account.note(f"Published routes kept: {sum(published):,}, at most {max(published)} a pair.")
    routes = [route_of(*o[:3], (paths[track] for track in o.tracks), o.published) for o in owners]
    return Routed(flights, routes, volumes, _mean_stays(crossings, owners, flights), tracks)


def _modelled(
    flights: pl.DataFrame, routing: Routing, account: Account
) -> tuple[list[_Owner], list[Published], str]:
    """Each pair of airports with the numbers of its lines, the lines, and what they are."""
    pairs = flights.unique("route", keep="first", maintain_order=True)
    ends = pairs.select("origin_lon", "origin_lat", "destination_lon", "destination_lat").to_numpy()
    codes = list(
        zip(*(icao_of(pairs[end].to_list()) for end in ("origin", "destination")), strict=True)
    )
    found = candidates(routing.published, codes, ends, 60 * routing.spare_min)
    circles = great_circles(ends, routing.alternatives)
    owners, lines, numbers = [], [], count()
    for (name, origin, destination), own, direct in zip(
        pairs.select("route", "origin", "destination").iter_rows(), found, circles, strict=True
    ):
        flown = (
            own[: _TRIED * routing.max_routes] if own else [Published(line, "") for line in direct]
        )
        owners.append(_Owner(name, origin, destination, [next(numbers) for _ in flown], bool(own)))
        lines += flown
    if not routing.published:
        return owners, lines, "MODELLED as great circles"

    sizes = Counter(flights["route"])

    def share(which: list[bool]) -> str:
        names = pairs["route"].filter(which)
        return f"{counted(len(names), 'pair')} ({counted(sum(sizes[n] for n in names), 'flight')})"

    none, long = share([own is None for own in found]), share([own == [] for own in found])
    used = share([bool(own) for own in found])
    account.note(
        f"Great circles stand in for {none} with no route, and {long} with only long detours."
    )
    account.note(f"Published routes are flown by {used}.")
    if all(own is None for own in found):
        remedy = "Check the origin and destination of its lines"
        account.warn(Problem("`routes` has no route for any of these flights", remedy))
    return (
        owners,
        lines,
        f"published routes for {used} and great circles for the rest, "
        "at MODELLED speeds and levels",
    )


def _thinned(owner: _Owner, paths: Mapping[int, SectorPath], most: int) -> _Owner:
    if not owner.published:
        return owner
    sectors = [{sector for sector, _ in paths[track].entries} for track in owner.tracks]
    return owner._replace(tracks=[owner.tracks[k] for k in differing(sectors, most)])


def _mean_stays(
    crossings: pl.DataFrame, owners: list[_Owner], flights: pl.DataFrame
) -> dict[str, float]:
    """Over the flights on their shortest paths; where only detours cross, over those."""
    sizes = Counter(flights["route"])
    weights = pl.DataFrame(
        [(track, sizes[o.name], track == o.tracks[0]) for o in owners for track in o.tracks],
        {"track": pl.Int64, "flights": pl.Int64, "shortest": pl.Boolean},
        orient="row",
    )
    col = pl.col
    stays = crossings.join(weights, on="track")
    stays = stays.filter(col("shortest") | ~col("shortest").any().over("sector"))
    minutes = ((col("leaves") - col("enters")) * col("flights")).sum() / col("flights").sum() / 60
    return dict(stays.group_by("sector").agg(minutes).iter_rows())
