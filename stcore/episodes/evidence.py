"""The figures that a reader weighs when judging an episode."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stcore.results import Beats, Episode, Evidence, Kind, Label, Measurements
from stcore.results.measurements import mean_between
from stcore.series import Floats, runs

# An ST segment counts as flat up to this slope, which is 0.4 mm in 80 ms on paper.
FLAT_SLOPE_UV_PER_S = 500
_AROUND_S = 16
# The rate at onset is read just before it, since the level has already moved 50 µV by then.
_BEFORE_ONSET_S = 30
_MIN_RUN_BEATS = 3


def slope_in_words(slope_uv_per_s: float | None) -> str:
    if slope_uv_per_s is None:
        return ""
    if abs(slope_uv_per_s) <= FLAT_SLOPE_UV_PER_S:
        return "flat"
    return "up" if slope_uv_per_s > 0 else "down"


def with_ventricular_beats(evidence: Evidence, beats: Beats, start_s: float, end_s: float) -> Evidence:
    """Return the evidence with the ventricular beats and runs of a span."""
    first, stop = beats.time_s.searchsorted((start_s, end_s))
    stretches = runs(beats.label[first:stop] == Label.VENTRICULAR.value)
    lengths = (stretches[:, 1] - stretches[:, 0]).tolist()
    run_lengths = [length for length in lengths if length >= _MIN_RUN_BEATS]
    return replace(
        evidence,
        ventricular_beats=sum(lengths),
        ventricular_runs=len(run_lengths),
        longest_run_beats=max(run_lengths, default=0),
    )


def plain_evidence(measured: Measurements, deviation_uv: Floats, episode: Episode) -> Episode:
    """Add what the trends show, for a method that does not tell kinds apart."""
    return replace(episode, evidence=trend_evidence(measured, episode))


def trend_evidence(measured: Measurements, episode: Episode) -> Evidence:
    trends = measured.trends
    peak_s = episode.extremum_s - _AROUND_S, episode.extremum_s + _AROUND_S
    slope_uv_per_s = mean_between(trends.slope_uv_per_s[:, episode.lead], *peak_s)
    evidence = Evidence(
        onset_hr_bpm=mean_between(trends.hr_bpm, episode.onset_s - _BEFORE_ONSET_S, episode.onset_s),
        peak_hr_bpm=mean_between(trends.hr_bpm, *peak_s),
        slope_uv_per_s=slope_uv_per_s,
        slope=slope_in_words(slope_uv_per_s),
        noise_uv=mean_between(trends.sd_uv[:, episode.lead], episode.onset_s, episode.end_s),
        reason="This method calls every episode ischemic.",
    )
    return with_ventricular_beats(evidence, measured.beats, episode.onset_s, episode.end_s)


def ischemia_prevails(episodes: Sequence[Episode]) -> tuple[Episode, ...]:
    """One event has one kind: ischemic, if it is so in any lead."""
    ischemic = [episode for episode in episodes if episode.kind == Kind.ISCHEMIC]
    onsets_s = np.array([episode.onset_s for episode in ischemic])
    ends_s = np.array([episode.end_s for episode in ischemic])

    def settled(episode: Episode) -> Episode:
        if episode.kind == Kind.ISCHEMIC or not np.any(
            (onsets_s < episode.end_s) & (episode.onset_s < ends_s)
        ):
            return episode
        reason = "Taken as ischemic: it looks rate-related, but another lead is ischemic at the same time."
        return replace(episode, kind=Kind.ISCHEMIC, evidence=replace(episode.evidence, reason=reason))

    return tuple(map(settled, episodes))
