"""Writers of every format that Isoline reads, oddities included. They share no code with the readers."""

import binascii
import struct
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np
import pytest

from stcore.errors import RecordingError
from stcore.recording.base import ImportOptions
from stcore.recording.formats import open_recording

STEP_UV = 5
RATE_HZ = 250


def ecg_steps(duration_s=12, rate_hz=RATE_HZ, leads=2):
    """Return ECG-like leads in steps of 5 µV, small enough for 8 bits and with no two leads alike."""
    time_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    phase_s = time_s % 0.8

    def wave(at_s, width_s):
        return np.exp(-(((phase_s - at_s) / width_s) ** 2))

    beat = 100 * wave(0.3, 0.016) - 30 * wave(0.34, 0.016) + 25 * wave(0.55, 0.06)
    rows = [beat * (1 - 0.04 * lead) + 8 * np.sin(time_s + lead) for lead in range(leads)]
    return np.rint(rows).astype(np.int64)


def read_all(path, **answers):
    with open_recording(path, ImportOptions(**answers)) as recording:
        return recording.read(0, recording.info.sample_count), recording.info


def refusal(path, **answers):
    """Return the error that opening a file gives, having checked that it is one line that names the file."""
    with pytest.raises(RecordingError) as caught:
        read_all(path, **answers)
    assert path.stem in str(caught.value)
    assert "\n" not in str(caught.value)
    return caught.value


def pack(values, format_):
    values = np.asarray(values, np.int64).ravel()
    plain = {
        8: ("i1", 0),
        16: ("<i2", 0),
        32: ("<i4", 0),
        61: (">i2", 0),
        80: ("u1", 128),
        160: ("<u2", 32768),
    }
    if format_ in plain:
        return (values + plain[format_][1]).astype(plain[format_][0]).tobytes()
    if format_ == 24:
        return values.astype("<i4").view("u1").reshape(-1, 4)[:, :3].tobytes()
    if format_ == 212:
        a, b = np.pad(values & 0xFFF, (0, len(values) % 2)).reshape(-1, 2).T
        return np.stack([a & 255, a >> 8 | b >> 8 << 4, b & 255], 1).astype("u1").tobytes()
    a, b, c = np.pad(values & 0x3FF, (0, -len(values) % 3)).reshape(-1, 3).T
    words = a | b << 10 | c << 20 if format_ == 311 else a << 1 | (c & 31) << 11 | b << 17 | c >> 5 << 27
    return words.astype("<u4").tobytes()


def write_wfdb(
    folder,
    steps,
    name="rec",
    format_=16,
    *,
    rate=RATE_HZ,
    gains=None,
    names=None,
    count=None,
    start="",
    comments=(),
    has_checksums=False,
    encoding="utf-8",
):
    data = folder / f"{name}.dat"
    if format_ > 500:
        import soundfile

        bits, subtype = {508: (8, "PCM_S8"), 516: (16, "PCM_16"), 524: (24, "PCM_24")}[format_]
        soundfile.write(data, (steps.T << 32 - bits).astype(np.int32), 48_000, subtype, format="FLAC")
    else:
        data.write_bytes(pack(np.diff(steps, prepend=steps[:, :1]).T if format_ == 8 else steps.T, format_))
    lines = [f"{name} {len(steps)} {rate} {steps.shape[1] if count is None else count} {start}"]
    for lead, row in enumerate(steps):
        gain, label = gains[lead] if gains else "200/mV", names[lead] if names else f"V{lead + 1}"
        checksum = row.sum().astype(np.int16) if has_checksums else 0
        lines.append(f"{data.name} {format_} {gain} 12 0 {row[0]} {checksum} 0 {label}")
    header = folder / f"{name}.hea"
    header.write_bytes("\n".join([*lines, *(f"# {text}" for text in comments), ""]).encode(encoding))
    return header


def rewrite(path, old, new):
    content = path.read_bytes()
    assert old.encode() in content
    path.write_bytes(content.replace(old.encode(), new.encode()))
    return path


@dataclass
class EdfSignal:
    label: str
    steps: np.ndarray
    width: int = RATE_HZ
    unit: str = "mV"
    physical: tuple = (-10, 10)
    digital: tuple = (-2000, 2000)
    prefilter: str = ""


def edf_signals(steps, **fields):
    return [EdfSignal(f"V{lead + 1}", row, **fields) for lead, row in enumerate(steps)]


def write_edf(
    path,
    signals,
    *,
    record_s=1,
    onsets_s=None,
    notes=(),
    kind=None,
    count=None,
    bits=16,
    patient="X X X X",
    start=("Startdate 14-MAR-2024 X X X", "14.03.24", "23.59.55"),
    encoding="latin-1",
):
    """With `onsets_s`, one for each record, the file is EDF+. `notes` are (onset_s, text), a record each."""

    def field(value, size):
        return str(value).encode(encoding)[:size].ljust(size)

    records = len(signals[0].steps) // signals[0].width
    blocks = [
        np.frombuffer(pack(s.steps[: records * s.width], bits), "u1").reshape(records, -1) for s in signals
    ]
    if onsets_s is not None:
        width = 60 if notes else 12
        signals = [*signals, EdfSignal("EDF Annotations", None, width, "", (-1, 1), (-32768, 32767))]
        lists = [f"+{onset:.10g}\x152\x14{text}\x14" for onset, text in notes]
        stamps = b"".join(
            f"+{onset:.10g}\x14\x14\0{rest}".encode().ljust(width * bits // 8, b"\0")
            for onset, rest in zip_longest(onsets_s, lists, fillvalue="")
        )
        blocks.append(np.frombuffer(stamps, "u1").reshape(records, -1))
    fixed = [
        (patient, 80),
        *zip(start, (80, 8, 8), strict=True),
        (256 * (len(signals) + 1), 8),
        (kind or ("" if onsets_s is None else "EDF+D"), 44),
        (records if count is None else count, 8),
        (record_s, 8),
        (len(signals), 4),
    ]
    rows = [(s.label, "", s.unit, *s.physical, *s.digital, s.prefilter, s.width, "") for s in signals]
    sizes = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
    fixed += [(row[column], size) for column, size in enumerate(sizes) for row in rows]
    magic = b"0       " if bits == 16 else b"\xffBIOSEMI"
    path.write_bytes(magic + b"".join(field(*item) for item in fixed) + np.hstack(blocks).tobytes())
    return path


def write_ishne(
    path,
    steps,
    *,
    count=None,
    checksum=None,
    step_nv=5000,
    pacemaker=0,
    rate=RATE_HZ,
    name=b"Test",
    note=b"note",
):
    header = bytearray(522) + note
    header[:8] = b"ISHNE1.0"
    struct.pack_into(
        "<4i", header, 10, len(note), steps.shape[1] if count is None else count, 522, len(header)
    )
    struct.pack_into("40s40s20s", header, 28, name, b"Patient", b"ID-7")
    struct.pack_into("<15h", header, 128, 2, 0, 2, 1, 1960, 14, 3, 2024, 15, 3, 2024, 23, 59, 55, len(steps))
    absent = [-9] * (12 - len(steps))
    struct.pack_into("<12h", header, 158, *range(11, 11 + len(steps)), *absent)
    struct.pack_into("<13h", header, 206, *[step_nv] * len(steps), *absent, pacemaker)
    struct.pack_into("<h", header, 272, rate)
    struct.pack_into("<H", header, 8, binascii.crc_hqx(header[10:], 0xFFFF) if checksum is None else checksum)
    path.write_bytes(header + pack(steps.T, 16))
    return path


def table_text(steps, title="time (s),V1 (mV),V2 (mV)", times="seconds", scale=0.005, delimiter=","):
    """`times` holds a text for each row, or is None for no time column."""
    if isinstance(times, str):
        times = [f"{row / RATE_HZ:.3f}" for row in range(steps.shape[1])]
    texts = {value: f"{value * scale:.6g}" for value in np.unique(steps).tolist()}
    columns = ([] if times is None else [times]) + [map(texts.get, row.tolist()) for row in steps]
    return "\n".join([*filter(None, [title]), *map(delimiter.join, zip(*columns, strict=True)), ""])


def write_text(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path
