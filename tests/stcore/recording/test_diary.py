from dataclasses import replace
from datetime import date

import pytest

from stcore.recording.base import RecordingInfo
from stcore.recording.diary import parse_diary
from stcore.recording.typed_times import TimeError, parse_moment, parse_start

HOUR_S = 3600
# From Thursday at nine, for 23 hours.
DAY = RecordingInfo("rec", ("V5",), 1, 23 * HOUR_S, 9 * HOUR_S, date(2024, 3, 14))
THREE_DAYS = replace(DAY, sample_count=71 * HOUR_S)
NO_START = replace(DAY, start_clock_s=None, start_date=None)


def hours_of(text, info=DAY):
    return [(round(event.time_s / HOUR_S, 3), event.text) for event in parse_diary(text, info)]


TIMES = """14:30|14:30:00|14.30|14h30|1430|2:30 pm|2.30PM|2:30 p.m.|14:30 Uhr|at 14:30|~14:30|Day 1 14:30
d1, 14:30|Thu 14:30|Thursday, 2:30 pm|2024-03-14 14:30|2024-03-14T14:30:00|14/03/2024 14:30|3/14/24 2:30 PM
14.03. 14:30|14.03.2024 14.30|14 March 14:30|Mar 14, 2024 14:30|Thu 14 Mar 2024 14:30|14/3 14:30
+5:30|+5:30:00|+5 h 30 min|+330 min|+5.5 h|+19800 s|230pm|2:30p|1430hrs|14.03 14:30|2:30 in the afternoon"""


@pytest.mark.parametrize("time", TIMES.replace("\n", "|").split("|"))
def test_ways_to_write_a_time(time):
    assert parse_moment(time, DAY) == 5.5 * HOUR_S
    for line in (
        "{} Chest pain",
        "{}\tChest pain",
        "- {} – Chest pain",
        '"{}","Chest pain"',
        "{}: Chest pain",
    ):
        assert hours_of(line.format(time)) == [(5.5, "Chest pain")]


@pytest.mark.parametrize(
    ("line", "hours", "text"),
    [
        ("Chest pain at 14:30", 5.5, "Chest pain"),
        ("Sat down, dizzy (2 pm)", 5, "Sat down, dizzy"),
        ("14:30 pain for 10 min, gone by 14:45", 5.5, "pain for 10 min, gone by 14:45"),
        ("10 minutes of chest pain at 14:30", 5.5, "10 minutes of chest pain"),
        ("2.50 mg bisoprolol 14:30", 5.5, "2.50 mg bisoprolol"),
        ("14:30 - 1000 mg paracetamol", 5.5, "1000 mg paracetamol"),
        ("15.03 07:30 dizzy", 22.5, "dizzy"),
        ("dizzy on Friday at 07:30", 22.5, "dizzy on Friday"),
        ("dizzy at 14.30", 5.5, "dizzy"),
        ("7:30 evening", 10.5, "Event"),
        ("7:30 evening walk", 10.5, "evening walk"),
        ("evening 7:30 dizzy", 10.5, "evening dizzy"),
        ("dizzy at 7 in the evening", 10, "dizzy"),
        ("11:30 at night, woke", 14.5, "woke"),
        ("2:30 at night, woke", 17.5, "woke"),
        ("12 midnight woke", 15, "woke"),
        ("9:30 dizzy", 0.5, "dizzy"),
        ("[14:30] 7/10 pain, 2:1 block", 5.5, "7/10 pain, 2:1 block"),
        ('3,14:30,"sitting","dizzy"', 5.5, "sitting, dizzy"),
        ("14:30 had a meal", 5.5, "had a meal"),
        ("14h amble", 5, "amble"),
        ("midnight woke up", 15, "woke up"),
        ("12:30 am woke up", 15.5, "woke up"),
        ("09:00", 0, "Event"),
    ],
)
def test_lines(line, hours, text):
    assert hours_of(line) == [(hours, text)]


@pytest.mark.parametrize(
    "line",
    """14:30-15:00 pain|14:30 – 15:00 pain|1430-1500 pain|14.30-15.00 pain|14:30\t15:00\tpain|2:30-3 pm pain
    from 14:30 to 15:00 pain|pain between 14:30 and 15:00|pain 2:30 pm to 3:00|14:30 pain until 15:00
    14:30 pain for 30 min|30 minutes of pain at 14:30|+5:30-+6:00 pain""".replace("\n", "|").split("|"),
)
def test_ways_to_write_a_span(line):
    (event,) = parse_diary(line, DAY)
    assert (event.time_s / HOUR_S, event.end_s / HOUR_S) == (5.5, 6)
    assert "pain" in event.text


def test_a_span_crosses_midnight_and_stops_with_the_recording():
    assert parse_diary("22:00-07:00 asleep", DAY)[0].end_s == 22 * HOUR_S
    assert parse_diary("07:00-08:30 stairs", DAY)[0].end_s == DAY.duration_s
    assert parse_diary("14:30 pain after 2 hours of gardening", DAY)[0].end_s is None


def test_order_tells_the_half_of_the_day():
    text = "10:30 Stairs\n12:15 Lunch\n2:00 Chest pain\n6:30 Dinner\n10:45 Bed"
    assert [hours for hours, _ in hours_of(text)] == [1.5, 3.25, 5, 9.5, 13.75]
    assert hours_of("3:15 a\n4 pm b") == [(6.25, "a"), (7, "b")]
    assert hours_of("22:00 a\n2:00 b") == [(13, "a"), (17, "b")]


def test_a_first_line_is_a_title_only_if_it_says_nothing():
    assert len(parse_diary("Patient diary\nTime, Activity, Symptoms\n14:05, walking, none", DAY)) == 1
    with pytest.raises(TimeError, match=r"^Line 1: “Time unknown, fainted”"):
        parse_diary("Time unknown, fainted\n14:05 dizzy", DAY)


def test_past_midnight_in_any_order():
    assert hours_of("Time\tSymptom\n\n03:00 b\n22:00 a\n") == [(13, "a"), (18, "b")]


def test_a_day_holds_for_the_lines_below_it_and_through_its_night():
    text = "Day 1:\n10:00 a\n23:00 b\n02:00 c\nSaturday\n10:00 d\n17/03 07:00 e"
    assert hours_of(text, THREE_DAYS) == [(1, "a"), (14, "b"), (17, "c"), (49, "d"), (70, "e")]


def test_order_tells_the_day_where_it_can():
    longer = replace(DAY, sample_count=25 * HOUR_S)
    assert hours_of("09:30 a\n22:00 b\n09:30 c", longer) == [(0.5, "a"), (13, "b"), (24.5, "c")]


def test_with_no_start_times_are_elapsed():
    assert hours_of("0:30:00 a\n14:00 b", NO_START) == [(0.5, "a"), (14, "b")]


@pytest.mark.parametrize(
    ("line", "info", "cause"),
    [
        ("dizzy", DAY, "needs one time"),
        ("20 min walk", DAY, "needs one time"),
        ("1500 steps", DAY, "needs one time"),
        ("2h after lunch, pain", DAY, "needs one time"),
        ("quarter to 3 pm dizzy", DAY, "needs one time"),
        ("11-11:30 gym", DAY, "needs one time"),
        ("14:05 dizzy; 15:30 chest pain", DAY, "has two times"),
        ("14:50-14:30 pain", DAY, "end lies before"),
        ("10:50-10:30 pain", DAY, "end lies before"),
        ("16.03 07:30 dizzy", DAY, "not a day of the recording"),
        ("2:05 pain", DAY, "needs am or pm"),
        ("9:30 took evening pills", DAY, "needs am or pm"),
        ("14:75 a", DAY, "is not a time"),
        ("25:00 a", DAY, "not a time of day"),
        ("08:30 a", DAY, "outside the recording, which runs from Day 1 09:00 to Day 2 08:00"),
        ("20/03/2024 10:00 a", DAY, "not a day of the recording"),
        ("14/03/2024 10:00 a", replace(DAY, start_date=None), "date is not known"),
        ("2 pm a", NO_START, "start is not known"),
        ("14:00 a", THREE_DAYS, "several days"),
    ],
)
def test_an_error_names_the_line(line, info, cause):
    with pytest.raises(TimeError, match=f"^Line 3: .*{cause}"):
        parse_diary(f"+0:10 first\n\n{line}", info)


@pytest.mark.parametrize("text", ["13:00 lunch\n2:05 pain\n18:00 dinner", "12:30 lunch\n10:45 bed"])
def test_a_line_that_only_a_missing_pm_would_put_in_order_is_refused(text):
    with pytest.raises(TimeError, match=r"^Line 2: .*needs am or pm"):
        parse_diary(text, DAY)


@pytest.mark.parametrize(
    "text",
    [
        "2024-03-14 21:30",
        "21:30 14.03.2024",
        "3/14/2024 9:30 pm",
        "14 März 2024, 21h30",
        "2024-03-14T21:30:00",
    ],
)
def test_start(text):
    assert parse_start(text) == (21.5 * HOUR_S, date(2024, 3, 14))
    assert parse_start("9:30:05") == (9.5 * HOUR_S + 5, None)


@pytest.mark.parametrize(
    "text", ["", "14.03.2024", "24:30", "31/02/2024 10:00", "01/02/2024 10:00", "10:00 or so"]
)
def test_start_that_is_wrong_or_ambiguous(text):
    with pytest.raises(TimeError):
        parse_start(text)
