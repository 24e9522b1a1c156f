"""Keeps results that depend on a limited span of the trends, so that an edit redoes only what is near it."""

import operator
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from stcore.arrays import Floats
from stcore.results import TREND_STEP_S, Beats, Measurements, Outlines

_Result = TypeVar("_Result")

# Changes are located to within this many samples of the trends.
_CELL = 256


@dataclass(frozen=True, eq=False)
class LocalResults:
    beats: Beats
    trends: tuple[Floats, ...]
    # By key: the first and last cell that a result depends on, and the result.
    known: dict[Hashable, tuple[int, int, Any]]

    def get(self, key: Hashable, start_s: float, end_s: float, compute: Callable[[], _Result]) -> _Result:
        """`compute` may read the trends within the span only, and `key` must hold its other inputs."""
        if (kept := self.known.get(key)) is None:
            cell_s = _CELL * TREND_STEP_S
            kept = self.known[key] = int(start_s // cell_s), int((end_s + TREND_STEP_S) // cell_s), compute()
        return kept[2]


# An edit of J or of the reference leaves the outlines as they are; when they go, so does all that is kept.
_latest: WeakKeyDictionary[Outlines, dict[str, LocalResults]] = WeakKeyDictionary()


def local_results(measured: Measurements, purpose: str, *trends: Floats) -> LocalResults:
    """Return what was last kept for a purpose, less the results near a sample of `trends` that differs."""
    if (by_purpose := _latest.get(measured.outlines)) is None:
        by_purpose = _latest[measured.outlines] = {}
    last, known = by_purpose.get(purpose), {}
    if last and last.beats is measured.beats:
        if all(map(operator.is_, trends, last.trends)):
            return last
        changed = sorted(set().union(*map(_changed_cells, trends, last.trends)))
        known = last.known.copy()
        for key, (first, final, _) in list(known.items()):
            if bisect_left(changed, first) < bisect_right(changed, final):
                del known[key]
    by_purpose[purpose] = results = LocalResults(measured.beats, trends, known)
    return results


def _changed_cells(new: Floats, old: Floats) -> list[int]:
    if new is old:
        return []
    if (new.shape, new.dtype) != (old.shape, old.dtype):
        return list(range(max(len(new), len(old)) // _CELL + 1))
    # Compared as bits, so that NaN equals NaN.
    bits = f"u{new.itemsize}"
    differing = np.flatnonzero(new.view(bits) != old.view(bits))
    return np.flatnonzero(np.bincount(differing // (_CELL * new[0].size))).tolist()
