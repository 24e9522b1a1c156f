"""Working through the queue: the finding in hand, a verdict on it, and the way on to the next."""

from collections.abc import Iterable

from PySide6.QtCore import QObject, Signal

from stcore.edits.checks import Check, rank_of
from stcore.results.rhythm import RhythmFlag

from .cursor import Cursor
from .model import StudyModel
from .navigation import Navigation
from .view import View

_Key = tuple[str, float, float]


class Queue(QObject):
    picked_changed = Signal()

    def __init__(
        self, model: StudyModel, view: View, cursor: Cursor, navigation: Navigation, parent: QObject
    ) -> None:
        super().__init__(parent)
        self._model = model
        self._view = view
        self._cursor = cursor
        self._navigation = navigation
        # Those picked on the contact sheet. A verdict goes to all of them, and not to the one in hand.
        self.picked: tuple[Check, ...] = ()
        # The finding that was last in hand. The way goes on from there.
        self.last: Check | None = None
        # Judged, while the results do not show it yet.
        self._answered: set[_Key] = set()
        # The open findings before an undo, after which the one that it reopens comes back into hand.
        self._open_before_undo: set[_Key] | None = None
        cursor.changed.connect(self._note_finding)
        model.settled.connect(self._settle)

    @property
    def upcoming(self) -> Check | None:
        """The next finding that waits for a verdict. After the last come those that were passed."""
        in_hand = self._cursor.check
        skipped = {*self._answered, in_hand and in_hand.key}
        waiting = [check for check in self._model.findings.checks if check.key not in skipped]
        # A reader who has strayed from a finding gets it back.
        strayed_from = [check for check in waiting if self.last and check.key == self.last.key]
        return next(iter(strayed_from or self._beyond(waiting, 1) or waiting), None)

    def go_to(self, check: Check) -> None:
        self._navigation.go_to_check(check)

    def go_to_flag(self, flag: RhythmFlag) -> None:
        self.go_to(next(check for check in self._model.findings.queue if check.flag == flag))

    def step(self, step: int) -> None:
        """Go a row down or up, to a finding that is judged or not."""
        rows = self._model.findings.queue[::step]
        beyond = self._beyond(rows, step)
        if rows:
            self.go_to(beyond[0] if beyond else rows[-1])
        if not beyond:
            self._model.say(f"This is the {'end' if step > 0 else 'top'} of the queue.")

    def pass_on(self) -> None:
        """Leave the finding in hand without a verdict. It comes round again."""
        self.pick(())
        if check := self.upcoming:
            self.go_to(check)
        else:
            self._model.say("No other finding waits for a verdict. Ctrl+Return signs off.")

    def pick(self, checks: Iterable[Check]) -> None:
        if (picked := tuple(checks)) != self.picked:
            self.picked = picked
            self.picked_changed.emit()

    def answer(self, *, is_real: bool) -> None:
        """Judge the picked findings in one undo step, or else the one in hand, and go on to the next."""
        checks = self.picked or tuple(filter(None, [self._cursor.check]))
        edits = [edit for check in checks for edit in (check.confirm if is_real else check.reject)]
        self._view.end_selection()
        if not (edits and self._model.apply(*edits)):
            return
        self._answered |= {check.key for check in checks}
        if self.picked:
            self.pick(())
        elif check := self.upcoming:
            self.go_to(check)

    def undo(self) -> None:
        self._open_before_undo = {check.key for check in self._model.findings.checks} - self._answered
        self._model.undo()

    def _settle(self) -> None:
        self._answered.clear()
        before, self._open_before_undo = self._open_before_undo, None
        undone = self._model.study.history.undone
        if before is not None and undone:
            # The log has more in an edit than the verdict had, such as the size of an added episode.
            kinds = set(map(type, undone[-1].edits))
            for check in self._model.findings.checks:
                if check.key not in before and kinds & set(map(type, (*check.confirm, *check.reject))):
                    self.go_to(check)
                    break

    def _note_finding(self) -> None:
        self.last = self._cursor.check or self.last

    def _beyond(self, checks: Iterable[Check], step: int) -> list[Check]:
        if self.last is None:
            return list(checks)
        last = rank_of(self.last)
        return [each for each in checks if (rank_of(each) > last if step > 0 else rank_of(each) < last)]
