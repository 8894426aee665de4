import pytest

import airslack
from airslack import Capacity
from made_up import warned
from tiny import at

TIMED = "location,kind,capacity,per_min,from,until\n"


@pytest.mark.parametrize(
    ("rows", "doubted"),
    [
        ("X,entry,0,15,2030-01-01 06:30,", True),
        ("X,entry,4,15,,\nX,,0%,,2030-01-01 06:30,", True),
        ("X,entry,0,15,2030-01-01 06:30,\n*,occupancy,0,15,2030-01-01 06:30,", False),
        ("X,entry,0,15,2030-01-01 06:00,", False),  # no flight is inside by then
    ],
)
def test_a_sector_closed_only_to_entries_is_warned_of(read, rows, doubted):
    said = read(capacities=TIMED + rows)[1]
    assert ("entries to X" in said and "occupancy" in said) if doubted else not said


def test_rows_with_the_same_doubt_share_one_warning(read):
    rows = "".join(f"X,entry,0,15,2030-01-01 06:{k},\n" for k in (15, 30, 45))
    said = read(capacities=TIMED + rows)[1]
    assert said.count("entries to X") == 1 and "row 2: " in said and "(also rows 3, 4)" in said


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (Capacity("A", "departure", 8, 60), "2 per 15 min (departure) still holds at A"),
        (Capacity("*", "departure", 2, 5, destination="B"), "still holds at A"),
        (Capacity("A", "departure", 2, 15, None, at(0), at(30)), "already"),
        (Capacity("X", "entry", 1, 15, None, at(1440)), "nothing flies from 2030-01-02"),
        (Capacity("X", "entry", 1, 15, None, None, at(-60)), "nothing flies until"),
        (Capacity("A", "departure", 7, 60), ""),
        (Capacity("A", "departure", 8, 60, 20), ""),  # it may touch five quarter-hours
        (Capacity("A", "departure", 3, 15), ""),
    ],
)
def test_a_row_that_cannot_matter_is_warned_of(read, row, message):
    said = warned(lambda: airslack.changes_for(read()[0], [row]))[1]
    assert message in said if message else not said
