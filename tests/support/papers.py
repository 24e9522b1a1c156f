"""Beats drawn with straight lines, so that a paper's rule can be worked out on them by hand."""

import numpy as np

from stcore.beats.signal import BEAT_SAMPLES, FIDUCIAL_INDEX
from stcore.measure.averages import BEAT_TIME_MS, Averager, Windows
from tests.support.measured import ArraySignal, beats_at


def drawn(*corners):
    """A lead through (ms from the fiducial point, µV), level beyond the first and the last."""
    return np.interp(BEAT_TIME_MS, *zip(*corners, strict=True)).astype(np.float32)


def train(waves_uv, label=None, segment=None):
    """The signal and the beats of waves [beat, lead, sample] laid end to end."""
    waves_uv = np.asarray(waves_uv)
    time_s = (FIDUCIAL_INDEX + BEAT_SAMPLES * np.arange(len(waves_uv))) / 250
    return ArraySignal(np.hstack(list(waves_uv))), beats_at(time_s, waves_uv.shape[1], segment, label)


def each_by_itself(waves_uv, label=None, segment=None):
    """An averager whose averages are these very waves."""
    signal, beats = train(waves_uv, label, segment)
    weight = np.isfinite(np.asarray(waves_uv)[..., 0]) & beats.is_normal[:, None]
    index = np.arange(len(beats))
    return Averager(signal, beats, weight.astype(np.float32), Windows(index, index + 1))
