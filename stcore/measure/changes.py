"""Which beats an edit has touched, so that the others keep what was measured on them."""

import math
from dataclasses import fields, replace
from typing import TypeVar

import numpy as np

from stcore.measure.averages import Averager
from stcore.results import Beats, Levels, Points
from stcore.series import Bools, Floats, Ints, runs

_Table = TypeVar("_Table", Points, Levels)

# A beat's knot bends the baseline up to this far from it.
_KNOT_REACH_S = 10.0


class Change:
    """From the beats and averages of the pass before to those of this one."""

    def __init__(self, new: Averager, old: Averager) -> None:
        beats = new.beats
        # [beat] Its row in the pass before, or any row for a beat that is new.
        self._rows: Ints | slice = slice(None)
        # [beat] Whether its average is not what it was.
        self.is_stale = np.zeros(len(beats), bool)
        if new is old:
            return
        rows = np.arange(len(beats))
        if beats is not old.beats:
            self._rows = rows = old.beats.sample.searchsorted(beats.sample).clip(max=len(old.beats) - 1)
            is_new = np.diff(rows, prepend=-1, append=len(old.beats)) != 1
            is_new = is_new[:-1] | is_new[1:]
            for name in (
                "sample",
                "label",
                "shape",
                "is_measurable",
                "hr_bpm",
                "knot_ms",
                "knot_uv",
                "noise_uv",
            ):
                is_new |= self.differs(getattr(beats, name), getattr(old.beats, name))
            self.is_stale = widened(beats, is_new, _KNOT_REACH_S)
        windows, every = new.windows, slice(None)
        self.is_stale |= self.differs(new.weight, old.weight)
        self.is_stale |= self.differs(windows.shapes(every), old.windows.shapes(every))
        so_far = np.concatenate([[0], np.cumsum(self.is_stale)])
        self.is_stale |= so_far[windows.stop] > so_far[windows.first]
        self.is_stale |= self.differs(windows.stop - windows.first, old.windows.stop - old.windows.first)
        self.is_stale |= rows.take(windows.first, mode="clip") != old.windows.first[self._rows]

    @classmethod
    def between(cls, new: Averager, old: Averager) -> "Change | None":
        """Return None if the two have nothing in common."""
        is_alike = len(new.beats) and len(old.beats) and new.windows.least_beats == old.windows.least_beats
        return cls(new, old) if is_alike else None

    def differs(self, new: Floats | Ints, old: Floats | Ints) -> Bools:
        """Mark the beats whose values are not what they were."""
        return differing_rows(new, old if isinstance(self._rows, slice) else old[self._rows])

    def has_moved(self, new: Points, old: Points) -> Bools:
        return self.differs(new.j_ms, old.j_ms) | self.differs(new.irp_ms, old.irp_ms)

    def kept(self, table: _Table) -> _Table:
        """Return a copy of a result of the pass before, with a row for each beat of this one."""
        return replace(
            table, **{each.name: getattr(table, each.name)[self._rows].copy() for each in fields(table)}
        )


def differing_rows(new: Floats | Ints, old: Floats | Ints) -> Bools:
    """Mark the rows whose values differ. They are compared as bits, so that NaN equals NaN."""
    rows = np.zeros(len(new), bool)
    if new is not old:
        bits = f"u{new.itemsize}"
        rows[
            np.flatnonzero(new.view(bits) != old.astype(new.dtype, copy=False).view(bits))
            // math.prod(new.shape[1:])
        ] = True
    return rows


def widened(beats: Beats, is_touched: Bools, reach_s: float | None) -> Bools:
    """Widen the touched beats by a time, or with None to the end of the recording."""
    if reach_s is None:
        return np.logical_or.accumulate(is_touched)
    reached = np.zeros_like(is_touched)
    for start, stop in runs(is_touched):
        first = np.searchsorted(beats.time_s, beats.time_s[start] - reach_s)
        reached[first : np.searchsorted(beats.time_s, beats.time_s[stop - 1] + reach_s, side="right")] = True
    return reached
