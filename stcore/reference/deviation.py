"""The deviation: a beat's ST level less that of its reference beat, read at the same two points."""

from typing import NamedTuple

import numpy as np

from stcore.beats.signal import first_sample, samples_in
from stcore.measure.measured import MeasuredBeats
from stcore.measure.per_beat import LevelInputs, changed_trend_rows
from stcore.measure.trends import Smoothing, beats_near, resample
from stcore.reference.comparison import wave_at_irp_uv
from stcore.results.references import ReferenceBeats
from stcore.runtime.kernels import kernel
from stcore.runtime.memo import Earlier
from stcore.series import Floats

# The trend is made this many rows at a time, so that no table of all beats is needed.
_BLOCK_ROWS = 20_000


class DeviationInputs(NamedTuple):
    measured: MeasuredBeats
    references: ReferenceBeats
    smoothing: Smoothing

    @property
    def source(self) -> LevelInputs:
        return LevelInputs(self.measured.averager, self.measured.points, self.measured.reading)


def reference_trend(
    inputs: DeviationInputs, earlier: Earlier[DeviationInputs, Floats] | None = None
) -> Floats:
    """Return the reference level [time, lead]: the ST level less the deviation, smoothed as the level is.

    Given an `earlier` result for the same reference beats, only the rows near a moved point are redone.
    """
    measured, references, smoothing = inputs
    level_uv = measured.trends.level_uv
    stale = None
    if earlier and (references, smoothing) == earlier.inputs[1:]:
        stale = changed_trend_rows(inputs.source, earlier.inputs.source, len(level_uv))
    if earlier and stale == []:
        return earlier.result
    reference_uv = earlier.result.copy() if earlier and stale is not None else np.empty_like(level_uv)
    blocks = [slice(at, min(at + _BLOCK_ROWS, len(level_uv))) for at in range(0, len(level_uv), _BLOCK_ROWS)]
    for rows in blocks if stale is None else stale:
        near = beats_near(measured.beats, rows)
        deviation_uv = measured.levels.st_uv[near] - reference_levels(measured, references, near)
        reference_uv[rows] = level_uv[rows] - resample(
            measured.beats, near, deviation_uv, rows, len(level_uv), smoothing
        )
    return reference_uv


def reference_levels(measured: MeasuredBeats, references: ReferenceBeats, beats: slice) -> Floats:
    """Return the ST level [beat, lead] of some beats' reference beats, each read at that beat's points."""
    lag_ms, reading = references.lag_ms[beats, None], measured.reading

    def read_uv(at_ms: Floats, width_ms: float) -> Floats:
        count = samples_in(width_ms)
        return _read(references.waves_uv, references.place[beats], first_sample(at_ms - lag_ms, count), count)

    automatic_uv = irp_uv = read_uv(measured.automatic_points.irp_ms[beats], reading.irp_width_ms)
    if measured.points.irp_ms is not measured.automatic_points.irp_ms:
        irp_uv = read_uv(measured.points.irp_ms[beats], reading.irp_width_ms)
    st_ms = measured.levels.st_ms[beats, None].repeat(irp_uv.shape[1], axis=1)
    return read_uv(st_ms, reading.st_width_ms) - (irp_uv - wave_at_irp_uv(automatic_uv))


@kernel
def _read(waves_uv: Floats, place: Floats, start: Floats, count: int) -> Floats:
    """Return the mean of `count` samples from `start` [beat, lead], between two entries and two samples."""
    mean_uv = np.full(start.shape, np.nan, np.float32)
    for beat in range(len(place)):
        for lead in range(start.shape[1]):
            if np.isnan(place[beat] + start[beat, lead]):
                continue
            whole, total = min(max(int(start[beat, lead]), 0), waves_uv.shape[2] - count - 1), 0.0
            for entry in range(int(place[beat]), int(np.ceil(place[beat])) + 1):
                wave = waves_uv[entry, lead]
                own = (start[beat, lead] - whole) * (wave[whole + count] - wave[whole])
                for k in range(whole, whole + count):
                    own += wave[k]
                total += (1 - abs(place[beat] - entry)) * own
            mean_uv[beat, lead] = total / count
    return mean_uv
