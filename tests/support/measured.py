"""Hand-made inputs for the stages after the signal."""

from dataclasses import fields

import numpy as np

from stcore.recording.base import RecordingInfo
from stcore.results import ANALYSIS_RATE_HZ, TREND_STEP_S, Beats, Levels, Measurements, Outlines, Trends


def info_of(duration_s, lead_count=1, **details):
    names = tuple(f"L{lead}" for lead in range(lead_count))
    return RecordingInfo("test", names, ANALYSIS_RATE_HZ, round(duration_s * ANALYSIS_RATE_HZ), **details)


def beats_at(time_s, lead_count=1, segment=None, label=None):
    time_s = np.asarray(time_s, float)
    values = {each.name: np.zeros((len(time_s), lead_count), np.float32) for each in fields(Beats)}
    values |= {
        "sample": np.round(time_s * ANALYSIS_RATE_HZ).astype(np.int64),
        "label": np.array(list(label or "N" * len(time_s)), "U1"),
        "hr_bpm": (60 / np.diff(time_s, prepend=np.nan)).astype(np.float32),
        "shape": np.ones(len(time_s), np.int8),
        "segment": np.zeros(len(time_s), np.int32) if segment is None else np.asarray(segment, np.int32),
    }
    return Beats(**values)


def levels_of(st_uv):
    st_uv = np.asarray(st_uv, np.float32).reshape(len(st_uv), -1)
    return Levels(np.full(len(st_uv), 120, np.float32), st_uv, st_uv * 0 + 5, st_uv * 0)


def measurements_of(level_uv, hr_bpm=60, outlines=None, segment=None):
    """Measurements with these trends, and a beat on each of their samples."""
    levels = levels_of(level_uv)
    count, lead_count = levels.st_uv.shape
    trends = Trends(np.zeros(count, np.float32) + hr_bpm, levels.st_uv, levels.sd_uv, levels.slope_uv_per_s)
    outlines = outlines or Outlines(8, np.zeros((0, lead_count, 0), np.float32))
    return Measurements(
        beats_at(np.arange(count) * TREND_STEP_S, lead_count, segment), levels, outlines, trends
    )


def stretches(*seconds_and_levels):
    """A trend that holds each level for its time."""
    parts = [np.full(seconds // TREND_STEP_S, level, np.float32) for seconds, level in seconds_and_levels]
    return np.concatenate(parts)


class ArraySignal:
    def __init__(self, leads_uv):
        self.leads_uv = np.asarray(leads_uv, np.float32)
        self.lead_count, self.sample_count = self.leads_uv.shape

    def read(self, start, stop):
        return np.ascontiguousarray(self.leads_uv[:, start:stop])
