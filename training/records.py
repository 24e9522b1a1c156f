"""Annotated records, measured once for training."""

import re
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from stcore.beats.filters import running_median
from stcore.episodes.evidence import Compared
from stcore.evaluate.carrier import TRENDS_SUFFIX, Carrier, needs_carrier, read_expert_trends
from stcore.evaluate.expert_episodes import LONG_TERM_SUFFIXES, expert_marks
from stcore.pipeline import Pipeline
from stcore.recording.formats import open_recording
from stcore.recording.wfdb.annotations import read_annotations
from stcore.results import TREND_STEP_S, Analysis, Episode, Settings, Shift
from stcore.series import Floats, moving_mean
from training.split import patient

_REFERENCE_MARK = re.compile(r"LRST(\d+)([-+]\d+)")
_AROUND_MARK_SAMPLES = 40 // TREND_STEP_S
_NEIGHBOURING_MARKS = 2


@dataclass(frozen=True, eq=False)
class Record:
    name: str
    folder: str
    duration_s: float
    measured: Compared
    shifts: tuple[Shift, ...]
    # The experts' episodes by each protocol that they used, the most lenient first.
    expert: dict[str, tuple[Episode, ...]]
    # [time, lead] The experts' reference, on the scale of our level. NaN where they give none.
    reference_uv: Floats
    # Its beats are invented, so nothing may be learnt from their shapes or their noise.
    is_carried: bool

    @property
    def patient(self) -> str:
        return patient(self.name)

    @property
    def protocol(self) -> str:
        return next(iter(self.expert))


def load_records(folders: list[Path], opened: ExitStack) -> list[Record]:
    """The records' signals stay open until `opened` is closed, since their average beats are read again."""
    return [_measure(header, opened) for folder in folders for header in sorted(folder.glob("*.hea"))]


def _measure(header: Path, opened: ExitStack) -> Record:
    is_carried = needs_carrier(header)
    recording = opened.enter_context(Carrier(header) if is_carried else open_recording(header))
    pipeline = opened.enter_context(closing(Pipeline(recording)))
    analysis = pipeline.run(Settings())
    marks = (expert_marks(header, analysis.info, protocol, is_st_annotated=True) for protocol in "AB")
    expert = {each.protocol: each.episodes for each in marks if each}
    reference_uv = _carried_reference(header, analysis) if is_carried else _marked_reference(header, analysis)
    measured = analysis.info.duration_s, pipeline.compared(analysis), analysis.shifts
    return Record(header.stem, header.parent.name, *measured, expert, reference_uv, is_carried)


def _carried_reference(header: Path, analysis: Analysis) -> Floats:
    info = analysis.info
    theirs = read_expert_trends(header.with_suffix(TRENDS_SUFFIX), info.rate_hz, len(info.lead_names))
    return np.transpose(
        [np.interp(analysis.trends.time_s, theirs.time_s, lead) for lead in theirs.reference_uv.T]
    )


def _marked_reference(header: Path, analysis: Analysis) -> Floats:
    """Join the experts' reference marks by straight lines, moved to where our level lies at those marks."""
    trends, path = analysis.trends, header.with_suffix(LONG_TERM_SUFFIXES["A"])
    reference_uv = np.full(trends.level_uv.shape, np.nan)
    if not path.is_file():
        return reference_uv
    annotations = read_annotations(path, analysis.info.rate_hz)
    matches = zip(annotations.time_s, map(_REFERENCE_MARK.match, annotations.aux), strict=True)
    marks = np.reshape([(int(mark[1]), time_s, int(mark[2])) for time_s, mark in matches if mark], (-1, 3))
    for lead, level_uv in enumerate(moving_mean(trends.level_uv, _AROUND_MARK_SAMPLES).T):
        _, time_s, marked_uv = marks[marks[:, 0] == analysis.info.signal_number(lead)].T
        if len(time_s) > 1:
            offset_uv = running_median(
                np.interp(time_s, trends.time_s, level_uv) - marked_uv, _NEIGHBOURING_MARKS
            )
            reference_uv[:, lead] = np.interp(trends.time_s, time_s, marked_uv + offset_uv, np.nan, np.nan)
    return reference_uv
