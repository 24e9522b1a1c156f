"""Opening a recording as its study analysed it, although a later release may read the file differently."""

from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np

from stcore.recording.base import (
    ImportOptions,
    NeedsAnswerError,
    ReadDifferentlyError,
    Recording,
    RecordingInfo,
)
from stcore.recording.formats import open_recording
from stcore.recording.wfdb.header import without_record_name
from stcore.runtime.job import Job
from stcore.series import Floats

_PROBED_BEATS = 40
_FEWEST_BEATS = 5
_PROBE_S = 0.02
# Another unit makes the levels proportional; noise does not.
_MIN_CORRELATION = 0.9
_MAX_SCALE_RATIO = 1.3
# Far more than filtering changes the level of a PQ segment.
_MAX_DIFFERENCE_UV = 100


def reopen_recording(path: Path, options: ImportOptions, analysed: RecordingInfo, job: Job) -> Recording:
    """Open the leads that were analysed. Raises `ReadDifferentlyError` unless rate and length are as then."""
    try:
        recording = open_recording(path, options, job)
        if recording.info.lead_names != tuple(map(without_record_name, analysed.lead_names)):
            recording.close()
            recording = open_recording(path, replace(options, leads=analysed.lead_names), job)
    except NeedsAnswerError as error:
        raise ReadDifferentlyError(f"{path}: {error.cause}") from error
    with ExitStack() as on_failure:
        on_failure.enter_context(recording)
        now = recording.info
        if abs(now.rate_hz - analysed.rate_hz) * now.duration_s > 1:
            raise ReadDifferentlyError(
                f"{path}: is now read at {now.rate_hz:g} Hz, but was analysed at {analysed.rate_hz:g} Hz"
            )
        if (len(now.lead_names), now.sample_count) != (len(analysed.lead_names), analysed.sample_count):
            raise ReadDifferentlyError(f"{path}: no longer has the leads and length that were analysed")
        on_failure.pop_all()
    return recording


def check_scale(recording: Recording, time_s: Floats, level_uv: Floats) -> None:
    """Raise `ReadDifferentlyError` unless the signal passes through the stored baseline [beat, lead]."""
    beats = np.unique(np.linspace(0, len(time_s) - 1, min(len(time_s), _PROBED_BEATS)).astype(int))
    rate_hz = recording.info.rate_hz
    reach = round(_PROBE_S / 2 * rate_hz)
    samples = np.rint(np.nan_to_num(time_s[beats]) * rate_hz).astype(int).tolist()
    read_uv = np.array([recording.read(at - reach, at + reach + 1).mean(axis=1) for at in samples])
    for name, now, then in zip(recording.info.lead_names, read_uv.T, level_uv[beats].T, strict=False):
        is_known = np.isfinite(now + then)
        now, then = now[is_known].astype(float), then[is_known].astype(float)
        if len(now) >= _FEWEST_BEATS and (change := _change(now, then)):
            raise ReadDifferentlyError(f"{recording.path}: lead {name} {change}")


def _change(now_uv: Floats, then_uv: Floats) -> str:
    size_now, size_then = np.linalg.norm(now_uv), np.linalg.norm(then_uv)
    if now_uv @ then_uv > _MIN_CORRELATION * size_now * size_then:
        ratio = size_now / size_then
        if not 1 / _MAX_SCALE_RATIO < ratio < _MAX_SCALE_RATIO:
            return f"is now read at {ratio:.2g} times the size at which it was analysed"
    is_other = np.median(np.abs(now_uv - then_uv)) > _MAX_DIFFERENCE_UV
    return "is not the signal that was analysed" if is_other else ""
