"""The words around an average beat: a heading with its readings, the markers' names, and a footer."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QRectF

from stcore.edits.wording import counted, signed
from stcore.results.edit_values import PointName
from stcore.results.references import Origin

from ...presentation.scale import Scale
from ...presentation.wording import Wording
from ...widgets.theme import Theme
from .beat_layout import FULL_HEAD_PX
from .items.legend import Patch
from .style import CENTRE, LEFT, LINE_PX, RIGHT, Label, shortened, tinted

if TYPE_CHECKING:
    from ...review.beat_source import MarkedBeat, Markers

PADDING_PX = 6
FOOT_PX = 17
# A heading narrower than this has the level as a bare number.
NARROW_PX = 120
# The names of the outer markers lean away from J's, which stands between them.
_LEAN_PX = 6
_KEY_PX = 10


@dataclass(frozen=True)
class PointMove:
    """A marker's drag."""

    point: PointName
    by_ms: float
    # None for all leads.
    lead: int | None
    is_off_pane: bool


@dataclass(frozen=True)
class BeatCaptions:
    beat: "MarkedBeat | None"
    # As drawn, and so with the move.
    markers: "Markers | None"
    move: PointMove | None
    active_lead: int
    words: Wording
    theme: Theme

    def _measured(self, lead: int) -> "Markers | None":
        return self.markers if self.markers and np.isfinite(self.markers.level_uv[lead]) else None

    def lacks_level(self, lead: int) -> bool:
        """Return whether this lead has no level although its beat is of a shape that is measured."""
        return bool(self.beat and not self.beat.unmeasured_shape and not self._measured(lead))

    def colour(self, point: PointName, lead: int) -> str:
        is_moving = self.move and self.move.point == point and self.move.lead in (None, lead)
        is_manual = self.beat and self.beat.is_manual(point, lead)
        return self.theme.manual if is_moving or is_manual else self.theme.text

    def heading(self, tile: QRectF, lead: int) -> list[Label | Patch]:
        theme = self.theme
        is_active = lead == self.active_lead
        parts: list[Label | Patch] = [Patch(tile, tinted(theme.lead(lead), 0.16 if is_active else 0.06))]
        if is_active:
            parts.append(Patch(QRectF(tile.left(), tile.top(), 2, tile.height()), theme.lead(lead)))
        room = tile.adjusted(PADDING_PX, 0, -PADDING_PX, 0)
        y = room.top() + min(room.height() / 2, 9)
        readings = self._readings(room, y, lead)
        name_px = (readings[0].left - 2 if readings else room.right()) - room.left()
        name = shortened(self.words.info.lead_names[lead], name_px, bold=True)
        return [*parts, *readings, Label(room.left(), y, name, theme.lead(lead), bold=True)]

    def _readings(self, room: QRectF, y: float, lead: int) -> list[Label]:
        """Return the level, and under it the deviation and the slope if there is room."""
        if (markers := self._measured(lead)) is None:
            return []
        words = self.words
        level_uv = markers.level_uv[lead]
        is_wide = room.width() + 2 * PADDING_PX >= NARROW_PX
        text = f"ST {words.level(level_uv)}" if is_wide else words.number(level_uv)
        level = Label(room.right(), y, text, self.theme.text, RIGHT, bold=True)
        if room.height() < FULL_HEAD_PX:
            return [level]
        text = f"Δ {words.level(markers.deviation_uv[lead])}"
        deviation = Label(room.right(), y + LINE_PX, text, self.theme.text, RIGHT)
        slope = shortened(markers.slope_term(lead), deviation.left - room.left() - 2, at_end=True)
        return [level, deviation, Label(room.left(), deviation.y, slope, self.theme.muted)]

    def marker_names(self, lead: int, ms: Scale, y: float) -> list[Label]:
        if (markers := self._measured(lead)) is None:
            return []
        names = (
            ("IRP", float(markers.irp_ms[lead]), self.colour("irp", lead), RIGHT, _LEAN_PX),
            ("J", markers.j_ms, self.colour("j", lead), CENTRE, 0),
            ("ST", markers.st_ms, self.theme.muted, LEFT, -_LEAN_PX),
        )
        return [
            Label(round(ms.px(at_ms)) + shift_px, y, name, colour, align, bold=colour == self.theme.manual)
            for name, at_ms, colour, align, shift_px in names
            if ms.low <= at_ms <= ms.high
        ]

    def positions(self, lead: int) -> str:
        if (markers := self._measured(lead)) is None:
            return ""
        irp, j = (signed(round(float(at_ms))) for at_ms in (markers.irp_ms[lead], markers.j_ms))
        return f"IRP at {irp} ms and J at {j} ms from the fiducial point"

    def footer(self, pane: QRectF, note: str) -> list[Label | Patch]:
        """Return what the beat is made of with a note at the right, or else what the drag would do."""
        theme = self.theme
        y = pane.bottom() - FOOT_PX / 2 - 1
        if move := self.move:
            moved = f"{move.point.upper()} moved by {signed(move.by_ms)} ms"
            return [
                Label(
                    PADDING_PX,
                    y,
                    "Let go here to cancel" if move.is_off_pane else moved,
                    theme.manual,
                    bold=True,
                )
            ]
        right = Label(pane.right() - PADDING_PX, y, note, theme.muted, RIGHT)
        room_px = right.left - 2 * PADDING_PX
        if not (self.beat and self.markers):
            return [right]
        if shape := self.beat.unmeasured_shape:
            text = f"Shape {shape.number}, {shape.kind}: not measured"
            return [right, Label(PADDING_PX, y, shortened(text, room_px), theme.warning)]
        beats = counted(self.beat.counts[self.active_lead], "beat")
        text = f"{beats}, J+{self.markers.st_ms - self.markers.j_ms:.0f} ms"
        count = Label(PADDING_PX, y, shortened(text, room_px), theme.muted)
        pair = self.beat.comparison
        if (reference_s := pair.reference_s[self.active_lead]) is not None:
            # The mean of the quiet beats around has no time of its own.
            name = "reference beat" + (
                "" if pair.origin == Origin.QUIET else f" {self.words.time(reference_s)}"
            )
            colour = theme.manual if pair.origin in (Origin.CHOSEN, Origin.HELD) else theme.muted
            key = Patch(QRectF(count.right + 2 * PADDING_PX, y - 1, _KEY_PX, 2), theme.faint)
            reference = Label(key.rect.right() + 4, y, name, colour)
            if reference.right < right.left - PADDING_PX:
                return [right, count, key, reference]
        return [right, count]
