"""A table's rows, parsed once into temporary files of floats."""

import re
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from stcore.recording.dates import DAY_S
from stcore.recording.frames import BLOCK_VALUES
from stcore.recording.limits import FormatError
from stcore.recording.table.columns import Role
from stcore.recording.table.joins import has_blocks, refuse_other_settings
from stcore.recording.table.layout import Layout
from stcore.recording.table.lines import Lines, parse_block, split_block
from stcore.recording.table.mending import repeated_packets, zero_stamps
from stcore.recording.table.scratch import Scratch
from stcore.recording.table.stamps import ClockUnwrapper
from stcore.runtime.job import Job
from stcore.series import Bools, Floats

# With no time column, a few empty rows are spacing, and more are samples that were not recorded.
_MAX_SPACING_ROWS = 4
_MAX_TEXT_SHARE = 0.2
_BLOCK_SETTING = re.compile(r"[A-Za-z]+=")
# Bounds the time and memory that a damaged table takes.
_MAX_LINES_KEPT = 200_000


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
        self._may_have_blocks = has_blocks(layout.preamble)
        self._zero_stamps = self._repeats = self._lines_kept = 0
        # The text among the samples, by the row that follows it. It may be the head of another export.
        self.later_text: dict[int, list[str]] = {}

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
        # What follows the last sample, such as a list of events, heads nothing.
        self.later_text.pop(self._samples.count, None)
        refuse_other_settings(self._layout, self.later_text.values())
        count = self._text_count
        line = self._first_text_line
        if count > max(10, _MAX_TEXT_SHARE * self._samples.count):
            raise FormatError(f"{count:,} of its lines cannot be read as numbers; the first is line {line:,}")
        if not self._samples.count:
            raise FormatError("holds no samples")
        if not self._may_have_blocks and (repeats := repeated_packets(self._times, self._samples)):
            self._repeats = len(repeats)
            self._times.remove(repeats)
            self._samples.remove(repeats)

    def warnings(self) -> list[str]:
        warnings = []
        if count := self._text_count:
            line = self._first_text_line
            where = f"Line {line:,} holds" if count == 1 else f"{count:,} lines, from line {line:,} on, hold"
            warnings.append(f"{where} text in place of numbers, which was left out.")
        if count := self._repeats:
            packets = "1 packet" if count == 1 else f"{count:,} packets"
            warnings.append(f"{packets} of rows came twice; the repeated rows were left out.")
        if count := self._zero_stamps:
            stamps = "1 time stamp of zero was" if count == 1 else f"{count:,} time stamps of zero were"
            warnings.append(f"{stamps} ignored; the samples were kept in their place.")
        for way in sorted(self._clock.changes):
            change = f"The clock was set {way} an hour, as for summer time"
            warnings.append(f"{change}; later times are shown by the earlier clock.")
        return warnings

    def _add(self, lines: Lines) -> None:
        from stcore.recording.table.cells import HAS_CELLS, HAS_SAMPLE, HAS_TEXT, TOO_WIDE

        time = self._layout.time
        has_sample = lines.states & HAS_SAMPLE > 0
        keep = np.isfinite(lines.times) if time else has_sample.copy()
        if time and time.is_sparse:
            # Only its place tells the time of a row, so a row of empty cells keeps that place.
            keep |= lines.states & (HAS_SAMPLE | HAS_CELLS) > 0
        is_faulty = (lines.states & HAS_TEXT > 0) | (has_sample & ~keep)
        if (is_faulty | ~keep).any():
            self._take_text(lines, keep, is_faulty)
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

    def _take_text(self, lines: Lines, keep: Bools, is_faulty: Bools) -> None:
        is_text = (is_faulty | ~keep) & lines.have_letters()
        found = np.flatnonzero(is_text)[: _MAX_LINES_KEPT - self._lines_kept]
        self._lines_kept += len(found)
        texts = [lines.line(at) for at in found.tolist()]
        if self._may_have_blocks:
            settings = found[np.array([bool(_BLOCK_SETTING.match(text)) for text in texts], bool)]
            keep[settings] = is_faulty[settings] = False
        # A line of text that holds a number may be stored as a row, but does not part two such lines.
        is_sound = keep & ~is_faulty
        rows = self._samples.count + np.maximum.accumulate(np.cumsum(keep) * is_sound)[found]
        for row, text in zip(rows.tolist(), texts, strict=True):
            self.later_text.setdefault(row, []).append(text)

    def _add_times(self, lines: Lines, keep: Bools, *, is_clock: bool) -> None:
        times = lines.times if keep.all() else lines.times[keep]
        is_stamped = np.isfinite(times)
        if not times.all():
            is_zero = zero_stamps(times[is_stamped], self._last_time % DAY_S if is_clock else self._last_time)
            is_stamped[np.flatnonzero(is_stamped)[is_zero]] = False
            self._zero_stamps += int(is_zero.sum())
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
