"""Telling what a file is by its content, and finding the header that goes with a signal file."""

import re
from contextlib import suppress
from enum import Enum, auto
from pathlib import Path

from stcore.errors import RecordingError
from stcore.recording.edf.header import VERSION, has_edf_layout
from stcore.recording.limits import FormatError
from stcore.recording.source import DataFile
from stcore.recording.text import decode_document, is_text, wide_encoding
from stcore.recording.wfdb.header import is_header, read_header
from stcore.recording.wfdb.paths import beside, signal_path

HEAD_BYTES = 1 << 14
READABLE = "Isoline reads WFDB, EDF, BDF, ISHNE and CSV or TSV"
_MAX_NEIGHBOURS = 500
_ANNOTATOR = re.compile(r"\.(?:atr|ari|qrs|st[abc]?)", re.I)
_OTHER_TYPES = (
    (rb"ANN  1\.0", "an ISHNE annotation file"),
    (rb"SQLite format 3", "a study or another SQLite database"),
    (rb"%PDF", "a PDF document"),
    (rb"PK\x03\x04", "a ZIP archive or an Excel workbook (unpack it, or save it as CSV)"),
    (rb"\xd0\xcf\x11\xe0", "an Office document (save it as CSV)"),
    (rb"\x1f\x8b|BZh\d|\xfd7zXZ|7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd", "a compressed file (unpack it first)"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\0|MM\0\*", "an image"),
    (rb".{128}DICM", "a DICOM file"),
    (rb".{16}SCPECG", "an SCP-ECG file"),
    (rb"GDF \d", "a GDF file"),
    (rb"RIFF|OggS|ID3", "a sound or video file"),
    (rb"\x89HDF|MATLAB [57]", "a MATLAB or HDF5 file with no WFDB header"),
    (rb"fLaC", "a FLAC file with no WFDB header"),
    (rb"\x93NUMPY", "a NumPy array"),
    (rb"version https://git-lfs", "a Git LFS pointer to a file that was not downloaded"),
    (rb"(?:\xef\xbb\xbf)?\s*<[?!a-zA-Z]", "an XML or HTML document"),
    (rb'(?:\xef\xbb\xbf)?\s*(?:\{\s*"|\[\s*[{\[])', "a JSON document"),
)


class Format(Enum):
    WFDB = auto()
    EDF = auto()
    ISHNE = auto()
    TABLE = auto()


def recognise(path: Path) -> tuple[Format, Path]:
    """Return the format, and the file to open: for a WFDB signal file or bare name, its header."""
    if re.match(r"[A-Za-z][\w+.-]+:[/\\]", str(path)) and not path.exists():
        raise FormatError("is an address; only existing local files are read")
    if not path.is_file() and path.name and (header := beside(path, f"{path.name}.hea")).is_file():
        return Format.WFDB, header
    if not path.exists():
        raise FormatError("no such file")
    if path.is_dir():
        raise FormatError("is a folder, not a recording")
    head = DataFile(path).read(0, HEAD_BYTES)
    if not head:
        raise FormatError("is empty")
    if format_ := format_by_content(head):
        return format_, path
    if owner := _header_of(path):
        return Format.WFDB, owner
    for pattern, description in _OTHER_TYPES:
        if re.match(pattern, head, re.DOTALL):
            raise FormatError(f"seems to be {description}; {READABLE}")
    # Raw samples need not hold a control code, but then they hold no line end either.
    is_raw = len(head) == HEAD_BYTES and not head.isascii() and not re.search(rb"[\r\n]", head)
    if is_document(head) and not is_raw:
        return Format.WFDB if path.suffix.lower() == ".hea" and not _has_rows(head) else Format.TABLE, path
    raise FormatError(_describe_binary(path))


def format_by_content(head: bytes) -> Format | None:
    """Recognise the formats that announce themselves."""
    if head.startswith(b"ISHNE1.0"):
        return Format.ISHNE
    if head.startswith(b"\xffBIOSEMI") or (
        (VERSION.match(head) or has_edf_layout(head)) and not _has_rows(head[:256], 1)
    ):
        return Format.EDF
    return Format.WFDB if is_document(head) and is_header(head) else None


def is_document(head: bytes) -> bool:
    return bool(wide_encoding(head)) or is_text(head)


def _has_rows(head: bytes, count: int = 20) -> bool:
    return len(re.findall(r"[\r\n][-+.,;\d \t]+(?=[\r\n])", decode_document(head))) >= count


def _header_of(path: Path) -> Path | None:
    """Find the header that names a signal file: its namesake, or else another in the folder."""

    def names_it(header: Path) -> bool:
        with suppress(RecordingError, OSError):
            return any(
                signal_path(header, line.file_name).name.lower() == path.name.lower()
                for line in read_header(header).signals
            )
        return False

    namesake = beside(path, f"{path.stem}.hea")
    if namesake != path and names_it(namesake):
        return namesake
    if path.suffix.lower() not in (".dat", ".mat"):
        return None
    others = sorted(other for other in path.parent.iterdir() if other.suffix.lower() == ".hea")
    others.sort(key=lambda other: not path.stem.startswith(other.stem))
    found = next(filter(names_it, others[:_MAX_NEIGHBOURS]), None)
    if not found and namesake.is_file():
        try:
            read_header(namesake)
        except FormatError:
            # Opening the header will say what is wrong with it.
            return namesake
    return found


def _describe_binary(path: Path) -> str:
    file = DataFile(path)
    header = beside(path, f"{path.stem}.hea")
    # Two zeros end an annotation file, but raw samples may end so too.
    is_ended = file.size % 2 == 0 and file.read(file.size - 2, 2) == b"\0\0" and file.read(0, 2) != b"\0\0"
    if is_ended and (header.is_file() or file.size < HEAD_BYTES or _ANNOTATOR.fullmatch(path.suffix)):
        advice = f"open {header.name} instead" if header.is_file() else READABLE
        return f"seems to be a WFDB annotation file, which holds no signal; {advice}"
    cause = "is binary data of an unknown type, perhaps a recorder's own raw file"
    if path.suffix.lower() in (".dat", ".mat"):
        cause += f", and no header such as {header.name} beside it describes it"
    return f"{cause}; export the recording as EDF or ISHNE with the recorder's software"
