"""The figures that a reader weighs when judging an episode."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from stcore.episodes.detect import Protocol
from stcore.episodes.summary import minute_rates
from stcore.measure.measured import MeasuredBeats
from stcore.recording.base import RecordingInfo
from stcore.recording.clock import clock_text
from stcore.results import TREND_STEP_S, Episode, Evidence, Kind, Measurements, Status
from stcore.results.episodes import ATRIAL_WAVES
from stcore.results.faults import Fault, cautions_during
from stcore.results.groups import group_episodes
from stcore.results.lookup import with_ventricular_beats
from stcore.results.measurements import mean_between
from stcore.results.phrases import listed
from stcore.results.references import ReferenceBeats
from stcore.series import Floats

# An ST segment counts as flat up to this slope, which is 0.4 mm in 80 ms on paper.
FLAT_SLOPE_UV_PER_S = 500
# However large it is, little of what is set aside, or may be no ST change, is what it seems.
MAX_CAUTIONED_CONFIDENCE = 0.2
_AROUND_S = 16
# The rate at onset is read just before it, since the level has already moved 50 µV by then.
_BEFORE_ONSET_S = 30


@dataclass(frozen=True, eq=False)
class Compared(MeasuredBeats):
    """What the stages after the deviation may look at."""

    faults: tuple[Fault, ...]
    protocol: Protocol
    # These are None for a method that compares no beats.
    references: ReferenceBeats | None = None
    # [time, lead] The deviation with no point moved and no pin. An episode is judged against this in the
    # hours around it, so that a correction changes only the episodes that it touches.
    unmoved_uv: Floats | None = None
    # [time, lead] The reference level with no pin.
    unpinned_uv: Floats | None = None


def slope_in_words(slope_uv_per_s: float | None) -> str:
    if slope_uv_per_s is None:
        return ""
    if abs(slope_uv_per_s) <= FLAT_SLOPE_UV_PER_S:
        return "flat"
    return "up" if slope_uv_per_s > 0 else "down"


def plain_evidence(measured: Measurements, deviation_uv: Floats, episode: Episode) -> Episode:
    """Add what the trends show, for a method that does not tell kinds apart."""
    return replace(episode, evidence=trend_evidence(measured, episode))


def trend_evidence(measured: Measurements, episode: Episode) -> Evidence:
    trends = measured.trends
    peak_s = episode.extremum_s - _AROUND_S, episode.extremum_s + _AROUND_S
    slope_uv_per_s = mean_between(trends.slope_uv_per_s[:, episode.lead], *peak_s)
    peak_bpm = mean_between(trends.hr_bpm, *peak_s)
    # Whole minutes as in the summary, so that no episode has a faster one than its recording.
    first, last = int(episode.onset_s // 60), int(episode.end_s // 60)
    minutes_bpm = minute_rates(trends.hr_bpm[first * 60 // TREND_STEP_S : (last + 1) * 60 // TREND_STEP_S])
    highest_bpm = np.fmax.reduce(minutes_bpm, initial=0)
    evidence = Evidence(
        highest_hr_bpm=float(highest_bpm) or None,
        level_uv=mean_between(trends.level_uv[:, episode.lead], episode.extremum_s, episode.extremum_s),
        onset_hr_bpm=mean_between(trends.hr_bpm, episode.onset_s - _BEFORE_ONSET_S, episode.onset_s),
        peak_hr_bpm=peak_bpm,
        slope_uv_per_s=slope_uv_per_s,
        slope=slope_in_words(slope_uv_per_s),
        noise_uv=mean_between(trends.sd_uv[:, episode.lead], episode.onset_s, episode.end_s),
        reason="This method calls every episode ischemic.",
    )
    return with_ventricular_beats(evidence, measured.beats, episode.onset_s, episode.end_s)


def with_cautions(episode: Episode, faults: Sequence[Fault]) -> Episode:
    """After a change of a lead's polarity, place or gain, its direction and size carry a caution."""
    if not (cautions := cautions_during(faults, episode.lead, episode.onset_s, episode.end_s)):
        return episode
    evidence = episode.evidence
    reason = f"{evidence.reason} Its direction and size may be wrong: {listed(cautions)}."
    evidence = replace(evidence, reason=reason, doubts=(*cautions, *evidence.doubts))
    confidence = episode.confidence and min(episode.confidence, MAX_CAUTIONED_CONFIDENCE)
    return replace(episode, evidence=evidence, confidence=confidence)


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


def atrial_warnings(episodes: Sequence[Episode], info: RecordingInfo) -> list[str]:
    """Return a sentence if atrial waves may have made any of the episodes that count."""
    doubted = [
        each for each in episodes if ATRIAL_WAVES in each.evidence.doubts and each.status != Status.REJECTED
    ]
    if not doubted:
        return []
    others = len(group_episodes(doubted)) - 1
    when = clock_text(doubted[0].onset_s, info) + (f", and {others} more," if others else "")
    return [f"The episode at {when} may be no ST change: {ATRIAL_WAVES} lie on the ST segment."]
