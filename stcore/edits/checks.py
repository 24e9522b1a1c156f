"""The list "To check": the places where a human look could change the result, the likeliest first."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from stcore.edits.manual import is_moved
from stcore.edits.spans import lead_columns, steps_within
from stcore.edits.verdicts import judge, overlap, verdict_notices
from stcore.edits.wording import signed
from stcore.episodes.detect import MARGIN_UV, Protocol, protocol_of, unrated_near_misses
from stcore.recording.clock import clock_text, duration_text
from stcore.results import TREND_STEP_S, Analysis, Beats, Episode, Kind, Points, Status
from stcore.results.edit_values import (
    AddEpisode,
    Edit,
    EpisodeEdit,
    Exclude,
    MarkChecked,
    ResetEpisode,
    WeightEdit,
)
from stcore.results.episodes import DOUBTFUL_CONFIDENCE
from stcore.results.groups import EpisodeGroup, group_episodes
from stcore.runtime.memo import cached_per_result
from stcore.series import Bools, Floats, Ints, nearest, runs

VERDICT, EPISODE, NEAR_MISS, J_POINT, NOISE = "verdict", "episode", "near miss", "J point", "noise"

_BESIDE_SHIFT_S = 120
# So large a change may be a shift that was too gradual to be found.
_CHANGED_QRS_PERCENT = 60
_NOISY_SD_UV = 20
_MIN_NOISE_S = 30
_J_BLOCK_S = 60
_J_JUMP_MS = 12
_J_UNCERTAIN_MS = 10
# A doubt about J matters only where it can move the level this much.
_J_MATTERS_UV = 20
# A noisy day has hundreds of noisy minutes. The next come up as the worst are checked.
_MAX_OF_A_TOPIC = 10


@dataclass(frozen=True)
class Check:
    """A place to look at. `confirm` and `reject` are the edits of the two answers, each one undo step."""

    topic: str
    text: str
    # Where to put the cursor, and the stretch in question. A `lead` of None means every lead.
    time_s: float
    start_s: float
    end_s: float
    lead: int | None
    # From 0 to 1: how much is at stake.
    score: float
    # The episode in question, or the one that a near miss would be.
    episode: Episode | None = None
    # Those of the same event in other leads, which the answers judge too.
    companions: tuple[Episode, ...] = ()

    @property
    def episodes(self) -> tuple[Episode, ...]:
        return (self.episode, *self.companions) if self.episode else ()

    @property
    def done(self) -> MarkChecked:
        """The edit that takes it off the list and changes nothing else."""
        return MarkChecked(self.topic, self.start_s, self.end_s, self.lead)

    @property
    def answers(self) -> tuple[str, str]:
        """What `confirm` and `reject` do, in words."""
        if self.topic == NEAR_MISS:
            return "Add as an episode", "Not an episode"
        if self.episode:
            return "Confirm the episode", "Reject the episode"
        if self.topic == VERDICT:
            return "Keep the verdict on record", "Drop the verdict"
        return "Accept as it is", "Exclude the span"

    @property
    def confirm(self) -> tuple[Edit, ...]:
        if self.episode is None:
            return (self.done,)
        if self.topic == NEAR_MISS:
            return (AddEpisode(self.episode.lead, self.start_s, self.end_s),)
        return tuple(judge(episode, status="confirmed") for episode in self.episodes)

    @property
    def reject(self) -> tuple[Edit, ...]:
        if self.topic == NEAR_MISS:
            return (self.done,)
        if self.episode:
            return tuple(judge(episode, status="rejected") for episode in self.episodes)
        if self.topic == VERDICT and self.lead is not None:
            return (ResetEpisode(self.lead, self.start_s, self.end_s),)
        return Exclude(self.start_s, self.end_s, self.lead), self.done


def find_checks(analysis: Analysis) -> tuple[Check, ...]:
    """Return what is left to check, in order of rank."""
    marks = [edit for edit in analysis.edits if isinstance(edit, MarkChecked)]
    protocol = protocol_of(analysis.settings)

    def ranked(found: Iterator[Check]) -> list[Check]:
        left = (check for check in found if not any(_covers(mark, check) for mark in marks))
        return sorted(left, key=_rank)

    checks = ranked(_changed_verdicts(analysis)) + ranked(_doubtful_episodes(analysis, protocol))
    near_misses = ranked(_near_misses(analysis, protocol))
    # Those with a confidence have been thinned out by it already.
    checks += near_misses[:_MAX_OF_A_TOPIC] if analysis.near_misses is None else near_misses
    for found in (_doubtful_j(analysis, protocol), _noise(analysis)):
        checks += ranked(found)[:_MAX_OF_A_TOPIC]
    return tuple(sorted(checks, key=_rank))


def _rank(check: Check) -> tuple[float, float]:
    return -check.score, check.time_s


def _covers(mark: MarkChecked, check: Check) -> bool:
    shared_s = min(mark.end_s, check.end_s) - max(mark.start_s, check.start_s)
    is_same_kind = mark.topic == check.topic and mark.lead in (None, check.lead)
    return is_same_kind and shared_s >= (check.end_s - check.start_s) / 2


def _about(topic: str, text: str, score: float, episode: Episode, *companions: Episode) -> Check:
    place = episode.extremum_s, episode.onset_s, episode.end_s, episode.lead
    return Check(topic, text, *place, score, episode, companions)


def _changed_verdicts(analysis: Analysis) -> Iterator[Check]:
    if not analysis.verdict_notices:
        return
    edits = [edit for edit in analysis.edits if isinstance(edit, EpisodeEdit)]
    for notice in verdict_notices(analysis.automatic_episodes, edits, analysis.deviation_uv, analysis.info):
        text = f"{clock_text(notice.onset_s, analysis.info)} verdict: {notice.text}"
        if episode := next((episode for episode in analysis.episodes if overlap(episode, notice)), None):
            yield _about(VERDICT, text, 1, episode)
        else:
            middle_s = (notice.onset_s + notice.end_s) / 2
            yield Check(VERDICT, text, middle_s, notice.onset_s, notice.end_s, notice.lead, 1)


def _doubtful_episodes(analysis: Analysis, protocol: Protocol) -> Iterator[Check]:
    """One check for each event, of its leads that have not been judged."""
    shifts_s = [shift.time_s for shift in analysis.shifts if shift.status != Status.REJECTED]
    for event in group_episodes(analysis.episodes):
        unjudged = EpisodeGroup(tuple(each for each in event.episodes if each.status == Status.AUTOMATIC))
        if unjudged.episodes and (doubts := _doubts(analysis, protocol, unjudged, shifts_s)):
            main = unjudged.main
            text = (
                f"{signed(main.extremum_uv)} µV {doubts[0]}: episode lasting {duration_text(main.duration_s)}"
            )
            text = ", ".join([text, *doubts[1:]])
            score = 0.5 + 0.07 * len(doubts) + 0.15 * _weight_of(main.duration_s)
            yield _about(
                EPISODE, text, score, main, *(each for each in unjudged.episodes if each is not main)
            )


def _doubts(analysis: Analysis, protocol: Protocol, event: EpisodeGroup, shifts_s: list[float]) -> list[str]:
    main, confidence = event.main, event.confidence
    clear_uv = protocol.size_uv(main.extremum_uv) + MARGIN_UV
    next_shift = bisect_left(shifts_s, event.onset_s - _BESIDE_SHIFT_S)
    doubts = {
        "left out of the burden as rate-related": main.kind == Kind.RATE_RELATED and not main.is_manual,
        "beside a shift": next_shift < len(shifts_s)
        and shifts_s[next_shift] <= event.end_s + _BESIDE_SHIFT_S,
        "with a changed QRS": (main.evidence.qrs_change_percent or 0) > _CHANGED_QRS_PERCENT,
        "in noise": (main.evidence.noise_uv or 0) > _NOISY_SD_UV,
        "of low confidence": confidence is not None and confidence < DOUBTFUL_CONFIDENCE,
        "near the threshold": abs(main.extremum_uv) < clear_uv
        or (confidence is None and _held_s(analysis, main, clear_uv) < protocol.hold_s),
    }
    return [doubt for doubt, applies in doubts.items() if applies]


def _held_s(analysis: Analysis, episode: Episode, size_uv: float) -> float:
    """Return the longest time for which an episode holds a size."""
    rows = steps_within(episode.onset_s, episode.end_s)
    stretches = runs(np.abs(analysis.deviation_uv[rows, episode.lead]) >= size_uv)
    return float((stretches[:, 1] - stretches[:, 0]).max(initial=0) * TREND_STEP_S)


def _near_misses(analysis: Analysis, protocol: Protocol) -> Iterator[Check]:
    misses = analysis.near_misses
    known = (*analysis.episodes, *analysis.automatic_episodes)
    leads, onsets_s, ends_s = np.reshape([(each.lead, each.onset_s, each.end_s) for each in known], (-1, 3)).T
    for miss in unrated_near_misses(analysis.deviation_uv, protocol) if misses is None else misses:
        if ((leads == miss.lead) & (onsets_s < miss.end_s) & (miss.onset_s < ends_s)).any():
            continue
        size_uv = protocol.size_uv(miss.extremum_uv)
        held = f"{_held_s(analysis, miss, size_uv):g} s of it at {size_uv:g} µV or more"
        text = f"{signed(miss.extremum_uv)} µV near miss: lasting {duration_text(miss.duration_s)}, {held}"
        closeness = min(abs(miss.extremum_uv) / size_uv, 1) * _weight_of(miss.duration_s)
        yield _about(NEAR_MISS, text, 0.35 + 0.2 * (miss.confidence or closeness), miss)


def _doubtful_j(analysis: Analysis, protocol: Protocol) -> Iterator[Check]:
    """Compare J from minute to minute. An error of J costs the ST slope times that error."""
    if not len(analysis.beats):
        return
    automatic, duration_s = analysis.automatic_points, analysis.info.duration_s
    j_ms, sd_ms, middle_beats = _j_by_minute(automatic, analysis.beats, duration_s)
    # Where the reader has placed J, it has been looked at.
    is_placed = is_moved(analysis.points.j_ms[middle_beats], automatic.j_ms[middle_beats])
    j_ms, sd_ms = (np.where(is_placed, np.nan, series) for series in (j_ms, sd_ms))
    jump_ms = np.zeros_like(j_ms)
    jump_ms[1:-1] = np.abs(j_ms[2:] - j_ms[:-2])
    error_ms = np.fmax(jump_ms * (jump_ms >= _J_JUMP_MS), sd_ms * (sd_ms >= _J_UNCERTAIN_MS))
    doubtful = np.flatnonzero(error_ms > 0)
    middles = ((np.arange(len(j_ms)) + 0.5) * _J_BLOCK_S // TREND_STEP_S).astype(int)
    middles = middles.clip(max=len(analysis.deviation_uv) - 1)
    slope_uv_per_ms, is_deviated = np.zeros(len(j_ms)), np.zeros(len(j_ms), bool)
    slope_uv_per_ms[doubtful] = (
        np.fmax.reduce(np.abs(analysis.trends.slope_uv_per_s[middles[doubtful]]), 1) / 1000
    )
    is_deviated[doubtful] = (np.abs(analysis.deviation_uv[middles[doubtful]]) > protocol.edge_uv).any(axis=1)
    at_stake_uv = np.nan_to_num(error_ms * slope_uv_per_ms) * np.where(is_deviated, 2, 1)
    for first, stop in runs(at_stake_uv >= _J_MATTERS_UV).tolist():
        worst = first + int(at_stake_uv[first:stop].argmax())
        is_jump = jump_ms[worst] == error_ms[worst]
        text = f"J {'jumps by' if is_jump else 'is uncertain by'} {error_ms[worst]:.0f} ms"
        score = 0.15 + 0.2 * bool(is_deviated[first:stop].any()) + 0.3 * min(at_stake_uv[worst] / 150, 1)
        end_s = min(stop * _J_BLOCK_S, duration_s)
        cursor_s = float(middles[worst] * TREND_STEP_S)
        yield Check(J_POINT, text, cursor_s, float(first * _J_BLOCK_S), end_s, None, float(score))


@cached_per_result
def _j_by_minute(points: Points, beats: Beats, duration_s: float) -> tuple[Floats, Floats, Ints]:
    """Return the mean of J and of its standard error in each block, and the beat nearest its middle."""
    edges_s = np.arange(0, duration_s + _J_BLOCK_S, _J_BLOCK_S)
    bounds = beats.time_s.searchsorted(edges_s)
    has_j = beats.is_normal & np.isfinite(points.j_ms)
    j_ms = _block_means(points.j_ms, has_j, bounds)
    sd_ms = _block_means(points.j_sd_ms, has_j & np.isfinite(points.j_sd_ms), bounds)
    with_j = np.flatnonzero(has_j) if has_j.any() else np.zeros(1, int)
    return j_ms, sd_ms, with_j[nearest(beats.time_s[with_j], edges_s[:-1] + _J_BLOCK_S / 2)]


def _block_means(values: Floats, counts: Bools, bounds: Ints) -> Floats:
    filled = np.flatnonzero(np.diff(bounds))
    means = np.full(len(bounds) - 1, np.nan)
    total = np.add.reduceat(np.where(counts, values, 0), bounds[filled])
    with np.errstate(invalid="ignore"):
        means[filled] = total / np.add.reduceat(counts, bounds[filled], dtype=np.int32)
    return means


def _noise(analysis: Analysis) -> Iterator[Check]:
    """Noise can make an episode where it was measured all the same, and hide one where it was not."""
    trends = analysis.trends
    is_bad = np.ascontiguousarray((np.isnan(trends.level_uv) | (trends.sd_uv > _NOISY_SD_UV)).T)
    is_bad &= ~_left_out(analysis)
    in_all = np.logical_and.reduce(is_bad)
    for first, stop in _lasting(in_all):
        yield _noise_check(analysis, first, stop, None)
    for lead, in_lead in enumerate(is_bad):
        for first, stop in _lasting(in_lead):
            if 2 * np.count_nonzero(in_all[first:stop]) < stop - first:
                yield _noise_check(analysis, first, stop, lead)


def _left_out(analysis: Analysis) -> Bools:
    """Return [lead, time]: where there is a gap or an exclusion."""
    left_out = np.zeros(analysis.deviation_uv.shape[::-1], bool)
    gaps = [Exclude(*gap_s) for gap_s in analysis.info.gaps]
    for edit in (*analysis.edits, *gaps):
        if isinstance(edit, WeightEdit):
            left_out[lead_columns(edit.lead), steps_within(edit.start_s, edit.end_s)] = isinstance(
                edit, Exclude
            )
    return left_out


def _lasting(mask: Bools) -> list[list[int]]:
    stretches = runs(mask)
    return stretches[np.diff(stretches)[:, 0] * TREND_STEP_S >= _MIN_NOISE_S].tolist()


def _noise_check(analysis: Analysis, first: int, stop: int, lead: int | None) -> Check:
    start_s, end_s = float(first * TREND_STEP_S), float((stop - 1) * TREND_STEP_S)
    is_measured = np.isnan(analysis.trends.level_uv[first:stop, lead_columns(lead)]).mean() < 0.5
    text = f"{'Noisy' if is_measured else 'Unreadable'} for {duration_text(end_s - start_s)}"
    score = 0.05 + 0.1 * bool(is_measured) + 0.05 * (lead is None) + 0.2 * _weight_of(end_s - start_s)
    return Check(NOISE, text, (start_s + end_s) / 2, start_s, end_s, lead, score)


def _weight_of(duration_s: float) -> float:
    """Rises from 0 towards 1, and is a half at five minutes."""
    return duration_s / (duration_s + 300)
