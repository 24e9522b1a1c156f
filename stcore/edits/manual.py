"""Where the reader has overruled the analysis, for the panes to show."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from stcore.arrays import Bools, Floats, Ints, runs
from stcore.edits.values import WeightEdit
from stcore.edits.weights import excluded_beats
from stcore.results import Analysis, Beats

_Topic = Literal["j", "irp", "excluded"]


@dataclass(frozen=True)
class ManualSpan:
    """From the first to the last beat of a stretch that was corrected. A `lead` of None means every lead."""

    topic: _Topic
    start_s: float
    end_s: float
    lead: int | None


def is_moved(position_ms: Floats, automatic_ms: Floats) -> Bools:
    """Return, for each J point or IRP, whether it is not where the analysis put it."""
    return np.abs(position_ms - automatic_ms) > 0


def manual_spans(analysis: Analysis) -> list[ManualSpan]:
    beats, points, automatic = analysis.beats, analysis.points, analysis.automatic_points
    spans = _moved_spans("j", beats, points.j_ms[:, None], automatic.j_ms[:, None])
    spans += _moved_spans("irp", beats, points.irp_ms, automatic.irp_ms)
    if any(isinstance(edit, WeightEdit) for edit in analysis.edits):
        excluded = excluded_beats(beats, len(analysis.info.lead_names), analysis.edits)
        spans += _spans("excluded", [beats.time_s[_first_and_last(column)] for column in excluded.T])
    return spans


def _moved_spans(topic: _Topic, beats: Beats, position_ms: Floats, automatic_ms: Floats) -> list[ManualSpan]:
    moved = is_moved(position_ms, automatic_ms)
    if not moved.any():
        return []
    edges_s = []
    for column, lead_ms in zip(moved.T, automatic_ms.T, strict=True):
        # Ectopic beats and those with no point do not break a span.
        measured = np.flatnonzero(beats.is_normal & ~np.isnan(lead_ms))
        edges_s.append(beats.time_s[measured[_first_and_last(column[measured])]])
    return _spans(topic, edges_s)


def _first_and_last(mask: Bools) -> Ints:
    stretches = runs(mask)
    stretches[:, 1] -= 1
    return stretches


def _spans(topic: _Topic, edges_by_lead_s: list[Floats]) -> list[ManualSpan]:
    by_lead = [{(start_s, end_s) for start_s, end_s in edges_s.tolist()} for edges_s in edges_by_lead_s]
    shared = set.intersection(*by_lead)
    spans = [ManualSpan(topic, *edges_s, None) for edges_s in sorted(shared)]
    for lead, own in enumerate(by_lead):
        spans += [ManualSpan(topic, *edges_s, lead) for edges_s in sorted(own - shared)]
    return spans
