"""What loggers get wrong in a time column: a stamp of zero, and a packet that came twice."""

import numpy as np

from stcore.recording.table.scratch import Scratch
from stcore.series import Bools, Floats, Ints, runs

_BLOCK_ROWS = 1 << 17
# A packet is sent again within this many rows. Just a few rows may be alike by chance.
_MAX_PACKET_ROWS = 4096
_MIN_PACKET_ROWS = 4
# A first stamp of zero is a fault if the next lies this many usual steps later.
_MIN_FIRST_LEAP = 1000
# More zeros in a block are those of a counter that comes round.
_MAX_ZEROS = 10


def zero_stamps(times: Floats, before: float) -> Bools:
    """Tell the zeros after which time goes on where it was. `before` is NaN at the start of the table."""
    is_stray = np.zeros(len(times), bool)
    spans = runs(times == 0)
    for start, stop in spans.tolist() if len(spans) <= _MAX_ZEROS else ():
        earlier, later = times[start - 1] if start else before, times[stop:]
        if not np.isnan(earlier):
            is_stray[start:stop] = earlier > 0 and (later[0] >= earlier if len(later) else stop - start == 1)
        elif stop == 1 < len(later):
            is_stray[0] = later[0] > _MIN_FIRST_LEAP * np.ptp(later) / len(later) > 0
    return is_stray


def repeated_packets(times: Scratch, samples: Scratch) -> list[tuple[int, int]]:
    """Return each range of rows that repeats both the stamps and the samples of an earlier one."""
    repeats = []
    for start in range(0, times.count, _BLOCK_ROWS):
        low = max(0, start - _MAX_PACKET_ROWS)
        stamps = times.read(low, min(times.count, start + _BLOCK_ROWS + _MAX_PACKET_ROWS))[:, 0]
        for original, copy, length in _repeated_stamps(stamps):
            if start <= low + copy < start + _BLOCK_ROWS:
                first, second = (samples.read(low + at, low + at + length) for at in (original, copy))
                if (first != first[0]).any() and np.array_equal(first, second, equal_nan=True):
                    repeats.append((low + copy, low + copy + length))
    return sorted(repeats)


def _repeated_stamps(stamps: Floats) -> Ints:
    """Return a row for each suspect: the first row of the original, that of the copy, and their length."""
    if (stamps[1:] > stamps[:-1]).all():
        return np.empty((0, 3), np.int64)
    edges = np.flatnonzero(np.r_[True, stamps[1:] != stamps[:-1], True])
    _, firsts, places = np.unique(stamps[edges[:-1]], return_index=True, return_inverse=True)
    starts, stops = runs(firsts[places] < np.arange(len(places))).T
    again = np.column_stack([edges[firsts[places[starts]]], edges[starts], edges[stops] - edges[starts]])
    # Where a packet has one stamp for all its rows, a copy only makes that stamp last twice as long.
    halves = np.diff(edges) // 2
    doubled = np.column_stack([edges[:-1], edges[:-1] + halves, halves])[halves >= np.median(np.diff(edges))]
    suspects = np.vstack([again, doubled])
    return suspects[suspects[:, 2] >= _MIN_PACKET_ROWS]
