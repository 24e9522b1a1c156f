"""The list "To check": the places where a human look could change the result, the likeliest first."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from stcore.arrays import Bools, Floats, Ints, runs
from stcore.clock import duration_text
from stcore.edits.manual import is_moved
from stcore.edits.spans import lead_columns, steps_within
from stcore.edits.values import AddEpisode, Edit, EpisodeEdit, Exclude, MarkChecked, ResetEpisode, WeightEdit
from stcore.edits.verdicts import judge, overlap, verdict_notices
from stcore.edits.wording import signed
from stcore.episodes.detect import Protocol, find_episodes, protocol_of
from stcore.results import TREND_STEP_S, Analysis, Episode, Kind, Status

VERDICT, EPISODE, NEAR_MISS, J_POINT, NOISE = "verdict", "episode", "near miss", "J point", "noise"

# An episode that holds less than this much above its threshold, or a miss by less, could go either way.
_MARGIN_UV = 20
_BESIDE_SHIFT_S = 120
# So large a change may be a shift that was too gradual to be found.
_CHANGED_QRS_PERCENT = 60
_NOISY_SD_UV = 20
_LEAST_NOISE_S = 30
_J_BLOCK_S = 60
_J_JUMP_MS = 12
_J_UNCERTAIN_MS = 10
# A doubt about J matters only where it can move the level this much.
_J_MATTERS_UV = 20
# A noisy day has hundreds of noisy minutes. The next come up as the worst are checked.
_MOST_OF_A_TOPIC = 10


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
        return (judge(self.episode, status="confirmed"),)

    @property
    def reject(self) -> tuple[Edit, ...]:
        if self.topic == NEAR_MISS:
            return (self.done,)
        if self.episode:
            return (judge(self.episode, status="rejected"),)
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
    for found in (_near_misses(analysis, protocol), _doubtful_j(analysis), _noise(analysis)):
        checks += ranked(found)[:_MOST_OF_A_TOPIC]
    return tuple(sorted(checks, key=_rank))


def _rank(check: Check) -> tuple[float, float]:
    return -check.score, check.time_s


def _covers(mark: MarkChecked, check: Check) -> bool:
    shared_s = min(mark.end_s, check.end_s) - max(mark.start_s, check.start_s)
    is_same_kind = mark.topic == check.topic and mark.lead in (None, check.lead)
    return is_same_kind and shared_s >= (check.end_s - check.start_s) / 2


def _about(topic: str, text: str, score: float, episode: Episode) -> Check:
    return Check(
        topic, text, episode.extremum_s, episode.onset_s, episode.end_s, episode.lead, score, episode
    )


def _changed_verdicts(analysis: Analysis) -> Iterator[Check]:
    if not analysis.verdict_notices:
        return
    edits = [edit for edit in analysis.edits if isinstance(edit, EpisodeEdit)]
    for notice in verdict_notices(analysis.automatic_episodes, edits, analysis.deviation_uv, analysis.info):
        if episode := next((episode for episode in analysis.episodes if overlap(episode, notice)), None):
            yield _about(VERDICT, notice.text, 1, episode)
        else:
            middle_s = (notice.onset_s + notice.end_s) / 2
            yield Check(VERDICT, notice.text, middle_s, notice.onset_s, notice.end_s, notice.lead, 1)


def _doubtful_episodes(analysis: Analysis, protocol: Protocol) -> Iterator[Check]:
    shifts_s = np.array([shift.time_s for shift in analysis.shifts])
    for episode in analysis.episodes:
        if episode.status != Status.AUTOMATIC:
            continue
        doubts = []
        from_edges_s = np.maximum(episode.onset_s - shifts_s, shifts_s - episode.end_s)
        if (from_edges_s <= _BESIDE_SHIFT_S).any():
            doubts.append("beside a shift")
        if _held_s(analysis, episode, protocol.peak_uv + _MARGIN_UV) < protocol.hold_s:
            doubts.append("near the threshold")
        if (episode.evidence.noise_uv or 0) > _NOISY_SD_UV:
            doubts.append("in noise")
        if (episode.evidence.qrs_change_percent or 0) > _CHANGED_QRS_PERCENT:
            doubts.append("with a changed QRS")
        if episode.kind == Kind.RATE_RELATED and not episode.is_manual:
            doubts.append("left out of the burden as rate-related")
        if doubts:
            score = 0.5 + 0.08 * len(doubts) + 0.15 * _weight_of(episode.duration_s)
            yield _about(EPISODE, f"Episode {' and '.join(doubts)}: {_size_text(episode)}", score, episode)


def _held_s(analysis: Analysis, episode: Episode, size_uv: float) -> float:
    """Return the longest time for which an episode holds a size."""
    rows = steps_within(episode.onset_s, episode.end_s)
    stretches = runs(np.abs(analysis.deviation_uv[rows, episode.lead]) >= size_uv)
    return float(np.diff(stretches).max(initial=0) * TREND_STEP_S)


def _near_misses(analysis: Analysis, protocol: Protocol) -> Iterator[Check]:
    smaller = replace(protocol, peak_uv=max(protocol.peak_uv - _MARGIN_UV, protocol.edge_uv + 10))
    briefer = replace(protocol, hold_s=protocol.hold_s / 2)
    for lead, deviation_uv in enumerate(np.ascontiguousarray(analysis.deviation_uv.T)):
        known = [e for e in (*analysis.episodes, *analysis.automatic_episodes) if e.lead == lead]
        is_taken = np.zeros(len(deviation_uv), bool)
        for episode in known:
            is_taken[steps_within(episode.onset_s, episode.end_s)] = True
        for miss in find_episodes(deviation_uv, smaller, lead) + find_episodes(deviation_uv, briefer, lead):
            rows = steps_within(miss.onset_s, miss.end_s)
            if not is_taken[rows].any():
                is_taken[rows] = True
                closeness = min(abs(miss.extremum_uv) / protocol.peak_uv, 1)
                score = 0.2 + 0.25 * closeness + 0.2 * _weight_of(miss.duration_s)
                held_s = _held_s(analysis, miss, protocol.peak_uv)
                text = f"peak {signed(miss.extremum_uv)} µV, {held_s:g} s at {protocol.peak_uv:g} µV or more"
                yield _about(NEAR_MISS, f"Just short of an episode: {text}", score, miss)


def _size_text(episode: Episode) -> str:
    return f"peak {signed(episode.extremum_uv)} µV, {duration_text(episode.duration_s)}"


def _doubtful_j(analysis: Analysis) -> Iterator[Check]:
    """Compare J from minute to minute. An error of J costs the ST slope times that error."""
    points, time_s = analysis.points, analysis.beats.time_s
    bounds = time_s.searchsorted(np.arange(0, analysis.info.duration_s + _J_BLOCK_S, _J_BLOCK_S))
    if len(bounds) < 2 or not len(time_s):
        return
    # Where the reader has placed J, it has been looked at.
    is_automatic = ~is_moved(points.j_ms, analysis.automatic_points.j_ms)
    is_automatic &= analysis.beats.is_normal & ~np.isnan(points.j_ms)
    j_ms = _block_means(points.j_ms, is_automatic, bounds)
    sd_ms = _block_means(points.j_sd_ms, is_automatic & np.isfinite(points.j_sd_ms), bounds)
    jump_ms = np.zeros_like(j_ms)
    jump_ms[1:-1] = np.abs(j_ms[2:] - j_ms[:-2])
    middles = ((np.arange(len(j_ms)) + 0.5) * _J_BLOCK_S // TREND_STEP_S).astype(int)
    middles = middles.clip(max=len(analysis.deviation_uv) - 1)
    slope_uv_per_ms = np.fmax.reduce(np.abs(analysis.trends.slope_uv_per_s[middles]), axis=1) / 1000
    deviation_uv = np.fmax.reduce(np.abs(analysis.deviation_uv[middles]), axis=1)
    is_deviated = deviation_uv > protocol_of(analysis.settings).edge_uv
    error_ms = np.fmax(jump_ms * (jump_ms >= _J_JUMP_MS), sd_ms * (sd_ms >= _J_UNCERTAIN_MS))
    at_stake_uv = np.nan_to_num(error_ms * slope_uv_per_ms) * np.where(is_deviated, 2, 1)
    for first, stop in runs(at_stake_uv >= _J_MATTERS_UV).tolist():
        worst = first + int(at_stake_uv[first:stop].argmax())
        is_jump = jump_ms[worst] == error_ms[worst]
        text = f"J {'jumps by' if is_jump else 'is uncertain by'} {error_ms[worst]:.0f} ms"
        score = 0.15 + 0.2 * bool(is_deviated[first:stop].any()) + 0.3 * min(at_stake_uv[worst] / 150, 1)
        end_s = min(stop * _J_BLOCK_S, analysis.info.duration_s)
        cursor_s = float(middles[worst] * TREND_STEP_S)
        yield Check(J_POINT, text, cursor_s, float(first * _J_BLOCK_S), end_s, None, float(score))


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
    return stretches[np.diff(stretches)[:, 0] * TREND_STEP_S >= _LEAST_NOISE_S].tolist()


def _noise_check(analysis: Analysis, first: int, stop: int, lead: int | None) -> Check:
    start_s, end_s = float(first * TREND_STEP_S), float((stop - 1) * TREND_STEP_S)
    is_measured = np.isnan(analysis.trends.level_uv[first:stop, lead_columns(lead)]).mean() < 0.5
    text = f"{'Noisy' if is_measured else 'Unreadable'} for {duration_text(end_s - start_s)}"
    score = 0.05 + 0.1 * bool(is_measured) + 0.05 * (lead is None) + 0.2 * _weight_of(end_s - start_s)
    return Check(NOISE, text, (start_s + end_s) / 2, start_s, end_s, lead, score)


def _weight_of(duration_s: float) -> float:
    """Rises from 0 towards 1, and is a half at five minutes."""
    return duration_s / (duration_s + 300)
