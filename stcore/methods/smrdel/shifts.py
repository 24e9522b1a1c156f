"""Shifts as steps in the ST level and in the outlines of the QRS and the ST segment (Smrdel and Jager)."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from stcore.methods.smrdel.patterns import EARLY_QRS, QRS, QRS_MS, ST, STEP_S, mahalanobis_distance
from stcore.methods.step_operators import step_operators, step_times_s
from stcore.reference.steps import measure_step
from stcore.results import Measurements, Shift, ShiftKind
from stcore.runtime.stage import parameter
from stcore.series import Bools, Floats


@dataclass(frozen=True)
class ShiftSearch:
    """The two intervals are the paper's. It gives no thresholds."""

    step_s: int = parameter(72, "Interval of a step (T_a)", "s", 12, 300)
    flat_s: int = parameter(216, "Flat interval on each side (T_f)", "s", 36, 900)
    level_flat_uv: float = parameter(15.0, "ST level: flat below", "µV", 1, 200)
    level_step_uv: float = parameter(50.0, "ST level: step above", "µV", 10, 500)
    qrs_flat: float = parameter(0.5, "QRS distance: flat below", "", 0.01, 10)
    qrs_step: float = parameter(1.0, "QRS distance: step above", "", 0, 10)
    st_flat: float = parameter(0.3, "ST distance: flat below", "", 0.01, 10)
    st_step: float = parameter(0.25, "ST distance: step above", "", 0, 10)
    coefficients: int = parameter(5, "Karhunen-Loève coefficients", "", 1, 7)
    least_qrs_sd_uv: float = parameter(100.0, "Least spread of a QRS coefficient", "µV", 1, 500)
    least_st_sd_uv: float = parameter(25.0, "Least spread of an ST coefficient", "µV", 1, 500)
    conduction_percent: float = parameter(20.0, "Change of QRS width in a conduction shift", "%", 1, 200)


def find_shifts(measured: Measurements, search: ShiftSearch) -> tuple[Shift, ...]:
    """Return the times at which all three functions of some lead step together."""
    return tuple(
        Shift(time_s, _kind(measured, time_s, search), measure_step(measured.trends, time_s))
        for time_s in step_times_s(measured, partial(_mark, search=search), search.step_s)
    )


def _mark(level_uv: Floats, patterns_uv: Floats, search: ShiftSearch) -> Bools:
    length, separation = round(search.flat_s / STEP_S), round(search.step_s / STEP_S)
    found = step_operators(level_uv, length, separation).found(search.level_flat_uv, search.level_step_uv)
    for part, least_sd_uv, flat, step in (
        (EARLY_QRS, search.least_qrs_sd_uv, search.qrs_flat, search.qrs_step),
        (ST, search.least_st_sd_uv, search.st_flat, search.st_step),
    ):
        for lead in np.flatnonzero(found.any(axis=0)):
            vectors_uv = patterns_uv[:, lead, part]
            distance = mahalanobis_distance(vectors_uv, search.coefficients, least_sd_uv, first=length)
            found[:, lead] &= step_operators(distance[:, None], length, separation).found(flat, step)[:, 0]
    return found.max(axis=1)


def _kind(measured: Measurements, time_s: float, search: ShiftSearch) -> ShiftKind:
    """A change of conduction alters how long the QRS lasts; a change of axis mostly its height."""
    at, away, length = (round(span_s / STEP_S) for span_s in (time_s, search.step_s / 2, search.flat_s))
    qrs_uv = measured.outlines.features[..., QRS]
    sides = (
        qrs_uv[max(at - away - length, 0) : max(at - away, 0)],
        qrs_uv[at + away + 1 : at + away + 1 + length],
    )
    in_both = np.all([np.isfinite(side[..., 0]).any(axis=0) for side in sides], axis=0)
    before_ms, after_ms = (_width_ms(np.nanmean(side[:, in_both], axis=0)) for side in sides)
    is_conduction = max(before_ms, after_ms) > min(before_ms, after_ms) * (
        1 + search.conduction_percent / 100
    )
    return ShiftKind.CONDUCTION if is_conduction else ShiftKind.AXIS


def _width_ms(qrs_uv: Floats) -> float:
    """Return the spread in time of the QRS's energy over all leads."""
    energy = (qrs_uv.astype(np.float64) ** 2).sum(axis=0) + 1e-9
    centre_ms = np.average(QRS_MS, weights=energy)
    return float(np.sqrt(np.average((QRS_MS - centre_ms) ** 2, weights=energy)))
