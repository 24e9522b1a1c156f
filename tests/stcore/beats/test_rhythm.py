import pytest

from stcore.beats.rhythm import fibrillating_share
from tests.support.altered import HeldRecording
from tests.support.ecg_front import NARROW, Front, hiss, lead_of, steady


def share_of(leads_uv, rate_hz=250):
    front = Front.of(leads_uv, rate_hz)
    return fibrillating_share(front.averager.signal, front.beats)


def test_five_minutes_of_fibrillation_in_35_count_for_their_beats(data_dir):
    recording = HeldRecording.of(data_dir / "afpdb" / "p28.hea")
    assert share_of(recording.leads_uv, recording.info.rate_hz) == pytest.approx(0.2, abs=0.06)


def test_a_regular_rhythm_without_p_waves_is_no_fibrillation():
    assert share_of(lead_of(120, steady(120), NARROW[3:]) + hiss(30_000)) == 0


def test_three_intervals_tell_nothing():
    assert share_of(lead_of(5, [1, 1.7, 2.7, 4.1], NARROW[3:]) + hiss(1250)) == 0
