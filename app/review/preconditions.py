"""What an action can need before it makes sense, and which of those things hold now."""

from enum import Flag, auto

from .workspace import Workspace


class Need(Flag):
    NOTHING = 0
    REVIEW = auto()
    UNLOCKED = auto()
    SIGNED_OFF = auto()
    EPISODE = auto()
    # An episode or a place to check, which can be confirmed or rejected.
    QUESTION = auto()
    SELECTION = auto()
    ANCHOR = auto()
    UNDO = auto()
    REDO = auto()
    REPORT_STRIP = auto()
    LONG_TASK = auto()
    WORKLIST = auto()


def needs_met(workspace: Workspace) -> Need:
    met = {Need.WORKLIST: bool(workspace.worklist.entries), Need.LONG_TASK: workspace.opening is not None}
    if (review := workspace.review) and workspace.opening is None:
        history, selection = review.study.history, review.view.selection
        met |= {
            Need.REVIEW: True,
            Need.UNLOCKED: review.can_edit,
            Need.SIGNED_OFF: review.reviewed.sign_off is not None and not review.study.is_read_only,
            Need.EPISODE: review.episode is not None,
            Need.QUESTION: bool(review.episode or review.navigation.check),
            Need.SELECTION: selection is not None and selection[0] < selection[1],
            Need.ANCHOR: review.view.anchor_s is not None,
            # A write under way may be the very step to take back.
            Need.UNDO: bool(history.done) or review.is_writing,
            Need.REDO: bool(history.undone) or review.is_writing,
            Need.REPORT_STRIP: review.corrections.strip_here() is not None,
            Need.LONG_TASK: review.can_cancel,
        }
    return Need(sum(need.value for need, holds in met.items() if holds))
