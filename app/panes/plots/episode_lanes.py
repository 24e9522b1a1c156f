"""A lane of episodes for each lead on show. An episode's edges can be dragged."""

from collections.abc import Sequence

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QMouseEvent, QPainter

from stcore.results import Episode, Kind, Status

from ...presentation.wording import STATUS_SIGNS
from ...review.review import Review
from .canvas import GRIP_PX
from .drawing import DASHED, GUTTER_PX, RIGHT, across, band, rules, tinted, upright, write
from .time_pane import TimePane

_LANE_PX = 17
_CROWDED_LANE_PX = 13
_OVERLAY_PX = 6
# Narrower than this, a bar is all edge, and a drag on it selects.
_RESIZABLE_PX = 10


class EpisodeLanes(TimePane):
    title = "Episodes"

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        review.episode_changed.connect(self.refresh)
        self.redraw()

    def redraw(self) -> None:
        self.setFixedHeight(max(len(self._lanes()) * self._pitch_px + 5, 36 if self.review.overlay else 24))
        super().redraw()

    def _lanes(self) -> list[tuple[int, ...]]:
        """Return the leads of each lane. Those that are not on show share the last."""
        hidden = tuple(
            lead for lead in range(len(self.review.info.lead_names)) if lead not in self.view.leads
        )
        return [(lead,) for lead in self.view.leads] + ([hidden] if hidden else [])

    @property
    def _lane_px(self) -> int:
        return _LANE_PX if len(self.view.leads) <= 4 else _CROWDED_LANE_PX

    @property
    def _pitch_px(self) -> int:
        return self._lane_px + (_OVERLAY_PX if self.review.overlay else 0)

    def _lane(self, lead: int) -> QRectF:
        leads = self.view.leads
        place = leads.index(lead) if lead in leads else len(leads)
        return QRectF(GUTTER_PX, 3 + place * self._pitch_px, self.plot.width(), self._lane_px - 3)

    def _bar(self, episode: Episode) -> QRectF:
        time = self.time
        return band(time.px(episode.onset_s), time.px(episode.end_s), self._lane(episode.lead), least_px=3)

    def _in_view(self, episodes: Sequence[Episode]) -> list[Episode]:
        start_s, end_s = self.view.range_s
        return [each for each in episodes if each.end_s >= start_s and each.onset_s <= end_s]

    def draw(self, painter: QPainter) -> None:
        theme, plot, overlay = self.theme, self.plot, self.review.overlay
        title_px = write(painter, 10, 11, self.title, theme.text, bold=True)
        if overlay:
            painter.fillRect(QRectF(10, 25, 10, 3), QColor(theme.text))
            write(painter, 24, 26, overlay.name, theme.muted, most_px=72)
        for leads in self._lanes():
            lane, lead = self._lane(leads[0]), leads[0]
            name = self.review.info.lead_names[lead] if len(leads) == 1 else "Others"
            colour = theme.lead(lead) if len(leads) == 1 else theme.muted
            room_px, is_active = GUTTER_PX - title_px - 22, lead == self.view.lead
            write(
                painter,
                GUTTER_PX - 5,
                lane.center().y(),
                name,
                colour,
                RIGHT,
                bold=is_active,
                most_px=room_px,
            )
            painter.fillRect(lane, QColor(theme.raised))
        rules(painter, upright([GUTTER_PX - 1], plot), theme.border)
        painter.setClipRect(plot)
        self.draw_grid(painter)
        for leads in self._lanes():
            self.draw_unmeasured(painter, self._lane(leads[0]), leads)
        episodes = self._in_view(self.review.analysis.episodes)
        if self.is_crowded(len(episodes)):
            self._draw_crowd(painter)
            episodes = [each for each in episodes if each.is_manual or each.status == Status.REJECTED]
        for episode in episodes:
            self._draw_episode(painter, episode)
        for episode in self._in_view(overlay.episodes if overlay else ()):
            bar = self._bar(episode)
            colour = theme.text if episode.kind == Kind.ISCHEMIC else theme.faint
            painter.fillRect(QRectF(bar.left(), bar.bottom() + 2, bar.width(), 3), QColor(colour))

    def _draw_crowd(self, painter: QPainter) -> None:
        """Bars this narrow cannot be hollow, so the rate-related ones are half as tall."""
        for (lead, kind), spans_s in self.review.marks.spans_by_lead_and_kind.items():
            lane, colour = self._lane(lead), QColor(self.theme.lead(lead))
            for part in self.bands(spans_s, lane if kind == Kind.ISCHEMIC else lane.adjusted(0, 4, 0, -4)):
                painter.fillRect(part, colour)

    def _draw_episode(self, painter: QPainter, episode: Episode) -> None:
        """Ischemic is solid, rate-related is hollow, and rejected is struck through."""
        theme, bar = self.theme, self._bar(episode)
        is_rejected = episode.status == Status.REJECTED
        colour = theme.faint if is_rejected else theme.lead(episode.lead)
        painter.fillRect(bar, QColor(colour))
        if not episode.counts_as_ischemic:
            painter.fillRect(bar.adjusted(1, 1, -1, -1), tinted(theme.surface, 1 if is_rejected else 0.85))
        if episode.is_manual:
            painter.fillRect(QRectF(bar.left(), bar.top() - 2, bar.width(), 2), QColor(theme.manual))
        if is_rejected:
            rules(painter, across([bar.center().y()], bar.adjusted(0, 0, -1, 0)), colour)
        elif bar.width() >= 13 and episode.lead in self.view.leads:
            caption = "▲" if episode.extremum_uv > 0 else "▼"
            if bar.width() >= 160:
                caption += " " + self.review.words.level(episode.extremum_uv)
            if bar.width() >= 30:
                caption = f"{caption} {STATUS_SIGNS[episode.status]}".strip()
            ink = theme.surface if episode.counts_as_ischemic else colour
            write(painter, bar.left() + (5 if bar.width() >= 30 else 2), bar.center().y(), caption, ink)

    def draw_live(self, painter: QPainter) -> None:
        super().draw_live(painter)
        painter.setClipRect(self.plot)
        if episode := self.review.episode:
            bar = self._bar(episode).adjusted(-2, -1, 1, 0)
            edges = upright((bar.left(), bar.right()), bar) + across((bar.top(), bar.bottom()), bar)
            rules(painter, edges, self.theme.text)
        if self.pointer is not None and self.held:
            x = self.pointer.x()
            rules(painter, [QLineF(x, 0, x, self.height())], self.theme.manual, DASHED)

    def _episode_at(self, point: QPointF, episodes: Sequence[Episode], below_px: int = 0) -> Episode | None:
        earliest_s, latest_s = (self.time.value(point.x() + side * 2 * GRIP_PX) for side in (-1, 1))
        near = [
            episode
            for episode in episodes
            if episode.end_s >= earliest_s and episode.onset_s <= latest_s
            if self._bar(episode)
            .adjusted(-GRIP_PX, below_px and self._lane_px - 3, GRIP_PX, below_px)
            .contains(point)
        ]
        return min(near, key=lambda episode: abs(self._bar(episode).center().x() - point.x()), default=None)

    def handle_at(self, point: QPointF) -> tuple[Episode, bool] | None:
        """Return an episode, and whether the pointer is on its onset or on its end."""
        episode = self._episode_at(point, self.review.analysis.episodes) if self.review.can_edit else None
        if episode is None or self._bar(episode).width() < _RESIZABLE_PX:
            return None
        to_onset, to_end = (abs(self.time.px(at_s) - point.x()) for at_s in (episode.onset_s, episode.end_s))
        return (episode, to_onset < to_end) if min(to_onset, to_end) <= GRIP_PX else None

    def tip_at(self, point: QPointF) -> str:
        overlay, words = self.review.overlay, self.review.words
        if episode := self._episode_at(point, self.review.analysis.episodes):
            return words.episode(episode)
        if overlay and (episode := self._episode_at(point, overlay.episodes, _OVERLAY_PX)):
            return f"{overlay.name}: {words.episode(episode)}"
        return "Solid: ischemic. Hollow: rate-related. Struck through: rejected. Hatched: unreadable."

    def click(self, point: QPointF) -> None:
        if episode := self._episode_at(point, self.review.analysis.episodes):
            self.review.navigation.pick_episode(episode)
            return
        self._activate_lane(point)
        super().click(point)

    def _activate_lane(self, point: QPointF) -> None:
        place = int(point.y() - 1) // self._pitch_px
        if 0 <= place < len(self.view.leads):
            self.view.activate(self.view.leads[place])

    def drop(self, start: QPointF, point: QPointF) -> None:
        if self.held:
            episode, is_onset = self.held
            self.review.corrections.move_edge(episode, is_onset, self.time_at(point))
        else:
            self._activate_lane(start)
            super().drop(start, point)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if episode := self._episode_at(event.position(), self.review.analysis.episodes):
            self.review.navigation.zoom_to((episode.onset_s, episode.end_s))
