"""The diary beside the results: what the ST segment did at each event, and which episodes were felt."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Protocol

import numpy as np

from stcore.recording.base import DiaryEvent
from stcore.results import TREND_STEP_S, Analysis, Episode, Status
from stcore.series import Floats

# A diary is kept to the minute and by another clock, and pain begins after the ST change that causes it.
EVENT_REACH_S = 120
# The rate at an event is the mean over this long on each side.
_RATE_REACH_S = 15
# The rate before it is the mean over this long, up to where the event's reach begins.
_EARLIER_RATE_S = 300


class Symptoms(StrEnum):
    SYMPTOMATIC = "symptomatic"
    SILENT = "silent"
    # Without a single event, nothing shows that a diary was kept.
    NO_DIARY = "no diary"


class _Span(Protocol):
    """An episode, or a group of them."""

    @property
    def onset_s(self) -> float: ...
    @property
    def end_s(self) -> float: ...


@dataclass(frozen=True)
class EventFinding:
    """What the heart rate and the ST segment did around an event. None means not measured."""

    event: DiaryEvent
    hr_bpm: float | None
    earlier_hr_bpm: float | None
    # The episodes within reach that were not rejected.
    episodes: tuple[Episode, ...]
    # The largest deviation within reach and outside rejected episodes, its lead, and the ST level there.
    lead: int | None = None
    deviation_uv: float | None = None
    level_uv: float | None = None


def event_findings(analysis: Analysis) -> tuple[EventFinding, ...]:
    """Return a finding for each event, in time order."""
    standing = [episode for episode in analysis.episodes if episode.status != Status.REJECTED]
    return tuple(_finding(analysis, event, standing) for event in analysis.info.events)


def symptoms_of(analysis: Analysis, episode: _Span) -> tuple[DiaryEvent, ...]:
    """Return the events during an episode, or within reach of its edges."""
    return tuple(event for event in analysis.info.events if _is_near(event, episode))


def symptom_status(analysis: Analysis, episode: _Span) -> Symptoms:
    if not analysis.info.events:
        return Symptoms.NO_DIARY
    return Symptoms.SYMPTOMATIC if symptoms_of(analysis, episode) else Symptoms.SILENT


def _is_near(event: DiaryEvent, episode: _Span) -> bool:
    return episode.onset_s - EVENT_REACH_S <= event.time_s <= episode.end_s + EVENT_REACH_S


def _finding(analysis: Analysis, event: DiaryEvent, episodes: list[Episode]) -> EventFinding:
    time_s, trends = event.time_s, analysis.trends
    start_s = time_s - EVENT_REACH_S
    hr_bpm = _mean(trends.hr_bpm[_rows(time_s - _RATE_REACH_S, time_s + _RATE_REACH_S)])
    earlier_hr_bpm = _mean(trends.hr_bpm[_rows(start_s - _EARLIER_RATE_S, start_s)])
    near = tuple(episode for episode in episodes if _is_near(event, episode))
    rows = _rows(start_s, time_s + EVENT_REACH_S)
    deviation_uv = analysis.deviation_uv[rows].copy()
    for each in analysis.episodes:
        if each.status == Status.REJECTED and _is_near(event, each):
            first_s = rows.start * TREND_STEP_S
            deviation_uv[_rows(each.onset_s - first_s, each.end_s - first_s), each.lead] = np.nan
    if np.isnan(deviation_uv).all():
        return EventFinding(event, hr_bpm, earlier_hr_bpm, near)
    peak = np.unravel_index(np.nanargmax(np.abs(deviation_uv)), deviation_uv.shape)
    level_uv = float(trends.level_uv[rows][peak])
    return EventFinding(
        event, hr_bpm, earlier_hr_bpm, near, int(peak[1]), float(deviation_uv[peak]), level_uv
    )


def _rows(start_s: float, end_s: float) -> slice:
    return slice(max(round(start_s / TREND_STEP_S), 0), max(round(end_s / TREND_STEP_S) + 1, 0))


def _mean(values: Floats) -> float | None:
    return None if np.isnan(values).all() else float(np.nanmean(values))
