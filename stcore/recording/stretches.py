"""Where the stored samples of an interrupted recording lie in time."""

from collections.abc import Iterator

import numpy as np

from stcore.recording import limits
from stcore.series import Floats, Ints


class Stretches:
    """Unbroken stretches, each at the sample nearest to its own onset."""

    def __init__(self, edges: Ints, onsets_s: Floats, rate_hz: float) -> None:
        """Stretch n is stored samples `edges[n]` to `edges[n + 1]`."""
        if len(onsets_s) > 1:
            limits.check_duration(float(onsets_s.max() - onsets_s[0]))
        self._stored = edges[:-1]
        self._rate_hz = rate_hz
        self._starts = np.maximum.accumulate(np.rint((onsets_s - onsets_s[0]) * rate_hz).astype(np.int64))
        self._stops = self._starts + np.diff(edges)
        # A clock that was set back a little makes stretches overlap; the later one wins.
        self._stops[:-1] = np.minimum(self._stops[:-1], self._starts[1:])
        self.sample_count = int(self._stops[-1])

    def leave_out(self, spans: Ints) -> None:
        """Make a gap of each row (start, stop) of stored samples."""
        cuts = np.union1d(self._stored, spans)
        owner = np.searchsorted(self._stored, cuts, "right") - 1
        starts = self._starts[owner] + cuts - self._stored[owner]
        stops = np.minimum(np.append(starts[1:], self.sample_count), self._stops[owner])
        is_kept = (np.searchsorted(spans.ravel(), cuts, "right") % 2 == 0) & (starts < stops)
        self._stored, self._starts, self._stops = cuts[is_kept], starts[is_kept], stops[is_kept]

    def gaps(self) -> tuple[tuple[float, float], ...]:
        pairs = zip([0, *self._stops.tolist()], [*self._starts.tolist(), self.sample_count], strict=True)
        return tuple((stop / self._rate_hz, start / self._rate_hz) for stop, start in pairs if stop < start)

    def pieces(self, out: Floats, start: int) -> Iterator[tuple[Floats, int]]:
        """Blank the gaps of `out`, and yield each other part of it with its first stored sample."""
        stop = start + out.shape[1]
        done = 0
        for at in range(np.searchsorted(self._stops, start, "right"), np.searchsorted(self._starts, stop)):
            low, high = max(0, int(self._starts[at]) - start), min(stop, int(self._stops[at])) - start
            out[:, done:low] = np.nan
            done = high
            if low < high:
                yield out[:, low:high], int(self._stored[at] - self._starts[at]) + start + low
        out[:, done:] = np.nan
