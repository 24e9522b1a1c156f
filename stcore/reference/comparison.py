"""An average beat beside its reference beat, as the window and the report draw them."""

from dataclasses import dataclass

import numpy as np

from stcore.beats.signal import mean_around
from stcore.measure.averages import Averager
from stcore.measure.levels import Reading
from stcore.results import Analysis
from stcore.results.lookup import reference_beat
from stcore.series import Floats


@dataclass(frozen=True, eq=False)
class Comparison:
    """Waves are [lead, BEAT_SAMPLES], aligned on the QRS and counted from the beat's IRP. NaN: none."""

    wave_uv: Floats
    reference_uv: Floats
    # For each lead, the time that its reference beat stands for.
    reference_s: tuple[float | None, ...]
    # [lead] What a pinned level adds to the reference beat's own ST level.
    offset_uv: Floats
    # Whether the deviation is the difference of the two. A published method only shows a quiet beat.
    is_subtracted: bool

    @property
    def difference_uv(self) -> Floats:
        return self.wave_uv - self.reference_uv


def compare(analysis: Analysis, averager: Averager, beat: int) -> Comparison:
    """Return the average beat at a `beat` of an `analysis`, and its reference beat."""

    def levelled(beat: int) -> Floats:
        wave_uv = averager.averages(np.array([beat]))[0]
        return wave_uv - mean_around(wave_uv, analysis.points.irp_ms[beat], Reading.irp_width_ms)[:, None]

    wave_uv, time_s = levelled(beat), analysis.beats.time_s
    others = [reference_beat(analysis, float(time_s[beat]), lead) for lead in range(len(wave_uv))]
    reference_uv = np.full_like(wave_uv, np.nan)
    for lead, other in enumerate(others):
        if other is not None:
            reference_uv[lead] = levelled(other)[lead]
    times_s = tuple(None if other is None else float(time_s[other]) for other in others)
    return Comparison(wave_uv, reference_uv, times_s, np.zeros(len(wave_uv)), is_subtracted=False)
