import pytest
from hypothesis import given
from hypothesis import strategies as st

from stcore.recording.clock import clock_text, duration_text, span_text
from stcore.recording.typed_times import TimeError, parse_moment
from tests.support.measured import info_of

EVENING = info_of(20 * 3600, start_clock_s=22 * 3600 + 30)
WEEK = info_of(7 * 86_400, start_clock_s=9 * 3600)
NO_CLOCK = info_of(30 * 3600)


def test_the_clock_wraps_at_midnight_and_elapsed_time_does_not():
    assert clock_text(2 * 3600, EVENING) == "00:00:30"
    assert clock_text(59.9, EVENING, seconds=False) == "22:01"
    assert clock_text(26 * 3600 + 5, NO_CLOCK) == "26:00:05"


def test_days_are_named_where_clock_times_repeat():
    assert clock_text(86_400, WEEK) == "Day 2 09:00:00"
    assert span_text(0, 60, WEEK, seconds=False) == "Day 1 09:00–09:01"
    assert span_text(0, 16 * 3600, WEEK, seconds=False) == "Day 1 09:00–Day 2 01:00"


@pytest.mark.parametrize(
    ("duration_s", "text"),
    [
        (0, "0 s"),
        (59.7, "1 min"),
        (260, "4 min 20 s"),
        (2040, "34 min"),
        (3590, "1 h 00 min"),
        (1_216_800, "14 d 02 h"),
    ],
)
def test_durations(duration_s, text):
    assert duration_text(duration_s) == text


@given(st.sampled_from([EVENING, WEEK, NO_CLOCK]), st.floats(0, 1))
def test_a_written_time_is_read_back(info, share):
    time_s = int(share * info.duration_s)
    assert parse_moment(clock_text(time_s, info), info) == time_s


def test_a_time_with_no_day_is_the_nearest():
    assert parse_moment("10:00", WEEK, near_s=3 * 86_400) == 3 * 86_400 + 3600
    assert parse_moment("22:00", EVENING) == 0


@pytest.mark.parametrize("text", ["", "soon", "25:00", "10:61", "20:00", "Day 3 01:00"])
def test_a_time_that_the_recording_lacks(text):
    with pytest.raises(TimeError):
        parse_moment(text, EVENING)
