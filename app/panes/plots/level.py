"""The ST level, with the spans in which the reader has moved J or the IRP."""

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from stcore.arrays import Floats

from .drawing import polygon, shape, write
from .trend_pane import TrendPane

_CAPTION_PX = 17


class LevelPane(TrendPane):
    title = "ST level"

    def series(self) -> Floats:
        return self.review.analysis.trends.level_uv

    def headroom_px(self) -> int:
        return _CAPTION_PX if len(self.review.marks.moved_points) else super().headroom_px()

    def tip_at(self, point: QPointF) -> str:
        return "The trend is smoothed, so it can differ a little from the average beat at the cursor."

    def draw_under(self, painter: QPainter) -> None:
        self.draw_unmeasured(painter, self.plot, self.view.leads)

    def draw_over(self, painter: QPainter) -> None:
        plot, theme, marks = self.plot, self.theme, self.review.marks
        for part in self.bands(marks.moved_points, QRectF(plot.left(), 0, plot.width(), 3), least_px=4):
            painter.fillRect(part, QColor(theme.manual))
            if part.width() > 90:
                write(painter, part.left() + 2, 10, "Manual points", theme.manual)
        for time_s in marks.point_pins_s:
            x = self.time.px(time_s)
            shape(painter, polygon((x - 4, 0), (x + 4, 0), (x, 9)), theme.manual)
