"""Leads that are reversed, exchanged or changed in gain part-way.

Posture and conduction change the form of a beat. A cable or a setting leaves the form as it was, so the beat
after the change is a copy of one before it: mirrored, from another lead, or scaled.
"""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from stcore.beats.signal import Signal
from stcore.results import ANALYSIS_RATE_HZ, Beats
from stcore.results.faults import Fault, Reason
from stcore.series import Floats, Ints

# The beats are sampled in groups: about a hundred in a short recording, one every few minutes in a long one.
_GROUP_BEATS = 7
_STRIDE_BEATS = (_GROUP_BEATS, 256)
# A copy differs from its original by less than this share of its size, and so do the beats of a group.
_MAX_MISFIT = 0.35
# Turning in bed scales one lead by up to 1.6 with little change of form, but not every lead alike.
_MIN_GAIN = 1.75
_MAX_SCALED_MISFIT = 0.2
_MIN_COMMON_GAIN = 1.4


def find_lead_changes(signal: Signal, beats: Beats, duration_s: float) -> Iterator[Fault]:
    """Yield a fault for each lead, from a change until it is undone or until `duration_s`."""
    leads = np.arange(signal.lead_count)
    since_s: dict[tuple[int, Reason], float] = {}
    for time_s, source, gain in _changes(signal, beats):
        holds = {
            Reason.REVERSED: gain < 0,
            Reason.EXCHANGED: source != leads,
            Reason.RESCALED: np.abs(gain) != 1,
        }
        now = [(lead, reason) for reason in holds for lead in leads[holds[reason]].tolist()]
        for lead, reason in [each for each in since_s if each not in now]:
            yield Fault(since_s.pop((lead, reason)), time_s, lead, reason.value, is_unreadable=False)
        since_s = dict.fromkeys(now, time_s) | since_s
    for (lead, reason), start_s in since_s.items():
        yield Fault(start_s, duration_s, lead, reason.value, is_unreadable=False)


def _changes(signal: Signal, beats: Beats) -> Iterator[tuple[float, Ints, Floats]]:
    """Yield the time of each change, and for each lead the first one that it now copies, and the factor."""
    firsts = np.arange(0, len(beats) - _GROUP_BEATS + 1, np.clip(len(beats) // 100, *_STRIDE_BEATS))
    batches = np.array_split(firsts, len(firsts) // 64 + 1)
    waves_uv = np.concatenate([_typical_beats(signal, beats, batch) for batch in batches])
    for lead_uv in waves_uv.swapaxes(0, 1):
        _steady(lead_uv)
    size_uv = np.linalg.norm(waves_uv, axis=2)
    leads = np.arange(signal.lead_count)
    source, gain, free_from = leads, np.ones(len(leads)), 0
    # Each group is compared with the next but one, since the one between may straddle the change.
    has_moved = np.linalg.norm(waves_uv[2:] - waves_uv[:-2], axis=2) > _MAX_SCALED_MISFIT * size_uv[:-2]
    for at in np.flatnonzero(has_moved.any(axis=1)).tolist():
        taken_from, factor = _copies(waves_uv[at], waves_uv[at + 2])
        # A lead that returns to a size that it has had is the same lead, in an earlier posture.
        known_uv = size_uv[at + 2].clip(size_uv[: at + 1].min(axis=0), size_uv[: at + 1].max(axis=0))
        is_return = (_ratio(size_uv[at + 2] / known_uv) < 1 + _MAX_SCALED_MISFIT) & (_ratio(gain) == 1)
        factor = np.where(is_return, np.sign(factor), factor)
        changed = np.flatnonzero((taken_from != leads) | (factor != 1))
        if len(changed) and at >= free_from:
            source, gain, free_from = source[taken_from], gain[taken_from] * factor, at + 2
            gain = np.where(_ratio(gain) < _MIN_COMMON_GAIN, np.sign(gain), gain)
            sides_uv = waves_uv[[at, at + 2], changed[0]]
            beat = _last_before(signal, beats, changed[0], sides_uv, firsts[at], firsts[at + 2])
            yield float(beats.time_s[beat]), source, gain


def _typical_beats(signal: Signal, beats: Beats, firsts: Ints) -> Floats:
    """Return [group, lead, sample]: the median QRS and T wave of some groups; NaN where the beats differ."""
    before, after = ANALYSIS_RATE_HZ // 10, ANALYSIS_RATE_HZ // 3
    waves_uv = np.full((_GROUP_BEATS, len(firsts), signal.lead_count, before + after), np.nan, np.float32)
    for group, first in enumerate(firsts.tolist()):
        sample, shape = (each[first : first + 2 * _GROUP_BEATS] for each in (beats.sample, beats.shape))
        sample = sample[shape == np.bincount(shape).argmax()][:_GROUP_BEATS]
        if len(sample) == _GROUP_BEATS and sample[-1] - sample[0] < 60 * ANALYSIS_RATE_HZ:
            signal_uv = signal.read(sample[0] - before, sample[-1] + after)
            for beat, start in enumerate((sample - sample[0]).tolist()):
                waves_uv[beat, group] = signal_uv[:, start : start + before + after]
    waves_uv -= waves_uv.mean(axis=3, keepdims=True)
    median_uv = np.sort(waves_uv, axis=0)[_GROUP_BEATS // 2]
    scatter_uv = np.sort(np.linalg.norm(waves_uv - median_uv, axis=3), axis=0)[-3]
    median_uv[~(scatter_uv < _MAX_MISFIT * np.linalg.norm(median_uv, axis=2))] = np.nan
    return median_uv


def _steady(waves_uv: Floats) -> None:
    """In place, give each of one lead's groups the median of the five clear ones around the next clear one.

    A median keeps a lasting change sharp, and drops one that passes.
    """
    clear = np.flatnonzero(np.isfinite(waves_uv[:, 0]))
    if len(clear):
        around_uv = sliding_window_view(waves_uv[np.pad(clear, 2, "reflect")], 5, axis=0)
        following = clear.searchsorted(np.arange(len(waves_uv))).clip(max=len(clear) - 1)
        waves_uv[:] = np.sort(around_uv)[following, :, 2]


def _copies(before_uv: Floats, after_uv: Floats) -> tuple[Ints, Floats]:
    """Return, for each lead, the lead that it plainly copies and by what factor; otherwise itself and 1."""
    leads = np.arange(len(after_uv))
    misfit, gain = _fits(before_uv, after_uv)
    # How far each lead is from an exact copy of each, mirrored or not.
    distance = np.nan_to_num(np.hypot(misfit, np.log(np.abs(gain))), nan=np.inf)
    source = distance.argmin(axis=1)
    is_taken = 2 * distance[leads, source] < distance[leads, leads]
    source = np.where(is_taken & is_taken[source], source, leads)
    misfit, gain = misfit[leads, source], gain[leads, source]
    # Another conduction can mirror one lead, but then it reshapes the others.
    if (misfit > 2 * _MAX_MISFIT).any() or len(set(source)) < len(leads):
        return leads, np.ones(len(leads))
    is_copy = misfit < _MAX_MISFIT
    is_common = len(leads) > 1 and np.ptp(np.log(np.abs(gain))) < 0.1
    is_scaled = _ratio(gain) >= (_MIN_COMMON_GAIN if is_common else _MIN_GAIN)
    is_scaled &= (misfit < _MAX_SCALED_MISFIT) & ~(misfit >= _MAX_MISFIT).any()
    source = source if is_copy[source != leads].all() else leads
    # The ST segment may have changed meanwhile, so a rough mirror image of the same size will do.
    is_copy |= _ratio(gain) < 1 + _MAX_SCALED_MISFIT
    return source, np.where(is_scaled, gain, np.where(is_copy, np.sign(gain), 1))


def _fits(before_uv: Floats, after_uv: Floats) -> tuple[Floats, Floats]:
    """Return [lead after, lead before]: the share of a beat that a scaled copy leaves, and its factor."""
    # The fiducial point moves a little with the balance of the leads.
    slack = 3
    original_uv = before_uv[:, slack:-slack]
    shifted_uv = sliding_window_view(after_uv, original_uv.shape[1], axis=1)
    size_uv, original_size_uv = (
        np.linalg.norm(after_uv[:, slack:-slack], axis=1),
        np.linalg.norm(original_uv, axis=1),
    )
    cosines = shifted_uv @ original_uv.T / np.linalg.norm(shifted_uv, axis=2)[..., None] / original_size_uv
    cosine = np.take_along_axis(cosines, np.abs(cosines).argmax(axis=1)[:, None], axis=1)[:, 0]
    return np.sqrt((1 - cosine**2).clip(min=0)), np.sign(cosine) * size_uv[:, None] / original_size_uv


def _last_before(signal: Signal, beats: Beats, lead: int, sides_uv: Floats, low: int, high: int) -> int:
    """Find, by halving, the last beat from `low` to `high` that is known to be as on the first side."""
    while high - low > 1:
        middle = (low + high) // 2
        wave_uv = _typical_beats(signal, beats, np.array([middle]))[0, lead]
        to_before, to_after = np.linalg.norm(sides_uv - wave_uv, axis=1)
        low, high = (middle, high) if to_before < to_after else (low, middle)
    return min(low + _GROUP_BEATS // 2, len(beats) - 1)


def _ratio(gain: Floats) -> Floats:
    return np.maximum(np.abs(gain), 1 / np.abs(gain))
