"""Made-up timetables, as tables and as SSIM. 8 May 2030 is a Wednesday."""

import pytest

import airslack
from airslack import InputError, InputWarning
from made_up import mutated

DAY = "2030-05-08"
HEADER = "Op Al,Flight,Orig,Dest,Dep Time,Eff Date,Disc Date,Op Days\n"


def row(days="1234567", first="2030-05-01", last="2030-05-31", number=1):
    return f'ZZ,{number},BOS,ATL,0900,{first},{last},"{days}"\n'


def take_offs(imported):
    return {f.name: f"{f.departure:%d %H:%M}" for f in imported.scenario.flights}


@pytest.mark.parametrize(
    ("runs", "rests"),
    [
        ("1.3.5..", ".2.4.67"),
        ("1 3 5", "67"),
        ("0030000", "1200000"),
        ("1010100", "11"),
        ("YNYNYNN", "NYNYNYY"),
        ("M-W-F--", "-T-T-SS"),
        ("Mo,We,Fr", "Tue Thu"),
        ("Mon-Fri", "Sat-Mon"),
        ("X67", "X3"),
        ("Daily", "Daily except 3"),
        ("1-5", "4-7"),
    ],
)
def test_days_of_operation_as_people_write_them(load, runs, rests):
    imported = load(HEADER + row(runs) + row(rests, number=2), day=DAY)
    assert take_offs(imported) == {"ZZ1": "08 13:15"} and imported.account.other_days == 1


@pytest.mark.parametrize(
    ("first", "last", "runs"),
    [
        (DAY, DAY, True),
        ("2030-05-09", "2030-05-31", False),
        ("01MAY30", "07MAY30", False),
        ("01MAY30", "00XXX00", True),
        ("5/1/2030", "", True),
    ],
)
def test_dates_of_validity(load, first, last, runs):
    text = HEADER + row(first=first, last=last) + row(number=2, first="", last="")
    assert ("ZZ1" in take_offs(load(text, day=DAY, date_order="month-first"))) == runs


@pytest.mark.parametrize("name", ["ZZ.,120", "\uff3a\uff3a,\uff11\uff120", "ZZ,1.2E+02"])
def test_a_flights_name_as_a_spreadsheet_leaves_it(load, name):
    assert [*take_offs(load(HEADER + row().replace("ZZ,1", name), day=DAY))] == ["ZZ120"]


def test_a_column_for_each_day(load):
    text = "flight,origin,destination,std,Mon,Tue,Wed,Thu,Fri,Sat,Sun\n"
    text += "Z1,BOS,ATL,09:00,,,X,,,,\nZ2,BOS,ATL,09:00,1,1,0,1,1,1,1\n"
    assert [*take_offs(load(text, day=DAY))] == ["Z1"]


def test_a_timetable_needs_a_day_and_drops_what_it_cannot_read(load):
    with pytest.raises(InputError, match="timetable for many days"):
        load(HEADER + row())
    with pytest.warns(InputWarning, match="Op Days is 'often'"):
        imported = load(HEADER + row() + row("often", number=2), day=DAY)
    assert imported.account.dropped["row"].to_list() == [3]


def leg(number, days="1234567", leaves="0900", weeks=" ", service="J", shared=" "):
    own = f"3 ZZ {number:4}0101{service}01MAY3031MAY30{days}{weeks}"
    own += f"BOS{leaves * 2}-0400  ORD10301030-0500"
    return f"{own:148}{shared:52}"


def ssim(mode, *legs, joint="\n"):
    records = "1AIRLINE STANDARD SCHEDULE DATA SET", "0" * 200, f"2{mode}ZZ", *legs, "5 ZZ"
    return joint.join(record.ljust(200) for record in records)


@pytest.mark.parametrize("joint", ["\n", "\r\n", ""])
def test_ssim_in_local_time(load, joint):
    others = leg(2, "12 4567"), leg(3, weeks="2"), leg(4, service="V"), leg(5, shared="L")
    imported = load(ssim("L", leg(1), *others, joint=joint), name="s.ssim", day=DAY)
    assert take_offs(imported) == {"ZZ1": "08 13:15"}
    assert imported.scenario.flights[0].extra["scheduled_arrival"] == "2030-05-08T15:30:00Z"
    assert (imported.account.other_days, imported.account.dropped["row"].to_list()) == (2, [7, 8])


def test_ssim_in_utc_has_its_days_in_utc_too(load):
    """At 01:00 on Thursday it is still Wednesday in Boston."""
    text = ssim("U", leg(1, "   4   ", "0100"), leg(2, "  3    ", "0100"), leg(3))
    assert take_offs(load(text, name="s.dat", day=DAY)) == {"ZZ3": "08 09:15", "ZZ1": "09 01:15"}


def test_ssim_must_say_its_clock_and_names_a_damaged_leg(load):
    with pytest.raises(InputError, match="local or in UTC"):
        load(leg(1), day=DAY)
    with pytest.warns(InputWarning, match="row 5: is no leg"):
        load(ssim("L", leg(1), leg(2)[1:]), day=DAY)


@pytest.mark.slow
@pytest.mark.parametrize(
    "text",
    [
        HEADER + row() + row("Mo-We", "01MAY30", "", 2) + row("0011100", number=3),
        ssim("U", leg(1), leg(2, weeks="2")).replace("0" * 200, "0").replace(" " * 40, ""),
        "date,flight,origin,destination,sta\n2030-05-08,Z1,BOS,ATL,09:00\n2030-05-08,Z2,LAX,ATL,9:30",
    ],
    ids=["table", "ssim", "board"],
)
def test_damaged_timetables_give_a_result_or_an_input_error(fuzzed, text):
    endings = fuzzed(
        lambda random: mutated(text, random), lambda path: airslack.import_scenario(path, day=DAY)
    )
    assert endings == {"result", "error"}
