"""Opening a recording of any format."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from stcore.errors import RecordingError
from stcore.job import Job
from stcore.recording import limits
from stcore.recording.base import ImportOptions, NeedsAnswerError, Recording
from stcore.recording.choosing import settle
from stcore.recording.limits import FormatError
from stcore.recording.recognising import Format, recognise
from stcore.recording.source import Source
from stcore.recording.wfdb_record import open_wfdb

__all__ = ["NeedsAnswerError", "open_recording", "open_source"]

_NO_ANSWERS = ImportOptions()


def open_recording(
    path: Path | str, options: ImportOptions = _NO_ANSWERS, job: Job | None = None
) -> Recording:
    """Open the ECG leads of a file. Only a text table takes long enough to report progress to `job`.

    Raises `NeedsAnswerError` if `options` must supply the unit, the rate or the leads, else `RecordingError`.
    """
    source = open_source(path, options.rate_hz, job)
    try:
        with _naming(Path(path)):
            return settle(source, options)
    except BaseException:
        source.close()
        raise


def open_source(path: Path | str, rate_hz: float | None = None, job: Job | None = None) -> Source:
    """Open every channel of a file. `rate_hz` stands in if the file states none."""
    path = Path(path)
    with _naming(path):
        if rate_hz is not None and not limits.is_usable_rate(rate_hz):
            span = f"{limits.LOWEST_RATE_HZ} to {limits.HIGHEST_RATE_HZ:,} Hz"
            raise NeedsAnswerError(
                path, f"a rate of {rate_hz:g} Hz is outside the limits of {span}", ("rate",)
            )
        format_, main = recognise(path)
        source = _open(format_, main, rate_hz, job or Job())
        if not any(channel.sample_count for channel in source.channels):
            source.close()
            raise FormatError("holds no samples")
        return source


def _open(format_: Format, path: Path, rate_hz: float | None, job: Job) -> Source:
    if format_ is not Format.WFDB:
        raise FormatError("is not a WFDB record")
    return open_wfdb(path, rate_hz)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Put the file's name in front of any cause of failure."""
    try:
        yield
    except FormatError as error:
        raise RecordingError(f"{path}: {error}") from None
    except OSError as error:
        raise RecordingError(f"{path}: cannot be read ({error.strerror or error})") from error
