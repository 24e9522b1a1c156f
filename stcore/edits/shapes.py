"""The reader's word on the shapes, laid over the automatic beats, and pins where there are several shapes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stcore.edits.reference import apply_reference_edits
from stcore.results import NO_SHAPE, TREND_STEP_S, Beats, Label, Shift
from stcore.results.edit_values import MarkShape, PinReference, ShapeEdit
from stcore.series import Floats, nearest

# An edit names a beat by its time, and a new analysis may move that beat's fiducial point this far.
SAME_BEAT_S = 0.15
_LABEL_OF_KIND = {
    "conducted": Label.NORMAL,
    "ventricular": Label.VENTRICULAR,
    "paced": Label.PACED,
    "artefact": Label.UNKNOWN,
}


def shape_at(beats: Beats, time_s: float) -> int:
    """Return the shape of the beat nearest to a time."""
    return int(beats.shape[nearest(beats.time_s, np.array([time_s]))[0]]) if len(beats) else NO_SHAPE


def apply_shape_edits(beats: Beats, edits: Sequence[ShapeEdit]) -> Beats:
    """Return the beats with the labels and shapes that the reader gave them."""
    if not edits:
        return beats
    marked = replace(beats, label=beats.label.copy(), shape=beats.shape.copy())
    for edit in edits:
        number = shape_at(marked, edit.time_s)
        into = number if isinstance(edit, MarkShape) else shape_at(marked, edit.into_s)
        if NO_SHAPE in (number, into):
            continue
        if isinstance(edit, MarkShape):
            label = _LABEL_OF_KIND[edit.kind].value
        else:
            label = str(marked.label[marked.shape == into][0]).replace(Label.SUPRAVENTRICULAR, Label.NORMAL)
        is_own = marked.shape == number
        # A premature beat of a conducted shape stays premature.
        is_kept = (marked.label == Label.SUPRAVENTRICULAR.value) & (label == Label.NORMAL)
        marked.label[is_own & ~is_kept] = label
        marked.shape[is_own] = into
    return marked


def pin_all_shapes(
    automatic_uv: Floats, pins: tuple[PinReference, ...], shifts: tuple[Shift, ...], offset_uv: Floats | None
) -> Floats:
    """Return the reference through the pins, each of which moves the references of all shapes together."""
    if offset_uv is None or not pins:
        return apply_reference_edits(automatic_uv, pins, shifts)
    rows = [min(round(pin.time_s / TREND_STEP_S), len(offset_uv) - 1) for pin in pins]
    base_pins = [
        replace(pin, level_uv=pin.level_uv - float(offset_uv[row, pin.lead]))
        for pin, row in zip(pins, rows, strict=True)
    ]
    return apply_reference_edits(automatic_uv - offset_uv, base_pins, shifts) + offset_uv
