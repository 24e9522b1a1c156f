"""A lane of episodes for each lead on show. An episode's edges can be dragged."""

from collections.abc import Sequence

import numpy as np
from pyqtgraph.GraphicsScene.mouseEvents import MouseClickEvent, MouseDragEvent
from PySide6.QtCore import QPointF, QRectF

from stcore.results import Episode

from ...presentation.lead_layout import MAX_OVERLAID
from ...presentation.marks import merged
from ...review.review import Review
from .items.box import Range
from .items.episode_bars import MIN_BAR_PX, EpisodeBars, PositionalBars
from .items.grid import GRID_Z
from .items.legend import Legend, Patch, outline
from .items.line import Line
from .items.spans import Shade, Spans
from .style import DASHED, GUTTER_PX, RIGHT, Label, shortened, text_width
from .time_pane import CURSOR_Z, TimePane

_LANE_PX = 17
_OVERLAY_PX = 6


class EpisodeLanes(TimePane):
    """Its vertical axis counts pixels from the top."""

    title = "Episodes"
    shows_episodes = True
    tip = "Solid: likely ischemic. Hollow: rate-related. Struck through: rejected. Dotted: positional."

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self.box.invertY()
        self._lane_of: dict[int, Range] = {}
        self._backs = self.box.add(Spans(GRID_Z - 1))
        self._crowd = self.box.add(Spans())
        self._bars = self.box.add(EpisodeBars(1, self._tip).cached())
        self._positional = self.box.add(PositionalBars(0.5, self._positional_tip).cached())
        self._compared = self.box.add(EpisodeBars(1, self._compared_tip))
        self._outline = self.add(Legend())
        self._edge = self.box.add(Line(CURSOR_Z))
        self._bars.sigClicked.connect(self._pick)
        self._positional.sigClicked.connect(self._pick)
        self._bars.sigEdgeDragged.connect(self._drag_edge)
        review.cursor.changed.connect(self.follow_cursor)
        review.model.state_changed.connect(self.follow_cursor)
        for signal in (review.comparison.changed, self.view.leads_changed):
            signal.connect(self._fit_height)
        self._fit_height()

    def _own_leads(self) -> tuple[int, ...]:
        """Return the leads that have a lane of their own. The others share the last."""
        return self.view.leads if len(self.view.leads) <= MAX_OVERLAID else (self.view.lead,)

    def _lanes(self) -> dict[tuple[int, ...], Range]:
        own = self._own_leads()
        others = tuple(lead for lead in range(len(self.review.info.lead_names)) if lead not in own)
        lanes = [(lead,) for lead in own] + ([others] if others else [])
        tops = (3 + row * self._pitch_px for row in range(len(lanes)))
        return {leads: (top, top + _LANE_PX - 3) for leads, top in zip(lanes, tops, strict=True)}

    @property
    def _pitch_px(self) -> int:
        return _LANE_PX + (_OVERLAY_PX if self.review.comparison.overlay else 0)

    def _fit_height(self) -> None:
        least_px = 36 if self.review.comparison.overlay else 24
        self.setFixedHeight(max(len(self._lanes()) * self._pitch_px + 5, least_px))
        self.redraw()

    def _in_view(self, episodes: Sequence[Episode]) -> list[Episode]:
        start_s, end_s = self.range_s
        return [each for each in episodes if each.end_s >= start_s and each.onset_s <= end_s]

    def update_items(self) -> None:
        theme = self.theme
        marks = self.review.marks
        overlay = self.review.comparison.overlay
        lanes = self._lanes()
        self._lane_of = lane_of = {lead: heights for leads, heights in lanes.items() for lead in leads}
        self.show_range((0, self.height()))
        self._edge.hide()
        self._backs.set_shades(
            *(Shade(np.array([self.range_s]), theme.raised, each) for each in lanes.values())
        )
        self.unmeasured.set_rows(marks, theme, list(lanes.items()))
        episodes = self._in_view(self.review.analysis.episodes)
        is_crowded = self.is_crowded(len(episodes))
        self._bars.set_episodes(episodes, lane_of, theme, self.review.words, is_crowded=is_crowded)
        positional = self._in_view(self.review.analysis.positional_changes or ())
        self._positional.set_episodes(positional, lane_of, theme, self.review.words)
        self._crowd.set_shades(*(self._crowd_shades(lane_of) if is_crowded else ()))
        under = {lead: (bottom + 2, bottom + 5) for lead, (_, bottom) in lane_of.items()}
        self._compared.set_episodes(self._in_view(overlay.episodes if overlay else ()), under, theme)
        self.legend.set_parts(self._gutter(lanes))

    def _crowd_shades(self, lane_of: dict[int, Range]) -> list[Shade]:
        """Bars this narrow cannot be hollow, so the rate-related ones are half as tall."""
        standing = self.review.marks.standing_episodes
        shades = []
        for lead, (top, bottom) in lane_of.items():
            for is_kind, inset_px in ((standing.is_ischemic, 0), (~standing.is_ischemic, 4)):
                spans_s = merged(standing.spans_s[is_kind & (standing.lead == lead)])
                shades.append(Shade(spans_s, self.theme.lead(lead), (top + inset_px, bottom - inset_px)))
        return shades

    def _gutter(self, lanes: dict[tuple[int, ...], Range]) -> list[Label | Patch]:
        theme = self.theme
        parts = self.heading()
        room_px = GUTTER_PX - text_width(self.title, True) - 22
        for (lead, *others), heights in lanes.items():
            is_active = lead == self.view.lead
            name = shortened("Others" if others else self.review.info.lead_names[lead], room_px, is_active)
            colour = theme.muted if others else theme.lead(lead)
            parts.append(Label(GUTTER_PX - 5, sum(heights) / 2, name, colour, RIGHT, is_active))
        if overlay := self.review.comparison.overlay:
            parts += [
                Patch(QRectF(10, 25, 10, 3), theme.text),
                Label(24, 26, shortened(overlay.name, 72), theme.muted),
            ]
        return parts

    def update_cursor_items(self) -> None:
        super().update_cursor_items()
        cursor = self.review.cursor
        # A near miss has no bar, and shows only while it is in hand.
        episode = cursor.episode or (cursor.check.episode if cursor.check else None)
        frame = self.box.frame
        spans_s = np.array([(episode.onset_s, episode.end_s)] if episode else np.empty((0, 2)))
        lane = frame.row(self._lane_of.get(episode.lead) if episode else None)
        bars = (bar.adjusted(-2, -1, 1, 0) & frame.rect for bar in frame.bands(spans_s, lane, MIN_BAR_PX))
        self._outline.set_parts(stroke for bar in bars if bar for stroke in outline(bar, self.theme.text))
        self._bars.movable = self.review.model.can_edit

    def _tip(self, episode: Episode) -> str:
        return self.review.words.episode(episode)

    def _positional_tip(self, change: Episode) -> str:
        return (
            f"Positional change, not counted: {self.review.words.peak(change.extremum_uv, change.duration_s)}"
        )

    def _compared_tip(self, episode: Episode) -> str:
        overlay = self.review.comparison.overlay
        return f"{overlay.name}: {self._tip(episode)}" if overlay else ""

    def _pick(self, episode: Episode, event: MouseClickEvent) -> None:
        event.accept()
        self.review.navigation.pick_episode(episode)
        if event.double():
            self.review.navigation.zoom_to((episode.onset_s, episode.end_s))

    def _drag_edge(self, episode: Episode, is_onset: bool, event: MouseDragEvent) -> None:
        time_s = self.time_at(event.scenePos())
        self._edge.set_level(time_s, self.theme.manual, DASHED)
        self._edge.setVisible(not event.isFinish())
        if event.isFinish():
            self.review.corrections.move_edge(episode, is_onset, time_s)

    def _activate_lane(self, pixel: QPointF) -> None:
        row = int(pixel.y() - 1) // self._pitch_px
        leads = self._own_leads()
        if 0 <= row < len(leads):
            self.view.activate(leads[row])

    def click(self, pixel: QPointF) -> None:
        self._activate_lane(pixel)
        super().click(pixel)

    def drag(self, event: MouseDragEvent) -> None:
        if event.isFinish():
            self._activate_lane(event.buttonDownScenePos())
        super().drag(event)
