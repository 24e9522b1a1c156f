"""The reader's word on the shapes, laid over the automatic beats."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stcore.results import NO_SHAPE, Beats, Label
from stcore.results.edit_values import MarkShape, ShapeEdit
from stcore.series import nearest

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
