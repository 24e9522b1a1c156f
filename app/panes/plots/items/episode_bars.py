"""Episodes as bars in their leads' lanes. Ischemic is solid, rate-related hollow, rejected struck through."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from pyqtgraph.GraphicsScene.mouseEvents import HoverEvent, MouseClickEvent, MouseDragEvent
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QPainter

from stcore.results import Episode, Status

from ....presentation.wording import STATUS_SIGNS, Wording
from ....widgets.controls import plain_tip
from ....widgets.theme import LIGHT, Theme
from ..style import DOTTED, GRIP_PX, Label, pen, text_width, tinted
from .base import Mark, draw_rules
from .frame import Frame

MIN_BAR_PX = 3
# Narrower than this, a bar is all edge, and a drag on it selects.
_RESIZABLE_PX = 10
# The widths from which a bar has room for its direction, its status and its size.
_DIRECTION_PX = 13
_STATUS_PX = 30
_SIZE_PX = 160


class EpisodeBars(Mark):
    # The episode and the mouse event.
    sigClicked = Signal(object, object)
    # The episode, whether it is held by its onset, and the mouse event.
    sigEdgeDragged = Signal(object, bool, object)

    def __init__(self, z: float, tip_of: Callable[[Episode], str]) -> None:
        super().__init__(z)
        self.movable = False
        self._tip_of = tip_of
        self._episodes: Sequence[Episode] = ()
        self._lanes: Mapping[int, tuple[float, float]] = {}
        self._theme = LIGHT
        self._words: Wording | None = None
        self._is_crowded = False
        self._held: tuple[Episode, bool] | None = None

    def set_episodes(
        self,
        episodes: Sequence[Episode],
        lanes: Mapping[int, tuple[float, float]],
        theme: Theme,
        words: Wording | None = None,
        *,
        is_crowded: bool = False,
    ) -> None:
        """`lanes` has the heights of each lead's bars. Without `words` they are plain, as a second opinion.

        Of a crowd, only those that the reader has judged are painted.
        """
        self._episodes = episodes
        self._lanes = lanes
        self._theme = theme
        self._words = words
        self._is_crowded = is_crowded
        self.changed(bool(episodes))

    def _bars(self, episodes: Sequence[Episode], frame: Frame) -> list[tuple[Episode, QRectF]]:
        spans_s = np.array([(each.onset_s, each.end_s) for each in episodes]).reshape(-1, 2)
        rows = {lead: frame.row(heights) for lead, heights in self._lanes.items()}
        return [
            (each, QRectF(band.left(), rows[each.lead].top(), band.width(), rows[each.lead].height()))
            for each, band in zip(episodes, frame.bands(spans_s, frame.rect, MIN_BAR_PX), strict=True)
        ]

    def paint_in(self, painter: QPainter, frame: Frame) -> None:
        theme = self._theme
        episodes = self._episodes
        if self._is_crowded:
            episodes = [each for each in episodes if each.is_manual or each.status == Status.REJECTED]
        for episode, bar in self._bars(episodes, frame):
            if self._words:
                self._paint_bar(painter, episode, bar, self._words)
            else:
                painter.fillRect(bar, theme.text if episode.counts_as_ischemic else theme.faint)

    def _paint_bar(self, painter: QPainter, episode: Episode, bar: QRectF, words: Wording) -> None:
        theme = self._theme
        width_px = bar.width()
        middle = bar.center().y()
        is_rejected = episode.status == Status.REJECTED
        colour = theme.faint if is_rejected else theme.lead(episode.lead)
        painter.fillRect(bar, colour)
        if not episode.counts_as_ischemic:
            painter.fillRect(bar.adjusted(1, 1, -1, -1), tinted(theme.surface, 1 if is_rejected else 0.85))
        if episode.is_manual:
            painter.fillRect(QRectF(bar.left(), bar.top() - 2, width_px, 2), theme.manual)
        if is_rejected:
            draw_rules(painter, pen(colour), bar.adjusted(0, 0, -1, 0), (), [middle])
        elif width_px >= _DIRECTION_PX and not self._shares_lane(episode.lead):
            parts = (
                "▲" if episode.extremum_uv > 0 else "▼",
                words.level(episode.extremum_uv) if width_px >= _SIZE_PX else "",
                STATUS_SIGNS[episode.status] if width_px >= _STATUS_PX else "",
            )
            x = bar.left() + (5 if width_px >= _STATUS_PX else 2)
            ink = theme.surface if episode.counts_as_ischemic else colour
            Label(x, middle, " ".join(filter(None, parts)), ink).paint(painter)

    def _shares_lane(self, lead: int) -> bool:
        return list(self._lanes.values()).count(self._lanes[lead]) > 1

    def _bar_at(self, point: QPointF) -> tuple[Episode, QRectF] | None:
        """Return the bar at a point of the scene. Of several, the one whose middle is nearest."""
        bars = self._bars(self._episodes, self.frame)
        near = [each for each in bars if each[1].adjusted(-GRIP_PX, -1, GRIP_PX, 1).contains(point)]
        return min(near, key=lambda each: abs(each[1].center().x() - point.x()), default=None)

    def _edge_at(self, point: QPointF) -> tuple[Episode, bool] | None:
        if not (self.movable and (found := self._bar_at(point))) or found[1].width() < _RESIZABLE_PX:
            return None
        episode, bar = found
        to_onset, to_end = abs(bar.left() - point.x()), abs(bar.right() - point.x())
        is_onset = to_onset < to_end
        is_in_view = self.boundingRect().left() <= (episode.onset_s if is_onset else episode.end_s)
        is_in_view &= (episode.onset_s if is_onset else episode.end_s) <= self.boundingRect().right()
        return (episode, is_onset) if is_in_view and min(to_onset, to_end) <= GRIP_PX else None

    def hoverEvent(self, event: HoverEvent) -> None:
        if not event.isExit():
            found = self._bar_at(event.scenePos())
            self.setToolTip(plain_tip(self._tip_of(found[0])) if found else "")
            is_on_edge = self._edge_at(event.scenePos()) is not None
            self.setCursor(Qt.CursorShape.SizeHorCursor if is_on_edge else Qt.CursorShape.ArrowCursor)

    def mouseClickEvent(self, event: MouseClickEvent) -> None:
        if found := self._bar_at(event.scenePos()):
            self.sigClicked.emit(found[0], event)

    def mouseDragEvent(self, event: MouseDragEvent) -> None:
        if event.isStart():
            self._held = self._edge_at(event.buttonDownScenePos())
        if self._held:
            event.accept()
            self.sigEdgeDragged.emit(*self._held, event)


class PositionalBars(EpisodeBars):
    """Grey and dotted, since they are not counted."""

    def _paint_bar(self, painter: QPainter, episode: Episode, bar: QRectF, words: Wording) -> None:
        theme = self._theme
        painter.setPen(pen(theme.muted, DOTTED))
        painter.drawRect(bar.adjusted(0, 0, -1, -1))
        texts = "positional, not counted", "positional"
        if text := next((each for each in texts if text_width(each) + 10 <= bar.width()), ""):
            Label(bar.left() + 6, bar.center().y() - 1, text, theme.muted).paint(painter)
