"""The undo stack, which is nothing but the log read from its start."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from stcore.edits.values import Edit
from stcore.results.reviewed import LogEntry


@dataclass(frozen=True)
class History:
    log: tuple[LogEntry, ...] = ()
    # The steps that stand, and those that can be redone. In both, the next to move is the last.
    done: tuple[LogEntry, ...] = ()
    undone: tuple[LogEntry, ...] = ()

    @cached_property
    def edits(self) -> tuple[Edit, ...]:
        return tuple(edit for step in self.done for edit in step.edits)

    def after(self, entries: Iterable[LogEntry]) -> "History":
        """Raises IndexError for an undo or redo of nothing."""
        log, done, undone = list(self.log), list(self.done), list(self.undone)
        for entry in entries:
            log.append(entry)
            if entry.action == "edit":
                done.append(entry)
                undone.clear()
            elif entry.action == "undo":
                undone.append(done.pop())
            elif entry.action == "redo":
                done.append(undone.pop())
        return History(tuple(log), tuple(done), tuple(undone))
