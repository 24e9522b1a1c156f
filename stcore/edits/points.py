"""Moved and pinned points, laid over the automatic ones. Where edits meet, the later one counts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stcore.edits.shapes import shape_at
from stcore.edits.spans import beats_within, is_within, lead_columns
from stcore.results import Analysis, Beats, Points
from stcore.results.beats import SAME_BEAT_S
from stcore.results.edit_values import Edit, MovePoint, PinPoint, PointEdit, PointName, ResetPoint
from stcore.series import Floats, Ints, nearest

# The IRP stays before the fiducial point and J after it, with room in the beat's window to read the level.
POINT_LIMITS_MS: dict[PointName, tuple[float, float]] = {"irp": (-360, -4), "j": (4, 300)}
# A move keeps where it put the point on this many beats. Their median outvotes any whose average changes.
_ANCHOR_BEATS = 9
# Within this of the move as it was made, the automatic point has not changed.
_UNCHANGED_MS = 0.05


def apply_point_edits(points: Points, beats: Beats, edits: Sequence[PointEdit]) -> Points:
    """Return the points as corrected. Only measured points move, and pins hold normal beats only."""
    if not edits or not len(beats):
        return points
    corrected = {"j": _Correction(points.j_ms[:, None], beats), "irp": _Correction(points.irp_ms, beats)}
    for index, edit in enumerate(edits):
        corrected[edit.point].apply(edit, edits[index + 1 :])
    j_ms = corrected["j"].position_ms[:, 0] if any(edit.point == "j" for edit in edits) else points.j_ms
    return replace(points, j_ms=j_ms, irp_ms=corrected["irp"].position_ms)


def anchor_moves(edits: Sequence[Edit], analysis: Analysis) -> tuple[Edit, ...]:
    """Return the edits, with each move that lacks it given where it puts the point in this analysis."""
    anchored = list(edits)
    for index, edit in enumerate(edits):
        if isinstance(edit, MovePoint) and not edit.placed and len(analysis.beats):
            earlier = _point_edits(anchored[:index])
            is_applied = earlier == _point_edits(analysis.edits)
            points = (
                analysis.points
                if is_applied
                else apply_point_edits(analysis.automatic_points, analysis.beats, earlier)
            )
            anchored[index] = replace(edit, placed=_placed(edit, points, analysis.beats))
    return tuple(anchored)


def _point_edits(edits: Sequence[Edit]) -> list[PointEdit]:
    return [edit for edit in edits if isinstance(edit, PointEdit)]


def _placed(move: MovePoint, points: Points, beats: Beats) -> tuple[tuple[float, float], ...]:
    before_ms = points.j_ms[:, None] if move.point == "j" else points.irp_ms[:, lead_columns(move.lead)]
    rows = _scope(beats, move)
    rows = rows[np.isfinite(before_ms[rows]).any(axis=1)]
    # The reader judges a point on an average of normal beats.
    if beats.is_normal[rows].any():
        rows = rows[beats.is_normal[rows]]
    count = min(len(rows), _ANCHOR_BEATS)
    rows = rows[((np.arange(count) + 0.5) * len(rows) / max(count, 1)).astype(np.int64)]
    at_ms = np.nanmean(before_ms[rows].astype(np.float64), axis=1) + move.by_ms
    return tuple(zip(beats.time_s[rows].tolist(), at_ms.round(3).tolist(), strict=True))


def point_pins(edits: Sequence[Edit], point: PointName, lead: int | None = None) -> tuple[float, ...]:
    """Return the times of the pins that stand. `lead` matters for the IRP only."""
    pins_s = {
        edit.time_s
        for index, edit in enumerate(edits)
        if isinstance(edit, PinPoint) and edit.point == point and _stands(edit, lead, edits[index + 1 :])
    }
    return tuple(sorted(pins_s))


def _stands(pin: PinPoint, lead: int | None, later: Sequence[Edit]) -> bool:
    """Whether a pin is for this lead, and has not been reset there since."""

    def is_for_lead(edit: PointEdit) -> bool:
        return edit.point == pin.point and (pin.point == "j" or edit.lead in (None, lead))

    return is_for_lead(pin) and not any(
        isinstance(edit, ResetPoint)
        and is_for_lead(edit)
        and edit.shape_s is None
        and is_within(pin.time_s, edit.start_s, edit.end_s)
        for edit in later
    )


def _scope(beats: Beats, edit: MovePoint | ResetPoint) -> Ints:
    """Return the beats that an edit is for."""
    span = beats_within(beats, edit.start_s, edit.end_s)
    rows = np.arange(span.start, span.stop)
    return rows if edit.shape_s is None else rows[beats.shape[span] == shape_at(beats, edit.shape_s)]


class _Correction:
    """One point of every beat, [beat, column], as the edits are laid over it one by one."""

    def __init__(self, automatic_ms: Floats, beats: Beats) -> None:
        self.position_ms = self._automatic_ms = automatic_ms
        self._beats = beats
        # For each column, the pins by beat.
        self._pins_ms: list[dict[int, float]] = [{} for _ in range(automatic_ms.shape[1])]

    def apply(self, edit: PointEdit, later: Sequence[PointEdit]) -> None:
        if self.position_ms is self._automatic_ms:
            self.position_ms = self._automatic_ms.copy()
        columns = lead_columns(None if edit.point == "j" else edit.lead)
        if isinstance(edit, MovePoint):
            self._move(edit, columns)
        elif isinstance(edit, ResetPoint):
            rows = _scope(self._beats, edit)
            self.position_ms[rows, columns] = self._automatic_ms[rows, columns]
        else:
            for column in range(len(self._pins_ms))[columns]:
                if _stands(edit, column, later):
                    self._pin(edit, column)

    def _move(self, edit: MovePoint, columns: slice) -> None:
        limits_ms = POINT_LIMITS_MS[edit.point]
        rows, by_ms = _scope(self._beats, edit), self._way_to_go_ms(edit, columns)
        self.position_ms[rows, columns] = np.clip(self.position_ms[rows, columns] + by_ms, *limits_ms)
        for pins_ms in self._pins_ms[columns]:
            for beat in pins_ms:
                if beat in rows:
                    pins_ms[beat] = np.clip(pins_ms[beat] + by_ms, *limits_ms)

    def _way_to_go_ms(self, edit: MovePoint, columns: slice) -> float:
        """Return how far the point is from where the reader put it, whatever has moved it since."""
        time_s, at_ms = np.array(edit.placed).reshape(-1, 2).T
        rows = nearest(self._beats.time_s, time_s)
        # A new analysis may put the beat's fiducial point elsewhere, too.
        earlier_ms = 1000 * (time_s - self._beats.time_s[rows])
        now_ms = self.position_ms[rows, columns]
        known = (np.abs(earlier_ms) <= 1000 * SAME_BEAT_S) & np.isfinite(now_ms).any(axis=1)
        if known.any():
            way_ms = float(np.median((at_ms + earlier_ms)[known] - np.nanmean(now_ms[known], axis=1)))
            if abs(way_ms - edit.by_ms) > _UNCHANGED_MS:
                return way_ms
        return float(edit.by_ms)

    def _pin(self, edit: PinPoint, column: int) -> None:
        """Draw straight lines to the pins of the same shape on either side, but not across a gap."""
        beats, pins_ms = self._beats, self._pins_ms[column]
        beat = int(nearest(beats.time_s, np.array([edit.time_s]))[0])
        pins_ms[beat] = np.clip(edit.at_ms, *POINT_LIMITS_MS[edit.point])
        reachable = [
            other
            for other in pins_ms
            if beats.segment[other] == beats.segment[beat] and beats.shape[other] == beats.shape[beat]
        ]
        before = max((other for other in reachable if other < beat), default=beat)
        after = min((other for other in reachable if other > beat), default=beat)
        knots, between = sorted({before, beat, after}), slice(before, after + 1)
        is_held = beats.is_normal[between] & (beats.shape[between] == beats.shape[beat])
        rows = before + np.flatnonzero(is_held & np.isfinite(self._automatic_ms[between, column]))
        line_ms = np.interp(beats.time_s[rows], beats.time_s[knots], [pins_ms[knot] for knot in knots])
        self.position_ms[rows, column] = line_ms
