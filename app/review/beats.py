"""The reader's word on single beats, and on the shape of the beat at the cursor."""

from stcore.results import Shape, ShapeKind
from stcore.results import edit_values as values
from stcore.results.lookup import beat_near

from .model import StudyModel
from .view import View

_ON_BEAT_S = 0.15
_NO_BEAT = "There is no beat at the cursor. Left and Right go from beat to beat."


class BeatVerdicts:
    def __init__(self, model: StudyModel, view: View) -> None:
        self._model = model
        self._view = view

    def label(self, label: values.LabelName) -> None:
        """Label the beats of the selection, or else the one at the cursor."""
        if span := self._view.selection:
            self._view.end_selection()
            self._model.apply(values.LabelBeats(*span, label))
        elif (time_s := self._beat_s()) is None:
            self._model.say(_NO_BEAT)
        else:
            self._model.apply(values.LabelBeats(time_s, time_s, label))

    def delete(self) -> None:
        if (time_s := self._beat_s()) is None:
            self._model.say(_NO_BEAT)
        else:
            self._model.apply(values.DeleteBeat(time_s))

    def add(self) -> None:
        if self._beat_s() is None:
            self._model.apply(values.AddBeat(self._view.cursor_s))
        else:
            self._model.say("There is a beat here. Alt+Left and Alt+Right move the cursor to a missed one.")

    def mark_shape(self, shape: Shape, kind: ShapeKind) -> None:
        self._model.apply(values.MarkShape(shape.example_s, kind.value))

    def merge_shape(self, shape: Shape, into: Shape) -> None:
        self._model.apply(values.MergeShapes(shape.example_s, into.example_s))

    def _beat_s(self) -> float | None:
        analysis = self._model.analysis
        beat = beat_near(analysis, self._view.cursor_s, _ON_BEAT_S)
        return None if beat is None else float(analysis.beats.time_s[beat])
