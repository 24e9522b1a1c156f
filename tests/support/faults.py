"""Real ECG with the faults of recorders, and with atrial waves, put in."""

from contextlib import closing
from dataclasses import replace

import numpy as np
from scipy import signal

from stcore.beats.conditioning import ConditionedSignal
from stcore.beats.finding import find_beats
from stcore.beats.inspection.faults import find_faults
from stcore.beats.inspection.high_pass import is_high_passed
from stcore.beats.signal import BEAT_SAMPLES, FIDUCIAL_INDEX
from stcore.runtime.job import Job
from tests.support.altered import HeldRecording
from tests.support.ecg_front import held, hiss

BEAT_MS = (np.arange(BEAT_SAMPLES) - FIDUCIAL_INDEX) * 4.0


def _altered(recording, change, start_s=0.0, end_s=np.inf):
    leads_uv, time_s = recording.leads_uv.copy(), recording.time_s
    inside = (time_s >= start_s) & (time_s < end_s)
    leads_uv[:, inside] = change(leads_uv[:, inside], time_s[inside] - start_s)
    return HeldRecording(recording.info, leads_uv)


def dropped(recording, start_s, end_s, value_uv=None):
    """The last value is held, unless another is given."""
    return _altered(recording, lambda uv, _: uv[:, :1] if value_uv is None else value_uv, start_s, end_s)


def asystolic(recording, start_s, end_s, noise_uv=4, drift_uv=0):
    """Only a little noise, in steps of 5 µV."""

    def quiet(leads_uv, time_s):
        level_uv = np.median(leads_uv, axis=1)[:, None] + drift_uv * time_s / time_s[-1]
        return 5 * np.rint((level_uv + hiss(leads_uv.shape, noise_uv)) / 5)

    return _altered(recording, quiet, start_s, end_s)


def calibrated(recording, start_s, end_s, width_s=0.1, period_s=1.0, size_uv=1000, noise_uv=5):
    def pulses(leads_uv, time_s):
        return size_uv * ((time_s + period_s / 2) % period_s < width_s) + hiss(leads_uv.shape, noise_uv)

    return _altered(recording, pulses, start_s, end_s)


def clipped(recording, low_uv=-np.inf, high_uv=np.inf):
    return _altered(recording, lambda leads_uv, _: leads_uv.clip(low_uv, high_uv))


def coarsened(recording, step_uv):
    return _altered(recording, lambda leads_uv, _: step_uv * np.rint(leads_uv / step_uv))


def rewired(recording, mixing, start_s, end_s=np.inf):
    return _altered(recording, lambda leads_uv, _: np.array(mixing) @ leads_uv, start_s, end_s)


def restated(recording, factor):
    """The same samples, with a rate that is wrong by a factor."""
    return HeldRecording(replace(recording.info, rate_hz=recording.info.rate_hz * factor), recording.leads_uv)


def findings(recording):
    """Return the faults, and whether a high-pass is seen, without the rest of an analysis."""
    job = Job(threads=1)
    with closing(ConditionedSignal(recording)) as conditioned:
        beats = find_beats(conditioned, recording.info, job)
        return find_faults(conditioned, recording.info, beats, job), is_high_passed(conditioned, beats)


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
