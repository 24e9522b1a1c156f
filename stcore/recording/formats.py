"""Opening a recording of any format."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from stcore.errors import RecordingError
from stcore.recording import limits
from stcore.recording.base import ImportOptions, Recording
from stcore.recording.decision import decide, require_answers, with_answered_rate
from stcore.recording.edf.reader import EdfSource
from stcore.recording.format_detection import Format, recognise
from stcore.recording.ishne import IshneSource
from stcore.recording.leads import Leads
from stcore.recording.limits import FormatError
from stcore.recording.source import Source
from stcore.recording.wfdb.reader import open_wfdb
from stcore.runtime.job import Job

_NO_ANSWERS = ImportOptions()
_LONG_TABLE_BYTES = 1 << 26


def open_recording(
    path: Path | str, options: ImportOptions = _NO_ANSWERS, job: Job | None = None
) -> Recording:
    """Open the ECG leads of a file.

    Raises `NeedsAnswerError` if `options` must supply the unit, the rate or the leads, else `RecordingError`.
    """
    path = Path(path)
    job = job or Job()
    with _naming(path):
        format_, main = recognise(path)
        if format_ is Format.TABLE and main.stat().st_size > _LONG_TABLE_BYTES:
            # Ask before a long table is parsed, not after.
            with closing(open_preview(path)) as preview:
                require_answers(with_answered_rate(preview, options), options)
        with ExitStack() as on_failure:
            source = on_failure.enter_context(closing(_open(format_, main, job)))
            recording = Leads(decide(source, options), job)
            limits.check_duration(recording.info.duration_s)
            on_failure.pop_all()
        return recording


def open_preview(path: Path) -> Source:
    """Open every channel of a file quickly: of a long table, only the beginning."""
    with _naming(path):
        return _open(*recognise(path), Job(), is_preview=True)


def recording_files(path: Path) -> tuple[Path, ...]:
    """Return the files that a recording's samples come from, without reading any or asking anything."""
    with _naming(path):
        format_, main = recognise(path)
        return open_wfdb(main).files if format_ is Format.WFDB else (main,)


def _open(format_: Format, path: Path, job: Job, *, is_preview: bool = False) -> Source:
    if format_ is Format.TABLE:
        # Imported late: its many patterns take longer to compile than a day of WFDB takes to open.
        from stcore.recording.table.reader import TableSource

        return TableSource(path, job, is_preview=is_preview)
    source = {Format.WFDB: open_wfdb, Format.EDF: EdfSource, Format.ISHNE: IshneSource}[format_](path)
    if not any(channel.sample_count for channel in source.channels):
        raise FormatError("holds no samples")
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
