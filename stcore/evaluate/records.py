"""Scores one analysis, or a folder of records, by whatever annotations lie beside them."""

from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from stcore.episodes.summary import deflection_of
from stcore.errors import IsolineError, RecordingError
from stcore.evaluate.beats import score_beats
from stcore.evaluate.carrier import Carrier, needs_carrier
from stcore.evaluate.episodes import (
    Tally,
    count_shifts_in_episodes,
    score_deflections,
    score_episodes,
    score_near_misses,
    score_shifts,
)
from stcore.evaluate.expert_episodes import (
    BEATS_SUFFIX,
    LONG_TERM_SUFFIXES,
    StMarks,
    expert_marks,
    has_european_marks,
    long_term_protocols,
)
from stcore.evaluate.figures import Score
from stcore.evaluate.wave_marks import WAVES_SUFFIX, j_errors_ms, qrs_marks, st_errors_uv
from stcore.methods.registry import configure
from stcore.pipeline import Pipeline
from stcore.recording.base import Recording
from stcore.recording.formats import open_recording
from stcore.recording.wfdb.annotations import read_annotations
from stcore.results import Analysis, Settings
from stcore.runtime.job import CancelledError, Job

_SUFFIXES = (BEATS_SUFFIX, WAVES_SUFFIX, *sorted(LONG_TERM_SUFFIXES.values()))


class EvaluationError(IsolineError):
    """There is nothing to score."""


@dataclass(frozen=True)
class RecordResult:
    """A record's score, or the reason that it has none."""

    path: Path
    score: Score = field(default_factory=Score)
    # That of the annotated episodes, and so of the analysis. None if episodes were not scored.
    protocol: str | None = None
    error: Exception | None = None
    # The record has no signal, and a `Carrier` stood in for it.
    is_carried: bool = False


def score_analysis(analysis: Analysis, recording: Recording, marks: StMarks | None = None) -> Score:
    """Score an analysis. Unless `marks` are given, they are those annotated by the analysis's protocol."""
    beats, rate_hz, score = analysis.beats, recording.info.rate_hz, Score()
    if (path := recording.path.with_suffix(WAVES_SUFFIX)).is_file():
        qrs = qrs_marks(read_annotations(path, rate_hz))
        j_error_ms = j_errors_ms(qrs, beats.time_s, analysis.points.j_ms)
        score = Score({}, j_error_ms, st_errors_uv(qrs, analysis, recording).ravel())
    if (path := recording.path.with_suffix(BEATS_SUFFIX)).is_file():
        is_used = np.any(analysis.weight > 0, axis=1)
        score.tally.update(score_beats(read_annotations(path, rate_hz), beats.time_s, is_used))
    if marks := marks or expert_marks(recording.path, recording.info, analysis.settings.protocol):
        score.tally.update(score_st_marks(analysis, marks))
    return score


def score_st_marks(analysis: Analysis, marks: StMarks) -> Tally:
    leads = analysis.summary.leads
    expert = [deflection_of(marks.episodes, lead) for lead in range(len(leads))]
    duration_s = analysis.info.duration_s
    tally = (
        score_episodes(marks.episodes, analysis.episodes, duration_s)
        | score_shifts([time_s for _, time_s in marks.shifts], analysis.shifts)
        | score_deflections(expert, [lead.deflection for lead in leads])
        | count_shifts_in_episodes(marks.episodes, analysis.shifts)
    )
    if analysis.near_misses is not None:
        listed = (*analysis.near_misses, *(analysis.positional_changes or ()))
        tally |= score_near_misses(marks.episodes, analysis.episodes, listed, duration_s)
    return tally


def evaluate_folder(folder: Path, settings: Settings, protocol: str | None, job: Job) -> list[RecordResult]:
    """Analyse and score each annotated record, `job.threads` at a time. A record's failure is its result.

    The protocol in `settings` is replaced by that of each record's annotations. With a `protocol`, only
    annotations by that one count.
    """
    configure(settings)
    headers = annotated_records(folder)
    is_st_annotated = _is_european(headers)
    threads = max(job.threads // len(headers), 1)

    def evaluate(header: Path) -> RecordResult:
        try:
            # A cancelled job is only noticed through the progress of the record's own.
            own_job = Job(lambda stage, fraction: job.check(), threads)
            return _evaluate_record(header, settings, protocol, is_st_annotated, own_job)
        except CancelledError:
            raise
        except Exception as error:
            return RecordResult(header, error=error.with_traceback(None))

    return job.map("Scoring records", evaluate, headers)


def annotated_records(folder: Path) -> list[Path]:
    """Return the header of each record in a folder that has annotations of a kind that can be scored."""
    if not folder.is_dir():
        raise EvaluationError(f"{folder}: {'is not a folder' if folder.exists() else 'no such folder'}")
    annotated = [path for path in folder.iterdir() if path.suffix in _SUFFIXES and path.name[0] != "."]
    if not annotated:
        inner = sorted({path.parent.name for suffix in _SUFFIXES for path in folder.glob(f"*/*{suffix}")})
        hint = f"; these folders in it have some: {', '.join(inner)}" if inner else ""
        raise EvaluationError(f"{folder}: no usable annotations ({', '.join(_SUFFIXES)}){hint}")
    return sorted({path.with_suffix(".hea") for path in annotated})


def _is_european(headers: Sequence[Path]) -> bool:
    """If half of a folder's beat files have ST or T marks, the others mean that there was no episode."""
    marked = []
    for header in headers:
        if not long_term_protocols(header):
            with suppress(RecordingError):
                # Only the texts matter here, so any rate will do.
                marked.append(has_european_marks(read_annotations(header.with_suffix(BEATS_SUFFIX), 1)))
    return any(marked) and 2 * sum(marked) >= len(marked)


def _evaluate_record(
    header: Path, settings: Settings, protocol: str | None, is_st_annotated: bool, job: Job
) -> RecordResult:
    is_carried = needs_carrier(header)
    with Carrier(header) if is_carried else open_recording(header) as recording:
        marks = expert_marks(header, recording.info, protocol, is_st_annotated)
        if not marks and not any(header.with_suffix(each).is_file() for each in (BEATS_SUFFIX, WAVES_SUFFIX)):
            return RecordResult(header)
        settings = replace(settings, protocol=marks.protocol if marks else protocol or settings.protocol)
        with closing(Pipeline(recording)) as pipeline:
            analysis = pipeline.run(settings, job=job)
        if is_carried and marks:
            # The carrier's beats are where the annotations put them, so finding them proves nothing.
            return RecordResult(
                header, Score(score_st_marks(analysis, marks)), marks.protocol, is_carried=True
            )
        return RecordResult(
            header, score_analysis(analysis, recording, marks), marks.protocol if marks else None
        )
