"""ISHNE Holter files."""

import binascii
import struct
from collections.abc import Sequence
from pathlib import Path

from stcore.recording import limits
from stcore.recording.base import Patient
from stcore.recording.dates import make_clock, make_date, settle_start
from stcore.recording.frames import PackedFrames, fill_from_frames
from stcore.recording.limits import FormatError
from stcore.recording.origin import HEADER, NO_RATE
from stcore.recording.source import PLACEHOLDER_RATE_HZ, Channel, DataFile, Source, length_warning
from stcore.recording.text import decode, tidy
from stcore.series import Floats

_FIXED_BYTES = 522
_MAX_LEADS = 12
_LEAD_NAMES = dict(enumerate("X Y Z I II III aVR aVL aVF V1 V2 V3 V4 V5 V6 ES AS AI".split(), start=2))  # noqa: SIM905


class IshneSource(Source):
    def __init__(self, path: Path) -> None:
        self.path = path
        self.files = (path,)
        file = DataFile(path)
        self._raw = file.read(0, _FIXED_BYTES)
        if len(self._raw) < _FIXED_BYTES:
            raise FormatError("ends inside its ISHNE header")
        checksum, block_size, stated_count, _, offset = struct.unpack_from("<H4i", self._raw, 8)
        (lead_count,) = self._shorts(156, 1)
        (stated_hz,) = self._shorts(272, 1)
        if not 1 <= lead_count <= _MAX_LEADS:
            raise FormatError(f"its ISHNE header lists {lead_count} leads; the format has 1 to {_MAX_LEADS}")
        if offset < _FIXED_BYTES:
            offset = _FIXED_BYTES + max(0, block_size)
        if offset >= file.size:
            raise FormatError("holds no samples: it ends before its ECG begins")
        limits.check_count("bytes of header", offset, limits.MAX_HEADER_BYTES)
        self._frames = PackedFrames(file, 16, [1] * lead_count, offset)
        rate_hz, self.rate_origin = (stated_hz, HEADER) if stated_hz > 0 else (PLACEHOLDER_RATE_HZ, NO_RATE)
        self.channels = tuple(self._channel(lead, rate_hz) for lead in range(lead_count))
        day, month, year = self._shorts(138, 3)
        start_date = make_date(year, month, day)
        clock_s = make_clock(*self._shorts(150, 3))
        self.start_clock_s, self.start_date = settle_start(
            clock_s if start_date or clock_s else None, start_date
        )
        self.patient = self._patient()

        count = self._frames.count
        warnings = []
        if stated_hz > 0 and stated_count not in (count, count * lead_count):
            warnings.append(length_warning(stated_count / rate_hz, count / rate_hz, is_all_read=True))
        if checksum != binascii.crc_hqx(file.read(10, offset - 10), 0xFFFF):
            state = "wrong" if checksum else "not set"
            warnings.append(f"The header's checksum is {state}, so damage to the header cannot be ruled out.")
        self.is_paced = self._shorts(230, 1)[0] > 0
        if self.is_paced:
            warnings.append(
                "The file says that the patient has a pacemaker: paced beats distort the ST segment."
            )
        self.warnings = tuple(warnings)

    def _shorts(self, offset: int, count: int) -> tuple[int, ...]:
        return struct.unpack_from(f"<{count}h", self._raw, offset)

    def _text(self, offset: int, size: int) -> str:
        return tidy(decode(self._raw[offset : offset + size].partition(b"\0")[0]))

    def _channel(self, lead: int, rate_hz: float) -> Channel:
        code = self._shorts(158, _MAX_LEADS)[lead]
        step_nv = self._shorts(206, _MAX_LEADS)[lead]
        # −9 is the format's mark for "not given"; any other negative resolution is applied as written.
        is_known = step_nv not in (0, -9)
        return Channel(
            name=_LEAD_NAMES.get(code, f"ECG {lead + 1}"),
            unit="µV" if is_known else "",
            rate_hz=rate_hz,
            sample_count=self._frames.count,
            step=step_nv / 1000 if is_known else 1,
            rails=(-32768, -32767, 32767),
            is_ecg=True,
        )

    def _patient(self) -> Patient:
        day, month, year = self._shorts(132, 3)
        born = make_date(year, month, day)
        return Patient(
            name=f"{self._text(28, 40)} {self._text(68, 40)}".strip(),
            identifier=self._text(108, 20),
            birth_date=born.isoformat() if born else "",
            sex={1: "M", 2: "F"}.get(self._shorts(128, 1)[0], ""),
        )

    def fill(self, out: Floats, indices: Sequence[int], start: int) -> None:
        fill_from_frames(self._frames, list(out), list(indices), start)
