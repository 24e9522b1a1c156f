"""Real recordings with a conduction defect written into some of their beats."""

import numpy as np

from tests.support.altered import HeldRecording

BLOCKS = ("right", "left", "mild", "pre-excited")


def _bump(time_ms, middle_ms, width_ms):
    return np.exp(-0.5 * ((time_ms - middle_ms) / width_ms) ** 2)


def _blocked(kind, time_ms, beat_uv, j_ms, sign):
    """One lead of one beat. The beat's own ST segment stays under the change, so ischemia still shows."""
    size_uv = sign * np.ptp(beat_uv[np.abs(time_ms) < 60])
    secondary_uv = sign * np.interp(time_ms - j_ms, (0, 50, 200, 340), (0, 220, 260, 0))
    if kind == "left":
        # The QRS takes 60 ms longer, which the T wave then makes up.
        source_ms = np.interp(time_ms, (-200, -40, j_ms + 60, 400), (-200, -40, j_ms, 400))
        return np.interp(source_ms, time_ms, beat_uv) - secondary_uv
    if kind == "pre-excited":
        return beat_uv + 0.35 * size_uv * _bump(time_ms, -40, 20) - 0.7 * secondary_uv
    height = 0.3 if kind == "mild" else 0.6
    return beat_uv + height * size_uv * _bump(time_ms, j_ms + 5, 16) - secondary_uv


def with_block(recording, plain, is_blocked, kind="right"):
    """Alter the beats that `is_blocked` marks in `plain`, the recording's own analysis."""
    rate_hz, leads_uv = recording.info.rate_hz, recording.leads_uv.copy()
    j_ms = float(np.nanmedian(plain.points.j_ms))
    lags = np.arange(round(-0.2 * rate_hz), round(0.4 * rate_hz))
    for time_s in plain.beats.time_s[is_blocked & plain.beats.is_conducted]:
        at = round(time_s * rate_hz) + lags
        if at[0] >= 0 and at[-1] < leads_uv.shape[1]:
            for lead, lead_uv in enumerate(recording.leads_uv):
                beat_uv = _blocked(kind, lags * 1000 / rate_hz, lead_uv[at], j_ms, (-1) ** lead)
                leads_uv[lead, at] += beat_uv - lead_uv[at]
    return HeldRecording(recording.info, leads_uv)


def within(time_s, spans_s):
    return np.any([(time_s >= start_s) & (time_s < end_s) for start_s, end_s in spans_s], axis=0)


def coming_and_going(duration_s, length_s, first_s=130):
    """Spans of a length, with twice that or two minutes between them."""
    step_s = length_s + max(2 * length_s, 120)
    return [(start_s, start_s + length_s) for start_s in np.arange(first_s, duration_s - 60, step_s)]
