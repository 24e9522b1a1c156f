"""Exclusions, laid over the automatic screening."""

from collections.abc import Sequence

import numpy as np

from stcore.edits.spans import beats_within, lead_columns
from stcore.results import Beats
from stcore.results.edit_values import Edit, Exclude, WeightEdit
from stcore.series import Bools, Floats


def excluded_beats(beats: Beats, lead_count: int, edits: Sequence[Edit]) -> Bools:
    """Return [beat, lead]: whether the reader has excluded it."""
    excluded = np.zeros((len(beats), lead_count), bool)
    for edit in edits:
        if isinstance(edit, WeightEdit):
            rows = beats_within(beats, edit.start_s, edit.end_s)
            excluded[rows, lead_columns(edit.lead)] = isinstance(edit, Exclude)
    return excluded


def apply_weight_edits(weight: Floats, beats: Beats, edits: Sequence[WeightEdit]) -> Floats:
    if not edits:
        return weight
    return np.where(excluded_beats(beats, weight.shape[1], edits), weight.dtype.type(0), weight)
