"""An average beat beside its reference beat: what is subtracted, and what the window and the report draw."""

import math
from dataclasses import dataclass

import numpy as np

from stcore.beats.signal import mean_around
from stcore.measure.averages import Averager
from stcore.measure.levels import Reading
from stcore.reference.alignment import delayed
from stcore.results import TREND_STEP_S, Analysis
from stcore.results.lookup import quiet_beat
from stcore.results.references import Origin, ReferenceBeats
from stcore.series import Floats

# At a beat's automatic IRP its reference beat lies within this of its own isoelectric level, or has a wave.
_ISOELECTRIC_UV = 20


@dataclass(frozen=True, eq=False)
class Comparison:
    """Waves are [lead, BEAT_SAMPLES], aligned on the QRS and counted from the beat's IRP. NaN: none."""

    wave_uv: Floats
    reference_uv: Floats
    # For each lead, the time that its reference beat stands for.
    reference_s: tuple[float | None, ...]
    # [lead] What is added to the reference beat's ST level as read from this IRP: a pin, or a wave there.
    offset_uv: Floats
    # Whether the deviation is the difference of the two. A published method only shows a quiet beat.
    is_subtracted: bool
    # None for such a quiet beat.
    origin: Origin | None = None

    @property
    def difference_uv(self) -> Floats:
        return self.wave_uv - self.reference_uv


def compare(analysis: Analysis, averager: Averager, beat: int) -> Comparison:
    """Return the average beat at a `beat` of an `analysis`, and its reference beat."""

    def levelled(wave_uv: Floats, beat: int) -> Floats:
        return wave_uv - mean_around(wave_uv, analysis.points.irp_ms[beat], Reading.irp_width_ms)[:, None]

    def average(beat: int) -> Floats:
        return levelled(averager.averages(np.array([beat]))[0], beat)

    wave_uv, time_s, references = average(beat), analysis.beats.time_s, analysis.reference_beats
    reference_uv, offset_uv = np.full_like(wave_uv, np.nan), np.zeros(len(wave_uv))
    if references is None:
        others = [quiet_beat(analysis, beat, lead) for lead in range(len(wave_uv))]
        for lead, other in enumerate(others):
            if other is not None:
                reference_uv[lead] = average(other)[lead]
        times_s = tuple(None if other is None else float(time_s[other]) for other in others)
        return Comparison(wave_uv, reference_uv, times_s, offset_uv, is_subtracted=False)
    if (origin := origin_of(references, beat)) is None:
        return Comparison(wave_uv, reference_uv, (None,) * len(wave_uv), offset_uv, is_subtracted=True)
    reference_uv = reference_wave(references, beat)
    p_wave_uv = wave_at_irp_uv(
        mean_around(reference_uv, analysis.automatic_points.irp_ms[beat], Reading.irp_width_ms)
    )
    reference_uv = levelled(reference_uv, beat) + p_wave_uv[:, None]
    at_s = float(references.time_s[round(references.place[beat])])
    times_s = tuple(None if np.isnan(lead_uv[0]) else at_s for lead_uv in reference_uv)
    row = min(round(time_s[beat] / TREND_STEP_S), len(analysis.reference_uv) - 1)
    offset_uv = np.nan_to_num(analysis.reference_uv[row] - analysis.automatic_reference_uv[row] + p_wave_uv)
    return Comparison(wave_uv, reference_uv, times_s, offset_uv, True, origin)


def wave_at_irp_uv(level_uv: Floats) -> Floats:
    """Return how much of a reference beat's level at a beat's automatic IRP is a wave, and so no baseline.

    That is mostly its P wave, where the two beats have other PR intervals. It would pass for a deviation.
    """
    return level_uv - level_uv.clip(-_ISOELECTRIC_UV, _ISOELECTRIC_UV)


def origin_of(references: ReferenceBeats, beat: int) -> Origin | None:
    place = float(references.place[beat])
    return None if math.isnan(place) else Origin(references.origin[round(place)])


def reference_wave(references: ReferenceBeats, beat: int) -> Floats:
    """Return the reference beat [lead, sample] of a beat that has one, aligned with it."""
    place = float(references.place[beat])
    early_uv, late_uv = references.waves_uv[[math.floor(place), math.ceil(place)]]
    wave_uv = early_uv + np.float32(place % 1) * (late_uv - early_uv)
    return delayed(wave_uv[None], references.lag_ms[beat : beat + 1])[0]
