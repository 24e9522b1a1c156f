"""Whether the ST segment of a recording can be trusted."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stcore.arrays import runs
from stcore.beats.rhythm import fibrillating_share
from stcore.episodes.summary import NOTABLE_PACED_SHARE
from stcore.recording.base import RecordingInfo
from stcore.results import NO_SHAPE, Beats, Concern, Fitness, LeadSummary, Shape, ShapeKind
from stcore.signal import Signal

# The usual limit of a complete bundle branch block.
_WIDE_QRS_MS = 120
# 1 mm, the size of an episode.
_RESTING_DEPRESSION_UV = 100
# Under 5 mm in every lead. The ST change of so small a complex may not reach 1 mm.
_LOW_VOLTAGE_UV = 500
# A filter above this bends the ST segment.
_HIGH_PASS_HZ = 0.05
# Of the conducted beats. Less may be noise, and touches few averages.
_IRREGULAR_SHARE = 0.1
# Another conducted shape has runs of this many beats, or this share of the beats. Fusion beats have neither.
_RUN_BEATS = 6
_ALTERNATING_SHARE = 0.1


def assess_fitness(info: RecordingInfo, signal: Signal, beats: Beats, shapes: Sequence[Shape]) -> Fitness:
    """Return the fitness as far as the beats tell it, which is all but the resting level."""
    beating = [shape for shape in shapes if shape.kind in (ShapeKind.CONDUCTED, ShapeKind.PACED)]
    usual = max(beating, key=lambda shape: shape.count, default=None)
    qrs_ms = usual.qrs_ms if usual else None
    sizes_uv = [size_uv for size_uv in usual.qrs_size_uv if size_uv] if usual else []
    applies = {
        Concern.PACED: beats.paced_share >= NOTABLE_PACED_SHARE or bool(info.is_paced),
        Concern.WIDE_QRS: (qrs_ms or 0) >= _WIDE_QRS_MS,
        Concern.CHANGING_CONDUCTION: _count_conductions(beats) > 1,
        Concern.IRREGULAR_RHYTHM: fibrillating_share(signal, beats) >= _IRREGULAR_SHARE,
        Concern.LOW_VOLTAGE: max(sizes_uv, default=np.inf) < _LOW_VOLTAGE_UV,
        Concern.HIGH_PASS: (info.high_pass_hz or 0) > _HIGH_PASS_HZ,
    }
    return Fitness(
        qrs_ms, round(100 * beats.paced_share, 1), tuple(each for each in applies if applies[each])
    )


def with_resting_st(fitness: Fitness, leads: Sequence[LeadSummary]) -> Fitness:
    if all((lead.resting_st_uv or 0) > -_RESTING_DEPRESSION_UV for lead in leads):
        return fitness
    concerns = {*fitness.concerns, Concern.RESTING_ST}
    return replace(fitness, concerns=tuple(each for each in Concern if each in concerns))


def _count_conductions(beats: Beats) -> int:
    shape = beats.shape[beats.is_conducted & (beats.shape != NO_SHAPE)]
    return sum(
        bool(np.mean(is_own) >= _ALTERNATING_SHARE or np.diff(runs(is_own)).max() >= _RUN_BEATS)
        for is_own in (shape == number for number in np.flatnonzero(np.bincount(shape)))
    )
