"""Names and values in two columns."""

from collections.abc import Iterator, Sequence

from PySide6.QtCore import QRect, QSize
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent, Qt
from PySide6.QtWidgets import QSizePolicy, QWidget

_GAP_PX = 8
_TEXT_PX = 11
# The values of one block stand under those of the next, and stay in place from finding to finding.
_WIDEST_USUAL_NAME = "QRS change"


class Facts(QWidget):
    """Painted as one widget: a grid of labels would be laid out afresh at every step of the cursor."""

    def __init__(self) -> None:
        super().__init__()
        self.facts: Sequence[tuple[str, str]] = ()
        self._alert_count = 0
        self._names_px = 0
        self._height_px = 0
        font = self.font()
        font.setPixelSize(_TEXT_PX)
        self.setFont(font)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Minimum)

    def show_facts(self, facts: Sequence[tuple[str, str]], alerts: Sequence[tuple[str, str]] = ()) -> None:
        """`alerts` come first, in the colour of a warning. A value with no name takes the whole width."""
        facts = [(name, " ".join(value.split())) for name, value in (*alerts, *facts)]
        if facts == self.facts:
            return
        self.facts = facts
        self._alert_count = len(alerts)
        metrics = self.fontMetrics()
        names = (_WIDEST_USUAL_NAME, *(name for name, _ in facts))
        self._names_px = max(map(metrics.horizontalAdvance, names)) + _GAP_PX
        self.setAccessibleName("\n".join(f"{name}: {value}" if name else value for name, value in facts))
        self._fit()
        self.update()

    def _places(self) -> Iterator[QRect]:
        """Give the place of each value."""
        metrics = self.fontMetrics()
        top_px = 0
        for name, value in self.facts:
            left_px = self._names_px if name else 0
            place = QRect(left_px, top_px, self.width() - left_px, metrics.lineSpacing())
            place.setHeight(metrics.boundingRect(place, Qt.TextFlag.TextWordWrap, value).height())
            top_px += place.height()
            yield place

    def _fit(self) -> None:
        if (height_px := sum(place.height() for place in self._places())) != self._height_px:
            self._height_px = height_px
            self.updateGeometry()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def sizeHint(self) -> QSize:
        return QSize(self._names_px, self._height_px)

    def paintEvent(self, event: QPaintEvent) -> None:
        metrics = self.fontMetrics()
        palette = self.palette()
        with QPainter(self) as painter:
            for line, ((name, value), place) in enumerate(zip(self.facts, self._places(), strict=True)):
                painter.setPen(palette.placeholderText().color())
                painter.drawText(0, place.top() + metrics.ascent(), name)
                painter.setPen((palette.brightText() if line < self._alert_count else palette.text()).color())
                painter.drawText(place, Qt.TextFlag.TextWordWrap, value)
