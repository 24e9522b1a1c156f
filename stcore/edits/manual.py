"""Where the reader has overruled the analysis, for the panes to show."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from stcore.edits.spans import beats_within
from stcore.edits.weights import excluded_beats
from stcore.results import Analysis, Beats
from stcore.results.edit_values import Edit, Exclude, MovePoint, PinPoint, span_of
from stcore.series import Bools, Floats, Ints, runs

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
    """Only the beats that edits reach are looked at, so the cost does not grow with the recording."""
    beats, points, automatic = analysis.beats, analysis.points, analysis.automatic_points
    moves = [edit for edit in analysis.edits if isinstance(edit, MovePoint | PinPoint)]
    spans = []
    for rows in reached_beats(beats, [edit for edit in moves if edit.point == "j"]):
        spans += _moved_spans("j", beats, rows, points.j_ms[rows, None], automatic.j_ms[rows, None])
    for rows in reached_beats(beats, [edit for edit in moves if edit.point == "irp"]):
        spans += _moved_spans("irp", beats, rows, points.irp_ms[rows], automatic.irp_ms[rows])
    if exclusions := [edit for edit in analysis.edits if isinstance(edit, Exclude)]:
        excluded = excluded_beats(beats, len(analysis.info.lead_names), analysis.edits)
        for rows in reached_beats(beats, exclusions):
            spans += _spans(
                "excluded", [beats.time_s[rows][_first_and_last(each)] for each in excluded[rows].T]
            )
    return spans


def reached_beats(beats: Beats, edits: Sequence[Edit]) -> list[slice]:
    """Return runs of beats, in order and apart, outside which the edits change no point and no weight."""
    spans_s = [span_of(edit) for edit in edits if not isinstance(edit, PinPoint)]
    if pins_s := [edit.time_s for edit in edits if isinstance(edit, PinPoint)]:
        spans_s.append((min(pins_s), max(pins_s)))
    reached: list[slice] = []
    for span_s in sorted(spans_s):
        rows = beats_within(beats, *span_s)
        # A pin takes the nearest beat, which may lie just outside.
        first, stop = max(rows.start - 1, 0), rows.stop + 1
        if reached and first <= reached[-1].stop:
            reached[-1] = slice(reached[-1].start, max(stop, reached[-1].stop))
        else:
            reached.append(slice(first, stop))
    return reached


def _moved_spans(
    topic: _Topic, beats: Beats, rows: slice, position_ms: Floats, automatic_ms: Floats
) -> list[ManualSpan]:
    edges_s = []
    for moved, lead_ms in zip(is_moved(position_ms, automatic_ms).T, automatic_ms.T, strict=True):
        # Ectopic beats and those with no point do not break a span.
        measured = np.flatnonzero(beats.is_normal[rows] & ~np.isnan(lead_ms))
        edges_s.append(beats.time_s[rows][measured[_first_and_last(moved[measured])]])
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
