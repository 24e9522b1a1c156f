"""The WFDB annotation files beside a recording that its beats could be taken from."""

import glob
from contextlib import suppress

import numpy as np

from stcore.errors import RecordingError
from stcore.results import Label
from stcore.runtime.job import Job
from stcore.study.open_study import OpenStudy

_OTHER_FILES = (".isoline", ".pdf", ".png", ".svg", ".csv", ".json", ".txt", ".xws")
# Isoline's own labels, and those of the two bundle branch blocks.
_BEAT_CODES = (*Label, "L", "R")


def beat_files(study: OpenStudy, job: Job) -> list[str]:
    """Return their extensions, without the dot."""
    from stcore.recording.wfdb.annotations import read_annotations

    recording = study.pipeline.recording
    found = []
    for path in sorted(recording.path.parent.glob(f"{glob.escape(recording.path.stem)}.*")):
        job.check()
        is_other = path in study.sources or path.suffix.lower() in _OTHER_FILES
        if path.stem == recording.path.stem and not is_other:
            with suppress(RecordingError):
                if np.isin(read_annotations(path, recording.info.rate_hz).symbol, _BEAT_CODES).any():
                    found.append(path.suffix[1:])
    return found
