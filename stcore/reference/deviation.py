"""The deviation: a beat's ST level less that of its reference beat, read at the same two points."""

from typing import NamedTuple

import numpy as np

from stcore.beats.signal import first_sample, samples_in
from stcore.measure.measured import MeasuredBeats
from stcore.measure.per_beat import LevelInputs, changed_trend_rows
from stcore.measure.trends import Smoothing, beats_near, resample
from stcore.results.references import ReferenceBeats
from stcore.runtime.kernels import kernel
from stcore.runtime.memo import Earlier
from stcore.series import Floats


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
    reference_uv = earlier.result.copy() if earlier and stale is not None else np.empty_like(level_uv)
    for rows in [slice(0, len(level_uv))] if stale is None else stale:
        near = beats_near(measured.beats, rows)
        deviation_uv = measured.levels.st_uv[near] - reference_levels(measured, references, near)
        reference_uv[rows] = level_uv[rows] - resample(
            measured.beats, near, deviation_uv, rows, len(level_uv), smoothing
        )
    return reference_uv


def reference_levels(measured: MeasuredBeats, references: ReferenceBeats, beats: slice) -> Floats:
    """Return the ST level [beat, lead] of some beats' reference beats, each read at that beat's points."""
    lag_ms, reading = references.lag_ms[beats], measured.reading
    irp_count, st_count = samples_in(reading.irp_width_ms), samples_in(reading.st_width_ms)
    irp_at = first_sample(measured.points.irp_ms[beats] - lag_ms[:, None], irp_count)
    st_at = first_sample(measured.levels.st_ms[beats] - lag_ms, st_count)
    return _read(references.waves_uv, references.place[beats], irp_at, irp_count, st_at, st_count)


@kernel
def _read(
    waves_uv: Floats, place: Floats, irp_at: Floats, irp_count: int, st_at: Floats, st_count: int
) -> Floats:
    level_uv = np.full(irp_at.shape, np.nan, np.float32)
    for beat in range(len(place)):
        for lead in range(irp_at.shape[1]):
            irp, st = irp_at[beat, lead], st_at[beat]
            if np.isnan(place[beat] + irp + st):
                continue
            total = 0.0
            for entry in range(int(place[beat]), int(np.ceil(place[beat])) + 1):
                wave = waves_uv[entry, lead]
                total += (1 - abs(place[beat] - entry)) * (
                    _mean(wave, st, st_count) - _mean(wave, irp, irp_count)
                )
            level_uv[beat, lead] = total
    return level_uv


@kernel
def _mean(wave: Floats, start: float, count: int) -> float:
    whole = min(max(int(start), 0), len(wave) - count - 1)
    total = (start - whole) * (wave[whole + count] - wave[whole])
    for k in range(whole, whole + count):
        total += wave[k]
    return total / count
