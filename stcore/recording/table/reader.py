"""CSV and TSV files: parsed once into a temporary file of floats, and read from there."""

import tempfile
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from itertools import chain, islice
from pathlib import Path

import numpy as np

from stcore.arrays import Bools, Floats
from stcore.job import Job
from stcore.recording import limits
from stcore.recording.dates import find_clock, find_date, settle_start
from stcore.recording.frames import BLOCK_VALUES
from stcore.recording.limits import FormatError
from stcore.recording.patient import patient_in
from stcore.recording.source import Channel, DataFile, Source
from stcore.recording.stretches import Stretches
from stcore.recording.table import preamble as table_preamble
from stcore.recording.table.layout import Layout, Role, find_layout, seconds_in
from stcore.recording.table.lines import (
    BLOCK_BYTES,
    Lines,
    first_lines,
    parse_block,
    read_blocks,
    split_block,
)
from stcore.recording.table.times import (
    ClockUnwrapper,
    RowNumbersError,
    Timing,
    UnusableTimesError,
    fit_times,
)

_STAGE = "Reading the table"
_PREVIEW_BLOCKS = 4
PREVIEW_BYTES = _PREVIEW_BLOCKS * BLOCK_BYTES
# With no time column, a few empty rows are spacing, and more are samples that were not recorded.
_MOST_SPACING_ROWS = 4
_MOST_TEXT_SHARE = 0.2


class _Scratch:
    """Rows in a private temporary file, which the system removes even after a crash."""

    def __init__(self, kind: type[np.floating], width: int) -> None:
        self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        self._kind, self._lock = kind, threading.Lock()
        self.width, self.count = width, 0

    def append(self, rows: Floats) -> None:
        pending = np.ascontiguousarray(rows, self._kind).reshape(-1).view(np.uint8).data
        try:
            while pending:
                pending = pending[self._file.write(pending) :]
        except OSError as error:
            raise FormatError(f"cannot be copied to {tempfile.gettempdir()} ({error.strerror})") from error
        self.count += len(rows)

    def read(self, start: int, stop: int) -> Floats:
        rows = np.empty((stop - start, self.width), self._kind)
        with self._lock:
            self._file.seek(start * rows.strides[0])
            self._file.readinto(rows.data)
        return rows

    def close(self) -> None:
        self._file.close()


def _parsed(blocks: Iterator[tuple[bytes, float]], layout: Layout, job: Job) -> Iterator[Lines]:
    """Parse blocks on the job's threads, a few ahead, and yield them in order."""
    ahead: deque[Future[Lines]] = deque()
    with ThreadPoolExecutor(job.threads, thread_name_prefix="stcore") as pool:
        for block, share in blocks:
            job.report(_STAGE, share)
            for part in split_block(block, layout):
                ahead.append(pool.submit(parse_block, part, layout))
                if len(ahead) > job.threads:
                    yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()


class _Rows:
    """Sorts parsed lines into samples, which it stores, and the rest."""

    def __init__(self, layout: Layout, samples: _Scratch, times: _Scratch) -> None:
        self._samples, self._times = samples, times
        self._roles = {column.role for column in layout.columns}
        self._line_number = len(layout.preamble) + 1
        self._empty_rows = 0
        self.clock = ClockUnwrapper()
        self.text_count, self.first_text_line = (
            len(layout.damaged_lines),
            min(layout.damaged_lines, default=0),
        )

    def add(self, lines: Lines) -> None:
        from stcore.recording.table.cells import HAS_SAMPLE, HAS_TEXT, TOO_WIDE

        is_timed = bool(self._roles & {Role.TIME, Role.CLOCK})
        has_sample = lines.states & HAS_SAMPLE > 0
        keep = np.isfinite(lines.times) if is_timed else has_sample
        if (wide := np.flatnonzero(keep & (lines.states & TOO_WIDE > 0))).size:
            raise FormatError(
                f"line {self._line_number + wide[0]:,} has more numbers than the table has columns"
            )
        faulty = np.flatnonzero((lines.states & HAS_TEXT > 0) | (has_sample & ~keep))
        if faulty.size:
            self.first_text_line = self.first_text_line or self._line_number + int(faulty[0])
            self.text_count += faulty.size
        self._line_number += len(keep)
        if not is_timed:
            self._add_untimed(lines.samples, keep)
        elif keep.any():
            self._add_timed(lines, keep)

    def _add_timed(self, lines: Lines, keep: Bools) -> None:
        samples, times = (
            (lines.samples, lines.times) if keep.all() else (lines.samples[keep], lines.times[keep])
        )
        if Role.CLOCK in self._roles:
            kept = np.flatnonzero(keep)
            times = self.clock.unwrap(times, lambda row: lines.line(kept[row]))
        self._samples.append(samples)
        self._times.append(times)

    def _add_untimed(self, samples: Floats, keep: Bools) -> None:
        kept = np.flatnonzero(keep)
        if not kept.size:
            self._empty_rows += len(keep)
            return
        empty_before = np.diff(kept, prepend=-1 - self._empty_rows) - 1
        self._empty_rows = len(keep) - 1 - int(kept[-1])
        cuts = np.flatnonzero(empty_before > _MOST_SPACING_ROWS)
        parts = np.split(samples if len(kept) == len(keep) else samples[kept], cuts)
        for missing, part in zip([0, *empty_before[cuts].tolist()], parts, strict=True):
            step = BLOCK_VALUES // self._samples.width
            for done in range(0, missing, step):
                self._samples.append(np.full((min(step, missing - done), self._samples.width), np.nan))
            self._samples.append(part)


class TableSource(Source):
    def __init__(self, path: Path, rate_hz: float | None, job: Job, *, is_preview: bool = False) -> None:
        self.path, self.files, file = path, (path,), DataFile(path)
        self.is_partial = is_preview and file.size > PREVIEW_BYTES
        blocks = islice(read_blocks(file), _PREVIEW_BLOCKS if self.is_partial else None)
        block, share = next(blocks)
        layout = find_layout(first_lines(block))
        body = block.split(b"\n", len(layout.preamble))[-1]
        signals = [column for column in layout.columns if column.role is Role.SIGNAL]
        self._samples = _Scratch(np.float32, len(signals))
        try:
            with closing(_Scratch(np.float64, 1)) as times:
                rows = _Rows(layout, self._samples, times)
                for lines in _parsed(chain([(body, share)], blocks), layout, job):
                    rows.add(lines)
                self._check_rows(rows)
                timing = self._settle_timing(layout, times, rate_hz)
            self._stretches = Stretches(timing.edges, timing.onsets_s, timing.rate_hz)
        except BaseException:
            self.close()
            raise
        self.gaps, self.warnings = self._stretches.gaps(), self.warnings + timing.warnings
        unit, count = table_preamble.stated_unit(layout.preamble), self._stretches.sample_count
        self.channels = tuple(
            Channel(column.name, column.unit or unit, timing.rate_hz, count, rails=(-32768, 32767))
            for column in signals
        )
        self.patient = patient_in(table_preamble.as_comments(layout.preamble))
        self.start_clock_s, self.start_date = table_preamble.stated_start(layout.preamble)
        clock_s, day = find_clock(layout.first_row), find_date(layout.first_row)
        # A column that starts at 0:00:00 on no date is elapsed time.
        if clock_s or (day and clock_s is not None):
            self.start_clock_s, self.start_date = settle_start(clock_s, day or self.start_date)

    def _check_rows(self, rows: _Rows) -> None:
        count, line = rows.text_count, rows.first_text_line
        if count > max(10, _MOST_TEXT_SHARE * self._samples.count):
            raise FormatError(f"{count:,} of its lines cannot be read as numbers; the first is line {line:,}")
        if not self._samples.count:
            raise FormatError("holds no samples")
        if count:
            where = f"Line {line:,} holds" if count == 1 else f"{count:,} lines, from line {line:,} on, hold"
            self.warnings += (f"{where} text in place of numbers, which was left out.",)
        if rows.clock.was_set_back:
            self.warnings += ("The clock was set back an hour; later times are shown by the earlier clock.",)

    def _settle_timing(self, layout: Layout, times: _Scratch, answer_hz: float | None) -> Timing:
        """The time column comes first, then a rate stated above the table, then the user's."""
        stated_hz = table_preamble.stated_rate(layout.preamble) or 0
        rate_hz = stated_hz if limits.is_usable_rate(stated_hz) else answer_hz or 0
        column = next((column for column in layout.columns if column.role in (Role.TIME, Role.CLOCK)), None)
        self.why_no_rate, warnings = "has no time column and no sampling rate", []
        if column:
            seconds = 1 if column.role is Role.CLOCK else seconds_in(column.unit)
            try:
                return fit_times(lambda start, stop: times.read(start, stop)[:, 0], times.count, seconds)
            except UnusableTimesError as error:
                self.why_no_rate = f"its time column {error}"
                if not isinstance(error, RowNumbersError):
                    warnings.append(f"The time column {error}; the rows were taken as evenly spaced.")
        return Timing(rate_hz, np.array([0, self._samples.count]), np.zeros(1), tuple(warnings))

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
