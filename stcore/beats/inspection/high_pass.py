"""A high-pass filter that the file does not state.

It leaves two traces. Electrodes drift, more the slower one looks, and a filter takes that drift away. And it
pays back the area of each QRS complex by pushing the ST segment the other way. Neither is proof alone: some
patients lie still, and a bundle branch block also moves the ST segment against the QRS.
"""

import numpy as np

from stcore.results import ANALYSIS_RATE_HZ, SAMPLE_MS, Beats
from stcore.series import Floats

# The drift is measured on means of this many samples, in windows of about 100 s.
_BIN = 25
_WINDOW = 1024 * _BIN
_WINDOW_COUNTS = (3, 24)
# Below a filter's corner, lower still, and around it.
_BANDS_HZ = ((0.03, 0.1), (0.009, 0.03), (0.3, 0.6))
# A signal with no drift in any band, as a simulator makes, has no corner to show.
_MIN_RISE_DB = 4
# The evidence is the sum of the slow drift in dB, that around the corner, and the payback in 1/s, so weighted.
_WEIGHTS = (-1, 0.6, 0.9)
_MIN_EVIDENCE_DB = -5
_PAYBACK_PER_S = (-2, 8)


def evidence(signal, beats):
    starts = np.arange(0, signal.sample_count - _WINDOW + 1, _WINDOW // 2)
    if len(starts) < _WINDOW_COUNTS[0]:
        return None
    windows = []
    for start in starts[:: -(-len(starts) // _WINDOW_COUNTS[1])].tolist():
        signal_uv = signal.read(start, start + _WINDOW)
        windows.append((*_drift_db(signal_uv), *_qrs_area_and_step(signal_uv, start, beats)))
    # [measure, lead] A window with a gap gives none.
    is_shown = np.isfinite(windows).all(axis=1)
    medians = [
        np.median(np.array(windows)[rows, :, lead], axis=0)
        for lead, rows in enumerate(is_shown.T)
        if rows.sum() >= _WINDOW_COUNTS[0]
    ]
    if not medians:
        return None
    slow_db, slowest_db, corner_db, area_uv_s, step_uv = np.transpose(medians)
    # A QRS complex with no net area tells nothing.
    payback_per_s = np.clip(-step_uv @ area_uv_s / (area_uv_s @ area_uv_s + 3**2), *_PAYBACK_PER_S)
    return slow_db.max(), corner_db.max(), payback_per_s, slowest_db.max()


def _drift_db(signal_uv: Floats) -> list[Floats]:
    """Return each lead's mean power in each band, in dB over 1 µV²/Hz."""
    means_uv = signal_uv.reshape(len(signal_uv), -1, _BIN).mean(axis=2, dtype=np.float64)
    taper, rate_hz = np.hanning(means_uv.shape[1]), ANALYSIS_RATE_HZ / _BIN
    spectrum = np.fft.rfft((means_uv - means_uv.mean(axis=1, keepdims=True)) * taper)
    with np.errstate(divide="ignore"):
        power_db = 10 * np.log10(2 * np.abs(spectrum) ** 2 / (rate_hz * taper @ taper))
    hz = np.fft.rfftfreq(len(taper), 1 / rate_hz)
    return [power_db[:, (hz >= low_hz) & (hz <= high_hz)].mean(axis=1) for low_hz, high_hz in _BANDS_HZ]


def _qrs_area_and_step(signal_uv: Floats, start: int, beats: Beats) -> tuple[Floats, Floats]:
    """Return, for each lead's mean beat, the area of its QRS in µV·s and the step across it in µV."""
    rows = np.arange(*beats.sample.searchsorted((start + _BIN * 2, start + _WINDOW - _BIN * 2)))
    rows = rows[beats.is_normal[rows]]
    if not len(rows):
        return np.zeros(len(signal_uv)), np.zeros(len(signal_uv))
    # A complex ends about as far after the fiducial point as it begins before it.
    reach = round(-np.median(beats.knot_ms[rows]) / SAMPLE_MS)
    wave_uv = signal_uv[:, beats.sample[rows, None] - start + np.arange(-reach - 2, reach + 7)].mean(axis=1)
    wave_uv -= wave_uv[:, :5].mean(axis=1, keepdims=True)
    return wave_uv[:, :-2].sum(axis=1) / ANALYSIS_RATE_HZ, wave_uv[:, -5:].mean(axis=1)
