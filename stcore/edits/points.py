"""Moved and pinned points, laid over the automatic ones. Where edits meet, the later one counts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stcore.arrays import Floats, nearest
from stcore.edits.spans import beats_within, is_within
from stcore.edits.values import Edit, MovePoint, PinPoint, PointEdit, PointName, ResetPoint
from stcore.results import Beats, Points

# The IRP stays before the fiducial point and J after it, with room in the beat's window to read the level.
POINT_LIMITS_MS: dict[PointName, tuple[float, float]] = {"irp": (-360, -4), "j": (4, 300)}


def apply_point_edits(points: Points, beats: Beats, edits: Sequence[PointEdit]) -> Points:
    """Return the points as corrected. Only measured points move, and pins hold normal beats only."""
    if not edits or not len(beats):
        return points
    j_ms = _corrected(points.j_ms, beats, _standing(edits, "j", None))
    irp_ms = points.irp_ms
    for lead in range(irp_ms.shape[1]):
        if standing := _standing(edits, "irp", lead):
            irp_ms = irp_ms.copy() if irp_ms is points.irp_ms else irp_ms
            irp_ms[:, lead] = _corrected(points.irp_ms[:, lead], beats, standing)
    return replace(points, j_ms=j_ms, irp_ms=irp_ms)


def point_pins(edits: Sequence[Edit], point: PointName, lead: int | None = None) -> tuple[float, ...]:
    """Return the times of the pins that stand. `lead` matters for the IRP only."""
    return tuple(
        sorted({edit.time_s for edit in _standing(edits, point, lead) if isinstance(edit, PinPoint)})
    )


def _standing(edits: Sequence[Edit], point: PointName, lead: int | None) -> list[PointEdit]:
    """Return the edits of one point, less the pins that were reset since."""
    standing: list[PointEdit] = []
    for edit in edits:
        if (
            isinstance(edit, PointEdit)
            and edit.point == point
            and (point == "j" or edit.lead in (None, lead))
        ):
            if isinstance(edit, ResetPoint):
                standing = [
                    earlier
                    for earlier in standing
                    if not (
                        isinstance(earlier, PinPoint) and is_within(earlier.time_s, edit.start_s, edit.end_s)
                    )
                ]
            standing.append(edit)
    return standing


def _corrected(automatic_ms: Floats, beats: Beats, edits: Sequence[PointEdit]) -> Floats:
    if not edits:
        return automatic_ms
    position_ms = automatic_ms.copy()
    limits_ms = POINT_LIMITS_MS[edits[0].point]
    pins_ms: dict[int, float] = {}
    for edit in edits:
        if isinstance(edit, PinPoint):
            beat = int(nearest(beats.time_s, np.array([edit.time_s]))[0])
            pins_ms[beat] = np.clip(edit.at_ms, *limits_ms)
            _join_pins(position_ms, beats, pins_ms, beat)
            continue
        rows = beats_within(beats, edit.start_s, edit.end_s)
        if isinstance(edit, MovePoint):
            position_ms[rows] = np.clip(position_ms[rows] + float(edit.by_ms), *limits_ms)
            for beat in pins_ms:
                if rows.start <= beat < rows.stop:
                    pins_ms[beat] = np.clip(pins_ms[beat] + edit.by_ms, *limits_ms)
        else:
            position_ms[rows] = automatic_ms[rows]
    return np.where(np.isnan(automatic_ms), automatic_ms, position_ms)


def _join_pins(position_ms: Floats, beats: Beats, pins_ms: dict[int, float], beat: int) -> None:
    """Draw straight lines from the pin at `beat` to the pins on either side, but not across a gap."""
    reachable = [other for other in pins_ms if beats.segment[other] == beats.segment[beat]]
    before = max((other for other in reachable if other < beat), default=beat)
    after = min((other for other in reachable if other > beat), default=beat)
    knots = sorted({before, beat, after})
    rows = before + np.flatnonzero(beats.is_normal[before : after + 1])
    position_ms[rows] = np.interp(beats.time_s[rows], beats.time_s[knots], [pins_ms[knot] for knot in knots])
