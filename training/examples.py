"""Leads with the experts' reference and episodes, and altered copies that enlarge so small a collection."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from stcore.episodes.detect import PROTOCOLS, find_episodes
from stcore.reference.cues import Cues, SharedCues, lead_cues
from stcore.reference.qrs_changes import qrs_abruptness
from stcore.reference.quiet import SAMPLES_A_STEP, Stretch
from stcore.reference.smoothing import block_means, filled
from stcore.results import TREND_STEP_S, Episode
from stcore.series import Floats, moving_mean
from training.records import Record

# A patient with more episodes than this counts for less, by the root of the excess.
_MANY_EPISODES = 20
_COPY_WEIGHT = 0.5
_MIN_COPIED_S = 3600
# The logarithms of the factors by which a copy is altered.
_TIME_WARP = (-0.35, 0.35)
_LEVEL_SCALE = (-0.15, 0.35)
_RATE_SWING = (-0.5, 0.2)
_MOVED_WARP = (-0.4, 0.6)
_MOVED_SCALE = (-0.2, 0.4)
# A copy with few episodes gets some of other leads, one in five of them with the opposite sign.
_MOVED_EVERY_S = 3 * 3600
_OPPOSITE_SHARE = 0.2
_MIN_MOVED_UV = 70
_SLOW_RATE_SAMPLES = 2 * 3600 // TREND_STEP_S
_MARGIN_SAMPLES = 60 // TREND_STEP_S
_SMOOTHING_SAMPLES = 5


@dataclass(frozen=True, eq=False)
class Example:
    """One lead on the trends' grid, with the steps of our shifts taken out of both level and reference."""

    level_uv: Floats
    reference_uv: Floats
    hr_bpm: Floats
    qrs_abruptness: Floats
    shifts_s: tuple[float, ...]
    episodes: tuple[Episode, ...]
    size_uv: float
    weight: float

    def cues(self) -> Cues:
        level_uv, hr_bpm, abruptness = (
            block_means(series, SAMPLES_A_STEP)
            for series in (self.level_uv, self.hr_bpm, self.qrs_abruptness)
        )
        return lead_cues(level_uv, SharedCues(hr_bpm, abruptness), self.shifts_s)


def patient_weights(records: list[Record]) -> dict[str, float]:
    counts: Counter[str] = Counter()
    for record in records:
        counts[record.patient] += len(record.expert[record.protocol])
    return {
        patient: (_MANY_EPISODES / max(count, _MANY_EPISODES)) ** 0.5 for patient, count in counts.items()
    }


def examples_of(records: list[Record]) -> list[Example]:
    examples, weights = [], patient_weights(records)
    for record in records:
        count, expert = len(record.reference_uv), record.expert[record.protocol]
        measured = record.measured
        stretch = Stretch(measured, qrs_abruptness(measured.outlines), record.shifts, slice(0, count))
        for lead, level_uv in enumerate(stretch.level_uv):
            episodes = tuple(episode for episode in expert if episode.lead == lead)
            # The experts judged such a lead against a level that lies outside the excerpt.
            if np.isnan(record.reference_uv).all() and any(episode.onset_s < 1 for episode in episodes):
                continue
            # A carrier's QRS is invented, and counts as steady.
            abruptness = stretch.qrs_abruptness * (not record.is_carried)
            examples.append(
                Example(
                    level_uv,
                    record.reference_uv[:, lead] - stretch.steps_uv[lead],
                    stretch.hr_bpm.repeat(SAMPLES_A_STEP)[:count],
                    abruptness.repeat(SAMPLES_A_STEP)[:count],
                    stretch.shifts_s,
                    episodes,
                    PROTOCOLS[record.protocol].peak_uv,
                    weights[record.patient],
                )
            )
    return examples


def altered_copies(examples: list[Example], seed: int) -> list[Example]:
    """Warp and scale each lead that has the experts' reference, and move others' episodes into it.

    A copy's episodes are those that protocol A finds against that reference.
    """
    random = np.random.default_rng(seed)
    donors = [
        donor
        for example in examples
        for episode in example.episodes
        if random.random() < example.weight**2 and (donor := _cut_out(example, episode))
    ]
    copies = []
    for example in examples:
        marked = np.flatnonzero(np.isfinite(example.reference_uv))
        if len(marked) * TREND_STEP_S < _MIN_COPIED_S:
            continue
        copy = _rescaled(example, slice(marked[0], marked[-1] + 1), random)
        duration_s = len(copy.level_uv) * TREND_STEP_S
        if donors and len(example.episodes) < duration_s / _MOVED_EVERY_S:
            for choice in random.integers(len(donors), size=random.poisson(duration_s / _MOVED_EVERY_S)):
                _move_in(copy, donors[choice], random)
        episodes = find_episodes(copy.level_uv - copy.reference_uv, PROTOCOLS["A"])
        copies.append(replace(copy, episodes=tuple(episodes), size_uv=PROTOCOLS["A"].peak_uv))
    return copies


def _factor(random: np.random.Generator, logarithms: tuple[float, float]) -> float:
    return float(np.exp(random.uniform(*logarithms)))


def _warped(series: Floats, warp: float) -> Floats:
    return np.interp(np.arange(int(len(series) * warp)) / warp, np.arange(len(series)), series)


def _rescaled(example: Example, rows: slice, random: np.random.Generator) -> Example:
    warp, scale = _factor(random, _TIME_WARP), _factor(random, _LEVEL_SCALE)
    hr_bpm = _warped(example.hr_bpm[rows], warp)
    slow_bpm = moving_mean(hr_bpm, _SLOW_RATE_SAMPLES)
    start_s, end_s = rows.start * TREND_STEP_S, rows.stop * TREND_STEP_S
    return replace(
        example,
        level_uv=scale * _warped(example.level_uv[rows], warp),
        reference_uv=scale * _warped(example.reference_uv[rows], warp),
        hr_bpm=slow_bpm + _factor(random, _RATE_SWING) * (hr_bpm - slow_bpm),
        qrs_abruptness=_warped(example.qrs_abruptness[rows], warp),
        shifts_s=tuple(warp * (time_s - start_s) for time_s in example.shifts_s if start_s < time_s < end_s),
        weight=_COPY_WEIGHT * example.weight,
    )


def _cut_out(example: Example, episode: Episode) -> tuple[Floats, Floats] | None:
    """Return how level and heart rate depart from a straight line under a whole and clear episode."""
    first, stop = int(episode.onset_s / TREND_STEP_S), int(episode.end_s / TREND_STEP_S)
    margin = max(_MARGIN_SAMPLES, (stop - first) // 3)
    if first < margin or stop + margin > len(example.level_uv):
        return None
    level_uv, hr_bpm = (
        moving_mean(filled(series[first - margin : stop + margin]), _SMOOTHING_SAMPLES)
        for series in (example.level_uv, example.hr_bpm)
    )
    level_uv, hr_bpm = (
        series - np.linspace(series[0], series[-1], len(series)) for series in (level_uv, hr_bpm)
    )
    return (level_uv, hr_bpm) if np.abs(level_uv).max() >= _MIN_MOVED_UV else None


def _move_in(copy: Example, donor: tuple[Floats, Floats], random: np.random.Generator) -> None:
    warp = _factor(random, _MOVED_WARP)
    change_uv, change_bpm = (_warped(change, warp) for change in donor)
    if 3 * len(change_uv) > len(copy.level_uv):
        return
    sign = np.sign(change_uv.sum() * np.nansum((copy.level_uv - copy.reference_uv) ** 3))
    sign *= -1 if random.random() < _OPPOSITE_SHARE else 1
    first = random.integers(len(copy.level_uv) - len(change_uv))
    copy.level_uv[first : first + len(change_uv)] += sign * _factor(random, _MOVED_SCALE) * change_uv
    copy.hr_bpm[first : first + len(change_uv)] += change_bpm
