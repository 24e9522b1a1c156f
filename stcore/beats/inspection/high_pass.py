"""A high-pass filter that the file does not state.

It leaves two traces. Electrodes drift, more the slower one looks, and a filter takes that drift away. And it
pays back the area of each QRS complex by pushing the ST segment the other way. Neither is proof alone: some
patients lie still, and a bundle branch block also moves the ST segment against the QRS.
"""

import numpy as np

from stcore.beats.signal import Signal
from stcore.results import ANALYSIS_RATE_HZ, SAMPLE_MS, Beats
from stcore.series import Floats

# The drift is measured on means of this many samples, in windows of about 100 s.
_BIN = 25
_WINDOW = 1024 * _BIN
_MAX_WINDOWS = 16
# The slowest drift, the slow drift that a filter takes away, and that around its corner.
_BANDS_HZ = ((0.009, 0.03), (0.03, 0.1), (0.3, 0.6))
# The drift must rise this much from the slowest band to the corner: a simulator's plain noise does not.
# Twice this from the slow band is enough alone.
_MIN_RISE_DB = 3.5
# Otherwise the drift in the three bands, in dB, and the payback are weighed; the sum must reach this.
_WEIGHTS = (-0.3, -0.7, 0.7, 0.9)
_MIN_EVIDENCE_DB = 1.5
# A filter of 0.5 Hz pays back 3 times the area each second. Beyond these limits the heart does it.
_PAYBACK_PER_S = (-2, 8)


def is_high_passed(signal: Signal, beats: Beats) -> bool:
    """Tell whether every lead of a `signal`, with these `beats`, bears the traces of a high-pass filter."""
    starts = range(0, signal.sample_count - _WINDOW + 1, _WINDOW // 2)
    count = min(len(starts), _MAX_WINDOWS)
    windows = [_measures(signal, beats, starts[at * len(starts) // count]) for at in range(count)]
    # One window can be quiet by chance, and one with a gap gives nothing.
    shown = [[each for each in lead if np.isfinite(each).all()] for lead in zip(*windows, strict=True)]
    medians = np.array([np.median(lead, axis=0) for lead in shown if len(lead) > 1])
    if not len(medians):
        return False
    mean_uv, baseline_uv, area_uv_s, step_uv = medians.T[:4]
    slowest_db, slow_db, corner_db = medians.T[4:].max(axis=1)
    # A filter puts the mean at zero. Where the baseline is there instead, it was removed in a harmless way.
    is_levelled = np.linalg.norm(baseline_uv) < np.linalg.norm(mean_uv) / 4
    if is_levelled or corner_db - slowest_db < _MIN_RISE_DB:
        return False
    # A QRS complex with under 3 µV·s of net area tells little.
    payback_per_s = np.clip(-step_uv @ area_uv_s / (area_uv_s @ area_uv_s + 3**2), *_PAYBACK_PER_S)
    evidence_db = np.dot(_WEIGHTS, (slowest_db, slow_db, corner_db, payback_per_s))
    return bool(evidence_db > _MIN_EVIDENCE_DB or corner_db - slow_db > 2 * _MIN_RISE_DB)


def _measures(signal: Signal, beats: Beats, start: int) -> Floats:
    """Return a row for each lead of a window: its mean, three measures of its mean beat, and its drift."""
    signal_uv = signal.read(start, start + _WINDOW)
    rows = np.arange(*beats.sample.searchsorted((start + 2 * _BIN, start + _WINDOW - 2 * _BIN)))
    rows = rows[beats.is_normal[rows]]
    if not len(rows):
        return np.full((len(signal_uv), 1), np.nan)
    # From 20 ms of the PQ segment to as much of the ST segment, about as far from the fiducial point.
    reach = round(-np.median(beats.knot_ms[rows]) / SAMPLE_MS)
    wave_uv = signal_uv[:, beats.sample[rows, None] - start + np.arange(-reach - 2, reach + 7)].mean(axis=1)
    baseline_uv = wave_uv[:, :5].mean(axis=1)
    wave_uv -= baseline_uv[:, None]
    area_uv_s, step_uv = wave_uv[:, :-2].sum(axis=1) / ANALYSIS_RATE_HZ, wave_uv[:, -5:].mean(axis=1)
    return np.column_stack([signal_uv.mean(axis=1), baseline_uv, area_uv_s, step_uv, *_drift_db(signal_uv)])


def _drift_db(signal_uv: Floats) -> list[Floats]:
    """Return each lead's mean power in each band, in dB over 1 µV²/Hz."""
    means_uv = signal_uv.reshape(len(signal_uv), -1, _BIN).mean(axis=2, dtype=np.float64)
    taper, rate_hz = np.hanning(means_uv.shape[1]), ANALYSIS_RATE_HZ / _BIN
    spectrum = np.fft.rfft((means_uv - means_uv.mean(axis=1, keepdims=True)) * taper)
    with np.errstate(divide="ignore"):
        power_db = 10 * np.log10(2 * np.abs(spectrum) ** 2 / (rate_hz * taper @ taper))
    hz = np.fft.rfftfreq(len(taper), 1 / rate_hz)
    return [power_db[:, (hz >= low_hz) & (hz <= high_hz)].mean(axis=1) for low_hz, high_hz in _BANDS_HZ]
