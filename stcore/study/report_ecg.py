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
from stcore.series import Floats, nearest

# So that two episodes fit on a page. An episode of one lead gets a second to compare with.
_EPISODE_LEADS = 2
# Beats with no ST level are averaged over this long on either side.
_UNMEASURED_REACH_S = 8
_BESIDE_FLAG_S = 1.3
_PAUSE_STRIPS_S = (STRIP_S, 2 * STRIP_S, 5 * STRIP_S)


def gather_ecg(reviewed: Reviewed, recording: Recording, averager: Averager) -> ReportEcg:
    analysis = reviewed.analysis
    leads = range(len(analysis.info.lead_names))

    def strip_at(time_s: float | None) -> Strip | None:
        return None if time_s is None else _strip(recording, time_s, leads)

    resting_s = _resting_time_s(analysis)
    symptoms = (finding for finding in event_findings(analysis) if finding.event.kind == "symptom")
    return ReportEcg(
        resting_beats=_resting_beats(analysis, averager, resting_s),
        rest=_strip(recording, resting_s, leads),
        highest_rate=strip_at(_highest_rate_s(analysis)),
        largest_deviation=strip_at(_largest_deviation_s(analysis)),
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


def standing_deviation_uv(analysis: Analysis) -> Floats:
    """Return the deviation [time, lead], with NaN in the episodes that the reader rejected."""
    deviation_uv = analysis.deviation_uv.copy()
    for episode in analysis.episodes:
        if episode.status == Status.REJECTED:
            rows = slice(round(episode.onset_s / TREND_STEP_S), round(episode.end_s / TREND_STEP_S) + 1)
            deviation_uv[rows, episode.lead] = np.nan
    return deviation_uv


def _resting_time_s(analysis: Analysis) -> float:
    """With no resting level, take a typical beat of the commonest shape, or else a slow minute."""
    if analysis.summary.resting_s is not None:
        return analysis.summary.resting_s
    if analysis.shapes:
        return max(analysis.shapes, key=lambda shape: shape.count).example_s
    minutes_bpm = minute_rates(analysis.trends.hr_bpm)
    if np.isnan(minutes_bpm).all():
        return analysis.info.duration_s / 2
    return _middle_of_minute_s(analysis, int(np.nanargmin(minutes_bpm)))


def _highest_rate_s(analysis: Analysis) -> float | None:
    minutes_bpm = minute_rates(analysis.trends.hr_bpm)
    if np.isnan(minutes_bpm).all():
        return None
    return _middle_of_minute_s(analysis, int(np.nanargmax(minutes_bpm)))


def _middle_of_minute_s(analysis: Analysis, minute: int) -> float:
    return (60 * minute + min(60 * (minute + 1), analysis.info.duration_s)) / 2


def _largest_deviation_s(analysis: Analysis) -> float | None:
    size_uv = np.fmax.reduce(np.abs(standing_deviation_uv(analysis)), axis=1)
    return None if np.isnan(size_uv).all() else float(np.nanargmax(size_uv) * TREND_STEP_S)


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
