"""Many plausible average beats from one: other leads, widths, rates, ST shifts, bandwidths and noise."""

from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from stcore.beats.signal import BEAT_SAMPLES, FIDUCIAL_INDEX
from stcore.measure.averages import BEAT_TIME_MS
from stcore.results import ANALYSIS_RATE_HZ, SAMPLE_MS

Array = NDArray[Any]

_DRAWN_SHARE = 0.1
_WIDENED_SHARE = 0.1
_REDRAWN_SHARE = 0.3
_SLURRED_SHARE = 0.15
_CHILD_SHARE = 0.12
_FAST_SHARE = 0.15
_PACED_SHARE = 0.05
_FURTHEST_MARK_MS = 185
_FREQUENCY_HZ = np.fft.rfftfreq(2 * BEAT_SAMPLES, SAMPLE_MS / 1000)


def varied(waves_uv: Array, marks_ms: Array, lead_count: int, rng: Generator) -> tuple[Array, Array, Array]:
    """Return new waves [beat, lead, sample] from two-lead ones, their rates and marks (QRS onset, J)."""
    waves_uv, marks_ms = waves_uv.copy(), marks_ms.copy()
    for row in np.flatnonzero(_sometimes(_DRAWN_SHARE, len(waves_uv), rng)):
        waves_uv[row], marks_ms[row] = _drawn(rng)
    waves_uv, marks_ms = _stretched(waves_uv, marks_ms, rng)
    waves_uv = _remixed(waves_uv, lead_count, rng)
    size_uv = np.ptp(waves_uv[:, :, FIDUCIAL_INDEX - 25 : FIDUCIAL_INDEX + 25], axis=2, keepdims=True)
    waves_uv = waves_uv + size_uv * _st_change(marks_ms, lead_count, rng)
    waves_uv, marks_ms = _with_new_start(waves_uv, marks_ms, size_uv, rng)
    waves_uv, marks_ms = _paced(*_quickened(waves_uv, marks_ms, rng), size_uv, rng)
    waves_uv = waves_uv + size_uv * _noise(waves_uv.shape, rng)
    return *_resampled(waves_uv, rng), marks_ms


def _sometimes(share: float, shape: int | tuple[int, ...], rng: Generator) -> Array:
    return rng.random(shape) < share


def _drawn(rng: Generator) -> tuple[Array, Array]:
    """A two-lead complex of straight lines. Its ends are exact, as no mark on a real one is."""
    marks_ms = rng.uniform(32, 75) * np.array([-1, 1]) + rng.uniform(-8, 8, 2)
    inner = int(rng.integers(1, 4))
    corner_ms = np.interp(np.arange(1, inner + 1) + rng.uniform(-0.3, 0.3, inner), (0, inner + 1), marks_ms)
    corner_uv = rng.uniform(150, 1200, (2, inner)) * rng.choice([-1, 1], (2, inner))
    times_ms = marks_ms[0], *corner_ms, marks_ms[1]
    leads_uv = [np.interp(BEAT_TIME_MS, times_ms, (0, *each, 0)) for each in corner_uv]
    return np.array([np.convolve(lead_uv, (0.25, 0.5, 0.25), "same") for lead_uv in leads_uv]), marks_ms


def _stretched(waves_uv: Array, marks_ms: Array, rng: Generator) -> tuple[Array, Array]:
    count = len(waves_uv)
    stretch, shift_ms = np.exp(rng.normal(0, 0.12, (count, 1))), rng.normal(0, 5, (count, 1))
    # Very wide complexes are rare in the data, and it is on them that a misplaced point costs most.
    stretch *= np.where(_sometimes(_WIDENED_SHARE, (count, 1), rng), rng.uniform(1.1, 1.6, (count, 1)), 1)
    stretch = np.minimum(stretch, _FURTHEST_MARK_MS / np.abs(marks_ms).max(axis=1, keepdims=True))
    return _read_at(waves_uv, (BEAT_TIME_MS - shift_ms) / stretch), marks_ms * stretch + shift_ms


def _quickened(waves_uv: Array, marks_ms: Array, rng: Generator) -> tuple[Array, Array]:
    """Shorten some beats as a whole, as a child's are, and others after J, as at a high rate.

    Either brings a steep T wave near enough to be taken for the end of the QRS.
    """
    shape, j_ms = (len(waves_uv), 1), marks_ms[:, 1:]
    is_child = _sometimes(_CHILD_SHARE, shape, rng) & (np.diff(marks_ms) < 130)
    whole = np.where(is_child, rng.uniform(0.45, 0.8, shape), 1)
    after_j = np.where(_sometimes(_FAST_SHARE, shape, rng) & ~is_child, rng.uniform(0.5, 0.9, shape), 1)
    time_ms = BEAT_TIME_MS / whole
    return _read_at(waves_uv, time_ms + (time_ms - j_ms).clip(0) * (1 / after_j - 1)), marks_ms * whole


def _paced(waves_uv: Array, marks_ms: Array, size_uv: Array, rng: Generator) -> tuple[Array, Array]:
    """Give some beats an atrial spike, and wide ones a ventricular spike, which draws the fiducial point.

    A tall spike and the slow complex after it look much like a child's QRS and T wave.
    """
    shape, width_ms = (len(waves_uv), 1), np.diff(marks_ms)
    is_atrial = _sometimes(_PACED_SHARE, shape, rng)
    is_ventricular = _sometimes(3 * _PACED_SHARE, shape, rng) & (width_ms > 95) & ~is_atrial
    stretch = np.where(is_ventricular, rng.uniform(135, 200, shape) / width_ms, 1)
    onset_ms = np.where(is_ventricular, -rng.uniform(15, 90, shape), marks_ms[:, :1])
    onset_ms = np.minimum(onset_ms, _FURTHEST_MARK_MS - stretch * width_ms)
    waves_uv = _read_at(waves_uv, marks_ms[:, :1] + (BEAT_TIME_MS - onset_ms) / stretch)
    spike_ms = onset_ms + np.where(is_atrial, -rng.uniform(64, 160, shape), rng.uniform(6, 20, shape))
    lag_ms = (BEAT_TIME_MS - spike_ms) / rng.uniform(1, 1.3, shape)
    spike = np.sinc(lag_ms / 9) * np.cos(np.pi / 2 * (lag_ms / 36).clip(-1, 1)) ** 2
    spike_uv = (spike * (is_atrial | is_ventricular))[:, None] * size_uv * rng.laplace(0, 1.3, size_uv.shape)
    return waves_uv + spike_uv, np.column_stack([onset_ms, onset_ms + stretch * width_ms])


def _read_at(waves_uv: Array, time_ms: Array) -> Array:
    source = (time_ms / SAMPLE_MS + FIDUCIAL_INDEX).clip(0, BEAT_SAMPLES - 1.001)
    whole = source.astype(int)[:, None]
    low, high = np.take_along_axis(waves_uv, whole, 2), np.take_along_axis(waves_uv, whole + 1, 2)
    return low + (high - low) * (source[:, None] - whole)


def _remixed(waves_uv: Array, lead_count: int, rng: Generator) -> Array:
    count = len(waves_uv)
    recorded = (np.arange(lead_count) + rng.integers(2, size=(count, 1))) * np.pi / 2
    turned = _sometimes(0.4, (count, 1), rng) | (np.arange(lead_count) > 1)
    angle = recorded + turned * rng.uniform(0, np.pi, (count, lead_count))
    gain = rng.choice([-1, 1], angle.shape) * np.exp(rng.normal(0, 0.3, angle.shape))
    return (np.stack([np.cos(angle), np.sin(angle)], axis=2) * gain[:, :, None]) @ waves_uv


def _smooth_step(time_ms: Array, start_ms: Array | float, stop_ms: Array) -> Array:
    part = ((time_ms - start_ms) / (stop_ms - start_ms)).clip(0, 1)
    return part * part * (3 - 2 * part)


def _st_change(marks_ms: Array, lead_count: int, rng: Generator) -> Array:
    """An injury current, which sets in during the QRS, with a change of ST slope and an early T wave."""
    shape = len(marks_ms), lead_count, 1
    onset_ms, j_ms = marks_ms[:, 0, None, None], marks_ms[:, 1, None, None]
    start_ms = onset_ms + rng.uniform(0.1, 0.7, shape) * (j_ms - onset_ms)
    level = _smooth_step(BEAT_TIME_MS, start_ms, j_ms + rng.uniform(-8, 12, shape)) * rng.laplace(
        0, 0.1, shape
    )
    slope = (BEAT_TIME_MS - j_ms).clip(0) / 100 * rng.normal(0, 0.07, shape)
    t_start_ms = j_ms + rng.uniform(0, 70, shape)
    t_wave = _smooth_step(BEAT_TIME_MS, t_start_ms, t_start_ms + 110) * rng.normal(0, 0.15, shape)
    t_wave *= 1 - _smooth_step(BEAT_TIME_MS, t_start_ms + 110, t_start_ms + 200)
    return (level + slope + t_wave) * _sometimes(0.6, (len(marks_ms), 1, 1), rng)


def _with_new_start(waves_uv: Array, marks_ms: Array, size_uv: Array, rng: Generator) -> tuple[Array, Array]:
    """Redraw what comes before some complexes: a P wave that may run into the QRS, and perhaps a delta wave.

    An IRP on either reads a false level, and the data hold few of them.
    """
    count, shape = len(waves_uv), size_uv.shape
    onset_ms, j_ms = marks_ms[:, 0, None, None], marks_ms[:, 1, None, None]
    is_redrawn = _sometimes(_REDRAWN_SHARE, (count, 1, 1), rng)
    is_slurred = is_redrawn & _sometimes(_SLURRED_SHARE, (count, 1, 1), rng) & (onset_ms > -80)
    step_uv = np.diff(waves_uv, prepend=0) * _smooth_step(BEAT_TIME_MS, onset_ms - 16, onset_ms - 4)
    onset_ms = onset_ms - is_slurred * rng.uniform(20, 55, onset_ms.shape)
    slur = _smooth_step(BEAT_TIME_MS, onset_ms - 4, onset_ms + rng.uniform(24, 60, shape))
    slur *= (1 - _smooth_step(BEAT_TIME_MS, -30, np.minimum(j_ms - 5, 10))) * is_slurred
    p_end_ms = onset_ms - rng.uniform(-35, 60, onset_ms.shape) - 35 * is_slurred
    is_tall = _sometimes(0.25, (count, 1, 1), rng) & (j_ms - onset_ms < 115)
    p_half_ms = rng.uniform(45, 75, shape) + 25 * is_tall
    p_end_ms = np.where(is_tall, np.minimum(p_end_ms, onset_ms + 10), p_end_ms)
    p_wave = _smooth_step(BEAT_TIME_MS, p_end_ms - 2 * p_half_ms, p_end_ms - p_half_ms)
    p_wave -= _smooth_step(BEAT_TIME_MS, p_end_ms - p_half_ms, p_end_ms) * rng.uniform(1, 1.5, shape)
    # P waves are mostly upright, so a fall before the QRS is far more often their tail than a delta wave.
    slur_height = rng.uniform(0.04, 0.2, shape)
    p_height = rng.uniform(0.04, 0.25, shape) * rng.choice([-0.5, 1], shape, p=[0.15, 0.85])
    # In a small lead the P wave can be as large as the QRS, and is then slower than a notch of it.
    p_height *= np.where(is_tall & (p_height > 0), rng.uniform(2, 6, shape), 1)
    redrawn_uv = np.cumsum(step_uv, axis=2) + size_uv * (slur_height * slur + p_height * p_wave)
    return np.where(is_redrawn, redrawn_uv, waves_uv), np.column_stack([onset_ms[:, 0, 0], marks_ms[:, 1]])


def _noise(shape: tuple[int, ...], rng: Generator) -> Array:
    white = rng.standard_normal(shape, np.float32)
    wander = np.cumsum(rng.standard_normal(shape, np.float32), axis=2) / 3
    hum = np.sin(2 * np.pi * (rng.uniform(0.05, 0.06, (shape[0], 1, 1)) * BEAT_TIME_MS + rng.random()))
    sizes = np.exp(rng.normal(np.log(0.002), 1.1, (3, *shape[:2], 1))).clip(max=0.04)
    return sizes[0] * (white + np.roll(white, 1, axis=2)) + sizes[1] * wander + sizes[2] * hum / 2


def _resampled(waves_uv: Array, rng: Generator) -> tuple[Array, Array]:
    """Return some waves as an average from a recorder of 50 to 100 samples a second, and each one's rate."""
    rate_hz = np.full(len(waves_uv), float(ANALYSIS_RATE_HZ))
    chosen = np.flatnonzero(_sometimes(0.25, len(waves_uv), rng))
    rate_hz[chosen] = rng.uniform(0, 100, len(chosen)).clip(min=50)
    cycles = _FREQUENCY_HZ / rate_hz[chosen, None, None]
    gain = np.sinc(cycles) / (1 + np.exp(((cycles - 0.5) / 0.07).clip(max=50)))
    mirrored = np.concatenate([waves_uv[chosen], waves_uv[chosen, :, ::-1]], axis=2)
    waves_uv[chosen] = np.fft.irfft(np.fft.rfft(mirrored) * gain)[:, :, :BEAT_SAMPLES]
    return waves_uv.astype(np.float32), rate_hz
