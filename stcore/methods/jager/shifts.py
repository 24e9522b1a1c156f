"""Axis shifts by the seven rules of Jager (1991), Table 1."""

from dataclasses import make_dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from stcore.methods.jager.averages import PROJECTION, R_AMPLITUDE, STEP_S
from stcore.methods.step_operators import Steps, step_operators, step_times_s
from stcore.reference.steps import measure_step
from stcore.results import Measurements, Shift, ShiftKind
from stcore.runtime.stage import parameter
from stcore.series import Bools, Floats, moving_mean

# For each rule: Nτ and Mτ in seconds, then (FT, DT) of each function that must step.
TABLE_1: tuple[tuple[int, int, dict[str, tuple[float, float]]], ...] = (
    (300, 50, {"st": (5.4, 100)}),
    (150, 75, {"st": (8.1, 80), "r": (22.5, 300)}),
    (150, 75, {"st": (13.5, 100), "r": (90, 900)}),
    (150, 75, {"st": (9, 100), "p": (90, 400)}),
    (150, 75, {"st": (15.7, 100), "an": (9, 45)}),
    (150, 75, {"st": (13.5, 100), "r": (45, 600), "p": (90, 400)}),
    (90, 75, {"st": (11.3, 150), "r": (75, 700), "p": (75, 500)}),
)
_FUNCTIONS = {
    "st": ("ST level", "µV", 1000),
    "r": ("R amplitude", "µV", 5000),
    "p": ("projection", "µV", 5000),
    "an": ("axis angle", "°", 180),
}
# Rules that fire this close together have seen the same shift.
_ONE_SHIFT_S = 75


def _table_as_parameters() -> list[tuple[str, type, Any]]:
    smoothing = parameter(7, "Moving average of the QRS functions", "samples of 5 s", 1, 31)
    made: list[tuple[str, type, Any]] = [("smoothing", int, smoothing)]
    for number, (interval_s, separation_s, thresholds) in enumerate(TABLE_1, 1):
        name, label = f"rule{number}", f"Rule {number}:"
        made.append(
            (f"{name}_interval_s", int, parameter(interval_s, f"{label} intervals (Nτ)", "s", 10, 900))
        )
        made.append(
            (f"{name}_separation_s", int, parameter(separation_s, f"{label} apart (Mτ)", "s", 5, 300))
        )
        for function, (flat, step) in thresholds.items():
            words, unit, high = _FUNCTIONS[function]
            for ending, value, meaning in (
                ("flat", flat, "flat below (FT)"),
                ("step", step, "step above (DT)"),
            ):
                cell = parameter(float(value), f"{label} {words} {meaning}", unit, 0, high)
                made.append((f"{name}_{function}_{ending}", float, cell))
    return made


# The settings have a field for each cell of the table, such as `rule2_r_step`.
ShiftRules: Any = make_dataclass("ShiftRules", _table_as_parameters(), frozen=True)


def find_axis_shifts(measured: Measurements, rules: Any) -> tuple[Shift, ...]:
    """Return the times at which some rule fires."""
    return tuple(
        Shift(time_s, ShiftKind.AXIS, measure_step(measured.trends, time_s))
        for time_s in step_times_s(measured, partial(_mark, rules=rules), _ONE_SHIFT_S)
    )


def auxiliary_functions(features: Floats, smoothing: int) -> dict[str, Floats]:
    """Return r and p [time, lead], and the angle `an` [time, 1] from the first two leads."""
    projection_uv = features[..., PROJECTION]
    angle_deg = np.full((len(features), 1), np.nan)
    if projection_uv.shape[1] > 1:
        is_known = np.isfinite(projection_uv[:, :2]).all(axis=1)
        across_uv, up_uv = projection_uv[is_known, :2].T
        angle_deg[is_known, 0] = np.degrees(np.unwrap(np.arctan2(up_uv, across_uv)))
    functions = {"r": features[..., R_AMPLITUDE], "p": projection_uv, "an": angle_deg}
    return {
        name: np.where(np.isnan(values), np.nan, moving_mean(values, smoothing))
        for name, values in functions.items()
    }


def fired_rules(functions: dict[str, Floats], rules: Any) -> Bools:
    """Return [rule, time]: whether all conditions of a rule hold in some one lead."""

    @cache
    def steps_of(name: str, length: int, separation: int) -> Steps:
        steps = step_operators(functions[name], length, separation)
        if name in ("r", "p"):
            return Steps(np.nansum(np.abs(steps.step), axis=1, keepdims=True), steps.unevenness)
        return steps

    fired = np.zeros((len(TABLE_1), len(functions["st"])), bool)
    for row, (_, _, thresholds) in enumerate(TABLE_1):
        cells = {name.removeprefix(f"rule{row + 1}_"): value for name, value in vars(rules).items()}
        length, separation = round(cells["interval_s"] / STEP_S), round(cells["separation_s"] / STEP_S)
        holds = np.ones(functions["st"].shape, bool)
        for name in thresholds:
            holds &= steps_of(name, length, separation).found(cells[f"{name}_flat"], cells[f"{name}_step"])
        fired[row] = holds.any(axis=1)
    return fired


def _mark(level_uv: Floats, features: Floats, rules: Any) -> Bools:
    return fired_rules({"st": level_uv, **auxiliary_functions(features, rules.smoothing)}, rules).max(axis=0)
