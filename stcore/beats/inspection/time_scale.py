"""A stated sampling rate that is half or twice the true one.

It stretches the intervals and the waves alike. Either alone occurs in patients, so both must be odd.
"""

import numpy as np

from stcore.beats.signal import Signal
from stcore.recording.rhythm_probe import steep_width
from stcore.results import ANALYSIS_RATE_HZ, SAMPLE_MS, Beats

_USUAL_BPM = (55, 85)
# Under those rates, the steep part of the QRS may last this many ms for each beat a minute.
_MAX_QRS_MS_PER_BPM = 2.5
# Above them, even an infant's lasts longer than this, or else its T wave peaks later than this.
_MIN_QRS_MS = 50
_MIN_T_PEAK_MS = 170


def has_wrong_rate(signal: Signal, beats: Beats) -> bool:
    """Tell whether the `beats` of a `signal` are too slow and wide, or too fast and narrow, for a heart."""
    # So many runs of so many beats are measured.
    count = 6
    if len(beats) < count:
        return False
    interval = float(np.median(np.diff(beats.sample)))
    sample = beats.sample[beats.shape == np.bincount(beats.shape).argmax()]
    # Far enough for a stretched complex, but short of a pacing spike or the next beat.
    reach = ANALYSIS_RATE_HZ // 7
    # The T wave is sought from 80 ms to the middle of the interval.
    t_wave = np.arange(20, np.clip(interval // 2, reach, 3 * reach), dtype=np.int64)
    measures = []
    for run in np.array_split(sample, min(count, len(sample))):
        wave_uv = np.median([signal.read(at - reach, at + 3 * reach) for at in run[:count].tolist()], axis=0)
        slope_uv = np.abs(wave_uv[:, 2 : 2 * reach] - wave_uv[:, : 2 * reach - 2])
        t_uv = np.abs(wave_uv[:, reach + t_wave] - wave_uv[:, [reach // 2]])
        measures.append((steep_width(np.nansum(slope_uv, axis=0)), t_wave[np.nansum(t_uv, axis=0).argmax()]))
    qrs_ms, t_peak_ms = SAMPLE_MS * np.median(measures, axis=0)
    hr_bpm = 60 * ANALYSIS_RATE_HZ / interval
    is_stretched = hr_bpm < _USUAL_BPM[0] and qrs_ms > _MAX_QRS_MS_PER_BPM * hr_bpm
    is_hurried = hr_bpm > _USUAL_BPM[1] and qrs_ms < _MIN_QRS_MS and t_peak_ms < _MIN_T_PEAK_MS
    return bool(is_stretched or is_hurried)
