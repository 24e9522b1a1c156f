"""The conditions that an action can require before it makes sense, and which of them hold now."""

from enum import Flag, auto

from .workspace import Workspace


class Condition(Flag):
    NONE = 0
    REVIEW = auto()
    UNLOCKED = auto()
    SIGNED_OFF = auto()
    # It has been signed at some time.
    REVISION = auto()
    RECORDING = auto()
    EPISODE = auto()
    # A finding is in hand, or several are picked.
    QUESTION = auto()
    # An episode or a shift, which can be given back to the analysis.
    FINDING = auto()
    DIARY_EVENT = auto()
    SHAPE = auto()
    SELECTION = auto()
    ANCHOR = auto()
    UNDO = auto()
    REDO = auto()
    REPORT_STRIP = auto()
    LONG_TASK = auto()
    WORKLIST = auto()


def conditions_of(workspace: Workspace) -> Condition:
    holds = [
        (Condition.WORKLIST, bool(workspace.worklist.entries)),
        (Condition.LONG_TASK, workspace.opening is not None),
    ]
    if (review := workspace.review) and workspace.opening is None:
        model = review.model
        cursor = review.cursor
        selection = review.view.selection
        history = model.study.history
        scheduler = model.scheduler
        holds += [
            (Condition.REVIEW, True),
            (Condition.UNLOCKED, model.can_edit),
            (Condition.SIGNED_OFF, model.reviewed.sign_off is not None and not model.study.is_read_only),
            (Condition.REVISION, bool(model.reviewed.sign_offs)),
            (Condition.RECORDING, model.study.recording is not None),
            (Condition.EPISODE, cursor.episode is not None and cursor.shift is None),
            (Condition.QUESTION, bool(cursor.check or review.queue.picked)),
            (Condition.FINDING, bool(cursor.episode or cursor.shift)),
            (Condition.DIARY_EVENT, cursor.diary_event is not None),
            (Condition.SHAPE, cursor.shape is not None),
            (Condition.SELECTION, selection is not None and selection[0] < selection[1]),
            (Condition.ANCHOR, review.view.anchor_s is not None),
            # A write under way may be the very step to take back.
            (Condition.UNDO, bool(history.done) or scheduler.is_busy),
            (Condition.REDO, bool(history.undone) or scheduler.is_busy),
            (Condition.REPORT_STRIP, review.corrections.strip_here() is not None),
            (Condition.LONG_TASK, scheduler.can_cancel),
        ]
    return Condition(sum(condition.value for condition, is_true in holds if is_true))
