"""What a study holds beside its log. The names of these fields are part of the study format."""

import math
from dataclasses import dataclass, replace
from typing import Any

from stcore.recording.base import ImportOptions, Patient
from stcore.results import TREND_STEP_S, Analysis, Settings
from stcore.results.edit_values import Edit
from stcore.results.references import ReferenceBeats
from stcore.results.reviewed import Engine, ReportStrip, Reviewed
from stcore.study.history import Action, History
from stcore.study.staleness import is_stale


@dataclass(frozen=True)
class RecordingLink:
    # From the study's folder, with forward slashes.
    path: str
    fingerprint: str
    options: ImportOptions


@dataclass(frozen=True)
class Details:
    """As stored, the settings, patient, conclusion and strips are those before the log's first step."""

    recording: RecordingLink
    settings: Settings
    patient: Patient
    conclusion: str = ""
    strips: tuple[ReportStrip, ...] = ()
    clinic: str = ""

    def after(self, history: History) -> "Details":
        return replace(
            self,
            settings=history.latest(Action.SETTINGS, self.settings),
            patient=history.latest(Action.PATIENT, self.patient),
            conclusion=history.latest(Action.CONCLUSION, self.conclusion),
            strips=history.latest(Action.STRIPS, self.strips),
        )


@dataclass(frozen=True)
class Inputs:
    """All that results depend on, other than the recording and the engine."""

    settings: Settings
    edits: tuple[Edit, ...]
    # The log's number for the last update that the reader asked for, or 0.
    update: int = 0

    @classmethod
    def of(cls, details: Details, history: History) -> "Inputs":
        return cls(history.latest(Action.SETTINGS, details.settings), history.edits, history.last_update)


@dataclass(frozen=True, eq=False)
class Results:
    """An analysis, and the one engine that computed it."""

    analysis: Analysis
    engine: Engine
    update: int = 0

    @property
    def inputs(self) -> Inputs:
        return Inputs(self.analysis.settings, self.analysis.edits, self.update)


@dataclass(frozen=True, eq=False)
class Revision:
    """What a reader signed. It is written once, and its fingerprint is the hash of what was written."""

    number: int
    reader: str
    details: Details
    results: Results


@dataclass(frozen=True, eq=False)
class State:
    """A study at one moment. Only as read from a file can its results lag behind its log."""

    details: Details
    history: History
    results: Results

    @property
    def inputs(self) -> Inputs:
        return Inputs.of(self.details, self.history)

    @property
    def is_current(self) -> bool:
        """Signed results are never computed again, whatever the log says."""
        return bool(self.history.sign_off) or self.results.inputs == self.inputs

    def reviewed(self) -> Reviewed:
        history, analysis = self.history, self.results.analysis
        details = self.details.after(history)
        steps = history.corrections
        if history.sign_off and history.edits != analysis.edits:
            # Release 1.0.0 could log an edit that the signed results do not hold.
            steps = tuple(step for step in steps if all(edit in analysis.edits for edit in step.edits))
        return Reviewed(
            analysis=analysis,
            patient=details.patient,
            conclusion=details.conclusion,
            sign_off=history.sign_off,
            strips=details.strips,
            log=history.log,
            steps=steps,
            engine=self.results.engine,
            sign_offs=history.sign_offs,
            amendment=history.amendment,
            clinic=details.clinic,
            conclusion_stale=bool(details.conclusion) and is_stale(history, analysis),
            is_ready=bool(history.marks.is_ready),
            is_urgent=bool(history.marks.is_urgent),
        )


def is_consistent(results: Results) -> bool:
    """Return whether the arrays fit each other. Compiled loops trust their sizes."""
    analysis = results.analysis
    beats, levels, trends, info = analysis.beats, analysis.levels, analysis.trends, analysis.info
    count, leads, steps = beats.sample.size, len(info.lead_names), trends.hr_bpm.size
    by_beat: list[Any] = [beats.sample, beats.label, beats.hr_bpm, beats.segment, levels.st_ms]
    by_beat_and_lead = [beats.knot_uv, beats.noise_uv, analysis.weight, analysis.automatic_weight]
    by_beat_and_lead += [levels.st_uv, levels.sd_uv, levels.slope_uv_per_s]
    for points in (analysis.points, analysis.automatic_points):
        by_beat += [points.j_ms, points.j_sd_ms]
        by_beat_and_lead.append(points.irp_ms)
    by_time_and_lead = [trends.level_uv, trends.sd_uv, trends.slope_uv_per_s, analysis.deviation_uv]
    by_time_and_lead += [analysis.reference_uv, analysis.automatic_reference_uv]
    references = [each for each in (analysis.reference_beats, analysis.automatic_reference_beats) if each]
    by_beat += [array for each in references for array in (each.place, each.lag_ms)]
    return (
        all(_is_whole(each, leads) for each in references)
        and all(array.shape == (count,) for array in by_beat)
        and all(array.shape == (count, leads) for array in by_beat_and_lead)
        and all(array.shape == (steps, leads) for array in by_time_and_lead)
        and trends.hr_bpm.ndim == 1
        and beats.knot_ms.shape[:1] == (count,)
        and analysis.outlines.features.shape[1:2] == (leads,)
        and bool((beats.sample[1:] >= beats.sample[:-1]).all())
        and 0 < info.rate_hz < math.inf
        and abs(steps - info.duration_s / TREND_STEP_S) <= 2
        and len(analysis.summary.leads) == leads
        and all(0 <= episode.lead < leads for episode in (*analysis.episodes, *analysis.automatic_episodes))
        and all(len(shift.step_uv) == leads for shift in (*analysis.shifts, *analysis.automatic_shifts))
    )


def _is_whole(references: ReferenceBeats, leads: int) -> bool:
    count, place = references.time_s.size, references.place
    has_shape = references.waves_uv.shape[:-1] == (count, leads) and references.origin.shape == (count,)
    return has_shape and not ((place < 0) | (place > count - 1)).any()
