"""A straight line through a table's time column, in whatever unit that has, and the gaps in it."""

from dataclasses import dataclass, replace

import numpy as np

from stcore.recording import limits
from stcore.recording.limits import FormatError
from stcore.recording.table.scratch import Scratch
from stcore.series import Floats, Ints

# Times are examined this many at a time, and fitted as the means of shorter pieces.
_BLOCK_ROWS = 1 << 17
_PIECE_ROWS = 1024
# A jump is a gap only if the times stay late for this many stamps; a late stamp catches up.
_LASTING_STAMPS = 64
_MAX_RATE_CHANGE = 0.1
# Late stamps may step back this many of the longest ordinary steps; more is a clock that restarted.
_MAX_STEPS_BACK = 25
# Stamps come in packets if they stand nearly still for this many rows and then leap...
_PACKET_ROWS = (8, 1024)
# ...and the leaps make up this share of the time, which is more than a sound recording loses in gaps.
_LEAP_SHARE = 0.2

STANDS_STILL = "does not advance, or too seldom to give a rate"


class UnusableTimesError(Exception):
    """The column gives no rate. The text completes "its time column …"."""


@dataclass(frozen=True)
class TimeFit:
    """Times are in the column's own unit."""

    period: float
    # The rows at which stretches begin and the last one ends, and each stretch's onset.
    edges: Ints
    onsets: Floats
    first_stamp: float
    # The longest step that rounding, jitter or packets explain, and how far the stamps stray from the line.
    longest_step: float
    wander: float
    has_packets: bool = False

    @property
    def is_rough(self) -> bool:
        """Whether the stamps are too coarse or uneven to time single rows."""
        return self.longest_step > 3 * self.period


def fit_times(column: Scratch) -> TimeFit:
    """Fit one period to all rows. Raises `UnusableTimesError`."""
    count, first_stamp = column.count, column.read(0, 1).item()
    leap = _least_leap(np.diff(column.read(0, min(count, _BLOCK_ROWS))[:, 0]))
    packets = None if leap is None else _packet_starts(column, leap)
    total = count if packets is None else packets.shape[1]
    edges = [0]
    pieces = []
    longest = 0.0
    worst_step, worst_row = 0.0, 0
    for start in range(0, total, _BLOCK_ROWS):
        stop = min(total, start + _BLOCK_ROWS)
        # A short last block borrows rows from the one before, to judge its steps by.
        low = max(0, min(start - _LASTING_STAMPS, total - _BLOCK_ROWS))
        high = min(total, stop + _LASTING_STAMPS)
        if packets is None:
            rows, times = np.arange(low, high, dtype=float), column.read(low, high)[:, 0]
        else:
            rows, times = packets[:, low:high]
        times = times - first_stamp
        jumps, step = _find_jumps(rows, times, are_packets=packets is not None)
        longest = max(longest, step)
        if len(steps := np.diff(times)) and steps.min() < worst_step:
            worst_step, worst_row = float(steps.min()), int(rows[steps.argmin() + 1])
        own = slice(start - low, stop - low)
        jumps = jumps[(jumps >= own.start) & (jumps < own.stop)]
        edges += rows[jumps].astype(int).tolist()
        limits.check_count("gaps or more", len(edges) - 1, limits.MAX_GAPS)
        cuts = np.union1d(np.arange(0, stop - start, _PIECE_ROWS), jumps - own.start)
        pieces.append(_summarise(rows[own], times[own], cuts))
    if not longest and worst_step:
        raise FormatError("its rows are in reverse order of time; sort them from first to last")
    if worst_step < -_MAX_STEPS_BACK * longest:
        raise UnusableTimesError(f"runs backwards at row {worst_row + 1:,} of the samples")
    if not longest:
        raise UnusableTimesError(STANDS_STILL)
    fit = _fit_line(np.concatenate(pieces, axis=1), np.array([*edges, count]), first_stamp, longest)
    return replace(fit, has_packets=packets is not None)


def _least_leap(steps: Floats) -> float | None:
    """Return the step above which a packet begins, or None if each row has a time of its own."""
    if not len(steps) or steps.max() <= 0 > steps.min():
        return None
    inner = max(0, float(np.quantile(steps, 1 - 1 / _PACKET_ROWS[0], method="lower")))
    leaps = np.flatnonzero(steps > 3 * inner)
    if not inner:
        return 0
    if len(leaps) < 4 or np.median(np.diff(leaps)) > _PACKET_ROWS[1]:
        return None
    leaping = np.median(steps[leaps]) * len(leaps)
    return 3 * inner if leaping > _LEAP_SHARE * (leaping + inner * len(steps)) else None


def _packet_starts(column: Scratch, leap: float) -> Floats:
    """Return the row and time of each packet's first stamp. Only those tell when their row was taken."""
    starts = []
    for start in range(0, column.count, _BLOCK_ROWS):
        times = column.read(start, min(column.count, start + _BLOCK_ROWS + 1))[:, 0]
        rows = np.flatnonzero(np.diff(times) > leap) + 1
        starts.append(np.stack([start + rows, times[rows]]))
    return np.concatenate(starts, axis=1)


def _find_jumps(rows: Floats, times: Floats, *, are_packets: bool) -> tuple[Ints, float]:
    """Return the stamps that follow a gap, and the longest step that rounding or jitter explains."""
    steps = np.diff(times)
    rising = steps[steps > 0]
    if not len(rising):
        return np.empty(0, np.int64), 0
    thinned = rising[:: 1 + len(rising) // 20_000 * 2]
    usual = float(np.quantile(thinned, 0.9 if are_packets else 0.99, method="lower"))
    # Times written to a tick as long as a step move two ticks now and then.
    is_one_tick = not are_packets and abs(usual / 10.0 ** round(np.log10(usual)) - 1) < 0.01
    longest = (2.5 if is_one_tick else 1.75) * usual
    is_ordinary = steps <= longest
    jumps = np.flatnonzero(~is_ordinary) + 1
    if len(jumps):
        # After a stall, many packets arrive as one.
        lengths = np.diff(rows)
        is_typical = is_ordinary & (lengths <= 2 * np.quantile(lengths[is_ordinary], 0.9))
        delay = times - rows * steps[is_typical].sum() / lengths[is_typical].sum()
        reach = _LASTING_STAMPS // 8 if are_packets else _LASTING_STAMPS
        least = steps[is_ordinary].mean() / 2
        jumps = jumps[
            [delay[at : at + reach].min() - delay[max(0, at - reach) : at].max() > least for at in jumps]
        ]
    return jumps, longest


def _summarise(rows: Floats, times: Floats, cuts: Ints) -> Floats:
    """Return each piece's length, mean row and time, and its sums of squares and products about those."""
    lengths = np.diff(cuts, append=len(times))
    means = [np.add.reduceat(values, cuts) / lengths for values in (rows, times)]
    rows = rows - np.repeat(means[0], lengths)
    times = times - np.repeat(means[1], lengths)
    return np.stack(
        [lengths, *means, np.add.reduceat(rows * rows, cuts), np.add.reduceat(rows * times, cuts)]
    )


def _fit_line(pieces: Floats, edges: Ints, first_stamp: float, longest: float) -> TimeFit:
    """Least squares with one slope, and an intercept for each stretch."""
    lengths, rows, times, squares, products = pieces
    stretch = np.searchsorted(edges, rows, side="right") - 1
    mean_rows, mean_times = (
        np.bincount(stretch, lengths * column) / np.bincount(stretch, lengths) for column in (rows, times)
    )
    row_offsets, time_offsets = rows - mean_rows[stretch], times - mean_times[stretch]
    spreads = np.bincount(stretch, squares + lengths * row_offsets**2)
    covariances = np.bincount(stretch, products + lengths * row_offsets * time_offsets)
    period = float(covariances.sum() / spreads.sum()) if spreads.any() else 0
    if not period > 1e-30:
        raise UnusableTimesError(STANDS_STILL)
    wander = time_offsets - period * row_offsets
    # The rate must hold from piece to piece, and in each stretch that is long enough to tell.
    is_bent = np.abs(np.diff(wander)) > _MAX_RATE_CHANGE * period * np.diff(rows) + longest
    is_tilted = np.abs(covariances - period * spreads) > _MAX_RATE_CHANGE * period * spreads
    if is_bent[np.diff(stretch) == 0].any() or is_tilted[np.diff(edges) * period > 100 * longest].any():
        raise UnusableTimesError("does not keep to one rate")
    onsets = mean_times - period * (mean_rows - edges[:-1])
    return TimeFit(period, edges, onsets, first_stamp, longest, float(np.abs(wander).max()))
