"""The reader's word on the shape of the beat at the cursor."""

from stcore.results import Shape, ShapeKind
from stcore.results import edit_values as values

from .cursor import Cursor
from .model import StudyModel


class ShapeVerdicts:
    def __init__(self, model: StudyModel, cursor: Cursor) -> None:
        self._model = model
        self._cursor = cursor

    @property
    def others(self) -> list[Shape]:
        """The shapes that the one at the cursor could be merged into."""
        return [each for each in self._model.analysis.shapes if each != self._cursor.shape]

    def mark(self, kind: ShapeKind) -> None:
        if (shape := self._cursor.shape) is None:
            return
        if shape.kind == kind:
            self._model.say(f"Shape {shape.number} is already marked as {kind}.")
        else:
            self._model.apply(values.MarkShape(shape.example_s, kind.value))

    def merge(self, shape: Shape, into: Shape) -> None:
        self._model.apply(values.MergeShapes(shape.example_s, into.example_s))
