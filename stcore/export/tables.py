"""The CSV files of an analysis. Their names and columns are kept for good."""

from pathlib import Path

import numpy as np

from stcore.arrays import Floats
from stcore.export.csv_text import Column, rounded, write_columns, write_rows
from stcore.results import Analysis

_EPISODE_COLUMNS = (
    *("lead", "lead_name", "kind", "direction", "onset_s", "extremum_s", "end_s", "extremum_uv", "status"),
    *("manual", "onset_hr_bpm", "peak_hr_bpm", "slope", "reason", "comment"),
)


def write_beats(path: Path, analysis: Analysis) -> None:
    beats = analysis.beats
    columns = [
        Column("time_s", beats.time_s, 3),
        Column("label", beats.label),
        Column("used", np.logical_or.reduce(analysis.weight > 0, axis=1), 0),
        Column("hr_bpm", beats.hr_bpm),
        Column("j_ms", analysis.points.j_ms),
    ]
    write_columns(path, columns + _by_lead(irp_ms=analysis.points.irp_ms, st_uv=analysis.levels.st_uv))


def write_trends(path: Path, analysis: Analysis) -> None:
    trends = analysis.trends
    columns = [Column("time_s", trends.time_s, 0), Column("hr_bpm", trends.hr_bpm)]
    columns += _by_lead(
        level_uv=trends.level_uv, reference_uv=analysis.reference_uv, deviation_uv=analysis.deviation_uv
    )
    write_columns(path, columns)


def write_episodes(path: Path, analysis: Analysis) -> None:
    rows = (
        (
            episode.lead,
            analysis.info.lead_names[episode.lead],
            episode.kind,
            episode.direction,
            *(rounded(time_s, 3) for time_s in (episode.onset_s, episode.extremum_s, episode.end_s)),
            rounded(episode.extremum_uv),
            episode.status,
            int(episode.is_manual),
            rounded(episode.evidence.onset_hr_bpm),
            rounded(episode.evidence.peak_hr_bpm),
            episode.evidence.slope,
            episode.evidence.reason,
            episode.comment,
        )
        for episode in analysis.episodes
    )
    write_rows(path, _EPISODE_COLUMNS, rows)


def write_shifts(path: Path, analysis: Analysis) -> None:
    steps = [f"step_uv_{lead}" for lead in range(len(analysis.info.lead_names))]
    rows = (
        (rounded(shift.time_s, 3), shift.kind, *map(rounded, shift.step_uv), int(shift.is_manual))
        for shift in analysis.shifts
    )
    write_rows(path, ["time_s", "kind", *steps, "manual"], rows)


def _by_lead(**arrays: Floats) -> list[Column]:
    return [
        Column(f"{name}_{lead}", values)
        for name, array in arrays.items()
        for lead, values in enumerate(array.T)
    ]
