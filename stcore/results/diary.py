"""The diary beside the results: what the rhythm and the ST segment did at each entry, and what was felt."""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Protocol

import numpy as np

from stcore.recording.base import DiaryEvent
from stcore.recording.clock import duration_text
from stcore.results import TREND_STEP_S, Analysis, Episode, Status
from stcore.results.rhythm import FlagKind, RhythmFlag, worst_flags
from stcore.series import Floats

_RATES = FlagKind.SLOW, FlagKind.FAST
# What was measured "at" an entry lies within this of it. Its rate is the mean over that time.
_AT_ENTRY_S = 10
# The rate before an entry is the mean between these times before it.
_EARLIER_S = (420, 120)


class Symptoms(StrEnum):
    SYMPTOMATIC = "symptomatic"
    SILENT = "silent"
    # Without a single entry of the patient's, nothing shows that a diary was kept.
    NO_DIARY = "no diary"


class _Span(Protocol):
    """An episode, a group of them, or a rhythm flag."""

    @property
    def onset_s(self) -> float: ...
    @property
    def end_s(self) -> float: ...


@dataclass(frozen=True)
class EventFinding:
    """What the rhythm and the ST segment did around a diary entry. None means not measured."""

    event: DiaryEvent
    hr_bpm: float | None
    earlier_hr_bpm: float | None
    # The episodes within reach that were not rejected. Where nothing was measured at the entry, only those
    # that go on through it.
    episodes: tuple[Episode, ...]
    # The largest deviation within reach, its lead, and the ST level there: in `episodes` if there are any,
    # and never in a rejected one. None where the ST segment was not measured at the entry itself.
    lead: int | None = None
    deviation_uv: float | None = None
    level_uv: float | None = None
    # The worst rhythm flag of each kind within reach: those at the entry first, then the most dangerous.
    # None where the flags are not known, as in an older study.
    flags: tuple[RhythmFlag, ...] | None = None

    @property
    def rhythm(self) -> str:
        """What the rhythm did, such as "pause of 9.5 s", "nothing flagged" or "not measured"."""
        if self.flags is None:
            return "not analysed"
        texts = [self._placed(flag) for flag in self.flags]
        if self.hr_bpm is None and not any(_is_near(self.event, flag, _AT_ENTRY_S) for flag in self.flags):
            texts.insert(0, "not measured")
        return "; ".join(texts) or "nothing flagged"

    def _placed(self, flag: RhythmFlag) -> str:
        if _is_near(self.event, flag, _AT_ENTRY_S):
            return flag.text
        if flag.end_s < self.event.time_s:
            return f"{flag.text}, {duration_text(self.event.time_s - flag.end_s)} before"
        return f"{flag.text}, {duration_text(flag.onset_s - _end_of(self.event))} after"


def event_findings(analysis: Analysis) -> tuple[EventFinding, ...]:
    """Return a finding for each diary entry, in time order."""
    return tuple(_finding(analysis, event) for event in analysis.info.events)


def entries_near(analysis: Analysis, span: _Span) -> tuple[DiaryEvent, ...]:
    """Return the diary entries of every kind that lie in an episode or a flag, or within reach of it."""
    reach_s = analysis.settings.diary_reach_s
    return tuple(event for event in analysis.info.events if _is_near(event, span, reach_s))


def symptoms_of(analysis: Analysis, episode: _Span) -> tuple[DiaryEvent, ...]:
    """Return the symptoms during an episode or within reach of it, less those within a pause or a run."""
    return tuple(
        event
        for event in entries_near(analysis, episode)
        if event.kind == "symptom" and not _run_at(analysis, event)
    )


def context_of(analysis: Analysis, episode: _Span) -> tuple[DiaryEvent, ...]:
    """Return the activities, medication and notes during an episode, or within reach of its edges."""
    return tuple(event for event in entries_near(analysis, episode) if event.kind != "symptom")


def symptom_status(analysis: Analysis, episode: _Span) -> Symptoms:
    """Tell whether an episode was felt. A recorder's notes alone are no diary."""
    if all(event.kind == "note" for event in analysis.info.events):
        return Symptoms.NO_DIARY
    return Symptoms.SYMPTOMATIC if symptoms_of(analysis, episode) else Symptoms.SILENT


def _end_of(event: DiaryEvent) -> float:
    return event.end_s or event.time_s


def _is_near(event: DiaryEvent, span: _Span, reach_s: float) -> bool:
    return span.onset_s - reach_s <= _end_of(event) and event.time_s <= span.end_s + reach_s


def _run_at(analysis: Analysis, event: DiaryEvent) -> RhythmFlag | None:
    """Return the pause, wide run or stretch with no beats that holds a whole entry."""
    holding = (
        flag
        for flag in analysis.rhythm_flags or ()
        if flag.onset_s <= event.time_s and _end_of(event) <= flag.end_s and flag.kind not in _RATES
    )
    return next(iter(worst_flags(holding)), None)


def _finding(analysis: Analysis, event: DiaryEvent) -> EventFinding:
    trends, reach_s = analysis.trends, analysis.settings.diary_reach_s
    start_s, end_s = event.time_s, _end_of(event)
    near = [episode for episode in analysis.episodes if _is_near(event, episode, reach_s)]
    standing = tuple(episode for episode in near if episode.status != Status.REJECTED)
    at_entry = _rows(start_s - _AT_ENTRY_S, end_s + _AT_ENTRY_S)
    earlier = _rows(*(start_s - before_s for before_s in _EARLIER_S))
    run = _run_at(analysis, event)
    hr_bpm = run.hr_bpm if run else _mean(trends.hr_bpm[at_entry])
    finding = EventFinding(event, hr_bpm, _mean(trends.hr_bpm[earlier]), standing)
    if analysis.rhythm_flags is not None:
        flags = [flag for flag in analysis.rhythm_flags if _is_near(event, flag, reach_s)]
        at = worst_flags(flag for flag in flags if _is_near(event, flag, _AT_ENTRY_S))
        finding = replace(finding, flags=(*at, *(flag for flag in worst_flags(flags) if flag not in at)))
    if run or np.isnan(analysis.deviation_uv[_rows(start_s - TREND_STEP_S, end_s + TREND_STEP_S)]).all():
        through = (each for each in standing if _is_near(event, each, 0) and not run)
        return replace(finding, episodes=tuple(through))

    rows = _rows(start_s - reach_s, end_s + reach_s)
    deviation_uv = analysis.deviation_uv[rows]
    is_taken = np.full(deviation_uv.shape, not standing)
    first_s = rows.start * TREND_STEP_S
    for each in near:
        is_taken[_rows(each.onset_s - first_s, each.end_s - first_s), each.lead] = each in standing
    size_uv = np.where(is_taken, np.abs(deviation_uv), np.nan)
    if np.isnan(size_uv).all():
        return finding
    peak = np.unravel_index(np.nanargmax(size_uv), size_uv.shape)
    level_uv = float(trends.level_uv[rows][peak])
    return replace(finding, lead=int(peak[1]), deviation_uv=float(deviation_uv[peak]), level_uv=level_uv)


def _rows(start_s: float, end_s: float) -> slice:
    return slice(max(round(start_s / TREND_STEP_S), 0), max(round(end_s / TREND_STEP_S) + 1, 0))


def _mean(values: Floats) -> float | None:
    return None if np.isnan(values).all() else float(np.nanmean(values))
