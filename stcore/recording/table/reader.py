"""CSV and TSV files: parsed once into a temporary file of floats, and read from there."""

from collections.abc import Sequence
from contextlib import ExitStack, closing
from itertools import chain, islice
from pathlib import Path

import numpy as np

from stcore.recording.dates import DAY_S, settle_start
from stcore.recording.filters import high_pass_in
from stcore.recording.frames import BLOCK_VALUES
from stcore.recording.limits import FormatError
from stcore.recording.source import Channel, DataFile, Source
from stcore.recording.stretches import Stretches
from stcore.recording.table.evidence import Rate, column_warnings, weigh_rate, weigh_start
from stcore.recording.table.layout import Layout, find_layout, refuse_long_preamble
from stcore.recording.table.lines import BLOCK_BYTES, first_lines, last_lines, read_blocks
from stcore.recording.table.preamble import Preamble
from stcore.recording.table.rows import Rows, Scratch
from stcore.recording.table.times import TimeFit, UnusableTimesError, fit_times
from stcore.recording.table.titles import Title, with_listed_titles
from stcore.runtime.job import Job
from stcore.series import Floats, Ints

_PREVIEW_BLOCKS = 4
# Between blocks that give no start: long enough that no beat is measured across the join.
_UNKNOWN_PAUSE_S = 2
_RAILS = (-32768, 32767)


class TableSource(Source):
    def __init__(self, path: Path, job: Job, *, is_preview: bool = False) -> None:
        self.path = path
        self.files = (path,)
        file = DataFile(path)
        self.is_partial = is_preview and file.size > _PREVIEW_BLOCKS * BLOCK_BYTES
        blocks = islice(read_blocks(file), _PREVIEW_BLOCKS if self.is_partial else None)
        block, share = next(blocks)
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
        fit, fault = (None, "") if rows.later_preambles and stated else _fit(times)
        rate = weigh_rate(stated and Rate(*stated), layout.time, fit, fault)
        if fit:
            edges, onsets_s = fit.edges, fit.onsets / (fit.period * rate.hz)
        else:
            edges, onsets_s = _blocks(layout, rows.later_preambles, self._samples.count, rate.hz)
        self._stretches = Stretches(edges, onsets_s, rate.hz)
        self.gaps = self._stretches.gaps()
        self.rate_origin = rate.origin
        self.rate_tolerance = rate.tolerance
        self.channels = _channels(layout, preamble, rate.hz, self._stretches.sample_count)
        start = weigh_start(preamble.start(self._stretches.sample_count / rate.hz), layout, fit)
        self.start_clock_s, self.start_date = settle_start(start.clock_s, start.day)
        self.start_origin = start.origin
        self.patient = preamble.patient()
        self.warnings = (*rows.warnings(), *column_warnings(layout.time, fit, fault))

    def fill(self, out: Floats, indices: Sequence[int], start: int) -> None:
        step = BLOCK_VALUES // self._samples.width
        for part, first in self._stretches.pieces(out, start):
            for done in range(0, part.shape[1], step):
                target = part[:, done : done + step]
                rows = self._samples.read(first + done, first + done + target.shape[1])
                for row, index in zip(target, indices, strict=True):
                    row[:] = rows[:, index]

    def close(self) -> None:
        self._samples.close()


def _fit(times: Scratch) -> tuple[TimeFit | None, str]:
    """Return the line through the time column, or why there is none."""
    try:
        return fit_times(
            lambda start, stop: times.read(start, stop)[:, 0], times.count
        ) if times.count else None, ""
    except UnusableTimesError as error:
        return None, str(error)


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


def _blocks(layout: Layout, later: dict[int, list[str]], count: int, rate_hz: float) -> tuple[Ints, Floats]:
    """Return the rows at which a table's blocks begin and the last one ends, and each block's onset."""

    def settings(lines: Sequence[str]) -> tuple[object, ...]:
        titles = with_listed_titles([Title()] * len(layout.signals), lines, layout.delimiter)
        return (Preamble(lines).rate() or [0])[0], *((title.name, title.unit) for title in titles)

    edges, onsets_s = [0], [0.0]
    first = Preamble(layout.preamble).start(0)
    for row, lines in later.items():
        if not 0 < row < count:
            continue
        if settings(lines) != settings(layout.preamble):
            raise FormatError(
                "has blocks with different rates, channels or units; export each block on its own"
            )
        end_s = onsets_s[-1] + (row - edges[-1]) / rate_hz
        start = Preamble(lines).start(0)
        onset_s = -1.0
        if first.day and start.day and first.clock_s is not None and start.clock_s is not None:
            onset_s = (start.day - first.day).days * DAY_S + start.clock_s - first.clock_s
        edges.append(row)
        onsets_s.append(onset_s if onset_s > end_s - 1 / rate_hz else end_s + _UNKNOWN_PAUSE_S)
    return np.array([*edges, count]), np.array(onsets_s)
