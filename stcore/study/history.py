"""The state of a review, which is nothing but its log read from the start.

A step is what can be undone: a correction (the action "edit"), an update, or a change of the settings, the
patient, the conclusion or the strips. Corrections can also be undone alone, past the other steps.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from functools import cached_property
from typing import TypeVar

from stcore.results.edit_values import Edit
from stcore.results.reviewed import Amendment, Change, LogEntry, SignOff

_Value = TypeVar("_Value")
_NO_CHANGE = Change()


class Action(StrEnum):
    """The values are part of the study format."""

    EDIT = "edit"
    UPDATE = "update"
    # Each of these is named after the field of `Change` that it sets.
    SETTINGS = "settings"
    PATIENT = "patient"
    CONCLUSION = "conclusion"
    STRIPS = "strips"
    # Of the last correction, and of the last step of another kind.
    UNDO = "undo"
    REDO = "redo"
    UNDO_OTHER = "undo-other"
    REDO_OTHER = "redo-other"
    # Only up to format 2: steps were withdrawn, since they could not be computed.
    FAILED = "failed"
    # Ready to sign, or urgent.
    MARK = "mark"
    SIGN_OFF = "sign-off"
    REOPEN = "reopen"
    # A record only.
    ANALYSIS = "analysis"
    CLINIC = "clinic"
    RELINK = "relink"


_SETTING_A_VALUE = Action.SETTINGS, Action.PATIENT, Action.CONCLUSION, Action.STRIPS


@dataclass(frozen=True)
class History:
    log: tuple[LogEntry, ...] = ()
    # The steps in force, and those that can be redone. In both, the next to move is the last.
    done: tuple[LogEntry, ...] = ()
    undone: tuple[LogEntry, ...] = ()

    @cached_property
    def corrections(self) -> tuple[LogEntry, ...]:
        return tuple(step for step in self.done if step.action == Action.EDIT)

    @cached_property
    def edits(self) -> tuple[Edit, ...]:
        return tuple(edit for step in self.done for edit in step.edits)

    @cached_property
    def last_update(self) -> int:
        """The number of the last update in force, or 0."""
        return next((step.number for step in reversed(self.done) if step.action == Action.UPDATE), 0)

    @cached_property
    def sign_offs(self) -> tuple[SignOff, ...]:
        entries = (entry for entry in self.log if entry.action == Action.SIGN_OFF)
        return tuple(
            SignOff(entry.who, entry.when, number, entry.change.fingerprint or "")
            for number, entry in enumerate(entries, 1)
        )

    @cached_property
    def sign_off(self) -> SignOff | None:
        """The sign-off in force."""
        last = self._last(Action.SIGN_OFF, Action.REOPEN)
        return self.sign_offs[-1] if last and last.action == Action.SIGN_OFF else None

    @cached_property
    def amendment(self) -> Amendment | None:
        if not (reopening := self._last(Action.REOPEN)):
            return None
        earlier = sum(entry.action == Action.SIGN_OFF for entry in self.log[: reopening.number])
        return Amendment(self.sign_offs[earlier - 1], reopening.change.reason or "")

    @cached_property
    def marks(self) -> Change:
        """Whether the study `is_ready` to sign and `is_urgent`. Signing takes both off."""
        last = self._last(Action.MARK, Action.SIGN_OFF)
        return last.change if last else _NO_CHANGE

    def latest(self, action: Action, initial: _Value) -> _Value:
        """Return the settings, the patient, the conclusion or the strips, as the steps have left them."""
        steps = (step for step in reversed(self.done) if step.action == action)
        return next((getattr(step.change, action) for step in steps), initial)

    def when_signed(self, revision: int) -> "History":
        """Return the history up to the sign-off with this number."""
        last = [entry for entry in self.log if entry.action == Action.SIGN_OFF][revision - 1]
        return History().after(self.log[: last.number])

    def then(
        self, who: str, action: Action, what: str, edits: tuple[Edit, ...] = (), change: Change = _NO_CHANGE
    ) -> "History":
        """Return the history with one more entry, made now."""
        now = datetime.now().astimezone().replace(microsecond=0)
        who, what = (text.encode(errors="replace").decode() for text in (who, what))
        return self.after([LogEntry(who, now, action.value, what, edits, change, len(self.log) + 1)])

    def after(self, entries: Iterable[LogEntry]) -> "History":
        """Raises ValueError for an undo or redo of nothing."""
        log = list(self.log)
        done = list(self.done)
        undone = list(self.undone)
        for entry in entries:
            if left := entry.change.steps_left:
                done, undone = ([log[number - 1] for number in numbers] for numbers in left)
            else:
                _apply(entry, done, undone)
            log.append(entry)
        return History(tuple(log), tuple(done), tuple(undone))

    def after_undo(self, who: str, corrections_only: bool) -> "History":
        """Return the history with its last step undone, or as it is if there is none."""
        step = _last_step(self.done, corrections_only)
        action = Action.UNDO if step and step.action == Action.EDIT else Action.UNDO_OTHER
        return self.then(who, action, f"Undone: {step.what}") if step else self

    def after_redo(self, who: str, corrections_only: bool) -> "History":
        step = _last_step(self.undone, corrections_only)
        action = Action.REDO if step and step.action == Action.EDIT else Action.REDO_OTHER
        return self.then(who, action, f"Redone: {step.what}") if step else self

    def _last(self, *actions: Action) -> LogEntry | None:
        return next((entry for entry in reversed(self.log) if entry.action in actions), None)


def _last_step(steps: tuple[LogEntry, ...], corrections_only: bool) -> LogEntry | None:
    return next(
        (step for step in reversed(steps) if step.action == Action.EDIT or not corrections_only), None
    )


def _apply(entry: LogEntry, done: list[LogEntry], undone: list[LogEntry]) -> None:
    action = entry.action
    if action == Action.EDIT:
        done.append(entry)
        undone.clear()
    elif action == Action.UPDATE or _sets_a_value(entry):
        done.append(entry)
        undone[:] = [step for step in undone if step.action == Action.EDIT]
    elif action in (Action.UNDO, Action.UNDO_OTHER):
        undone.append(_take_last(done, is_correction=action == Action.UNDO))
    elif action in (Action.REDO, Action.REDO_OTHER):
        done.append(_take_last(undone, is_correction=action == Action.REDO))


def _sets_a_value(entry: LogEntry) -> bool:
    """Format 1 logged that a value was changed, but not the value."""
    return entry.action in _SETTING_A_VALUE and getattr(entry.change, entry.action) is not None


def _take_last(steps: list[LogEntry], *, is_correction: bool) -> LogEntry:
    for index in reversed(range(len(steps))):
        if (steps[index].action == Action.EDIT) == is_correction:
            return steps.pop(index)
    raise ValueError("its log undoes a step that was never made")
