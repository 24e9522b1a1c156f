"""A stated sampling rate that is half or twice the true one.

It stretches the intervals and the QRS alike. Either alone occurs in patients, so both must be odd.
"""

import numpy as np

from stcore.beats.signal import Signal
from stcore.recording.rhythm_probe import steep_width
from stcore.results import ANALYSIS_RATE_HZ, SAMPLE_MS, Beats

# Beyond these rates, the steep part of the QRS must be within these many ms for each beat a minute.
_USUAL_BPM = (55, 85)
_USUAL_MS_PER_BPM = (0.45, 2.5)
# An infant's is fast and narrow too, but wider than this.
_MIN_QRS_MS = 50


def has_wrong_rate(signal: Signal, beats: Beats) -> bool:
    """Tell whether the `beats` of a `signal` are too slow and wide, or too fast and narrow, for a heart."""
    # So many runs of so many beats are measured.
    count = 6
    if len(beats) < count:
        return False
    sample = beats.sample[beats.shape == np.bincount(beats.shape).argmax()]
    # Far enough for a stretched complex, but short of a pacing spike or the next beat.
    reach = ANALYSIS_RATE_HZ // 7
    widths = []
    for run in np.array_split(sample, min(count, len(sample))):
        wave_uv = np.median([signal.read(at - reach, at + reach) for at in run[:count].tolist()], axis=0)
        widths.append(steep_width(np.nansum(np.abs(wave_uv[:, 2:] - wave_uv[:, :-2]), axis=0)))
    qrs_ms = SAMPLE_MS * float(np.median(widths))
    hr_bpm = 60 / float(np.median(np.diff(beats.time_s)))
    is_stretched = hr_bpm < _USUAL_BPM[0] and qrs_ms > _USUAL_MS_PER_BPM[1] * hr_bpm
    is_hurried = hr_bpm > _USUAL_BPM[1] and qrs_ms < min(_USUAL_MS_PER_BPM[0] * hr_bpm, _MIN_QRS_MS)
    return is_stretched or is_hurried
