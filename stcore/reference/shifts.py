"""The default method's shifts: sudden steps of the ST level that have the form of a change of posture."""

from dataclasses import dataclass

import numpy as np

from stcore.measure import outline
from stcore.measure.measured import MeasuredBeats, by_shape
from stcore.reference.alignment import delayed, lags_ms, laid_on
from stcore.reference.form import Form, form_of
from stcore.reference.qrs_changes import abrupt_steps, lasting_flips_s, moment_of_change_s
from stcore.reference.quiet import TRANSITION_S
from stcore.reference.steps import STEP_REACH_S, measure_step
from stcore.results import Shift, ShiftKind
from stcore.runtime.stage import parameter
from stcore.series import Floats, Ints

# No ischemia makes this share of its change of the QRS within this time. Then a smaller change will do.
_MIN_INSTANT_SHARE = 0.45
_INSTANT_S = 4
_INSTANT_RATIO_SHARE = 1 / 4
# A deep breath can change the QRS by less than this as quickly.
_MIN_INSTANT_PERCENT = 30
# A change of the time from the IRP to J by this much is one of conduction.
_CONDUCTION_WIDTH_MS = 28.0


@dataclass(frozen=True)
class ShiftSearch:
    least_step_uv: float = parameter(40.0, "Smallest ST step of a shift", "µV", 20, 500)
    qrs_abruptness: float = parameter(5.0, "QRS change over its scatter", "", 2, 50)
    # More than for a positional change, which is listed with its deviation, where a shift hides it.
    qrs_over_st: float = parameter(1.8, "RMS QRS change over the ST step", "", 0, 10)


def find_shifts(measured: MeasuredBeats, settings: ShiftSearch) -> tuple[Shift, ...]:
    """Return the shifts within each shape of the `measured` beats, and at lasting flips between shapes."""
    # By time, since two moments beside one unreadable stretch can describe the same change.
    shifts: dict[float, Shift | None] = {}
    for own in by_shape(measured).values():
        for at in abrupt_steps(own.outlines, settings.qrs_abruptness):
            if not _is_large(measure_step(own.trends, at * outline.STEP_S), settings):
                continue
            time_s = moment_of_change_s(own.outlines, at)
            if time_s is not None and _is_positional(own, time_s, settings.qrs_over_st):
                shifts[time_s] = _shift_at(own, time_s, settings)
    # The new shape has reference beats of its own whatever its form, so the step must be shown to the reader.
    for time_s in lasting_flips_s(measured.beats):
        shifts[time_s] = _shift_at(measured, time_s, settings)
    return tuple(shift for _, shift in sorted(shifts.items()) if shift)


def _is_large(step_uv: tuple[float | None, ...], settings: ShiftSearch) -> bool:
    return any(abs(each_uv or 0) >= settings.least_step_uv for each_uv in step_uv)


def _shift_at(measured: MeasuredBeats, time_s: float, settings: ShiftSearch) -> Shift | None:
    step_uv, beats = measure_step(measured.trends, time_s), _beats_beside(measured, time_s)
    if len(beats) < 2 or not _is_large(step_uv, settings):
        return None
    widths_ms = measured.points.j_ms[beats] - np.fmin.reduce(measured.points.irp_ms[beats], axis=1)
    kind = ShiftKind.CONDUCTION if np.ptp(widths_ms) >= _CONDUCTION_WIDTH_MS else ShiftKind.AXIS
    return Shift(time_s, kind, step_uv)


def _is_positional(measured: MeasuredBeats, time_s: float, min_qrs_ratio: float) -> bool:
    """Whether the beat on each side of a moment differs from the other as a change of posture would."""
    beats = _beats_beside(measured, time_s)
    if len(beats) < 2:
        return False
    waves_uv, points = measured.waves_uv(beats), measured.points
    forms: list[Form] = []
    for beat, wave_uv, other_uv in zip(beats, waves_uv, waves_uv[::-1], strict=True):
        points_ms = np.fmin.reduce(points.irp_ms[beat]), points.j_ms[beat], measured.levels.st_ms[beat]
        if not (form := form_of(wave_uv, laid_on(wave_uv, other_uv), *points_ms)):
            return False
        forms.append(form)
    if all(form.is_positional(min_qrs_ratio) for form in forms):
        return True
    return (
        min(form.qrs_ratio for form in forms) >= _INSTANT_RATIO_SHARE * min_qrs_ratio
        and max(form.qrs_percent for form in forms) >= _MIN_INSTANT_PERCENT
        and _is_instant(measured, time_s, beats, waves_uv)
    )


def _is_instant(measured: MeasuredBeats, time_s: float, beside: Ints, beside_uv: Floats) -> bool:
    """Whether the single beats go from the QRS on one side to that on the other at once."""
    first, stop = beside[0], beside[1] + 1
    rows = first + np.flatnonzero((measured.averager.weight[first:stop] > 0).any(axis=1))
    if not len(rows):
        return False
    at_s = measured.beats.time_s[rows]
    # All are aligned first, since a fiducial point may hop in the middle of a gradual change.
    before_uv, after_uv = beside_uv[0], laid_on(*beside_uv)
    singles_uv, middle_uv = measured.averager.singles_at(rows), (before_uv + after_uv)[None] / 2
    singles_uv = delayed(singles_uv, -lags_ms(singles_uv[..., outline.QRS_SAMPLES], middle_uv, 0 * rows))
    slopes_uv, change_uv = (
        np.nan_to_num(np.diff(each_uv[..., outline.QRS_SAMPLES]))
        for each_uv in (singles_uv, after_uv - before_uv)
    )
    progress = np.sum(slopes_uv * change_uv, axis=(1, 2)) / np.sum(change_uv**2)
    for middle_s in at_s[np.abs(at_s - time_s) < outline.STEP_S]:
        before, after = (
            progress[np.abs(at_s - middle_s - side * _INSTANT_S) <= _INSTANT_S / 2] for side in (-1, 1)
        )
        if min(len(before), len(after)) > 1 and after.min() - before.max() >= _MIN_INSTANT_SHARE:
            return True
    return False


def _beats_beside(measured: MeasuredBeats, time_s: float) -> Ints:
    """Return a beat on each side, clear of the change: the nearest that is measured in most leads."""
    sides, outlined = [], measured.outlines.beat
    for sign in (-1, 1):
        times_s = time_s + sign * np.arange(TRANSITION_S, STEP_REACH_S, outline.STEP_S)
        steps = np.rint(times_s / outline.STEP_S).astype(np.int64)
        beats = outlined[steps[(steps >= 0) & (steps < len(outlined))]]
        if len(beats := beats[beats >= 0]):
            sides.append(beats[np.isfinite(measured.levels.st_uv[beats]).sum(axis=1).argmax()])
    return np.array(sides, np.int64)
