"""What a study holds beside its log. The names of these fields are part of the study format."""

import math
from dataclasses import dataclass

from stcore.recording.base import ImportOptions, Patient
from stcore.results import TREND_STEP_S, Analysis
from stcore.study.reviewed import ReportStrip, SignOff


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
    points = analysis.points, analysis.automatic_points
    by_shape = {
        "beat": [beats.sample, beats.label, beats.hr_bpm, beats.segment, levels.st_ms],
        "beat, lead": [beats.knot_uv, beats.noise_uv, analysis.weight, analysis.automatic_weight],
        "time": [trends.hr_bpm],
        "time, lead": [trends.level_uv, trends.sd_uv, trends.slope_uv_per_s, analysis.deviation_uv],
    }
    by_shape["beat"] += [array for each in points for array in (each.j_ms, each.j_sd_ms)]
    by_shape["beat, lead"] += [levels.st_uv, levels.sd_uv, levels.slope_uv_per_s, *(p.irp_ms for p in points)]
    by_shape["time, lead"] += [analysis.reference_uv, analysis.automatic_reference_uv]
    shapes = {"beat": (count,), "beat, lead": (count, leads), "time": (steps,), "time, lead": (steps, leads)}
    return (
        all(array.shape == shapes[name] for name, arrays in by_shape.items() for array in arrays)
        and beats.knot_ms.shape[:1] == (count,)
        and analysis.shapes.features.shape[1:2] == (leads,)
        and bool((beats.sample[1:] >= beats.sample[:-1]).all())
        and 0 < info.rate_hz < math.inf
        and abs(steps - info.duration_s / TREND_STEP_S) <= 2
        and len(analysis.summary.leads) == leads
        and all(0 <= episode.lead < leads for episode in (*analysis.episodes, *analysis.automatic_episodes))
        and all(len(shift.step_uv) == leads for shift in (*analysis.shifts, *analysis.automatic_shifts))
        and len(results.engines) > 0
    )
