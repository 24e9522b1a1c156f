"""Choosing the strips and average beats of a report, and reading them from the recording."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from stcore.episodes.summary import minute_rates
from stcore.measure.averages import Averager
from stcore.recording.base import Recording
from stcore.reference.comparison import Comparison, compare
from stcore.results import NO_SHAPE, TREND_STEP_S, Analysis, Status
from stcore.results.diary import EventFinding, event_findings
from stcore.results.groups import EpisodeGroup, group_episodes
from stcore.results.lookup import measured_beat
from stcore.results.report_ecg import STRIP_S, AverageBeat, BeatPair, EpisodeEcg, ReportEcg, StReading, Strip
from stcore.results.reviewed import Reviewed
from stcore.results.rhythm import FlagKind, RhythmFlag, worst_flags
from stcore.series import nearest

# So that two episodes fit on a page. An episode of one lead gets a second to compare with.
_EPISODE_LEADS = 2
# Beats with no ST level are averaged over this long on either side.
_UNMEASURED_REACH_S = 8
_BESIDE_FLAG_S = 1.3
_PAUSE_STRIPS_S = (STRIP_S, 2 * STRIP_S, 5 * STRIP_S)


def gather_ecg(reviewed: Reviewed, recording: Recording, averager: Averager) -> ReportEcg:
    analysis = reviewed.analysis
    leads = range(len(analysis.info.lead_names))
    resting_s, fastest_s = _resting_time_s(analysis), _fastest_s(analysis)
    largest = largest_deviation(analysis)
    symptoms = (finding for finding in event_findings(analysis) if finding.event.kind == "symptom")
    return ReportEcg(
        resting_beats=_resting_beats(analysis, averager, resting_s),
        rest=_strip(recording, resting_s, leads),
        highest_rate=None if fastest_s is None else _strip(recording, fastest_s, leads),
        largest_deviation=largest and _strip(recording, largest[0], leads),
        events=tuple(_symptom_strip(recording, finding, leads) for finding in symptoms),
        chosen=tuple(_strip(recording, strip.time_s, strip.leads or leads) for strip in reviewed.strips),
        episodes=tuple(
            _episode_ecg(analysis, recording, averager, group)
            for group in group_episodes(analysis.episodes)
            if not group.is_rejected
        ),
        flags=tuple(_flag_strip(recording, flag, leads) for flag in worst_flags(analysis.rhythm_flags or ())),
    )


def leads_by_deviation(analysis: Analysis, time_s: float, leads: Iterable[int]) -> list[int]:
    """Return leads with the one that deviates most at a time first, and unmeasured ones last."""
    deviation_uv = analysis.deviation_uv.take(round(time_s / TREND_STEP_S), axis=0, mode="clip")
    size_uv = np.nan_to_num(np.abs(deviation_uv), nan=-1)
    return sorted(leads, key=lambda lead: -size_uv[lead])


def largest_deviation(analysis: Analysis) -> tuple[float, int] | None:
    """Return the time and the lead of the largest deviation outside the episodes that the reader rejected."""
    size_uv = np.abs(analysis.deviation_uv)
    for episode in analysis.episodes:
        if episode.status == Status.REJECTED:
            rows = slice(round(episode.onset_s / TREND_STEP_S), round(episode.end_s / TREND_STEP_S) + 1)
            size_uv[rows, episode.lead] = np.nan
    if np.isnan(size_uv).all():
        return None
    row, lead = divmod(int(np.nanargmax(size_uv)), size_uv.shape[1])
    return row * TREND_STEP_S, lead


def _resting_time_s(analysis: Analysis) -> float:
    """With no resting level, take a typical beat of the commonest shape, or else the middle."""
    if analysis.summary.resting_s is not None:
        return analysis.summary.resting_s
    commonest = max(analysis.shapes, key=lambda shape: shape.count, default=None)
    return commonest.example_s if commonest else analysis.info.duration_s / 2


def _fastest_s(analysis: Analysis) -> float | None:
    """Return the middle of the fastest minute."""
    minutes_bpm = minute_rates(analysis.trends.hr_bpm)
    if np.isnan(minutes_bpm).all():
        return None
    start_s = 60 * int(np.nanargmax(minutes_bpm))
    return (start_s + min(start_s + 60, analysis.info.duration_s)) / 2


def _strip(recording: Recording, time_s: float, leads: Sequence[int]) -> Strip:
    info = recording.info
    # On a whole second, so that the time printed is the time of the first sample.
    start_s = max(min(round(time_s - STRIP_S / 2), math.ceil(info.duration_s - STRIP_S)), 0)
    return Strip.read(recording.read, info.rate_hz, time_s, start_s, STRIP_S, leads)


def _symptom_strip(recording: Recording, finding: EventFinding, leads: Sequence[int]) -> Strip:
    """A diary's time is rough. So show a flag beside the symptom, or the ST peak of one that lasts."""
    time_s = shown_s = finding.event.time_s
    if finding.flags and not finding.flags[0].onset_s + STRIP_S < time_s < finding.flags[0].end_s - STRIP_S:
        return replace(_flag_strip(recording, finding.flags[0], leads), time_s=time_s)
    if finding.episodes and not finding.flags:
        peak_s = EpisodeGroup(finding.episodes).main.extremum_s
        shown_s = min(max(peak_s, time_s), finding.event.end_s or time_s)
    return replace(_strip(recording, shown_s, leads), time_s=time_s)


def _flag_strip(recording: Recording, flag: RhythmFlag, leads: Sequence[int]) -> Strip:
    """Show a flag's extreme, or how it begins. A pause is shown whole, on slower paper if it needs that."""
    if flag.extreme_s is not None:
        return _strip(recording, flag.focus_s, leads)
    needed_s = flag.duration_s + 2 * _BESIDE_FLAG_S if flag.kind == FlagKind.PAUSE else 0
    length_s = next((each for each in _PAUSE_STRIPS_S if each >= needed_s), _PAUSE_STRIPS_S[-1])
    start_s = max(round(flag.onset_s - max((length_s - flag.duration_s) / 2, _BESIDE_FLAG_S)), 0)
    return Strip.read(recording.read, recording.info.rate_hz, flag.focus_s, start_s, length_s, leads)


def _episode_ecg(
    analysis: Analysis, recording: Recording, averager: Averager, group: EpisodeGroup
) -> EpisodeEcg:
    peaks_s = {episode.lead: episode.extremum_s for episode in group.peaks}
    main_s = group.main.extremum_s
    others = (lead for lead in range(len(analysis.info.lead_names)) if lead not in peaks_s)
    leads = [*peaks_s, *leads_by_deviation(analysis, main_s, others)][:_EPISODE_LEADS]
    pairs = (_beat_pair(analysis, averager, lead, peaks_s.get(lead, main_s)) for lead in leads)
    return EpisodeEcg(tuple(pairs), _strip(recording, main_s, leads))


def _beat_pair(analysis: Analysis, averager: Averager, lead: int, peak_s: float) -> BeatPair:
    beat = measured_beat(analysis, peak_s, lead)
    if beat is None:
        return BeatPair(lead, peak_s, None, None)
    comparison = compare(analysis, averager, beat)
    reference_s = comparison.reference_s[lead]
    reference = None if reference_s is None else AverageBeat(reference_s, comparison.reference_uv[lead])
    peak = _average_beat(analysis, comparison, beat, lead)
    return BeatPair(
        lead, peak_s, reference, peak, comparison.is_subtracted, float(comparison.offset_uv[lead])
    )


def _average_beat(analysis: Analysis, comparison: Comparison, beat: int, lead: int) -> AverageBeat:
    reading = StReading(
        irp_ms=float(analysis.points.irp_ms[beat, lead]),
        j_ms=float(analysis.points.j_ms[beat]),
        st_ms=float(analysis.levels.st_ms[beat]),
        st_uv=float(analysis.levels.st_uv[beat, lead]),
    )
    return AverageBeat(float(analysis.beats.time_s[beat]), comparison.wave_uv[lead], reading)


def _resting_beats(analysis: Analysis, averager: Averager, time_s: float) -> tuple[AverageBeat | None, ...]:
    """The median of like beats stands in where a lead has no ST level, as under pacing."""
    beats = analysis.beats
    leads = range(len(analysis.info.lead_names))
    if not len(beats):
        return (None,) * len(leads)
    shape = int(beats.shape[nearest(beats.time_s, np.array([time_s]))[0]])
    first, stop = beats.time_s.searchsorted((time_s - _UNMEASURED_REACH_S, time_s + _UNMEASURED_REACH_S))
    is_alike = (beats.shape[first:stop] == shape) & (shape != NO_SHAPE)
    is_clean = np.isfinite(beats.noise_uv[first:stop])

    def resting_beat(lead: int) -> AverageBeat | None:
        beat = measured_beat(analysis, time_s, lead, shape)
        is_counted = is_alike & is_clean[:, lead]
        if beat is not None:
            return _average_beat(analysis, compare(analysis, averager, beat), beat, lead)
        if is_counted.any():
            return AverageBeat(time_s, np.median(averager.singles(first, stop)[is_counted, lead], axis=0))
        return None

    return tuple(map(resting_beat, leads))
