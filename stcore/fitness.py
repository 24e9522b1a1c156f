"""Whether the ST segment of a recording can be trusted."""

from collections.abc import Sequence

import numpy as np

from stcore.memo import cached_per_result
from stcore.recording.base import RecordingInfo
from stcore.results import Beats, Concern, Fitness, Label, LeadSummary, Shape, ShapeKind

WIDE_QRS_MS = 120
RESTING_DEPRESSION_UV = 100
NOTABLE_PACED_PERCENT = 1


def assess_fitness(
    info: RecordingInfo, beats: Beats, shapes: Sequence[Shape], leads: Sequence[LeadSummary]
) -> Fitness:
    beating = [shape for shape in shapes if shape.kind in (ShapeKind.CONDUCTED, ShapeKind.PACED)]
    usual = max(beating, key=lambda shape: shape.count, default=None)
    qrs_ms = usual.qrs_ms if usual else None
    paced_percent = _paced_percent(beats)
    applies = {
        Concern.PACED: paced_percent >= NOTABLE_PACED_PERCENT,
        Concern.WIDE_QRS: (qrs_ms or 0) >= WIDE_QRS_MS,
        Concern.RESTING_ST: any((lead.resting_st_uv or 0) <= -RESTING_DEPRESSION_UV for lead in leads),
    }
    return Fitness(qrs_ms, paced_percent, tuple(concern for concern, is_so in applies.items() if is_so))


@cached_per_result
def _paced_percent(beats: Beats) -> float:
    return round(100 * int(np.count_nonzero(beats.label == Label.PACED.value)) / max(len(beats), 1), 1)
