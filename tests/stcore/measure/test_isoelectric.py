import numpy as np
import pytest

from tests.support.altered import HeldRecording, analyse


def with_small_qrs(recording, plain, size_uv):
    """Shrink each complex towards the line from its IRP to its J point, and leave the P and T waves."""
    lead_uv, time_s = recording.leads_uv[0].copy(), recording.time_s
    ends_s = np.array([np.nanmedian(plain.points.irp_ms), np.nanmedian(plain.points.j_ms) + 10]) / 1000
    gain = size_uv / plain.shapes[0].qrs_size_uv[0]
    for span_s in plain.beats.time_s[:, None] + ends_s:
        qrs = slice(*np.searchsorted(time_s, span_s))
        line_uv = np.interp(time_s[qrs], span_s, np.interp(span_s, time_s, recording.leads_uv[0]))
        lead_uv[qrs] = line_uv + gain * (lead_uv[qrs] - line_uv)
    return HeldRecording(recording.info, lead_uv[None])


def test_the_irp_stays_off_a_p_wave_as_large_as_the_qrs_at_a_high_rate(data_dir):
    recording = HeldRecording.of(data_dir / "ltstdb" / "s20641_0000.hea", 1200)
    plain = analyse(recording)
    small = analyse(with_small_qrs(recording, plain, 330))
    error_uv = np.abs(small.trends.level_uv - plain.trends.level_uv)[plain.trends.hr_bpm > 90]
    assert np.isfinite(error_uv).sum() > 30
    assert np.nanmax(error_uv) < 105


def test_a_shortened_pr_interval_in_a_small_lead_makes_no_jump(data_dir):
    whole = HeldRecording.of(data_dir / "ltstdb" / "s30771_0127.hea", 6900)
    level_uv = analyse(HeldRecording(whole.info, whole.leads_uv[:, 5400 * 50 :])).trends.level_uv
    assert np.nanmin(level_uv[980 // 2 : 1030 // 2]) == pytest.approx(-20, abs=20)
