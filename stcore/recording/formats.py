"""Opening a recording of any format."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from stcore.errors import RecordingError
from stcore.job import Job
from stcore.recording import limits
from stcore.recording.base import ImportOptions, NeedsAnswerError, Recording
from stcore.recording.edf.reader import EdfSource
from stcore.recording.folder_scan import find_recordings
from stcore.recording.format_detection import Format, recognise
from stcore.recording.ishne import IshneSource
from stcore.recording.lead_selection import check_answers, settle
from stcore.recording.limits import FormatError
from stcore.recording.source import Source
from stcore.recording.table.reader import PREVIEW_BYTES, TableSource
from stcore.recording.wfdb.reader import open_wfdb

__all__ = ["NeedsAnswerError", "find_recordings", "open_preview", "open_recording"]

_NO_ANSWERS = ImportOptions()


def open_recording(
    path: Path | str, options: ImportOptions = _NO_ANSWERS, job: Job | None = None
) -> Recording:
    """Open the ECG leads of a file. Only a text table takes long enough to report progress to `job`.

    Raises `NeedsAnswerError` if `options` must supply the unit, the rate or the leads, else `RecordingError`.
    """
    path, job = Path(path), job or Job()
    with _naming(path):
        format_, main = recognise(path)
        if format_ is Format.TABLE and main.stat().st_size > 4 * PREVIEW_BYTES:
            # Ask before a long table is parsed, not after.
            with closing(open_preview(path, options.rate_hz)) as preview:
                check_answers(preview, options)
        source = _open(format_, main, options.rate_hz, job)
        try:
            return settle(source, options)
        except BaseException:
            source.close()
            raise


def open_preview(path: Path, rate_hz: float | None) -> Source:
    """Open every channel of a file quickly: of a long table, only the beginning."""
    with _naming(path):
        return _open(*recognise(path), rate_hz, Job(), is_preview=True)


def _open(
    format_: Format, path: Path, rate_hz: float | None, job: Job, *, is_preview: bool = False
) -> Source:
    if rate_hz is not None and not limits.is_usable_rate(rate_hz):
        raise NeedsAnswerError(path, f"a rate of {rate_hz:g} Hz is {limits.OUTSIDE_RATES}", ("rate",))
    readers = {Format.WFDB: open_wfdb, Format.EDF: EdfSource, Format.ISHNE: IshneSource}
    is_table = format_ is Format.TABLE
    source = (
        TableSource(path, rate_hz, job, is_preview=is_preview)
        if is_table
        else readers[format_](path, rate_hz)
    )
    try:
        if not any(channel.sample_count for channel in source.channels):
            raise FormatError("holds no samples")
        for channel in source.channels:
            if limits.is_usable_rate(channel.rate_hz):
                limits.check_duration(channel.sample_count / channel.rate_hz)
    except FormatError:
        source.close()
        raise
    return source


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Put the file's name in front of any cause of failure."""
    try:
        yield
    except FormatError as error:
        raise RecordingError(f"{path}: {error}") from None
    except OSError as error:
        raise RecordingError(f"{path}: cannot be read ({error.strerror or error})") from error
