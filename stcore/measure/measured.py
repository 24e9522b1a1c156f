"""What the stages after the ST level may look at, the average beats included."""

from dataclasses import dataclass, replace

import numpy as np

from stcore.beats.signal import mean_around
from stcore.measure import outline
from stcore.measure.averages import Averager
from stcore.measure.levels import Reading
from stcore.results import Measurements, Points
from stcore.series import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class MeasuredBeats(Measurements):
    averager: Averager
    automatic_points: Points
    points: Points
    reading: Reading

    def waves_uv(self, beats: Ints) -> Floats:
        """Return the averages [beat, lead, sample] of rising beat numbers, each counted from its IRP."""
        waves_uv = self.averager.averages(beats)
        irp_uv = mean_around(waves_uv, self.points.irp_ms[beats], self.reading.irp_width_ms)
        waves_uv -= np.where(np.isnan(self.levels.st_uv[beats]), np.nan, irp_uv)[..., None]
        return waves_uv


def by_shape(measured: MeasuredBeats) -> dict[int, MeasuredBeats]:
    """Return the measurements of each shape alone: its outlines, and its ST level, with NaN elsewhere."""
    outlines, trends = measured.outlines, measured.trends
    # The last value stands for no beat.
    shape = np.append(measured.beats.shape, np.int8(-1))[outlines.beat]
    numbers = np.unique(shape[shape >= 0]).tolist()
    if len(numbers) < 2:
        return dict.fromkeys(numbers, measured)
    step = np.rint(trends.time_s / outline.STEP_S).astype(np.int64).clip(max=len(shape) - 1)
    level_uv = np.where(np.isnan(trends.level_uv), np.nan, measured.levels.st_uv[outlines.beat[step]])

    def alone(is_own: Bools) -> MeasuredBeats:
        features = np.where(is_own[:, None, None], outlines.features, np.nan)
        return replace(
            measured,
            outlines=replace(outlines, features=features, beat=np.where(is_own, outlines.beat, -1)),
            trends=replace(trends, level_uv=np.where(is_own[step, None], level_uv, np.nan)),
        )

    return {number: alone(shape == number) for number in numbers}
