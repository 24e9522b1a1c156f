"""Times of day in a table, made into a running time across midnight and changes of summer time."""

import re
from collections.abc import Callable

import numpy as np

from stcore.recording.dates import DAY_S, HOUR_S, possible_dates
from stcore.series import Floats

# Stamps may be cut to whole minutes.
_LONGEST_TICK_S = 60
# Summer time begins on the hour, and before this time of day.
_LAST_CHANGE_S = 5 * HOUR_S


class ClockUnwrapper:
    """A row's date and zone are read only where the clock jumps."""

    def __init__(self) -> None:
        self._last: tuple[float, str] | None = None
        self._shift_s = 0.0
        # "back" or "forward", if summer time ended or began.
        self.changes: set[str] = set()

    def unwrap(self, clock_s: Floats, line_of: Callable[[int], str]) -> Floats:
        before_s, before_line = self._last or (clock_s[0], "")
        steps = np.diff(clock_s, prepend=before_s)
        shifts = np.zeros(len(steps))
        for row in np.flatnonzero(np.abs(steps) > 1.5).tolist():
            before = line_of(row - 1) if row else before_line
            shifts[row] = self._shift(float(steps[row]), float(clock_s[row]), before, line_of(row))
        running = clock_s + self._shift_s + (np.cumsum(shifts) if shifts.any() else 0)
        self._last = (clock_s[-1], line_of(len(steps) - 1))
        self._shift_s = self._shift_s + shifts.sum()
        return running

    def _shift(self, step_s: float, clock_s: float, before: str, after: str) -> float:
        zone_s = _zone_s(before) - _zone_s(after)
        pairs = zip(possible_dates(before), possible_dates(after), strict=True)
        days = [(new - old).days for old, new in pairs if old and new]
        # Of day-month and month-day, the order that moves time forward least is the one in use.
        shift_s = zone_s + DAY_S * min(days, key=lambda count: (count < 0, abs(count)), default=0)
        if zone_s:
            self.changes.add("back" if zone_s > 0 else "forward")
        if 0 <= round(step_s + shift_s + HOUR_S) <= _LONGEST_TICK_S:
            # The end of summer time, or minutes and seconds that have come round.
            self.changes.update(["back"] if re.search(r"\d:\d\d:\d\d", after) else [])
            return shift_s + HOUR_S
        is_change_hour = clock_s % HOUR_S < 1 and clock_s < _LAST_CHANGE_S
        if is_change_hour and round(step_s + shift_s - HOUR_S) in (0, 1, _LONGEST_TICK_S):
            self.changes.add("forward")
            return shift_s - HOUR_S
        return shift_s + (DAY_S if not days and step_s < -HOUR_S else 0)


def _zone_s(line: str) -> int:
    found = re.search(r":\d\d:\d\d(?:[.,]\d+)? ?([-+])([01]\d):?([034][05])(?![\d.])", line)
    return int(f"{found[1]}1") * (int(found[2]) * HOUR_S + int(found[3]) * 60) if found else 0
