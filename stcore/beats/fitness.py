"""Whether the ST segment of a recording can be trusted."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stcore.beats.rhythm import fibrillating_share
from stcore.beats.signal import Signal
from stcore.recording.base import RecordingInfo
from stcore.recording.filters import HIGHEST_SAFE_HIGH_PASS_HZ
from stcore.results import Beats, Concern, Fitness, LeadSummary, Shape, ShapeKind
from stcore.series import Bools

NOTABLE_PACED_SHARE = 0.01
# Fewer spikes before a QRS may be noise.
_MIN_ATRIAL_PACED_SHARE = 0.05
# The usual limit of a complete bundle branch block.
_WIDE_QRS_MS = 120
# Under 5 mm in every lead. The ST change of so small a complex may not reach 1 mm.
_LOW_VOLTAGE_UV = 500
# Of the conducted beats. Less may be noise, and touches few averages.
_IRREGULAR_SHARE = 0.1
# Another conduction has a run of this many beats, or this many in every second beat, as fusion beats do not.
_RUN_BEATS = 6
_ALTERNATING_BEATS = 20
# Shapes whose QRS durations are nearer than this differ in something else, such as the P wave.
_OTHER_QRS_MS = 10


def assess_fitness(
    info: RecordingInfo, signal: Signal, beats: Beats, shapes: Sequence[Shape], is_high_passed: bool = False
) -> Fitness:
    """Return the fitness as far as the `beats` of a `signal` and their `shapes` tell it.

    That is all but the resting level. A filter is stated in `info`, or the signal shows it `is_high_passed`.
    """
    beating = [shape for shape in shapes if shape.kind in (ShapeKind.CONDUCTED, ShapeKind.PACED)]
    usual = max(beating, key=lambda shape: shape.count, default=None)
    qrs_ms = usual.qrs_ms if usual else None
    sizes_uv = [size_uv for size_uv in usual.qrs_size_uv if size_uv] if usual else []
    atrial_share = beats.atrial_paced_share if beats.atrial_paced_share >= _MIN_ATRIAL_PACED_SHARE else 0
    is_stated = (info.high_pass_hz or 0) > HIGHEST_SAFE_HIGH_PASS_HZ
    applies = {
        Concern.PACED: beats.paced_share >= NOTABLE_PACED_SHARE or atrial_share > 0 or bool(info.is_paced),
        Concern.WIDE_QRS: (qrs_ms or 0) >= _WIDE_QRS_MS,
        Concern.CHANGING_CONDUCTION: _changes_conduction(beats, shapes),
        Concern.IRREGULAR_RHYTHM: fibrillating_share(signal, beats) >= _IRREGULAR_SHARE,
        Concern.LOW_VOLTAGE: max(sizes_uv, default=np.inf) < _LOW_VOLTAGE_UV,
        Concern.HIGH_PASS: is_high_passed or is_stated or info.is_from_wearable,
    }
    concerns = tuple(each for each in applies if applies[each])
    return Fitness(qrs_ms, round(100 * beats.paced_share, 1), concerns, round(100.0 * atrial_share, 1))


def with_resting_st(fitness: Fitness, leads: Sequence[LeadSummary]) -> Fitness:
    """Return the `fitness` with a concern if one of the `leads` is depressed or elevated at rest."""
    if not any(lead.resting_caution for lead in leads):
        return fitness
    concerns = {*fitness.concerns, Concern.RESTING_ST}
    return replace(fitness, concerns=tuple(each for each in Concern if each in concerns))


def _changes_conduction(beats: Beats, shapes: Sequence[Shape]) -> bool:
    conducted = beats.shape[beats.is_conducted]
    durations_ms = [
        shape.qrs_ms
        for shape in shapes
        if shape.kind == ShapeKind.CONDUCTED and shape.qrs_ms and _holds_on(conducted == shape.number)
    ]
    return bool(durations_ms) and max(durations_ms) - min(durations_ms) >= _OTHER_QRS_MS


def _holds_on(is_own: Bools) -> bool:
    """Whether some beats come in a run, or for a while alternate with the others."""
    at = np.flatnonzero(is_own)
    in_a_run = at[_RUN_BEATS - 1 :] - at[: 1 - _RUN_BEATS] < _RUN_BEATS
    alternating = at[_ALTERNATING_BEATS - 1 :] - at[: 1 - _ALTERNATING_BEATS] < 2 * _ALTERNATING_BEATS
    return bool(in_a_run.any() or alternating.any())
