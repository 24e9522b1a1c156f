"""The ST level and slope of each beat's average."""

from dataclasses import dataclass, replace

import numpy as np

from stcore.beats.signal import BEAT_SAMPLES, FIDUCIAL_INDEX, first_sample, mean_around, samples_in
from stcore.measure.averages import Averager
from stcore.measure.trends import rate_around
from stcore.results import SAMPLE_MS, Beats, Levels, Points
from stcore.runtime.kernels import kernel
from stcore.runtime.stage import parameter
from stcore.series import Floats, Ints

# The slope is read from this long after J, clear of the end of the QRS, to the measuring point.
SLOPE_FROM_MS = 20
# Within these samples of a beat's window, a slope of this share of the steepest belongs to the QRS.
_QRS_SAMPLES = slice(FIDUCIAL_INDEX - 20, FIDUCIAL_INDEX + 25)
_STEEP_SHARE = 0.3


@dataclass(frozen=True, eq=False)
class Reading:
    """The level is the mean around `offset_ms` [beat] after J, less the mean around the IRP."""

    offset_ms: Floats
    irp_width_ms: float = 20
    st_width_ms: float = 20
    # A level with a larger standard error is not reported.
    most_sd_uv: float = np.inf


@dataclass(frozen=True)
class MeasuringPoint:
    """Smrdel (2011), equation 7."""

    under_100_bpm_ms: float = parameter(80.0, "After J, under 100 bpm", "ms", 40, 120)
    under_110_bpm_ms: float = parameter(72.0, "After J, 100 to 110 bpm", "ms", 40, 120)
    under_120_bpm_ms: float = parameter(64.0, "After J, 110 to 120 bpm", "ms", 40, 120)
    from_120_bpm_ms: float = parameter(60.0, "After J, from 120 bpm", "ms", 40, 120)
    width_ms: float = parameter(20.0, "Width of each reading", "ms", 4, 40)


@dataclass(frozen=True)
class GuardedMeasuringPoint(MeasuringPoint):
    most_sd_uv: float = parameter(30.0, "Largest standard error of a level", "µV", 5, 1000)


def offsets_for_rate(hr_bpm: Floats, settings: MeasuringPoint) -> Floats:
    """Return how long after J the level is read. An unknown rate counts as a slow one."""
    offsets_ms = (
        settings.under_100_bpm_ms,
        settings.under_110_bpm_ms,
        settings.under_120_bpm_ms,
        settings.from_120_bpm_ms,
    )
    band = (hr_bpm >= 100).astype(np.int8) + (hr_bpm >= 110) + (hr_bpm >= 120)
    return np.array(offsets_ms, np.float32)[band]


def reading_by_rate(beats: Beats, settings: MeasuringPoint) -> Reading:
    """Choose the measuring point by each beat's own heart rate."""
    return Reading(offsets_for_rate(beats.hr_bpm, settings), settings.width_ms, settings.width_ms)


def reading_by_mean_rate(beats: Beats, settings: GuardedMeasuringPoint) -> Reading:
    """Choose it by the rate around each beat, so that an irregular rhythm does not make it jump."""
    offset_ms = offsets_for_rate(rate_around(beats, beats.time_s), settings)
    return Reading(offset_ms, settings.width_ms, settings.width_ms, settings.most_sd_uv)


def at_fixed_point(reading: Reading, after_j_ms: float | None) -> Reading:
    """Read every beat this long after J. None leaves the reading as it is."""
    if after_j_ms is None:
        return reading
    return replace(reading, offset_ms=np.full_like(reading.offset_ms, after_j_ms))


def earliest_j_ms(wave_uv: Floats) -> float:
    """Return where the steep part of an average beat's QRS [lead, BEAT_SAMPLES] ends. J cannot lie before."""
    speed = np.linalg.norm(np.nan_to_num(np.diff(wave_uv[:, _QRS_SAMPLES])), axis=0)
    last = np.flatnonzero(speed >= _STEEP_SHARE * speed.max())[-1] if speed.any() else 0
    return float(max(_QRS_SAMPLES.start + last + 1 - FIDUCIAL_INDEX, 1) * SAMPLE_MS)


def level_of(wave_uv: Floats, irp_ms: Floats | float, st_ms: Floats | float, reading: Reading) -> Floats:
    """Return the ST level of average beats [..., BEAT_SAMPLES], as `measure_levels` would give it."""
    return mean_around(wave_uv, st_ms, reading.st_width_ms) - mean_around(
        wave_uv, irp_ms, reading.irp_width_ms
    )


def measure_levels(averager: Averager, span: range, points: Points, reading: Reading) -> Levels:
    """Return the levels of the beats in `span`.

    The level of an average is the average of its beats' levels. Reading the single beats is quicker than
    building the average, and their scatter gives the standard error.
    """
    part = slice(span.start, span.stop)
    windows = averager.windows
    low, high = windows.first[part].min(), windows.stop[part].max()
    signal_uv, starts = averager.stretch(low, high)
    j_ms, offset_ms = points.j_ms[part], reading.offset_ms[part]
    st_ms = (j_ms + offset_ms).astype(np.float32)
    irp_count, st_count = samples_in(reading.irp_width_ms), samples_in(reading.st_width_ms)
    level_uv, sd_uv, rise_uv = _read_levels(
        signal_uv,
        starts,
        averager.weight[low:high],
        windows.shapes(slice(low, high)),
        windows.first[part] - low,
        windows.stop[part] - low,
        windows.shapes(part),
        windows.least_beats,
        first_sample(points.irp_ms[part], irp_count),
        irp_count,
        first_sample(j_ms + SLOPE_FROM_MS, st_count),
        first_sample(st_ms, st_count),
        st_count,
        BEAT_SAMPLES,
    )
    is_unsure = sd_uv > reading.most_sd_uv
    level_uv[is_unsure] = sd_uv[is_unsure] = rise_uv[is_unsure] = np.nan
    slope_uv_per_s = rise_uv * (1000 / (offset_ms - SLOPE_FROM_MS))[:, None]
    return Levels(st_ms, level_uv, sd_uv, slope_uv_per_s.astype(np.float32))


@kernel
def _sum_up(sums: Floats, lead_uv: Floats, first: int, count: int) -> None:
    """Keep the mean of some samples, and how it changes one sample later."""
    total = 0.0
    for k in range(first, first + count):
        total += lead_uv[np.uint64(k)]
    sums[0] = total / count
    sums[1] = (lead_uv[first + count] - lead_uv[first]) / count


@kernel
def _read_levels(
    signal_uv: Floats,
    starts: Ints,
    weight: Floats,
    shape: Ints,
    first: Ints,
    stop: Ints,
    wanted: Ints,
    least_beats: int,
    irp_at: Floats,
    irp_count: int,
    early_at: Floats,
    st_at: Floats,
    st_count: int,
    beat_samples: int,
) -> tuple[Floats, Floats, Floats]:
    level_uv = np.full(irp_at.shape, np.nan, np.float32)
    sd_uv = np.full(irp_at.shape, np.nan, np.float32)
    rise_uv = np.full(irp_at.shape, np.nan, np.float32)
    # [beat, (IRP, early, ST)] The points move slowly, so a beat's sums serve many averages.
    sums = np.empty((len(starts), 3, 2))
    summed_at = np.empty(len(starts), np.int64)
    for lead in range(irp_at.shape[1]):
        lead_uv = signal_uv[lead]
        for beat in range(len(starts)):
            summed_at[beat] = -1
        for row in range(len(first)):
            irp, early, st = irp_at[row, lead], early_at[row], st_at[row]
            # Written so that NaN fails too.
            if not (0 <= irp < beat_samples - irp_count and 0 <= early <= st < beat_samples - st_count):
                continue
            wholes = (int(irp) * beat_samples + int(early)) * beat_samples + int(st)
            irp_part, early_part, st_part = irp - int(irp), early - int(early), st - int(st)
            count = 0
            total = level = square = rise = total_squared = 0.0
            for beat in range(first[row], stop[row]):
                share = weight[beat, lead]
                if share > 0 and shape[beat] == wanted[row]:
                    if summed_at[beat] != wholes:
                        summed_at[beat] = wholes
                        _sum_up(sums[beat, 0], lead_uv, starts[beat] + int(irp), irp_count)
                        _sum_up(sums[beat, 1], lead_uv, starts[beat] + int(early), st_count)
                        _sum_up(sums[beat, 2], lead_uv, starts[beat] + int(st), st_count)
                    st_uv = sums[beat, 2, 0] + st_part * sums[beat, 2, 1]
                    single_uv = st_uv - sums[beat, 0, 0] - irp_part * sums[beat, 0, 1]
                    rise += share * (st_uv - sums[beat, 1, 0] - early_part * sums[beat, 1, 1])
                    level += share * single_uv
                    square += share * single_uv * single_uv
                    total += share
                    total_squared += share * share
                    count += 1
            if count >= least_beats:
                level_uv[row, lead] = level / total
                rise_uv[row, lead] = rise / total
                effective_count = total * total / total_squared
                if effective_count > 1.01:
                    variance = max(square / total - (level / total) ** 2, 0.0)
                    sd_uv[row, lead] = np.sqrt(variance / (effective_count - 1))
    return level_uv, sd_uv, rise_uv
