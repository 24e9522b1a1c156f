"""The pages of a report in a scrolling column. Only those in view are ever painted."""

from PySide6.QtCore import QRect, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent, QPixmap, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea

from ..report.document import Report

_GAP_PX = 14
_DESK = "#6b7078"
_MAX_PAGE_PX = 1400


class ReportPages(QAbstractScrollArea):
    scrolled = Signal()

    def __init__(self, report: Report) -> None:
        super().__init__()
        self.report = report
        self._pictures: dict[int, QPixmap] = {}
        self.setAccessibleName("Preview of the report")
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.verticalScrollBar().setSingleStep(40)
        self.verticalScrollBar().valueChanged.connect(self.scrolled)

    def show_report(self, report: Report) -> None:
        self.report = report
        self._lay_out()

    @property
    def current_page(self) -> int:
        """The page in the middle of the view, counted from 0."""
        middle_px = self.verticalScrollBar().value() + min(self.viewport().height(), self._pitch_px) // 2
        return min(middle_px // self._pitch_px, self.report.page_count - 1)

    @property
    def _page_px(self) -> tuple[int, int]:
        width_mm, height_mm = self.report.paper.value
        width = min(max(self.viewport().width() - 2 * _GAP_PX, 100), _MAX_PAGE_PX)
        return width, round(width * height_mm / width_mm)

    @property
    def _pitch_px(self) -> int:
        return self._page_px[1] + _GAP_PX

    def _lay_out(self) -> None:
        self._pictures.clear()
        bar = self.verticalScrollBar()
        view_px = self.viewport().height()
        bar.setRange(0, max(self.report.page_count * self._pitch_px + _GAP_PX - view_px, 0))
        bar.setPageStep(view_px)
        self.viewport().update()
        self.scrolled.emit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        bar = self.verticalScrollBar()
        share = bar.value() / max(bar.maximum(), 1)
        self._lay_out()
        bar.setValue(round(share * bar.maximum()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        bar = self.verticalScrollBar()
        if event.key() in (Qt.Key.Key_Home, Qt.Key.Key_End):
            bar.setValue(0 if event.key() == Qt.Key.Key_Home else bar.maximum())
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        view = self.viewport()
        top_px = self.verticalScrollBar().value()
        width, height = self._page_px
        last = min((top_px + view.height()) // self._pitch_px, self.report.page_count - 1)
        in_view = range(top_px // self._pitch_px, last + 1)
        self._pictures = {page: self._pictures.get(page) or self._picture(page) for page in in_view}
        with QPainter(view) as painter:
            painter.fillRect(view.rect(), QColor(_DESK))
            for page, picture in self._pictures.items():
                y = _GAP_PX + page * self._pitch_px - top_px
                painter.drawPixmap(QRect((view.width() - width) // 2, y, width, height), picture)

    def _picture(self, page: int) -> QPixmap:
        width, height = (round(length * self.devicePixelRatioF()) for length in self._page_px)
        picture = QPixmap(width, height)
        picture.fill(Qt.GlobalColor.white)
        with QPainter(picture) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self.report.paint(painter, page, width / self.report.paper.value[0])
        return picture
