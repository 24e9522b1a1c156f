"""The reader's shifts and reference pins, laid over the automatic ones."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from stcore.reference.steps import measure_step
from stcore.results import TREND_STEP_S, Shift, ShiftKind, Status, Trends
from stcore.results.edit_values import (
    AddShift,
    ChooseReferenceBeat,
    DeleteShift,
    Edit,
    JudgeShift,
    MoveShift,
    PinReference,
    ShiftEdit,
    UnpinReference,
    Verdict,
)
from stcore.series import Floats

# An edit names a shift by its time, and another edit may move an automatic shift a little.
SAME_SHIFT_S = 30
# Pins this close, with no shift between them, are joined by a straight line.
JOIN_PINS_S = 3 * 3600
# Beyond its pins, the reference returns to the automatic one over this long.
FADE_S = 900


def judge_shift(shift: Shift, status: Verdict) -> JudgeShift:
    """Return a verdict on a shift as it is shown now."""
    return JudgeShift(shift.time_s, status, shift.kind.value)


def standing_shifts(shifts: Iterable[Shift]) -> tuple[Shift, ...]:
    """Return the shifts at which the reference takes a step."""
    return tuple(shift for shift in shifts if shift.status != Status.REJECTED)


def apply_shift_edits(
    automatic: tuple[Shift, ...], edits: Iterable[ShiftEdit], trends: Trends
) -> tuple[Shift, ...]:
    shifts = list(automatic)

    def take(time_s: float) -> Shift | None:
        """Remove the shift at a time, if there still is one."""
        near = (shift for shift in shifts if abs(shift.time_s - time_s) <= SAME_SHIFT_S)
        shift = min(near, key=lambda shift: abs(shift.time_s - time_s), default=None)
        if shift:
            shifts.remove(shift)
        return shift

    def put(time_s: float, kind: ShiftKind, status: Status = Status.ADDED) -> None:
        take(time_s)
        shifts.append(Shift(time_s, kind, measure_step(trends, time_s), is_manual=True, status=status))

    for edit in edits:
        if isinstance(edit, AddShift):
            put(edit.time_s, ShiftKind(edit.kind))
        elif isinstance(edit, MoveShift):
            moved = take(edit.from_s)
            put(edit.time_s, moved.kind if moved else ShiftKind.AXIS)
        elif isinstance(edit, DeleteShift):
            take(edit.time_s)
        elif isinstance(edit, JudgeShift):
            if judged := take(edit.time_s):
                shifts.append(replace(judged, status=Status(edit.status)))
            elif edit.status == Status.CONFIRMED:
                put(edit.time_s, ShiftKind(edit.kind), Status.CONFIRMED)
        else:
            shifts[:] = [shift for shift in shifts if not edit.start_s <= shift.time_s <= edit.end_s]
            shifts += [shift for shift in automatic if edit.start_s <= shift.time_s <= edit.end_s]
    return tuple(sorted(shifts, key=lambda shift: shift.time_s))


def reference_pins(edits: Iterable[Edit]) -> tuple[PinReference, ...]:
    """Return the pins that stand after the edits, in time order. A trend sample holds one pin a lead."""
    pins: dict[tuple[int, int], PinReference] = {}
    for edit in edits:
        if isinstance(edit, PinReference):
            if edit.from_s is not None:
                pins.pop((_sample_of(edit.from_s), edit.lead), None)
            pins[_sample_of(edit.time_s), edit.lead] = edit
        elif isinstance(edit, UnpinReference):
            pins = {
                key: pin
                for key, pin in pins.items()
                if not (edit.start_s <= pin.time_s <= edit.end_s and edit.lead in (None, pin.lead))
            }
    return tuple(pins[key] for key in sorted(pins))


def chosen_beats(edits: Iterable[Edit]) -> tuple[ChooseReferenceBeat, ...]:
    """Return the choices of a reference beat that hold after the edits. A later one lies over an earlier."""
    chosen: list[ChooseReferenceBeat] = []
    for edit in edits:
        if isinstance(edit, ChooseReferenceBeat):
            chosen.append(edit)
        elif isinstance(edit, UnpinReference):
            before = [replace(each, end_s=min(each.end_s, edit.start_s)) for each in chosen]
            after = [replace(each, start_s=max(each.start_s, edit.end_s)) for each in chosen]
            chosen = [each for each in (*before, *after) if each.start_s < each.end_s]
    return tuple(chosen)


def apply_reference_edits(automatic_uv: Floats, edits: Iterable[Edit], shifts: Sequence[Shift]) -> Floats:
    """Return the reference through the pins. A pin has no effect beyond a shift."""
    pins = reference_pins(edits)
    if not pins:
        return automatic_uv
    reference_uv = automatic_uv.copy()
    count = len(reference_uv)
    bounds = np.array(
        [0, *(min(_sample_of(shift.time_s), count) for shift in standing_shifts(shifts)), count]
    )
    groups: dict[tuple[int, int], dict[int, float]] = {}
    for pin in pins:
        sample = min(_sample_of(pin.time_s), count - 1)
        stretch = int(np.searchsorted(bounds, sample, side="right")) - 1
        groups.setdefault((pin.lead, stretch), {})[sample - bounds[stretch]] = pin.level_uv
    for (lead, stretch), levels_uv in groups.items():
        _pass_through(reference_uv[bounds[stretch] : bounds[stretch + 1], lead], levels_uv)
    return reference_uv


def _sample_of(time_s: float) -> int:
    return round(time_s / TREND_STEP_S)


def _pass_through(reference_uv: Floats, levels_uv: dict[int, float]) -> None:
    """Bend a stretch of reference, in place. It stays NaN wherever it was."""
    known = np.flatnonzero(np.isfinite(reference_uv))
    if not len(known):
        return
    samples, pins_uv = np.array(list(levels_uv)), np.array(list(levels_uv.values()))
    offsets_uv = pins_uv - np.interp(samples, known, reference_uv[known])
    fade = FADE_S // TREND_STEP_S
    for chain in np.split(
        np.arange(len(samples)), np.flatnonzero(np.diff(samples) * TREND_STEP_S > JOIN_PINS_S) + 1
    ):
        first, last = samples[chain[0]], samples[chain[-1]]
        near = known[slice(*np.searchsorted(known, (first - fade, last + fade)))]
        offset_uv = np.interp(
            near, (first - fade, first, last, last + fade), (0, *offsets_uv[chain[[0, -1]]], 0)
        )
        line_uv = np.interp(near, samples[chain], pins_uv[chain])
        reference_uv[near] = np.where(
            (near >= first) & (near <= last), line_uv, reference_uv[near] + offset_uv
        )
