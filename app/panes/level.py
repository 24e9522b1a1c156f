"""The ST level, with the spans in which the reader has moved J or the IRP."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from stcore.arrays import Floats

from .drawing import polygon, shape, write
from .trend_pane import TrendPane


class LevelPane(TrendPane):
    title = "ST level"

    def series(self) -> Floats:
        return self.review.analysis.trends.level_uv

    def draw_under(self, painter: QPainter) -> None:
        self.draw_unmeasured(painter, self.plot, self.view.leads)

    def draw_over(self, painter: QPainter) -> None:
        plot, theme, marks = self.plot, self.theme, self.review.marks
        for part in self.bands(marks.moved_points, QRectF(plot.left(), 0, plot.width(), 3), least_px=4):
            painter.fillRect(part, QColor(theme.manual))
            if part.width() > 90:
                write(painter, part.left() + 5, 11, "Manual points", theme.manual, backing=theme.surface)
        for time_s in marks.point_pins_s:
            x = self.time.px(time_s)
            shape(painter, polygon((x - 4, 0), (x + 4, 0), (x, 9)), theme.manual)
