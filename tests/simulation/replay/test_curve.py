import polars as pl
import pytest

from airslack.simulation.replay.curve import curve_of, headline, slots_need

CURVE = [(200, 1000), (100, 4000), (120, 5000), (20, 16000)]  # the third is beaten by the second
COLUMNS = ["policy", "plan_for", "overload_anytime", "all_added_min"]


@pytest.mark.parametrize(
    ("overload", "delay", "reading"),
    [
        *((200, 1000, "equal"), (150, 2000, "equal"), (60, 8000, "equal"), (20, 16000, "equal")),
        *((19, 16000, "at least"), (201, 1000, "at most")),
    ],
)
def test_slots_are_read_off_their_curve_and_never_beyond_it(overload, delay, reading):
    assert slots_need({"slots": CURVE}, overload) == (pytest.approx(delay), "slots", reading)


def test_the_stronger_kind_of_slots_counts_at_each_overload():
    curves = {"slots": CURVE, "slots-all": [(200, 500), (100, 6000), (50, 9000)]}
    assert [slots_need(curves, overload)[1:] for overload in (200, 100, 30, 10)] == [
        *(("slots-all", "equal"), ("slots", "equal"), ("slots", "equal"), ("slots", "at least"))
    ]


def said(ours, slots=CURVE, stranded=0):
    rows = [("slots", 100 - k, *point) for k, point in enumerate(slots)]
    rows += [("windows", 90, 0, 99999), ("windows", 100, *ours)]
    totals = pl.DataFrame(rows, COLUMNS, orient="row").cast({"all_added_min": float})
    return headline(curve_of(totals.with_columns(overload=0), 600), stranded)


@pytest.mark.parametrize(
    ("ours", "begins", "ends"),
    [
        (
            (100, 1000),
            "Windows win",
            "1,000 minutes of delay and slots 4,000, which is 4.0 times as much.",
        ),
        ((10, 8000), "Windows win", "slots at least 16,000, which is 2.0 times as much."),
        ((100, 0), "Windows win", "and slots 4,000."),
        ((100, 6000), "Slots win", "slots 4,000, so windows add 1.5 times as much."),
        ((300, 2000), "Slots win", "slots at most 1,000, so windows add 2.0 times as much."),
        ((100, 4100), "Windows and slots are level", "and slots 4,000."),
        ((10, 20000), "There is no winner yet", "a lower share of capacity too."),
        ((300, 100), "There is no winner yet", "a higher share of capacity too."),
    ],
)
def test_the_headline_claims_only_what_the_curve_shows(ours, begins, ends):
    assert said(ours).startswith(begins) and said(ours).endswith(ends)


def test_there_is_no_winner_without_slots_or_with_stranded_flights():
    assert "no winner" in said((1, 1), slots=[]) and "stranded" in said((1, 1), stranded=1)
    assert "level" in said((0, 0), slots=[(0, 0)])


def test_every_lever_is_measured_against_the_best_that_is_first_served_on_fixed_routes():
    delays = {"slots": 9000, "slots-speed": 3000, "priced-slots": 1500, "windows": 1000, "none": 0}
    rows = [(policy, 100, 90.0, float(delay)) for policy, delay in delays.items()]
    totals = pl.DataFrame(rows, COLUMNS, orient="row").with_columns(overload=pl.int_range(5))
    curve = curve_of(totals, 600)
    assert curve["ratio"].to_list() == [None, None, 2, 3, None]
    assert headline(curve, 0) == (
        "Windows win: at an overload of 90 at any time, against 600 with no control, windows add "
        "1,000 minutes of delay and slots (slots-speed) 3,000, which is 3.0 times as much."
    )
