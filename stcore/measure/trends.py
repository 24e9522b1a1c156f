"""From a value a beat to a value every two seconds."""

from dataclasses import dataclass

import numpy as np

from stcore.recording.base import RecordingInfo
from stcore.results import LONGEST_BRIDGE_S, TREND_STEP_S, Beats, Label, Levels, Trends
from stcore.results.measurements import trend_length
from stcore.runtime.kernels import kernel
from stcore.runtime.stage import parameter
from stcore.series import Floats, Ints, runs

# The heart rate is that of the intervals within this reach, and needs this many, or half of the time.
_RATE_REACH_S = 10.0
_RATE_MIN_INTERVALS = 3
# A measured stretch this short, with a standard error this large, is a lull in noise.
_LULL_SAMPLES = 80 // TREND_STEP_S
_LULL_SD_UV = 10
_MAX_SMOOTHING_SAMPLES = 61
# No trend sample depends on a beat further off than this.
REACH_S = LONGEST_BRIDGE_S + (_MAX_SMOOTHING_SAMPLES // 2 + _LULL_SAMPLES + 1) * TREND_STEP_S
_ALL = slice(None)


@dataclass(frozen=True)
class Smoothing:
    samples: int = parameter(7, "Moving average of the trends", "samples of 2 s", 1, _MAX_SMOOTHING_SAMPLES)


def resample_trends(
    beats: Beats, levels: Levels, info: RecordingInfo, settings: Smoothing, rows: slice = _ALL
) -> Trends:
    """Return some `rows` of the trends of the beats' heart rate and `levels`."""
    count = trend_length(info)
    rows = slice(*rows.indices(count))
    near = beats_near(beats, rows)
    level_uv, sd_uv, slope_uv_per_s = (
        resample(beats, near, values[near], rows, count, settings)
        for values in (levels.st_uv, levels.sd_uv, levels.slope_uv_per_s)
    )
    time_s = np.arange(rows.start, rows.stop, dtype=np.float64) * TREND_STEP_S
    hr_bpm = rate_around(beats, time_s, near)
    for start_s, end_s in info.gaps:
        hr_bpm[slice(*np.searchsorted(time_s, (start_s, end_s)))] = np.nan
    return Trends(hr_bpm, level_uv, sd_uv, slope_uv_per_s)


def beats_near(beats: Beats, rows: slice) -> slice:
    """Return the beats that some rows of a trend depend on."""
    return slice(
        *beats.time_s.searchsorted((rows.start * TREND_STEP_S - REACH_S, rows.stop * TREND_STEP_S + REACH_S))
    )


def resample(
    beats: Beats, near: slice, values: Floats, rows: slice, count: int, settings: Smoothing
) -> Floats:
    """Interpolate the `values` [beat, lead] of the beats `near` some rows, and smooth between breaks."""
    wide, inner = _widened(rows, settings.samples // 2, count)
    time_s = np.arange(wide.start, wide.stop, dtype=np.float64) * TREND_STEP_S
    return _resample(
        beats.time_s[near], beats.segment[near], values, time_s, LONGEST_BRIDGE_S, settings.samples
    )[inner]


def trends_without_lulls(
    beats: Beats, levels: Levels, info: RecordingInfo, settings: Smoothing, rows: slice = _ALL
) -> Trends:
    """As `resample_trends`, less the short, noisy stretches within unreadable ones. They are often wrong."""
    if trend_length(info) <= _LULL_SAMPLES:
        return resample_trends(beats, levels, info, settings, rows)
    wide, inner = _widened(rows, _LULL_SAMPLES, trend_length(info))
    trends = resample_trends(beats, levels, info, settings, wide)
    series = trends.level_uv, trends.sd_uv, trends.slope_uv_per_s
    for lead, level_uv in enumerate(trends.level_uv.T):
        stretches = runs(np.isfinite(level_uv))
        for start, stop in stretches[np.diff(stretches)[:, 0] < _LULL_SAMPLES]:
            if trends.sd_uv[start:stop, lead].mean() >= _LULL_SD_UV:
                for trend in series:
                    trend[start:stop, lead] = np.nan
    return Trends(trends.hr_bpm[inner], *(trend[inner] for trend in series))


def _widened(rows: slice, by: int, count: int) -> tuple[slice, slice]:
    """Return the rows with a margin, and where in those the rows themselves are."""
    start, stop, _ = rows.indices(count)
    first = max(start - by, 0)
    return slice(first, min(stop + by, count)), slice(start - first, stop - first)


def rate_around(beats: Beats, time_s: Floats, near: slice = _ALL) -> Floats:
    """Return the mean heart rate around each of the rising times, leaving out beats that may be noise."""
    is_known = beats.label[near] != Label.UNKNOWN.value
    is_known[1:] &= is_known[:-1].copy()
    return _mean_rate(beats.time_s[near], np.where(is_known, beats.hr_bpm[near], np.float32(np.nan)), time_s)


@kernel
def _mean_rate(beat_s: Floats, beat_hr_bpm: Floats, time_s: Floats) -> Floats:
    hr_bpm = np.full(len(time_s), np.nan, np.float32)
    first = 0
    for k in range(len(time_s)):
        while first < len(beat_s) and beat_s[first] <= time_s[k] - _RATE_REACH_S:
            first += 1
        count, total, known = 0, 0.0, 0.0
        for beat in range(first, len(beat_s)):
            if beat_hr_bpm[beat] > 0:
                # Each interval counts for the time that it fills, under a taper, so that a premature beat and
                # its pause enter and leave together.
                end_s = beat_s[beat] - time_s[k]
                share = _taper_up_to(end_s) - _taper_up_to(end_s - 60 / beat_hr_bpm[beat])
                total += share * beat_hr_bpm[beat]
                known += share
                count += 1
            if beat_s[beat] >= time_s[k] + _RATE_REACH_S:
                break
        if known > 0 and (count >= _RATE_MIN_INTERVALS or known >= _RATE_REACH_S**2 / 2):
            hr_bpm[k] = total / known
    return hr_bpm


@kernel
def _taper_up_to(offset_s: float) -> float:
    """Return the area of a triangle over the reach on both sides, from its middle up to an offset."""
    offset_s = min(max(offset_s, -_RATE_REACH_S), _RATE_REACH_S)
    return offset_s * (_RATE_REACH_S - abs(offset_s) / 2)


@kernel
def _resample(
    beat_s: Floats, segment: Ints, values: Floats, time_s: Floats, bridge_s: float, smoothing: int
) -> Floats:
    count = len(time_s)
    trend = np.full((count, values.shape[1]), np.nan, np.float32)
    raw = np.empty(count)
    # Samples share a number when no break lies between them; -1 is not measured.
    stretch = np.empty(count, np.int64)
    for lead in range(values.shape[1]):
        for k in range(count):
            stretch[k] = -1
        last, number, k = -1, 0, 0
        for beat in range(len(beat_s)):
            if np.isnan(values[beat, lead]):
                continue
            joins = last >= 0 and segment[last] == segment[beat]
            joins = joins and 0 < beat_s[beat] - beat_s[last] <= bridge_s
            number += not joins
            while k < count and time_s[k] <= beat_s[beat]:
                if joins:
                    share = (time_s[k] - beat_s[last]) / (beat_s[beat] - beat_s[last])
                    raw[k] = values[last, lead] + share * (values[beat, lead] - values[last, lead])
                    stretch[k] = number
                k += 1
            last = beat
        start = 0
        for stop in range(1, count + 1):
            if stop == count or stretch[stop] != stretch[start]:
                if stretch[start] >= 0:
                    _smooth_into(trend[start:stop, lead], raw[start:stop], smoothing)
                start = stop
    return trend


@kernel
def _smooth_into(smoothed: Floats, values: Floats, length: int) -> None:
    # Each mean is summed afresh, so that it does not depend on where its stretch begins.
    for k in range(len(values)):
        first, stop = max(k - length // 2, 0), min(k - length // 2 + length, len(values))
        total = 0.0
        for other in range(first, stop):
            total += values[other]
        smoothed[k] = total / (stop - first)
