"""Many plausible average beats from one: other leads, widths, ST shifts, bandwidths and noise."""

import numpy as np

from stcore.measure.averages import BEAT_TIME_MS
from stcore.results import SAMPLE_MS
from stcore.signal import BEAT_SAMPLES, FIDUCIAL_INDEX

_FREQUENCY_HZ = np.fft.rfftfreq(2 * BEAT_SAMPLES, SAMPLE_MS / 1000)


def varied(waves_uv, marks_ms, lead_count, rng):
    """Return new waves [beat, lead_count, sample] from two-lead ones, and their marks (QRS onset, J)."""
    waves_uv, marks_ms = _stretched(waves_uv, marks_ms, rng)
    waves_uv = _remixed(waves_uv, lead_count, rng)
    size_uv = np.ptp(waves_uv[:, :, FIDUCIAL_INDEX - 25 : FIDUCIAL_INDEX + 25], axis=2, keepdims=True)
    waves_uv = waves_uv + size_uv * _st_change(marks_ms, lead_count, rng)
    waves_uv = waves_uv + size_uv * _noise(waves_uv.shape, rng)
    return _band_limited(waves_uv, rng).astype(np.float32), marks_ms


def _sometimes(share, shape, rng):
    return rng.random(shape) < share


def _stretched(waves_uv, marks_ms, rng):
    count = len(waves_uv)
    stretch, shift_ms = np.exp(rng.normal(0, 0.12, (count, 1))), rng.normal(0, 5, (count, 1))
    source = ((BEAT_TIME_MS - shift_ms) / stretch / SAMPLE_MS + FIDUCIAL_INDEX).clip(0, BEAT_SAMPLES - 1.001)
    whole = source.astype(int)[:, None]
    low, high = np.take_along_axis(waves_uv, whole, 2), np.take_along_axis(waves_uv, whole + 1, 2)
    return low + (high - low) * (source[:, None] - whole), marks_ms * stretch + shift_ms


def _remixed(waves_uv, lead_count, rng):
    count = len(waves_uv)
    recorded = (np.arange(lead_count) + rng.integers(2, size=(count, 1))) * np.pi / 2
    turned = _sometimes(0.4, (count, 1), rng) | (np.arange(lead_count) > 1)
    angle = recorded + turned * rng.uniform(0, np.pi, (count, lead_count))
    gain = rng.choice([-1, 1], angle.shape) * np.exp(rng.normal(0, 0.3, angle.shape))
    return (np.stack([np.cos(angle), np.sin(angle)], axis=2) * gain[:, :, None]) @ waves_uv


def _smooth_step(time_ms, start_ms, stop_ms):
    part = ((time_ms - start_ms) / (stop_ms - start_ms)).clip(0, 1)
    return part * part * (3 - 2 * part)


def _st_change(marks_ms, lead_count, rng):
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
    return (level + slope + t_wave) * _sometimes(0.6, (len(marks_ms), 1, 1), rng)


def _noise(shape, rng):
    white = rng.standard_normal(shape, np.float32)
    wander = np.cumsum(rng.standard_normal(shape, np.float32), axis=2) / 3
    hum = np.sin(2 * np.pi * (rng.uniform(0.05, 0.06, (shape[0], 1, 1)) * BEAT_TIME_MS + rng.random()))
    sizes = np.exp(rng.normal(np.log(0.002), 1.1, (3, *shape[:2], 1))).clip(max=0.04)
    return sizes[0] * (white + np.roll(white, 1, axis=2)) + sizes[1] * wander + sizes[2] * hum / 2


def _band_limited(waves_uv, rng):
    """As from a recorder of 50 samples a second, or one with a narrow filter."""
    chosen = np.flatnonzero(_sometimes(0.35, len(waves_uv), rng))
    cutoff_hz = np.where(_sometimes(0.6, len(chosen), rng), 24, rng.uniform(25, 50, len(chosen)))[
        :, None, None
    ]
    gain = np.sinc(_FREQUENCY_HZ / (2.1 * cutoff_hz)) / (1 + (_FREQUENCY_HZ / cutoff_hz) ** 7)
    mirrored = np.concatenate([waves_uv[chosen], waves_uv[chosen, :, ::-1]], axis=2)
    waves_uv[chosen] = np.fft.irfft(np.fft.rfft(mirrored) * gain)[:, :, :BEAT_SAMPLES]
    return waves_uv
