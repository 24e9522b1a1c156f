"""Pauses made by cutting beats out of real ECG, and the rhythm flags without the stages after them."""

import numpy as np

from stcore.beats.conditioning import ConditionedSignal
from stcore.beats.finding import find_beats
from stcore.beats.rhythm_flags import find_rhythm_flags
from stcore.results import ANALYSIS_RATE_HZ as RATE_HZ
from stcore.results.rhythm import RhythmLimits
from stcore.runtime.job import Job

P_WAVE_S = (-0.28, -0.07)


def flags_of(recording, given=None, **limits):
    """Return the beats of a recording, and its flags."""
    signal, job = ConditionedSignal(recording), Job(threads=1)
    try:
        beats = find_beats(signal, recording.info, job, given)
        return beats, find_rhythm_flags(signal, beats, RhythmLimits(**limits), job)
    finally:
        signal.close()


def with_pause(signal_uv, beat_s, start_s, length_s, noise_uv, keeps_p_waves=False):
    """Cut out the beats of about `length_s` from `start_s`, in place, and return the beats on each side.

    The baseline runs straight across, and `noise_uv` [lead, sample] is added to it.
    """
    first = np.searchsorted(beat_s, start_s)
    last = np.searchsorted(beat_s, beat_s[first] + length_s)
    after_t_s = min(0.55, beat_s[first + 1] - beat_s[first] - 0.2)
    start, stop = round((beat_s[first] + after_t_s) * RATE_HZ), round((beat_s[last] - 0.25) * RATE_HZ)
    original_uv = signal_uv[:, start : stop + 1].copy()
    signal_uv[:, start : stop + 1] = _chord(original_uv) + _level(noise_uv[:, : stop + 1 - start])
    for time_s in beat_s[first + 1 : last] if keeps_p_waves else ():
        low, high = (max(round((time_s + each_s) * RATE_HZ) - start, 0) for each_s in P_WAVE_S)
        signal_uv[:, start + low : start + high] += _level(original_uv[:, low:high])
    return beat_s[first], beat_s[last]


def _chord(part_uv):
    return np.linspace(part_uv[:, 0], part_uv[:, -1], part_uv.shape[1], axis=1)


def _level(part_uv):
    return part_uv - _chord(part_uv)
