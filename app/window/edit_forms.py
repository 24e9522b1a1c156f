"""Opens the dialogs that ask before an edit of many beats."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QWidget

from stcore.edits.wording import counted
from stcore.results import ShapeKind
from stcore.results.edit_values import MarkShape, MergeShapes
from stcore.results.lookup import measured_beat

from ..dialogs.message import MessageDialog
from ..dialogs.pick import PickDialog
from ..review.review import Review

# A reference beat that is chosen for an episode holds from this long before it until this long after.
_BEYOND_EPISODE_S = 120
_AROUND_BEAT_S = 1800


class EditForms:
    def __init__(self, parent: QWidget, review: Callable[[], Review]) -> None:
        self._parent = parent
        self._review = review

    def mark_shape(self, kind: ShapeKind) -> None:
        review = self._review()
        if (shape := review.cursor.shape) is None:
            return
        if shape.kind == kind:
            review.model.say(f"Shape {shape.number} is already marked as {kind}.")
            return
        beats = counted(shape.count, "beat")
        text = (
            f"This changes {beats} of {len(review.analysis.beats):,} from {shape.kind} to {kind}: every beat "
            f"of shape {shape.number} in the recording. Edit › This beat changes only one."
        )
        take = partial(review.model.apply, MarkShape(shape.example_s, kind.value))
        MessageDialog(self._parent, f"Mark the shape as {kind}?", text, {f"&Mark {beats}": take}).open()

    def merge_shape(self) -> None:
        review = self._review()
        if (shape := review.cursor.shape) and len(review.analysis.shapes) > 1:
            merges = {
                f"Shape {each.number}: {each.kind}, {counted(each.count, 'beat')}": MergeShapes(
                    shape.example_s, each.example_s
                )
                for each in review.analysis.shapes
                if each != shape
            }
            prompt = f"Shape {shape.number}, of {counted(shape.count, 'beat')}, will be averaged with:"
            PickDialog(self._parent, "Merge shapes", prompt, merges, review.model.apply, "Merge").open()
        else:
            review.model.say("There is no other shape to merge this one with.")

    def reference_beat(self) -> None:
        """The reader leaves an episode to look for a quiet beat, so the episode last in hand is offered."""
        review = self._review()
        view = review.view
        words = review.words
        if (beat := measured_beat(review.analysis, view.cursor_s)) is None:
            review.model.say("There is no measured beat at the cursor to use as the reference.")
            return
        time_s = float(review.analysis.beats.time_s[beat])
        spans = {"The selection": view.selection} if view.selection else {}
        if (last := review.queue.last) and last.group:
            spans["The last episode in hand"] = (
                last.start_s - _BEYOND_EPISODE_S,
                last.end_s + _BEYOND_EPISODE_S,
            )
        spans["The hour around it"] = (time_s - _AROUND_BEAT_S, time_s + _AROUND_BEAT_S)
        inside = {
            name: (max(start_s, 0.0), min(end_s, view.duration_s)) for name, (start_s, end_s) in spans.items()
        }
        whole = (0.0, view.duration_s)
        choices = {f"{name}, {words.span(*span)}": span for name, span in inside.items() if span != whole}
        choices["The whole recording"] = whole
        prompt = f"The average beat at {words.time(time_s)} becomes the reference beat, in all leads, for:"
        take = partial(review.corrections.choose_reference_beat, time_s)
        PickDialog(self._parent, "Use this beat as the reference", prompt, choices, take, "Use it").open()
