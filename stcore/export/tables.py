"""The CSV files of an analysis. Their names and columns are a stable API: a new column goes last."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from stcore.edits.spans import steps_within
from stcore.export.csv_text import Column, fields_of, rounded, write_columns, write_rows
from stcore.recording.clock import DAY_S
from stcore.results import NO_SHAPE, TREND_STEP_S, Analysis, Kind
from stcore.results.diary import EventFinding, context_of, event_findings, symptom_status, symptoms_of
from stcore.results.groups import group_episodes
from stcore.results.rhythm import RhythmFlag
from stcore.series import Floats

_EPISODE_COLUMNS = (
    *("lead", "lead_name", "kind", "direction", "onset_s", "extremum_s", "end_s", "extremum_uv", "status"),
    *("manual", "onset_hr_bpm", "peak_hr_bpm", "slope", "reason", "comment"),
    *("confidence", "symptoms", "symptom_status", "ventricular_beats", "ventricular_runs"),
    *("number", "change", "level_uv", "highest_hr_bpm", "supports", "doubts", "context"),
)
_EVENT_COLUMNS = (
    *("time_s", "text", "hr_bpm", "earlier_hr_bpm"),
    *("lead", "lead_name", "deviation_uv", "level_uv", "episode", "kind", "end_s", "rhythm"),
)
_RHYTHM_COLUMNS = ("kind", "onset_s", "end_s", "hr_bpm", "status", "beats")


def write_beats(path: Path, analysis: Analysis) -> None:
    beats = analysis.beats
    columns = [
        Column("time_s", beats.time_s, 3),
        Column("label", beats.label),
        Column("used", np.logical_or.reduce(analysis.weight > 0, axis=1), 0),
        Column("hr_bpm", beats.hr_bpm),
        Column("j_ms", analysis.points.j_ms),
    ]
    columns += _by_lead(irp_ms=analysis.points.irp_ms, st_uv=analysis.levels.st_uv)
    columns.append(Column("shape", np.where(beats.shape == NO_SHAPE, np.float32(np.nan), beats.shape), 0))
    write_columns(path, columns)


def write_trends(path: Path, analysis: Analysis) -> None:
    trends = analysis.trends
    columns = [Column("time_s", trends.time_s, 0), Column("hr_bpm", trends.hr_bpm)]
    columns += _by_lead(
        level_uv=trends.level_uv, reference_uv=analysis.reference_uv, deviation_uv=analysis.deviation_uv
    )
    if long_gaps := [(start_s, end_s) for start_s, end_s in analysis.info.gaps if end_s - start_s > DAY_S]:
        # An empty row stays at each end of such a gap, so that a plotted curve breaks.
        is_written = np.ones(len(trends.time_s), bool)
        for start_s, end_s in long_gaps:
            is_written[steps_within(start_s + 2 * TREND_STEP_S, end_s - 2 * TREND_STEP_S)] = False
        rows = np.flatnonzero(is_written)
        columns = [replace(column, values=column.values[rows]) for column in columns]
    write_columns(path, columns)


def write_episodes(path: Path, analysis: Analysis) -> None:
    numbers = {each: group.number for group in group_episodes(analysis.episodes) for each in group.episodes}
    rows = (
        fields_of(
            _EPISODE_COLUMNS,
            episode,
            episode.evidence,
            lead_name=analysis.info.lead_names[episode.lead],
            manual=int(episode.is_manual),
            confidence=rounded(episode.confidence, 3),
            symptoms="; ".join(event.text for event in symptoms_of(analysis, episode)),
            symptom_status=symptom_status(analysis, episode),
            number=numbers[episode],
            supports="; ".join(episode.evidence.supports),
            doubts="; ".join(episode.evidence.doubts),
            context="; ".join(event.text for event in context_of(analysis, episode)),
        )
        for episode in analysis.episodes
    )
    write_rows(path, _EPISODE_COLUMNS, rows)


def write_shifts(path: Path, analysis: Analysis) -> None:
    steps = [f"step_uv_{lead}" for lead in range(len(analysis.info.lead_names))]
    rows = (
        fields_of(("time_s", "kind", "status", "manual"), shift, manual=int(shift.is_manual))
        | dict(zip(steps, map(rounded, shift.step_uv), strict=True))
        for shift in analysis.shifts
    )
    write_rows(path, ["time_s", "kind", *steps, "manual", "status"], rows)


def write_events(path: Path, analysis: Analysis) -> None:
    rows = []
    for finding in event_findings(analysis):
        name = None if finding.lead is None else analysis.info.lead_names[finding.lead]
        episode = _episode_at(finding, analysis)
        rows.append(fields_of(_EVENT_COLUMNS, finding.event, finding, lead_name=name, episode=episode))
    write_rows(path, _EVENT_COLUMNS, rows)


def write_rhythm(path: Path, analysis: Analysis) -> None:
    write_rows(path, _RHYTHM_COLUMNS, map(flag_row, analysis.rhythm_flags or ()))


def flag_row(flag: RhythmFlag) -> dict[str, Any]:
    """Return a row of rhythm.csv, which summary.json repeats."""
    return fields_of(_RHYTHM_COLUMNS, flag, beats=flag.beat_count)


def _episode_at(finding: EventFinding, analysis: Analysis) -> str | None:
    """Where nothing could be measured, the cell is empty and does not say "none"."""
    if kinds := {episode.kind for episode in finding.episodes}:
        return Kind.ISCHEMIC if Kind.ISCHEMIC in kinds else Kind.RATE_RELATED
    return "none" if finding.lead is not None and analysis.summary.is_assessable else None


def _by_lead(**arrays: Floats) -> list[Column]:
    return [
        Column(f"{name}_{lead}", values)
        for name, array in arrays.items()
        for lead, values in enumerate(array.T)
    ]
