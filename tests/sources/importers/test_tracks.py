"""Tracks with the faults that real ones have give the flights that clean ones do."""

import numpy as np
import polars as pl
import pytest

from made_up import NOON, box, entries, flights, leg, sector

col = pl.col
MINUTE = (col("timestamp") - NOON) / 60
OUT = ("TST1", "EDDF", "LFPG", "12:00", 40)


def during(first, last, **changes):
    """Columns with these values from one minute to another."""
    when = MINUTE.is_between(first, last)
    return [
        pl.when(when).then(value).otherwise(name).alias(name) for name, value in changes.items()
    ]


@pytest.mark.parametrize(("first", "last"), [(20, 20), (20, 23), (1, 2)])
def test_positions_far_off_are_dropped_and_listed(load, first, last):
    track = leg("EDDF", "LFPG").with_columns(during(first, last, latitude=col("latitude") + 6))
    result = load(track, sector("HERE", box(0, 10, 48, 52)), sector("FAR", box(0, 10, 54, 58)))
    assert entries(result.scenario) == [("HERE", 0), ("LFPG", 40)]
    dropped = result.account.dropped
    assert dropped["row"].to_list() == list(range(first + 2, last + 3))
    assert set(dropped["reason"]) == {"an impossible jump in position"}


def test_a_jump_at_either_end_is_dropped(load):
    track = leg("EDDF", "LFPG", step_s=6)
    for first, last in ((0, 0.2), (39.8, 40)):
        track = track.with_columns(during(first, last, latitude=0, longitude=0))
    assert flights(load(track)) == [("TST1", "EDDF", "LFPG", "12:00", 39.4)]


def test_a_jump_hidden_behind_a_gap_is_dropped(load):
    track = leg("EDDF", "LFPG", step_s=10).filter(~MINUTE.is_between(10, 24.9))
    result = load(track.with_columns(during(25, 27, latitude=col("latitude") + 2)))
    assert flights(result) == [OUT] and len(result.account.dropped) == 13


def test_two_aircraft_with_one_address_are_two_flights(load):
    both = pl.concat([leg("EDDF", "LFPG"), leg("KJFK", "KBOS", at_min=41, callsign="TST2")])
    assert flights(load(both)) == [OUT, ("TST2", "KJFK", "KBOS", "12:41", 40)]


def test_a_track_that_is_too_fast_throughout_is_kept_and_counted(load):
    hurried = {"timestamp": NOON + 6 * MINUTE.cast(int), "altitude": 30_000}
    result = load(leg("EDDF", "LFPG").with_columns(**hurried))
    assert flights(result) == [("TST1", "ALOFT", "ALOFT", "12:00", 4)]
    assert result.account.repairs["lasting jumps in position, flown as given"] == 40


def test_a_wild_altitude_is_interpolated(load):
    track = leg("EDDF", "LFPG", step_s=10).with_columns(during(20, 22, altitude=1_000))
    result = load(track, sector("HIGH", box(0, 10, 48, 52), min_fl=250))
    assert [place for place, _ in entries(result.scenario)] == ["HIGH", "LFPG"]
    assert result.account.repairs["points with an impossible level, interpolated"] == 13


@pytest.mark.parametrize(("first", "last"), [(20, 20), (10, 30), (38, 38)])
def test_a_ground_flag_in_flight_ends_nothing(load, first, last):
    result = load(leg("EDDF", "LFPG").with_columns(during(first, last, onground=True)))
    assert flights(result) == [OUT]
    assert result.account.repairs["ground flags in flight, ignored"] == last - first + 1


def test_flags_and_altitudes_that_flicker_at_the_gate_make_no_flight(load):
    track = leg("EDDF", "LFPG", step_s=5, stand_min=20)
    for first, last in ((-15, -12), (45, 55)):
        track = track.with_columns(during(first, last, onground=False, altitude=38_000))
    assert flights(load(track)) == [OUT]


def test_a_position_that_freezes_as_coverage_ends_adds_no_time(load):
    track = leg("EDDF", "LFPG", step_s=10).filter(MINUTE <= 25)
    frozen = {axis: col(axis).filter(MINUTE == 20).first() for axis in ("latitude", "longitude")}
    assert flights(load(track.with_columns(during(20, 25, **frozen)))) == [
        ("TST1", "EDDF", "ALOFT", "12:00", 20)
    ]


def test_spoofed_circles_at_cruise_are_left_out(load):
    circle = {"latitude": 54 + (MINUTE / 3).sin() / 30, "longitude": 5 + (MINUTE / 3).cos() / 20}
    track = leg("EDDF", "LEMD", minutes=110, step_s=10).with_columns(during(30, 65, **circle))
    result = load(track, sector("NORTH", box(0, 10, 53, 55)), sector("SOUTH", box(-9, 10, 38, 52)))
    assert entries(result.scenario) == [("SOUTH", 0), ("LEMD", 110)]


def test_an_ocean_without_coverage_is_one_flight(load):
    result = load(leg("EGLL", "KJFK", minutes=450).filter(~MINUTE.is_between(60, 330)))
    assert flights(result) == [("TST1", "EGLL", "KJFK", "12:00", 450)]
    assert result.account.repairs["gaps in coverage, flown straight"] == 1


@pytest.mark.parametrize("callsign", ["TST1", "TST2"])
@pytest.mark.parametrize("seen_above", [0, 6_000])
def test_a_quick_turn_needs_no_ground_rows(load, callsign, seen_above):
    both = pl.concat([leg("EDDF", "LFPG"), leg("LFPG", "EGLL", at_min=62, callsign=callsign)])
    hidden = MINUTE.is_between(30, 70) & (col("altitude") < seen_above)
    first, second = load(both.filter(~hidden).drop("onground")).scenario.flights
    assert (first.origin, second.destination) == ("EDDF", "EGLL")
    assert second.previous == (None if seen_above else "TST1")


def test_a_stale_callsign_does_not_name_the_next_flight(load):
    both = pl.concat([leg("EDDF", "LFPG"), leg("LFPG", "EDDF", at_min=100, callsign="TST2")])
    result = load(both.with_columns(during(100, 122, callsign=pl.lit("TST1"))))
    assert [flight.name for flight in result.scenario.flights] == ["TST1", "TST2"]
    assert result.account.repairs["rows with a stale callsign, given their flight's"] == 23


def test_a_track_cut_off_in_its_climb_or_descent_is_aloft_there(load):
    track = leg("EDDF", "LFPG", minutes=60, step_s=10)
    assert flights(load(track.filter(MINUTE <= 1.5)))[0][1:3] == ("EDDF", "ALOFT")
    assert flights(load(track.filter(MINUTE >= 58.5)))[0][1:3] == ("ALOFT", "LFPG")


def test_ground_rows_show_the_airport_of_a_climb_that_was_not_heard(load):
    track = leg("EDDF", "LFPG", stand_min=5).filter(~MINUTE.is_between(0, 6))
    assert flights(load(track))[0][1:3] == ("EDDF", "LFPG")


def test_a_route_looked_up_wrongly_gives_way_to_the_track(load):
    named = {"origin": pl.lit("LEMD"), "destination": pl.lit("LFPO")}
    result = load(leg("EDDF", "LFPG").with_columns(**named))
    assert flights(result) == [OUT]
    assert sum(n for what, n in result.account.repairs.items() if "track belies" in what) == 2


def test_a_flight_id_is_never_cut(load):
    both = pl.concat([leg("EDDF", "LFPG"), leg("LFPG", "EGLL", at_min=70)])
    assert len(load(both.with_columns(flight_id=pl.lit("F"))).scenario.flights) == 1


def clean_day(random, step_s, stand_min):
    legs = []
    for aircraft in range(3):
        stops, at = random.permutation(["EDDF", "LFPG", "EGLL", "LSZH", "EDDH"]), aircraft
        for number in range(3):
            minutes = int(random.integers(65, 85))
            one = leg(
                *stops[number : number + 2], at, minutes, step_s, f"T{aircraft}L{number}", stand_min
            )
            flown = (MINUTE - at) / minutes
            legs.append(one.with_columns(icao24=pl.lit(f"a{aircraft}"), flown=flown, leg=number))
            at += minutes + int(random.integers(20, 120))
    return pl.concat(legs)


@pytest.mark.slow
def with_glitches(day, random):
    """Bursts of every fault at once, which may overlap. Lift-off and touchdown are spared."""

    def bursts(count, longest, where):
        chosen = np.zeros(len(day), bool)
        for first in random.integers(len(day), size=count):
            chosen[first : first + random.integers(1, longest + 1)] = True
        return pl.lit(pl.Series(chosen)) & where

    def instead(name, when, value):
        return pl.when(when).then(value).otherwise(name).alias(name)

    aloft = col("flown").is_between(0.1, 0.9)
    parked = col("onground") & ~col("flown").is_between(-0.03, 1.03)
    astray = pl.Series(random.choice([-1, 1], len(day)) * random.uniform(4, 30, len(day)))
    wild = pl.Series(random.choice([-100, 60_000, 126_000], len(day)))
    stale = (col("flown") < random.uniform(0, 0.4)) & (col("leg") > 0)
    day = day.with_columns(
        instead("latitude", bursts(12, 3, aloft), col("latitude") + astray),
        instead("altitude", bursts(12, 3, aloft | parked), wild),
        instead("onground", bursts(25, 8, aloft | parked), ~col("onground")),
        instead("callsign", stale, pl.format("{}{}", col("callsign").str.head(3), col("leg") - 1)),
    )
    day = day.with_columns(
        instead(name, bursts(8, 5, aloft), None) for name in ("altitude", "callsign", "longitude")
    )
    silent = col("flown").is_between(0.3, random.uniform(0.3, 0.8)) & (col("leg") == 1)
    day = day.filter(~silent)
    repeated = day.sample(20, seed=int(random.integers(1000)))
    return pl.concat([day, repeated]).sample(fraction=1, shuffle=True, seed=0)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_glitches_change_no_flight(load, seed):
    random = np.random.default_rng(seed)
    day = clean_day(random, step_s=(5, 20, 60)[seed % 3], stand_min=(0, 8)[seed % 2])
    clean = load(day.drop("flown", "leg"))
    dirty = load(with_glitches(day, random).drop("flown", "leg"))
    assert len(clean.scenario.flights) == 9 and "ALOFT" not in str(flights(clean))
    assert flights(dirty) == flights(clean)
    assert [f.previous for f in dirty.scenario.flights] == [
        f.previous for f in clean.scenario.flights
    ]
    assert "an impossible jump in position" in dirty.account.dropped["reason"]
