"""CSV and TSV files: parsed once into a temporary file of floats, and read from there."""

from collections.abc import Sequence
from contextlib import ExitStack, closing
from itertools import chain, islice
from pathlib import Path

import numpy as np

from stcore.recording.dates import settle_start
from stcore.recording.filters import WEARABLE, high_pass_in
from stcore.recording.source import Channel, DataFile, Source
from stcore.recording.stretches import Stretches
from stcore.recording.table.evidence import Rate, column_warnings, weigh_rate, weigh_start
from stcore.recording.table.joins import block_onsets, has_blocks
from stcore.recording.table.layout import Layout, find_layout, refuse_long_preamble
from stcore.recording.table.lines import BLOCK_BYTES, first_lines, last_lines, read_blocks
from stcore.recording.table.preamble import Preamble
from stcore.recording.table.rows import Rows
from stcore.recording.table.scratch import Scratch
from stcore.recording.table.times import TimeFit, UnusableTimesError, fit_times
from stcore.runtime.job import Job
from stcore.series import Floats, Ints, joined, runs

_PREVIEW_BLOCKS = 4
# The layout is worked out from at least this much that is not empty cells.
_MIN_FILLED_BYTES = 1 << 14
_MIN_GAP_S = 1
_RAILS = (-32768, 32767)


class TableSource(Source):
    def __init__(self, path: Path, job: Job, *, is_preview: bool = False) -> None:
        self.path = path
        self.files = (path,)
        file = DataFile(path)
        self.is_partial = is_preview and file.size > _PREVIEW_BLOCKS * BLOCK_BYTES
        blocks = islice(read_blocks(file), _PREVIEW_BLOCKS if self.is_partial else None)
        block, share = next(blocks)
        for _ in range(_PREVIEW_BLOCKS):
            if share < 1 and len(block.translate(None, b",;\t\n")) < _MIN_FILLED_BYTES:
                more, share = next(blocks, (b"", 1))
                block += more
        lines = first_lines(block)
        refuse_long_preamble(lines, last_lines(file))
        layout = find_layout(lines)
        body = block.split(b"\n", len(layout.preamble))[-1]
        with ExitStack() as on_failure, closing(Scratch(np.float64, 1)) as times:
            self._samples = on_failure.enter_context(closing(Scratch(np.float32, len(layout.signals))))
            rows = Rows(layout, self._samples, times)
            rows.read(chain([(body, share)], blocks), job)
            self._describe(layout, rows, times)
            on_failure.pop_all()

    def _describe(self, layout: Layout, rows: Rows, times: Scratch) -> None:
        preamble = Preamble(layout.preamble)
        stated = preamble.rate()
        is_in_blocks = stated and any(map(has_blocks, rows.later_text.values()))
        fit, fault = (None, "") if is_in_blocks else _fit(times)
        rate = weigh_rate(stated and Rate(*stated), layout.time, fit, fault)
        if fit:
            edges, onsets_s = fit.edges, fit.onsets / (fit.period * rate.hz)
        else:
            edges, onsets_s = block_onsets(layout, rows.later_text, self._samples.count, rate.hz)
        self._stretches = Stretches(edges, onsets_s, rate.hz)
        if layout.time and layout.time.is_sparse:
            self._stretches.leave_out(_empty_runs(self._samples, _MIN_GAP_S * rate.hz))
        self.gaps = self._stretches.gaps()
        self.rate_origin = rate.origin
        self.rate_tolerance = rate.tolerance
        self.channels = _channels(layout, preamble, rate.hz, self._stretches.sample_count)
        start = weigh_start(preamble.start(self._stretches.sample_count / rate.hz), layout, fit)
        self.start_clock_s, self.start_date = settle_start(start.clock_s, start.day)
        self.start_origin = start.origin
        self.patient = preamble.patient()
        self.is_from_wearable = any(map(WEARABLE.search, layout.preamble))
        self.warnings = (*rows.warnings(), *column_warnings(layout.time, fit, fault))

    def fill(self, out: Floats, indices: Sequence[int], start: int) -> None:
        for part, first in self._stretches.pieces(out, start):
            for at, rows in self._samples.blocks(first, first + part.shape[1]):
                for row, index in zip(part, indices, strict=True):
                    row[at - first : at - first + len(rows)] = rows[:, index]

    def close(self) -> None:
        self._samples.close()


def _fit(times: Scratch) -> tuple[TimeFit | None, str]:
    """Return the line through the time column, or why there is none."""
    try:
        return fit_times(times) if times.count else None, ""
    except UnusableTimesError as error:
        return None, str(error)


def _empty_runs(samples: Scratch, min_rows: float) -> Ints:
    blocks = samples.blocks(0, samples.count)
    found = [first + runs(np.isnan(np.fmax.reduce(rows, axis=1))) for first, rows in blocks]
    spans = joined(np.concatenate(found), 1)
    return spans[spans[:, 1] - spans[:, 0] >= min_rows]


def _channels(layout: Layout, preamble: Preamble, rate_hz: float, count: int) -> tuple[Channel, ...]:
    common_unit = preamble.unit()
    common_corner_hz = preamble.high_pass_hz()
    channels = []
    for index, title in enumerate(column.title for column in layout.signals):
        unit, origin = common_unit if common_unit and not title.unit else (title.unit, title.unit_origin)
        channel = Channel(
            name=title.name,
            unit=unit,
            rate_hz=rate_hz,
            sample_count=count,
            rails=_RAILS,
            # BIOPAC names a channel like "ECG (.5 - 35 Hz)".
            high_pass_hz=high_pass_in(f"{title.name} {title.unit}") or common_corner_hz,
            unit_origin=origin,
            aliases=(title.alias, f"Channel {index}"),
        )
        channels.append(channel)
    return tuple(channels)
