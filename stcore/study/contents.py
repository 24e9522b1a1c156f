"""What a study holds beside its log. The names of these fields are part of the study format."""

import math
from dataclasses import dataclass
from typing import Any

from stcore.recording.base import ImportOptions, Patient
from stcore.results import TREND_STEP_S, Analysis
from stcore.results.reviewed import ReportStrip, SignOff


@dataclass(frozen=True)
class RecordingLink:
    # From the study's folder, with forward slashes.
    path: str
    fingerprint: str
    options: ImportOptions


@dataclass(frozen=True)
class Details:
    recording: RecordingLink
    patient: Patient
    conclusion: str = ""
    strips: tuple[ReportStrip, ...] = ()
    sign_off: SignOff | None = None


@dataclass(frozen=True, eq=False)
class Results:
    """An analysis, which may lag behind the log, and the releases that computed it."""

    analysis: Analysis
    engines: tuple[str, ...]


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
    return (
        all(array.shape == (count,) for array in by_beat)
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
        and len(results.engines) > 0
    )
