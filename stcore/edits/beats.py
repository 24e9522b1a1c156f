"""Single beats that the reader has relabelled, deleted or added, laid over the beats that were found."""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from stcore.beats.detection import FRAME_SAMPLES, envelope_of
from stcore.beats.fiducial import centres_of_mass, slopes_of
from stcore.beats.finding import remeasured
from stcore.beats.signal import Signal
from stcore.edits.spans import beats_within
from stcore.recording.base import RecordingInfo
from stcore.results import ANALYSIS_RATE_HZ, NO_SHAPE, Beats, Label
from stcore.results.beats import SAME_BEAT_S
from stcore.results.edit_values import AddBeat, BeatEdit, DeleteBeat, LabelBeats
from stcore.runtime.job import Job
from stcore.series import Ints, Labels, nearest, runs

# A long selection is measured anew in pieces of this many beats.
_PIECE_BEATS = 1000


def beats_named(beats: Beats, start_s: float, end_s: float) -> slice:
    """Return the rows of the beats in a span. One instant names the beat at that time, if there is one."""
    if start_s != end_s or not len(beats):
        return beats_within(beats, start_s, end_s)
    row = int(nearest(beats.time_s, np.array([start_s]))[0])
    return slice(row, row + bool(abs(beats.time_s[row] - start_s) <= SAME_BEAT_S))


def apply_beat_edits(
    signal: Signal, found: Beats, info: RecordingInfo, edits: Sequence[BeatEdit], job: Job
) -> Beats:
    """Return the beats as the reader corrected them, with the shapes, knots, noise and rates that follow.

    Args:
        signal: The conditioned signal, in which the corrected beats are measured anew.
        found: The beats before these edits. Only those that an edit names change.
        info: The recording's description, for its gaps.
        edits: In the order made. One that names no beat does nothing, and adding a beat that is there
            only labels it, so each means the same after a new analysis.
        job: Carries progress and cancellation.
    """
    if not edits:
        return found
    beats = _each_column(found, np.take, np.arange(len(found)))
    is_touched = np.zeros(len(beats), bool)
    for edit in edits:
        start_s, end_s = (edit.start_s, edit.end_s) if isinstance(edit, LabelBeats) else (edit.time_s,) * 2
        rows = beats_named(beats, start_s, end_s)
        if isinstance(edit, DeleteBeat):
            # The next beat gets a new interval.
            is_touched[rows.stop : rows.stop + (rows.stop > rows.start)] = True
            beats, is_touched = _each_column(beats, np.delete, rows), np.delete(is_touched, rows)
            continue
        if isinstance(edit, AddBeat) and rows.start == rows.stop:
            sample = _complex_at(signal, edit.time_s)
            rows = beats_named(beats, sample / ANALYSIS_RATE_HZ, sample / ANALYSIS_RATE_HZ)
            if rows.start == rows.stop:
                row = int(beats.sample.searchsorted(sample))
                beats, is_touched = _each_column(beats, np.insert, row, 0), np.insert(is_touched, row, True)
                beats.sample[row] = sample
                beats.segment[row] = sum(gap_s < sample / ANALYSIS_RATE_HZ for gap_s, _ in info.gaps)
                rows = slice(row, row + 1)
        beats.label[rows] = edit.label
        is_touched[rows] = True
    _sort_into_shapes(beats, np.flatnonzero(is_touched), found)
    spans = [
        (int(beats.sample[first]), int(beats.sample[min(first + _PIECE_BEATS, stop) - 1]) + 1)
        for start, stop in runs(is_touched).tolist()
        for first in range(start, stop, _PIECE_BEATS)
    ]
    return remeasured(signal, beats, spans, job)


def _each_column(beats: Beats, change: Callable[..., Any], *arguments: Any) -> Beats:
    """Return the beats with a numpy function, such as `np.delete`, applied to the rows of every array."""
    arrays = (each.name for each in fields(beats) if isinstance(getattr(beats, each.name), np.ndarray))
    return replace(beats, **{name: change(getattr(beats, name), *arguments, axis=0) for name in arrays})


def _complex_at(signal: Signal, time_s: float) -> int:
    """Return the fiducial point of the complex that the reader pointed at, as the detector would place it."""
    sample, half = round(time_s * ANALYSIS_RATE_HZ), 8 * FRAME_SAMPLES
    signal_uv, middle = signal.read(sample - half, sample + half), np.array([half])
    centre = centres_of_mass(slopes_of(signal_uv), middle, envelope_of(signal_uv).weights_at(middle))[0]
    # It must still answer to the time that was given.
    reach = SAME_BEAT_S * ANALYSIS_RATE_HZ * 2 // 3
    return int(np.clip(sample + np.clip(centre - half, -reach, reach), 0, signal.sample_count - 1))


def _sort_into_shapes(beats: Beats, rows: Ints, found: Beats) -> None:
    """Leave a shape that suits the label. Else a conducted beat takes its neighbour's, and others none."""

    def classes(label: Labels) -> Labels:
        return np.where(label == Label.SUPRAVENTRICULAR.value, Label.NORMAL.value, label)

    class_of_shape = np.full(found.shape.max(initial=NO_SHAPE) + 1, Label.UNKNOWN.value)
    class_of_shape[found.shape] = classes(found.label)
    is_shaped = beats.shape[rows] != NO_SHAPE
    rows = rows[~is_shaped | (class_of_shape[beats.shape[rows]] != classes(beats.label[rows]))]
    beats.shape[rows] = NO_SHAPE
    rows, peers = rows[beats.is_conducted[rows]], np.flatnonzero(found.is_conducted)
    if len(peers):
        beats.shape[rows] = found.shape[peers[nearest(found.sample[peers], beats.sample[rows])]]
