"""The sampling rate and the gaps that a table's time column implies."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stcore.arrays import Floats, Ints
from stcore.recording import limits
from stcore.recording.dates import DAY_S, possible_dates
from stcore.recording.limits import FormatError

_HOUR_S = 3600
# Times are examined this many rows at a time, and fitted as the means of shorter pieces.
_BLOCK_ROWS = 1 << 17
_PIECE_ROWS = 1024
# A jump is a gap only if the times stay late for this many rows; a late stamp catches up.
_LASTING_ROWS = 64
# Within these rates only one of s, ms, µs and ns fits a column that names no unit.
_FASTEST_GUESS_HZ = 4100
_MOST_RATE_CHANGE = 0.1
_WANDER_WARNED_S = 0.25


class UnusableTimesError(Exception):
    """The column gives no rate. The text completes "its time column …"."""


class RowNumbersError(UnusableTimesError):
    """The column is sound, but may only number the rows."""


class ClockUnwrapper:
    """Turns times of day into a running time. A row's date and zone are read only where the clock jumps."""

    def __init__(self) -> None:
        self._last: tuple[float, str] | None = None
        self._shift_s = 0.0
        self.was_set_back = False

    def unwrap(self, clock_s: Floats, line_of: Callable[[int], str]) -> Floats:
        before_s, before_line = self._last or (clock_s[0], "")
        steps = np.diff(clock_s, prepend=before_s)
        shifts = np.zeros(len(steps))
        for row in np.flatnonzero(np.abs(steps) > 1.5).tolist():
            shifts[row] = self._shift(
                float(steps[row]), line_of(row - 1) if row else before_line, line_of(row)
            )
        running = clock_s + self._shift_s + (np.cumsum(shifts) if shifts.any() else 0)
        self._last, self._shift_s = (clock_s[-1], line_of(len(steps) - 1)), self._shift_s + shifts.sum()
        return running

    def _shift(self, step_s: float, before: str, after: str) -> float:
        zone_s = _zone_s(before) - _zone_s(after)
        pairs = zip(possible_dates(before), possible_dates(after), strict=True)
        days = [(new - old).days for old, new in pairs if old and new]
        # Of day-month and month-day, the order that moves time forward least is the one in use.
        shift_s = zone_s + DAY_S * min(days, key=lambda count: (count < 0, abs(count)), default=0)
        if abs(step_s + shift_s + _HOUR_S) < 1.5:
            # The end of summer time, or minutes and seconds that have come round.
            self.was_set_back |= bool(re.search(r"\d:\d\d:\d\d", after))
            return shift_s + _HOUR_S
        return shift_s + (DAY_S if not days and step_s < -_HOUR_S else 0)


def _zone_s(line: str) -> int:
    found = re.search(r":\d\d:\d\d(?:[.,]\d+)? ?([-+])([01]\d):?([034][05])(?![\d.])", line)
    return int(f"{found[1]}1") * (int(found[2]) * _HOUR_S + int(found[3]) * 60) if found else 0


@dataclass(frozen=True)
class Timing:
    rate_hz: float
    # The rows at which stretches begin and the last one ends, and each stretch's onset.
    edges: Ints
    onsets_s: Floats
    warnings: tuple[str, ...] = ()


def _find_jumps(times: Floats) -> tuple[Ints, float]:
    """Return the rows that follow a gap, and the longest step that rounding or jitter explains."""
    steps = np.diff(times)
    rising = steps[steps > 0]
    if not len(rising):
        return np.empty(0, np.int64), 0
    usual = float(np.quantile(rising[:: 1 + len(rising) // 20_000 * 2], 0.99, method="lower"))
    # Times written to a tick as long as a step move two ticks now and then.
    tick = 10.0 ** round(np.log10(usual))
    longest = (2.5 if abs(usual / tick - 1) < 0.01 else 1.75) * usual
    jumps = np.flatnonzero(steps > longest) + 1
    if len(jumps):
        period = steps[steps <= longest].mean()
        delay = times - period * np.arange(len(times))
        lasting = [
            delay[row : row + _LASTING_ROWS].min() - delay[max(0, row - _LASTING_ROWS) : row].max()
            > period / 2
            for row in jumps.tolist()
        ]
        jumps = jumps[lasting]
    return jumps, longest


def fit_times(read: Callable[[int, int], Floats], count: int, seconds: float | None) -> Timing:
    """Fit one rate to all rows. `seconds` is the size of the column's unit, if it is known."""
    origin, edges, pieces, longest = float(read(0, 1)[0]), [0], [], 0.0
    worst_step, worst_row = 0.0, 0
    for start in range(0, count, _BLOCK_ROWS):
        stop = min(count, start + _BLOCK_ROWS)
        first = max(0, min(start - _LASTING_ROWS, count - _BLOCK_ROWS))
        times = read(first, min(count, stop + _LASTING_ROWS)) - origin
        jumps, step = _find_jumps(times)
        longest = max(longest, step)
        if len(steps := np.diff(times)) and steps.min() < worst_step:
            worst_step, worst_row = float(steps.min()), first + int(steps.argmin()) + 1
        inside = [row for row in (jumps + first).tolist() if start <= row < stop]
        edges += inside
        limits.check_count("gaps or more", len(edges) - 1, limits.MOST_GAPS)
        cuts = np.union1d(np.arange(start, stop, _PIECE_ROWS), np.array(inside, np.int64))
        pieces.append(_summarise(times[start - first : stop - first], cuts - start, start))
    if not longest and worst_step:
        raise FormatError("its rows are in reverse order of time; sort them from first to last")
    if worst_step < -25 * longest:
        raise UnusableTimesError(f"runs backwards at row {worst_row + 1:,} of the samples")
    return _fit_line(np.concatenate(pieces, axis=1), np.array([*edges, count]), seconds, longest)


def _summarise(times: Floats, cuts: Ints, first_row: int) -> Floats:
    """Return, for each piece, its length, mean row, mean time, and the covariance sum of row and time."""
    lengths = np.diff(cuts, append=len(times))
    rows = cuts + (lengths - 1) / 2
    means = np.add.reduceat(times, cuts) / lengths
    products = (np.arange(len(times)) - np.repeat(rows, lengths)) * (times - np.repeat(means, lengths))
    return np.stack([lengths, rows + first_row, means, np.add.reduceat(products, cuts)])


def _fit_line(pieces: Floats, edges: Ints, seconds: float | None, longest: float) -> Timing:
    """Least squares with one slope, and an intercept for each stretch."""
    lengths, rows, times, products = pieces
    stretch = np.searchsorted(edges, rows, side="right") - 1
    mean_rows, mean_times = (
        np.bincount(stretch, lengths * column) / np.diff(edges) for column in (rows, times)
    )
    row_offsets, time_offsets = rows - mean_rows[stretch], times - mean_times[stretch]
    spreads = np.bincount(stretch, lengths * (lengths**2 - 1) / 12 + lengths * row_offsets**2)
    covariances = np.bincount(stretch, products + lengths * row_offsets * time_offsets)
    period = float(covariances.sum() / spreads.sum()) if spreads.any() else 0
    if not period > 1e-30:
        raise UnusableTimesError("does not advance")
    seconds = seconds or _guess_unit(period)
    rate_hz = 1 / (period * seconds)
    if not limits.is_usable_rate(rate_hz):
        raise UnusableTimesError(f"gives a rate of {rate_hz:.4g} Hz, {limits.OUTSIDE_RATES}")
    wander = time_offsets - period * row_offsets
    # The rate must hold from piece to piece, and in each stretch that is long enough to tell.
    is_bent = np.abs(np.diff(wander)) > _MOST_RATE_CHANGE * period * np.diff(rows) + longest
    is_tilted = np.abs(covariances - period * spreads) > _MOST_RATE_CHANGE * period * spreads
    if is_bent[np.diff(stretch) == 0].any() or is_tilted[np.diff(edges) * period > 100 * longest].any():
        raise UnusableTimesError("does not keep to one rate")
    # Only the rounding of the arithmetic or of the stamps is taken out: a quarter of a sample in all.
    if abs(rate_hz - round(rate_hz)) / rate_hz * np.diff(edges).max() < 0.25:
        rate_hz = round(rate_hz)
    wander_s = float(np.abs(wander).max() * seconds)
    warning = f"The time column is uneven: times may be off by up to {wander_s:.2g} s."
    onsets_s = (mean_times - period * (mean_rows - edges[:-1])) * seconds
    return Timing(rate_hz, edges, onsets_s, (warning,) if wander_s > _WANDER_WARNED_S else ())


def _guess_unit(period: float) -> float:
    if abs(period - 1) < 1e-6:
        raise RowNumbersError("counts 1 a row, which could be samples or milliseconds")
    for seconds in (1, 1e-3, 1e-6, 1e-9):
        if limits.LOWEST_RATE_HZ <= 1 / (period * seconds) <= _FASTEST_GUESS_HZ:
            return seconds
    raise UnusableTimesError(f"advances {period:.4g} a row and names no unit")
