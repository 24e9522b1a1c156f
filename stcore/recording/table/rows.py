"""A table's rows, parsed once into temporary files of floats."""

import re
import tempfile
import threading
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from stcore.recording.frames import BLOCK_VALUES
from stcore.recording.limits import FormatError
from stcore.recording.table.columns import Role
from stcore.recording.table.layout import Layout
from stcore.recording.table.lines import Lines, parse_block, split_block
from stcore.recording.table.stamps import ClockUnwrapper
from stcore.runtime.job import Job
from stcore.series import Bools, Floats

# With no time column, a few empty rows are spacing, and more are samples that were not recorded.
_MAX_SPACING_ROWS = 4
_MAX_TEXT_SHARE = 0.2
_BLOCK_SETTING = re.compile(r"[A-Za-z]+=")


class Scratch:
    """Rows in a private temporary file, which the system removes even after a crash."""

    def __init__(self, kind: type[np.floating], width: int) -> None:
        self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        self._kind = kind
        self._lock = threading.Lock()
        self.width = width
        self.count = 0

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


class Rows:
    """Sorts a table's lines into samples, which it stores, and the rest."""

    def __init__(self, layout: Layout, samples: Scratch, times: Scratch) -> None:
        self._layout = layout
        self._samples = samples
        self._times = times
        self._clock = ClockUnwrapper()
        self._line_number = len(layout.preamble) + 1
        self._empty_rows = 0
        self._last_time = np.nan
        self._text_count = len(layout.damaged_lines)
        self._first_text_line = min(layout.damaged_lines, default=0)
        self._may_have_blocks = any(line.startswith("Interval=") for line in layout.preamble)
        # LabChart repeats its preamble wherever recording began again: those lines, by the row that follows.
        self.later_preambles: dict[int, list[str]] = {}

    def read(self, blocks: Iterator[tuple[bytes, float]], job: Job) -> None:
        """Parse blocks on the job's threads, a few ahead, and store them in order."""
        ahead: deque[Future[Lines]] = deque()
        with ThreadPoolExecutor(job.threads, thread_name_prefix="stcore") as pool:
            for block, share in blocks:
                job.report("Reading the table", share)
                for part in split_block(block, self._layout):
                    ahead.append(pool.submit(parse_block, part, self._layout))
                    if len(ahead) > job.threads:
                        self._add(ahead.popleft().result())
            while ahead:
                self._add(ahead.popleft().result())
        count = self._text_count
        line = self._first_text_line
        if count > max(10, _MAX_TEXT_SHARE * self._samples.count):
            raise FormatError(f"{count:,} of its lines cannot be read as numbers; the first is line {line:,}")
        if not self._samples.count:
            raise FormatError("holds no samples")

    def warnings(self) -> list[str]:
        warnings = []
        if count := self._text_count:
            line = self._first_text_line
            where = f"Line {line:,} holds" if count == 1 else f"{count:,} lines, from line {line:,} on, hold"
            warnings.append(f"{where} text in place of numbers, which was left out.")
        if self._clock.was_set_back:
            warnings.append("The clock was set back an hour; later times are shown by the earlier clock.")
        return warnings

    def _add(self, lines: Lines) -> None:
        from stcore.recording.table.cells import HAS_SAMPLE, HAS_TEXT, TOO_WIDE

        time = self._layout.time
        has_sample = lines.states & HAS_SAMPLE > 0
        keep = has_sample.copy() if not time or time.is_sparse else np.isfinite(lines.times)
        is_faulty = (lines.states & HAS_TEXT > 0) | (has_sample & ~keep)
        if self._may_have_blocks:
            self._take_preambles(lines, keep, is_faulty)
        if (wide := np.flatnonzero(keep & (lines.states & TOO_WIDE > 0))).size:
            line = self._line_number + wide[0]
            raise FormatError(f"line {line:,} has more numbers than the table has columns")
        if is_faulty.any():
            self._first_text_line = self._first_text_line or self._line_number + int(is_faulty.argmax())
            self._text_count += int(is_faulty.sum())
        self._line_number += len(keep)
        if not time and not self._may_have_blocks:
            self._add_untimed(lines.samples, keep)
        elif keep.any():
            self._samples.append(lines.samples if keep.all() else lines.samples[keep])
            if time:
                self._add_times(lines, keep, is_clock=time.role is not Role.TIME)

    def _take_preambles(self, lines: Lines, keep: Bools, is_faulty: Bools) -> None:
        for at in np.flatnonzero(is_faulty | ~keep).tolist() if b"=" in lines.text else ():
            if _BLOCK_SETTING.match(line := lines.line(at)):
                keep[at] = is_faulty[at] = False
                self.later_preambles.setdefault(self._samples.count + int(keep[:at].sum()), []).append(line)

    def _add_times(self, lines: Lines, keep: Bools, *, is_clock: bool) -> None:
        times = lines.times if keep.all() else lines.times[keep]
        is_stamped = np.isfinite(times)
        stamps = times if is_stamped.all() else times[is_stamped]
        if is_clock and len(stamps):
            stamped = np.flatnonzero(keep)[is_stamped]
            stamps = self._clock.unwrap(stamps, lambda at: lines.line(stamped[at]))
        if len(stamps) < len(times):
            # A row without a stamp shares that of its packet.
            before = stamps[:1] if np.isnan(self._last_time) and len(stamps) else self._last_time
            stamps = np.r_[before, stamps][is_stamped.cumsum()]
        self._last_time = stamps[-1]
        self._times.append(stamps)

    def _add_untimed(self, samples: Floats, keep: Bools) -> None:
        kept = np.flatnonzero(keep)
        if not kept.size:
            self._empty_rows += len(keep)
            return
        empty_before = np.diff(kept, prepend=-1 - self._empty_rows) - 1
        self._empty_rows = len(keep) - 1 - int(kept[-1])
        cuts = np.flatnonzero(empty_before > _MAX_SPACING_ROWS)
        parts = np.split(samples if len(kept) == len(keep) else samples[kept], cuts)
        for missing, part in zip([0, *empty_before[cuts].tolist()], parts, strict=True):
            step = BLOCK_VALUES // self._samples.width
            for done in range(0, missing, step):
                self._samples.append(np.full((min(step, missing - done), self._samples.width), np.nan))
            self._samples.append(part)
