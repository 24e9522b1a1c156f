"""Real ECG with the faults of recorders, and with atrial waves, put in."""

import numpy as np
from scipy import signal

from stcore.beats.signal import BEAT_SAMPLES, FIDUCIAL_INDEX
from tests.support.altered import HeldRecording
from tests.support.ecg_front import held, hiss

BEAT_MS = (np.arange(BEAT_SAMPLES) - FIDUCIAL_INDEX) * 4.0


def high_passed(recording, corner_hz, order=1):
    sections = signal.butter(order, corner_hz, "highpass", fs=recording.info.rate_hz, output="sos")
    leads_uv = np.nan_to_num(recording.leads_uv - recording.leads_uv[:, :1])
    return HeldRecording(recording.info, signal.sosfilt(sections, leads_uv).round())


def tachycardia(beat_uv, interval_ms, *, flutter=None, p_wave=None):
    """Twelve minutes of one real beat without its P wave, fast from 240 to 480 s. Its ST level never changes.

    `flutter` is (waves to a beat, size in µV, phase from 0 to 1) of a sawtooth while it is fast. `p_wave` is
    (size in µV, ms from its QRS at rest, ms while fast).
    """
    time_ms, beat_ms = np.arange(180_000) * 4.0, 1000.0
    lead_uv = hiss(len(time_ms)) + 30 * np.sin(time_ms / 5000)
    beat_uv = beat_uv * np.interp(BEAT_MS, [-90, -70, 440, 520], [0, 1, 1, 0])
    while beat_ms < 718_000:
        is_fast = 240_000 <= beat_ms < 480_000
        step_ms = interval_ms if is_fast else 900
        near = slice(int(beat_ms / 4) - 150, int(beat_ms / 4) + 250)
        from_ms = time_ms[near] - beat_ms
        # The T wave comes earlier at a high rate.
        stretched_ms = from_ms + (from_ms - 120).clip(min=0) * (np.sqrt(900 / step_ms) * 1.2 - 1.2)
        lead_uv[near] += np.interp(stretched_ms, BEAT_MS, beat_uv)
        size_uv, *at_ms = p_wave or (80, -150, -150)
        if flutter and is_fast:
            phase = (from_ms / step_ms * flutter[0] + flutter[2]) % 1
            sawtooth = np.interp(phase, [0, 0.7, 1], [0.5, -0.5, 0.5])
            lead_uv[near] += flutter[1] * sawtooth * ((from_ms >= 0) & (from_ms < step_ms))
        else:
            lead_uv[near] += size_uv * np.exp(-0.5 * ((from_ms - at_ms[int(is_fast)]) / 22) ** 2)
        beat_ms += step_ms
    return held(lead_uv)
