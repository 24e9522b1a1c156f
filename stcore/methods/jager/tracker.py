"""The reference tracker of Jager (1991), section 2.4. It runs forward in time at 0.2 Hz."""

from dataclasses import dataclass

import numpy as np

from stcore.episodes.detect import PROTOCOLS
from stcore.methods.jager.averages import STEP_S
from stcore.methods.step_operators import level_every, stretches_every
from stcore.results import TREND_STEP_S, Measurements, Shift
from stcore.results.measurements import recorded_stretches
from stcore.runtime.kernels import kernel
from stcore.runtime.stage import parameter
from stcore.series import Bools, Floats


@dataclass(frozen=True)
class Tracker:
    learning_beats: int = parameter(50, "Initial level taken over", "beats", 1, 500)
    length: int = parameter(150, "Memory (L)", "samples of 5 s", 1, 1440)
    threshold_uv: float = parameter(100.0, "Threshold (LT)", "µV", 10, 500)
    after_episode_s: int = parameter(300, "Faster tracking after an episode", "s", 0, 1800)
    shift_s: int = parameter(75, "Length of a shift (Mτ)", "s", 5, 300)
    forward_s: int = parameter(150, "Level after a shift taken over (Nτ)", "s", 10, 900)


def track_reference(measured: Measurements, shifts: tuple[Shift, ...], tracker: Tracker) -> Floats:
    """Return the initial level plus the tracked reference. After a gap the tracker starts afresh."""
    trends = measured.trends
    time_s = np.arange(int(len(trends.time_s) * TREND_STEP_S / STEP_S) + 1) * STEP_S
    level_uv = level_every(measured, STEP_S, len(time_s))
    reference_uv = np.full_like(trends.level_uv, np.nan)
    stretches = recorded_stretches(measured.beats, len(trends.time_s))
    for fine, coarse in zip(stretches, stretches_every(measured, STEP_S), strict=True):
        if not len(time_s[coarse]):
            continue
        initial_uv = _initial_level(measured, fine, tracker.learning_beats)
        in_shift = _in_shift(time_s[coarse], shifts, tracker)
        tracked_uv = initial_uv + tracked_reference(level_uv[coarse] - initial_uv, in_shift, tracker)
        for lead, lead_uv in enumerate(tracked_uv.T):
            reference_uv[fine, lead] = np.interp(trends.time_s[fine], time_s[coarse], lead_uv)
    follows = _in_shift(trends.time_s, shifts, tracker)[:, None] | np.isnan(trends.level_uv)
    return np.where(follows, trends.level_uv, reference_uv)


def tracked_reference(st_uv: Floats, in_shift: Bools, tracker: Tracker) -> Floats:
    """Return st_r [time, lead] for the deviation from the initial level. It stands still through NaN."""
    criteria = PROTOCOLS["B"]
    return _track(
        np.ascontiguousarray(st_uv, np.float64),
        in_shift,
        tracker.length,
        tracker.threshold_uv,
        round(tracker.forward_s / STEP_S),
        round(tracker.after_episode_s / STEP_S),
        (criteria.edge_uv, criteria.peak_uv),
        (round(criteria.hold_s / STEP_S), round(criteria.rest_s / STEP_S)),
    )


def _initial_level(measured: Measurements, part: slice, learning_beats: int) -> Floats:
    rows = slice(*np.searchsorted(measured.beats.time_s, np.array([part.start, part.stop]) * TREND_STEP_S))
    learned = [lead_uv[np.isfinite(lead_uv)][:learning_beats] for lead_uv in measured.levels.st_uv[rows].T]
    return np.array([lead_uv.mean(dtype=np.float64) if len(lead_uv) else np.nan for lead_uv in learned])


def _in_shift(time_s: Floats, shifts: tuple[Shift, ...], tracker: Tracker) -> Bools:
    in_shift = np.zeros(len(time_s), bool)
    for shift in shifts:
        edges_s = shift.time_s - tracker.shift_s / 2, shift.time_s + tracker.shift_s / 2
        in_shift[slice(*np.searchsorted(time_s, edges_s))] = True
    return in_shift


@kernel
def next_value(reference_uv: float, st_uv: float, threshold_uv: float, is_after_episode: bool) -> float:
    """Return stv, the value that the reference moves towards."""
    if is_after_episode:
        return st_uv if abs(reference_uv - st_uv) < threshold_uv else reference_uv
    if abs(reference_uv - st_uv) <= threshold_uv / 2:
        return st_uv
    if (reference_uv <= 0 and st_uv > threshold_uv) or (reference_uv >= 0 and st_uv < -threshold_uv):
        return 0.0
    return reference_uv


@kernel
def _forward_mean(st_uv: Floats, in_shift: Bools, start: int, length: int) -> float:
    """Return the mean of the next `length` measured samples, short of the next shift."""
    total, count = 0.0, 0.0
    for k in range(start, len(st_uv)):
        if count == length or in_shift[k]:
            break
        if not np.isnan(st_uv[k]):
            total += st_uv[k]
            count += 1
    return total / count


@kernel
def _track(
    st_uv: Floats,
    in_shift: Bools,
    length: int,
    threshold_uv: float,
    forward: int,
    after_episode: int,
    criteria_uv: tuple[float, float],
    criteria_samples: tuple[int, int],
) -> Floats:
    (edge_uv, peak_uv), (hold, rest) = criteria_uv, criteria_samples
    lead_count = st_uv.shape[1]
    reference_uv = np.empty(st_uv.shape)
    # stv is a ring for each lead, and `now_uv` its mean.
    stv, oldest, now_uv = np.zeros((lead_count, length)), np.zeros(lead_count, np.int64), np.zeros(lead_count)
    held, rested, faster_until, in_episode = 0, 0, -1, False
    for k in range(len(st_uv)):
        # The squared deviations of the two leads that deviate most.
        first, second = 0.0, 0.0
        for lead in range(lead_count):
            if k and in_shift[k - 1] and not in_shift[k]:
                mean_uv = _forward_mean(st_uv[:, lead], in_shift, k, forward)
                if not np.isnan(mean_uv):
                    now_uv[lead] = mean_uv
                    for slot in range(length):
                        stv[lead, slot] = mean_uv
            reference_uv[k, lead] = now_uv[lead]
            if np.isnan(st_uv[k, lead]):
                continue
            if in_shift[k]:
                reference_uv[k, lead] = st_uv[k, lead]
                continue
            value_uv = next_value(now_uv[lead], st_uv[k, lead], threshold_uv, k <= faster_until)
            now_uv[lead] += (value_uv - stv[lead, oldest[lead]]) / length
            stv[lead, oldest[lead]] = value_uv
            oldest[lead] = (oldest[lead] + 1) % length
            reference_uv[k, lead] = now_uv[lead]
            square = (st_uv[k, lead] - now_uv[lead]) ** 2
            first, second = max(first, square), max(second, min(first, square))
        squares = first + second
        held = held + 1 if squares >= peak_uv**2 else 0
        rested = 0 if squares > edge_uv**2 else rested + 1
        in_episode = in_episode or held >= hold
        if in_episode and rested >= rest:
            in_episode, faster_until = False, k + after_episode
    return reference_uv
