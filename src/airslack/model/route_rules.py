"""The part of validation that is about routes. A fault stands at the index of a leg."""

from typing import NamedTuple

import numpy as np

from airslack.model import maxima
from airslack.model.arrays import Flags, numbered, numbers_of, repeats, rows_of, starts_of
from airslack.model.graph import Graph
from airslack.model.immutable import remembered
from airslack.model.leg_columns import LegColumns
from airslack.model.route import location_of
from airslack.model.value_rules import (
    RowFaults,
    column_faults,
    fault,
    name_faults,
    number_faults,
    wrong,
)
from airslack.support.errors import Problem


class CheckedRoutes(NamedTuple):
    faults: list[tuple[int, Problem]]
    sound: Flags  # by route


@remembered
def checked_routes(legs: LegColumns) -> CheckedRoutes:
    first = starts_of(legs.sizes).tolist()
    of_legs = [*_leg_faults(legs)]
    of_routes = [*_route_faults(legs)]
    sound = np.ones(len(legs.routes), dtype=np.bool_)
    sound[[legs.route[leg] for leg, _ in of_legs] + [route for route, _ in of_routes]] = False
    # Nodes without names all look alike, so the shape of their route says nothing.
    unnamed = {legs.route[row] for field, row in legs.misfits if field in ("from", "to")}
    for leg, problem in _shape_faults(legs):
        if legs.route[leg] not in unnamed:
            of_legs.append((leg, problem))
            sound[legs.route[leg]] = False
    for route in _too_long(legs, sound):
        message = f"route {legs.routes[route]!r} takes over {maxima.MAX_FLYING_MIN:,} minutes"
        of_routes.append((route, fault("minutes", "range", message, "Check the unit")))
        sound[route] = False
    return CheckedRoutes(of_legs + [(first[route], each) for route, each in of_routes], sound)


def _leg_faults(legs: LegColumns) -> RowFaults:
    for (field, leg), value in legs.misfits.items():
        if field in ("from", "to"):
            yield from ((leg, each) for each in name_faults(field, value))
        elif field == "published name":
            yield leg, wrong("published", value, "Give the names of published routes as text")
    for leg in rows_of(np.isnan(legs.minutes)):
        yield from ((leg, each) for each in number_faults("minutes", None, 0, 0))
    yield from column_faults("minutes", legs.minutes, legs.misfits, 0, maxima.MAX_FLYING_MIN)
    yield from column_faults("cost", legs.cost, legs.misfits, 0, maxima.MAX_WEIGHT)


def _route_faults(legs: LegColumns) -> RowFaults:
    """These stand at the index of a route."""
    nouns = {"costs": "cost", "published": "published name"}
    for (field, route), value in legs.misfits.items():
        remedy = f"Key each {nouns.get(field)} by the two nodes of a leg"
        if field == "route":
            yield from ((route, each) for each in name_faults(field, value))
        elif field in nouns and not isinstance(value, dict):
            yield route, wrong(field, value, remedy)
        elif field in nouns:
            for key in value:
                message = f"route {legs.routes[route]!r} has a {nouns[field]} for {key!r}"
                message += ", which is not one of its legs"
                yield route, fault(field.removesuffix("s"), "unknown", message, remedy)
    remedy = "Add at least the leg from origin to destination"
    for route in rows_of(legs.sizes == 0):
        yield route, fault("route", "size", f"route {legs.routes[route]!r} has no legs", remedy)
    for route in repeats(numbers_of(legs.routes, numbered(legs.routes))):
        if (name := legs.routes[route]) != "":
            yield route, fault("route", "duplicate", f"route {name!r} is given twice", "Rename one")


def _shape_faults(legs: LegColumns) -> RowFaults:
    nodes, first = legs.nodes, starts_of(legs.sizes).tolist()
    size, counts = len(nodes.level), np.diff(nodes.first)
    owner = np.repeat(np.arange(len(counts)), counts)

    def name(node: int) -> str:
        return nodes.name.names[int(nodes.name.codes[node])]

    def at(leg: int, code: str, text: str, remedy: str) -> tuple[int, Problem]:
        message = f"route {legs.routes[legs.route[leg]]!r} has {text}"
        return leg, fault("route", code, message, remedy)

    for leg in repeats(nodes.tail * size + nodes.head):
        text = f"the leg {name(nodes.tail[leg])} to {name(nodes.head[leg])} twice"
        yield at(leg, "duplicate", text, "Keep one")
    large, stuck = counts > maxima.MAX_ROUTE_NODES, nodes.level < 0
    for route in rows_of(large):
        text = f"over {maxima.MAX_ROUTE_NODES:,} nodes"
        yield at(first[route], "size", text, "Use fewer alternatives")
    cyclic = np.bincount(owner[stuck], minlength=len(counts)) > 0
    for route in rows_of(cyclic & ~large):
        own = range(first[route], first[route + 1])
        back = {nodes.head[leg]: leg for leg in own if stuck[nodes.tail[leg]]}
        node = next(iter(back))
        for _ in back:  # walking backwards ends up on the cycle itself
            node = nodes.tail[back[node]]
        remedy = f"Name a second visit {location_of(name(node)) + '#2'!r}"
        yield at(back[node], "cycle", f"a cycle through {name(node)!r}", remedy)
    for word, joined, end in (("starts", nodes.head, nodes.tail), ("ends", nodes.tail, nodes.head)):
        loose = np.bincount(joined, minlength=size) == 0
        several = np.bincount(owner[loose], minlength=len(counts)) > 1
        for route in rows_of(several & ~cyclic & ~large):
            touching = [leg for leg in range(first[route], first[route + 1]) if loose[end[leg]]]
            listed = ", ".join(sorted({repr(name(end[leg])) for leg in touching}))
            remedy = "Join every path from the origin to the destination"
            yield at(touching[-1], "mismatch", f"several {word}: {listed}", remedy)


def _too_long(legs: LegColumns, sound: Flags) -> list[int]:
    """No path is longer than all legs together, so few routes need their quickest one found."""
    total = np.bincount(legs.route, legs.minutes, len(sound))
    if not (long := sound & (total > maxima.MAX_FLYING_MIN)).any():
        return []
    long[long] = Graph(legs.only(long), 1, True).shortest > maxima.MAX_FLYING_MIN
    return rows_of(long)
