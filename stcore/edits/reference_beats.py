"""The reader's word on the reference beats, and pins as an offset to them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stcore.edits.points import apply_point_edits
from stcore.edits.reference import apply_reference_edits, reference_pins, standing_shifts
from stcore.edits.spans import beats_within
from stcore.measure.measured import MeasuredBeats
from stcore.reference.beats import with_lags
from stcore.reference.deviation import reference_levels
from stcore.reference.quiet import TRANSITION_S
from stcore.reference.smoothing import filled
from stcore.results import TREND_STEP_S, Beats, Shift, Status
from stcore.results.edit_values import ChooseReferenceBeat, Edit, PinReference, PointEdit
from stcore.results.references import Origin, ReferenceBeats
from stcore.series import Floats, Ints, nearest

# After a rejected shift the earlier reference beat holds this long, unless another shift comes first.
HOLD_S = 3600


def apply_reference_beat_edits(
    automatic: ReferenceBeats,
    measured: MeasuredBeats,
    shifts: Sequence[Shift],
    choices: Sequence[ChooseReferenceBeat],
) -> ReferenceBeats:
    """Return the reference beats with their lags, held across rejected `shifts` and as the reader chose."""
    references = automatic
    for shift in shifts:
        if shift.status == Status.REJECTED:
            later_s = (each.time_s for each in standing_shifts(shifts) if each.time_s > shift.time_s)
            end_s = min([shift.time_s + TRANSITION_S + HOLD_S, *later_s])
            references = _held(references, measured.beats, shift.time_s, end_s)
    for choice in choices:
        references = _chosen(references, measured, choice)
    return with_lags(references, measured.beats, measured.outlines)


def _held(references: ReferenceBeats, beats: Beats, shift_s: float, end_s: float) -> ReferenceBeats:
    first, after, stop = beats.time_s.searchsorted((shift_s - TRANSITION_S, shift_s + TRANSITION_S, end_s))
    before = np.flatnonzero(np.isfinite(references.place[:first]))[-1:]
    if not len(before):
        return references
    # At a flip, the shape that follows is now compared with the one before.
    shapes = beats.shape[[*before, *(after + np.flatnonzero(beats.is_normal[after:stop])[:1])]]
    rows = first + np.flatnonzero(np.isin(beats.shape[first:stop], shapes))
    entry = round(references.place[before[0]])
    return _with_entry(references, rows, references.waves_uv[entry], references.time_s[entry], Origin.HELD)


def _chosen(
    references: ReferenceBeats, measured: MeasuredBeats, choice: ChooseReferenceBeat
) -> ReferenceBeats:
    beats, candidates = measured.beats, np.flatnonzero(np.isfinite(measured.levels.st_uv).any(axis=1))
    if not len(candidates):
        return references
    beat = candidates[nearest(beats.time_s[candidates], np.array([choice.time_s]))]
    span = beats_within(beats, choice.start_s, choice.end_s)
    rows = span.start + np.flatnonzero(beats.shape[span] == beats.shape[beat])
    return _with_entry(references, rows, measured.waves_uv(beat)[0], beats.time_s[beat[0]], Origin.CHOSEN)


def _with_entry(
    references: ReferenceBeats, rows: Ints, wave_uv: Floats, time_s: float, origin: Origin
) -> ReferenceBeats:
    place = references.place.copy()
    place[rows] = len(references.time_s)
    return replace(
        references,
        waves_uv=np.concatenate([references.waves_uv, wave_uv[None]]),
        time_s=np.append(references.time_s, time_s),
        origin=np.append(references.origin, origin.value),
        place=place,
    )


def pinned_reference(
    reference_uv: Floats,
    unmoved_uv: Floats,
    measured: MeasuredBeats,
    references: ReferenceBeats,
    shifts: Sequence[Shift],
    edits: Sequence[Edit],
) -> Floats:
    """Return the reference level plus the offset that takes it through each pin as the reader saw it.

    The offset is worked out at the automatic points (`unmoved_uv`) and on the usual shape. So a later move
    of a point, or a flip to another shape, makes no deviation between two pins either.
    """
    beats = measured.beats
    normal = np.flatnonzero(beats.is_normal)
    if not len(normal):
        return reference_uv
    shape = beats.shape[normal[nearest(beats.time_s[normal], measured.trends.time_s)]]
    is_usual = shape == np.bincount(shape).argmax()
    usual_uv = np.column_stack([filled(np.where(is_usual, lead_uv, np.nan)) for lead_uv in unmoved_uv.T])

    def on_usual_shape(pin: PinReference) -> PinReference:
        known = np.flatnonzero(np.isfinite(reference_uv[:, pin.lead]))
        if not len(known):
            return pin
        row = min(round(pin.time_s / TREND_STEP_S), len(reference_uv) - 1)
        seen_uv = np.interp(row, known, reference_uv[known, pin.lead]) - moved_since_uv(pin)
        return replace(pin, level_uv=pin.level_uv - seen_uv + usual_uv[row, pin.lead], from_s=None)

    def moved_since_uv(pin: PinReference) -> float:
        made = max(index for index, edit in enumerate(edits) if edit == pin)
        if not any(isinstance(edit, PointEdit) for edit in edits[made:]):
            return 0.0
        earlier = [edit for edit in edits[:made] if isinstance(edit, PointEdit)]
        points = apply_point_edits(measured.automatic_points, beats, earlier)
        levels = replace(measured.levels, st_ms=points.j_ms + measured.reading.offset_ms)
        near = beats_within(beats, pin.time_s - TRANSITION_S, pin.time_s + TRANSITION_S)
        then_uv = reference_levels(replace(measured, points=points, levels=levels), references, near)
        moved_uv = (reference_levels(measured, references, near) - then_uv)[:, pin.lead]
        return float(np.nanmedian(moved_uv)) if np.isfinite(moved_uv).any() else 0.0

    pins = [on_usual_shape(pin) for pin in reference_pins(edits)]
    return reference_uv + (apply_reference_edits(usual_uv, pins, shifts) - usual_uv)
