import math

from isoline.presentation.wording import Wording
from stcore.recording.base import RecordingInfo


def wording(hours, start_clock_s, in_mm=False):
    return Wording(RecordingInfo("a", ("II",), 250, hours * 3600 * 250, start_clock_s), in_mm)


def test_ticks_fall_on_round_clock_times():
    assert wording(24, 8.5 * 3600).ticks(0, 7200, 3) == [(1800, "09:00"), (5400, "10:00")]
    assert wording(24, None).ticks(0, 1200, 2) == [(0, "0:00:00"), (600, "0:10:00"), (1200, "0:20:00")]
    assert [text for _, text in wording(72, 8 * 3600).ticks(0, 30 * 3600, 3)] == ["12:00", "Day 2", "12:00"]


def test_what_was_not_measured_is_never_a_zero():
    micro, milli = wording(1, None), wording(1, None, in_mm=True)
    assert [micro.level(each) for each in (-142.4, 0.2, math.nan, None)] == ["−142 µV", "0 µV", "–", "–"]
    assert milli.level(-142.4) == "−1.42 mm"
