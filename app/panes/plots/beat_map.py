"""Every average beat of the active lead as a column of colour, with the J and IRP lines on it."""

import numpy as np
from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from stcore.arrays import Floats

from ...presentation.scale import Scale
from ...review.review import Review
from .drawing import GUTTER_PX, RIGHT, curve, rules, tinted, write
from .time_pane import TimePane

_FIRST_MS, _LAST_MS = -160, 400
_FULL_COLOUR_UV = 400
# Blue to orange, which colour-blind readers tell apart.
_BELOW, _ABOVE = "#2f7ec2", "#e07b1a"


class BeatMapPane(TimePane):
    title = "Beat map"

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self.setMinimumHeight(62)
        review.close_up.map_changed.connect(self.redraw)

    def _image(self, values_uv: Floats) -> QImage:
        """Return values [row, column] in colour."""
        stops = np.array([QColor(each).getRgb()[:3] for each in (_BELOW, self.theme.surface, _ABOVE)])  # type: ignore[index]
        pixels = np.empty((*values_uv.shape, 4), np.uint8)
        for channel in range(3):
            levels_uv = (-_FULL_COLOUR_UV, 0, _FULL_COLOUR_UV)
            pixels[..., channel] = np.interp(np.nan_to_num(values_uv), levels_uv, stops[:, channel])
        pixels[..., 3] = 255 * np.isfinite(values_uv)
        rows, columns = values_uv.shape
        return QImage(pixels.data, columns, rows, 4 * columns, QImage.Format.Format_RGBA8888).copy()

    def draw(self, painter: QPainter) -> None:
        theme, plot, beat_map = self.theme, self.plot, self.review.close_up.map
        ms = Scale(_FIRST_MS, _LAST_MS, plot.bottom(), plot.top())
        self._draw_gutter(painter, ms)
        painter.setClipRect(plot.adjusted(0, 0, 0, -1))
        if beat_map is not None and beat_map.lead == self.view.lead:
            left, right = map(self.time.px, beat_map.span)
            rows = (beat_map.time_ms >= _FIRST_MS) & (beat_map.time_ms <= _LAST_MS)
            image = self._image(beat_map.waves_uv[:, rows].T[::-1])
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(QRectF(left, plot.top(), right - left, plot.height()), image)
            x = left + (np.arange(image.width()) + 0.5) * (right - left) / image.width()
            curve(painter, x, ms.px(beat_map.irp_ms), tinted(theme.text, 0.4))
            curve(painter, x, ms.px(beat_map.j_ms), theme.text)
            if len(j_ms := beat_map.j_ms[np.isfinite(beat_map.j_ms)]):
                write(painter, plot.right() - 4, ms.px(j_ms[-1]) - 8, "J", theme.text, RIGHT, bold=True)
        self.draw_unmeasured(painter, plot, (self.view.lead,))

    def _draw_gutter(self, painter: QPainter, ms: Scale) -> None:
        theme, words, lead, bottom = self.theme, self.review.words, self.view.lead, self.height() - 1
        width = write(painter, 10, 11, self.title, theme.text, bold=True)
        write(painter, 14 + width, 11, "ms", theme.muted)
        write(painter, 10, 25, self.review.info.lead_names[lead], theme.lead(lead), bold=True, most_px=96)
        key = self._image(np.linspace(-_FULL_COLOUR_UV, _FULL_COLOUR_UV, 64)[None])
        painter.drawImage(QRectF(10, 35, 96, 6), key)
        write(painter, 10, 50, words.number(-_FULL_COLOUR_UV), theme.muted)
        write(painter, 106, 50, words.number(_FULL_COLOUR_UV), theme.muted, RIGHT)
        for tick_ms in ms.ticks(least_px=18):
            if 7 < ms.px(tick_ms) < bottom - 6:
                write(
                    painter,
                    GUTTER_PX - 5,
                    ms.px(tick_ms),
                    f"{tick_ms:g}".replace("-", "−"),
                    theme.muted,
                    RIGHT,
                )
        edges = [QLineF(0, bottom, self.width(), bottom), QLineF(GUTTER_PX - 1, 0, GUTTER_PX - 1, bottom)]
        rules(painter, edges, theme.border)
