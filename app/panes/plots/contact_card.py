"""One card of the contact sheet: a finding's peak beat over its reference beat, and its trend."""

from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QRectF, QSize
from PySide6.QtGui import QPainter, QPainterPath

from stcore.edits.checks import UNCOUNTED, Check
from stcore.results import Status
from stcore.results.phrases import lasting_text, sentence_case
from stcore.series import Floats

from ...presentation.scale import Scale
from ...presentation.wording import STATUS_SIGNS
from ...review.review import Review
from ...widgets.theme import theme_for
from .beat_layout import middle_uv
from .style import CENTRE, DOTTED, RIGHT, Label, colour_of, pen, shortened, tinted

if TYPE_CHECKING:
    from ...review.beat_source import MarkedBeat

MIN_CARD_SIZE = QSize(164, 152)
# All cards have one scale, so that their sizes compare at a glance. A tall QRS loses its tip.
_PANEL_UV = 2100
_SHOWN_MS = (-130, 400)
_SCALE_BAR_UV = 1000
_TEXT_PX = 17
_TREND_SHARE = 0.16
# The trend runs this far beyond the finding: a share of its length, and at least so long.
_BESIDE_SHARE = 0.6
_MIN_BESIDE_S = 120
_REJECTED_OPACITY = 0.35


def _card_text(check: Check) -> str:
    """Return what a finding is taken for, and how long it lasts."""
    kind = UNCOUNTED.get(check.topic) or sentence_case(check.group.kind_text if check.group else "")
    if check.status == Status.REJECTED:
        kind = "Rejected"
    return f"{STATUS_SIGNS[check.status]} {kind}, {lasting_text(check.end_s - check.start_s)}".strip()


class CardPainter:
    def __init__(self, painter: QPainter, review: Review, check: Check) -> None:
        assert check.episode
        self._painter = painter
        self._review = review
        self._check = check
        self._episode = check.episode
        self._theme = theme_for(review.options.dark)
        self._colour = self._theme.lead(check.episode.lead)

    def paint(self, card: QRectF, beat: "MarkedBeat | str", *, is_picked: bool, is_current: bool) -> None:
        """`beat` is the peak beat, or why there is none. The card stays blank while that is not known."""
        painter = self._painter
        theme = self._theme
        painter.fillRect(card, colour_of(theme.accent if is_picked or is_current else theme.border))
        edge_px = 2 if is_picked else 1
        inner = card.adjusted(edge_px, edge_px, -edge_px, -edge_px)
        painter.fillRect(inner, colour_of(theme.surface))
        if is_picked:
            painter.fillRect(inner.adjusted(0, 0, 0, _TEXT_PX - inner.height()), colour_of(theme.highlight))
        room = card.adjusted(6, 0, -6, 0)
        if not beat:
            return
        self._paint_words(room)
        if self._check.status == Status.REJECTED:
            painter.setOpacity(_REJECTED_OPACITY)
        trend_px = round(_TREND_SHARE * room.height())
        trend = QRectF(room.left(), room.bottom() - _TEXT_PX - trend_px, room.width(), trend_px)
        self._paint_trend(trend)
        panel = room.adjusted(0, _TEXT_PX + 3, 0, -_TEXT_PX - trend_px - 3)
        if isinstance(beat, str):
            Label(panel.center().x(), panel.center().y(), beat, theme.muted, CENTRE).paint(painter)
        else:
            self._paint_beat(panel, beat)

    def _paint_words(self, room: QRectF) -> None:
        theme = self._theme
        words = self._review.words
        episode = self._episode
        y = room.top() + 10
        size = Label(room.right(), y, words.level(episode.extremum_uv), theme.text, RIGHT, bold=True)
        time = Label(room.left(), y, words.time(self._check.start_s, seconds=False), theme.muted)
        name = shortened(words.info.lead_names[episode.lead], size.left - time.right - 10, bold=True)
        text = shortened(_card_text(self._check), room.width(), at_end=True)
        is_counted = self._check.topic not in UNCOUNTED
        ink = theme.manual if not self._check.is_open else theme.text if is_counted else theme.muted
        for label in (
            size,
            time,
            Label(time.right + 6, y, name, self._colour, bold=True),
            Label(room.left(), room.bottom() - 9, text, ink),
        ):
            label.paint(self._painter)

    def _paint_trend(self, area: QRectF) -> None:
        episode = self._episode
        beside_s = max(_BESIDE_SHARE * episode.duration_s, _MIN_BESIDE_S)
        time = Scale(episode.onset_s - beside_s, episode.end_s + beside_s, area.left(), area.right())
        envelope = self._review.marks.envelope(self._review.analysis.deviation_uv, episode.lead)
        time_s, deviation_uv = envelope.curve(time.low, time.high, int(area.width()))
        low_uv, high_uv = np.fmin.reduce(deviation_uv, initial=-1), np.fmax.reduce(deviation_uv, initial=1)
        size = Scale(float(low_uv), float(high_uv), area.bottom() - 1, area.top() + 1)
        left, right = time.px(episode.onset_s), time.px(episode.end_s)
        tint = colour_of(tinted(self._theme.accent, 0.09))
        self._painter.fillRect(QRectF(left, area.top(), right - left, area.height()), tint)
        self._paint_zero(area, size)
        self._stroke(
            _path(time.px(time_s).clip(area.left(), area.right()), size.px(deviation_uv)), self._colour
        )

    def _paint_beat(self, panel: QRectF, beat: "MarkedBeat") -> None:
        painter = self._painter
        theme = self._theme
        lead = self._episode.lead
        levels = beat.analysis.levels
        j_ms, st_ms = beat.analysis.points.j_ms[beat.beat], levels.st_ms[beat.beat]
        shown = slice(*beat.time_ms.searchsorted(_SHOWN_MS))
        time_ms = beat.time_ms[shown]
        waves_uv = np.array([beat.comparison.reference_uv[lead, shown], beat.comparison.wave_uv[lead, shown]])
        extent_uv = np.fmin.reduce(waves_uv, None, initial=0), np.fmax.reduce(waves_uv, None, initial=0)
        centre_uv = middle_uv(np.array(extent_uv), _PANEL_UV, float(levels.st_uv[beat.beat, lead]))
        ms = Scale(*_SHOWN_MS, panel.left(), panel.right())
        uv = Scale(centre_uv - _PANEL_UV / 2, centre_uv + _PANEL_UV / 2, panel.bottom(), panel.top())
        x, (grey_y, y) = ms.px(time_ms), uv.px(waves_uv)
        painter.setClipRect(panel)
        bar = QRectF(panel.left(), panel.top() + 2, 1, uv.px(0) - uv.px(_SCALE_BAR_UV))
        painter.fillRect(bar, colour_of(theme.faint))
        self._paint_zero(panel, uv)
        # What lies between the two beats, from J to as far beyond the measuring point.
        st = slice(*time_ms.searchsorted((j_ms, 2 * st_ms - j_ms)))
        between = _path(np.append(x[st], x[st][::-1]), np.append(y[st], grey_y[st][::-1]))
        painter.fillPath(between, colour_of(tinted(self._colour, 0.28)))
        for path, colour in ((_path(x, grey_y), theme.faint), (_path(x, y), self._colour)):
            # As in `Curve`, weight comes from a second hairline.
            self._stroke(path, colour)
            self._stroke(path.translated(0, 0.5), colour)

    def _paint_zero(self, area: QRectF, scale: Scale) -> None:
        y = round(scale.px(0))
        self._painter.setPen(pen(self._theme.faint, DOTTED))
        self._painter.drawLine(QLineF(area.left(), y, area.right(), y))

    def _stroke(self, path: QPainterPath, colour: str) -> None:
        self._painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._painter.strokePath(path, pen(colour, width_px=0))
        self._painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)


def _path(x: Floats, y: Floats) -> QPainterPath:
    path: QPainterPath = pg.arrayToQPath(x, y, connect="finite")
    return path
