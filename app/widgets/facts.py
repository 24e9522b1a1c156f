"""Names and values in two columns."""

from collections.abc import Sequence

from PySide6.QtCore import QSize
from PySide6.QtGui import QPainter, QPaintEvent, Qt
from PySide6.QtWidgets import QWidget

from .controls import plain_tip

_GAP_PX = 8
_TEXT_PX = 11


class Facts(QWidget):
    """Painted as one widget: a grid of labels would be laid out afresh at every step of the cursor."""

    def __init__(self) -> None:
        super().__init__()
        self.facts: Sequence[tuple[str, str]] = ()
        self._names_px = 0
        self._size = QSize(0, 0)
        font = self.font()
        font.setPixelSize(_TEXT_PX)
        self.setFont(font)

    def show_facts(self, facts: Sequence[tuple[str, str]]) -> None:
        if facts == self.facts:
            return
        self.facts = facts
        metrics = self.fontMetrics()
        self._names_px = max((metrics.horizontalAdvance(name) for name, _ in facts), default=0) + _GAP_PX
        values_px = max((metrics.horizontalAdvance(value) for _, value in facts), default=0)
        size = QSize(self._names_px + values_px + 2, len(facts) * metrics.lineSpacing())
        if size != self._size:
            self._size = size
            self.updateGeometry()
        lines = "\n".join(f"{name}: {value}" for name, value in facts)
        self.setAccessibleName(lines)
        self.setToolTip(plain_tip(lines))
        self.update()

    def sizeHint(self) -> QSize:
        return self._size

    def minimumSizeHint(self) -> QSize:
        return QSize(self._names_px, self._size.height())

    def paintEvent(self, event: QPaintEvent) -> None:
        metrics = self.fontMetrics()
        palette = self.palette()
        room_px = self.width() - self._names_px
        with QPainter(self) as painter:
            for line, (name, value) in enumerate(self.facts):
                y = metrics.ascent() + line * metrics.lineSpacing()
                painter.setPen(palette.placeholderText().color())
                painter.drawText(0, y, name)
                painter.setPen(palette.text().color())
                painter.drawText(
                    self._names_px, y, metrics.elidedText(value, Qt.TextElideMode.ElideRight, room_px)
                )
