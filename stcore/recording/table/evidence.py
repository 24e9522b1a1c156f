"""Weighing what a table's time column and its preamble say, into one rate and one start."""

import re
from dataclasses import dataclass, replace

import numpy as np

from stcore.recording import limits
from stcore.recording.dates import DAY_S, HOUR_S, find_clock, find_date
from stcore.recording.origin import Origin, Trust
from stcore.recording.source import PLACEHOLDER_RATE_HZ
from stcore.recording.table import words
from stcore.recording.table.cell_text import seconds_in
from stcore.recording.table.columns import Column, Role
from stcore.recording.table.layout import Layout
from stcore.recording.table.preamble import Start
from stcore.recording.table.times import STANDS_STILL, TimeFit
from stcore.recording.text import fold

_COLUMN = "the time column"
_UNITS = {1: "seconds", 1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds", DAY_S: "days"}
# Within these rates only one unit fits a column that names none.
_FASTEST_GUESS_HZ = 4100
# A recorder's true rate is this near to its nominal one.
_NOMINAL_SHARE = 0.02
# Rough stamps correct a stated rate only if it would misplace the end by more than this.
_MAX_DRIFT_S = 1
_WANDER_WARNED_S = 0.25
_MISSING_SHARE_WARNED = 0.005
# Present-day dates in seconds, whether counted from 1970 as in Unix or from 1900 as in a spreadsheet.
_DATES_S = (1e9, 5e9)


@dataclass(frozen=True)
class Rate:
    hz: float
    origin: Origin
    # By what share the true rate may differ.
    tolerance: float = 0


def weigh_rate(stated: Rate | None, column: Column | None, fit: TimeFit | None, fault: str) -> Rate:
    """`fit` is None where there is no time column, or where it has the `fault`."""
    if not column:
        return stated or _unknown("has no time column and no sampling rate")
    fitted = _column_rate(column, fit, stated) if fit else _unknown(f"its time column {fault}")
    if not stated:
        return fitted
    if fitted.origin.trust is Trust.UNKNOWN:
        return stated
    difference = abs(fitted.hz / stated.hz - 1)
    if difference <= fitted.tolerance:
        return replace(stated, origin=Origin(Trust.STATED, f"{stated.origin.text} and {_COLUMN}"))
    if difference <= _NOMINAL_SHARE:
        warning = "" if fitted.origin.trust is Trust.GUESSED else fitted.origin.warning
        return replace(fitted, origin=Origin(Trust.STATED, fitted.origin.text, warning))
    if fitted.origin.trust is Trust.GUESSED:
        return stated
    # The file contradicts itself. Only exact times in a stated unit outweigh a stated rate.
    is_exact = (
        fitted.origin.trust is Trust.STATED and fit is not None and not (fit.is_rough or _counts_rows(fit))
    )
    if is_exact and stated.origin.trust < Trust.STATED:
        return fitted
    used = fitted if is_exact else stated
    warning = (
        f"The file states {stated.hz:g} Hz, but its time column gives {fitted.hz:.5g} Hz; "
        f"{used.hz:.5g} Hz was used. If that is wrong, override the rate."
    )
    return Rate(used.hz, Origin(Trust.INFERRED, used.origin.text, warning))


def column_warnings(column: Column | None, fit: TimeFit | None, fault: str) -> list[str]:
    """Say where the rows were taken as evenly spaced against the word of the time column."""
    if column and column.is_called_time and fault not in ("", STANDS_STILL):
        return [f"The time column {fault}; the rows were taken as evenly spaced."]
    is_index = column and fit and not column.is_called_time and _counts_rows(fit)
    if fit and is_index and (share := 1 - 1 / fit.period) > _MISSING_SHARE_WARNED:
        return [f"Single rows are missing, {100 * share:.1f} % in all: heart rates are too high by as much."]
    return []


def _unknown(cause: str) -> Rate:
    return Rate(PLACEHOLDER_RATE_HZ, Origin(Trust.UNKNOWN, cause))


def _counts_rows(fit: TimeFit) -> bool:
    """Some rows may be missing."""
    return 1 - _NOMINAL_SHARE < fit.period < 1.5 and not _is_date(fit, 1e-3)


def _is_date(fit: TimeFit, seconds: float) -> bool:
    return _DATES_S[0] < fit.first_stamp * seconds < _DATES_S[1]


def _time_unit(column: Column, fit: TimeFit, stated: Rate | None) -> tuple[float, Origin]:
    """Return the seconds in one unit of the column, and how that is known; 0 if it is not."""
    known = Trust.INFERRED if fit.has_packets else Trust.STATED
    if seconds := seconds_in(column.title.unit) if column.role is Role.TIME else 1:
        return seconds, Origin(known, _COLUMN)
    if column.is_index or _counts_rows(fit):
        return 0, Origin(Trust.UNKNOWN, "its time column counts rows, which could be samples or milliseconds")
    for seconds, name in _UNITS.items():
        rate_hz = 1 / (fit.period * seconds)
        is_as_stated = stated and abs(rate_hz / stated.hz - 1) <= _NOMINAL_SHARE
        if limits.LOWEST_RATE_HZ <= rate_hz <= _FASTEST_GUESS_HZ or is_as_stated:
            if _is_date(fit, seconds):
                return seconds, Origin(known, f"{_COLUMN} in {name}")
            # Nothing but seconds advances by a small fraction from row to row.
            if seconds == 1 and (column.is_called_time or not fit.is_rough):
                return seconds, Origin(Trust.INFERRED, f"{_COLUMN} as {name}")
            warning = f"The time column names no unit; {name} were assumed, which gives {rate_hz:.5g} Hz."
            return seconds, Origin(Trust.GUESSED, f"{_COLUMN} as {name}", warning)
    return 0, Origin(Trust.UNKNOWN, f"its time column advances {fit.period:.4g} a row and names no unit")


def _column_rate(column: Column, fit: TimeFit, stated: Rate | None) -> Rate:
    seconds, origin = _time_unit(column, fit, stated)
    if not seconds:
        return _unknown(origin.text)
    rate_hz = 1 / (fit.period * seconds)
    if not limits.is_usable_rate(rate_hz):
        return _unknown(f"its time column gives a rate of {rate_hz:.4g} Hz, {limits.OUTSIDE_RATES}")
    rows = int(np.diff(fit.edges).max())
    # Only the rounding of the arithmetic or of the stamps is taken out: a sample or two in all, at most.
    if abs(rate_hz - round(rate_hz)) / rate_hz * rows < (2 if fit.is_rough else 0.25):
        rate_hz = round(rate_hz)
    if (wander_s := fit.wander * seconds) > _WANDER_WARNED_S:
        origin = replace(
            origin, warning=f"The time column is uneven: times may be off by up to {wander_s:.2g} s."
        )
    return Rate(rate_hz, origin, min(0.1, (_MAX_DRIFT_S * rate_hz if fit.is_rough else 0.5) / rows))


def weigh_start(stated: Start, layout: Layout, fit: TimeFit | None) -> Start:
    """The first row's own stamp is the most exact, unless the column is elapsed time."""
    column = layout.time
    is_cut = bool(column and column.role is Role.MINUTES)
    clock_s, day = find_clock(layout.first_stamp, requires_seconds=not is_cut), find_date(layout.first_stamp)
    if clock_s is None:
        return stated
    has_date = bool(re.search(r"\d[-/.]\w+[-/.]\d", layout.first_stamp))
    is_elapsed = clock_s < 1 or (column and re.search(words.ELAPSED, fold(column.title.name)))
    is_far = stated.clock_s is not None and abs(clock_s - stated.clock_s) > HOUR_S
    if not has_date and (is_elapsed or is_far):
        return stated
    if is_cut and stated.clock_s is not None and not is_far:
        return replace(stated, day=day or stated.day)
    # The rows before the first change of minute tell the seconds.
    lead_in_s = round(min(max(fit.onsets[0], 0), 59)) if is_cut and fit else 0
    return Start(clock_s + lead_in_s, day or stated.day, "the first time stamp")
