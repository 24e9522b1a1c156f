"""The average beats before and after a shift. A change of position changes the QRS with the ST level."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QRectF

from stcore.results import Shift

from ...presentation.wording import paper_text
from ...review.close_up import WaveRequest
from ...review.review import Review
from .beat_box import BeatBox
from .beat_layout import lay_out, widened
from .items.base import Pool
from .items.legend import Patch
from .pane import Pane
from .style import LINE_PX, RIGHT, Label, shortened, text_width

if TYPE_CHECKING:
    from ...review.beat_source import BeatsBeside

_MAX_LEADS = 3


class ShiftBeats(Pane):
    title = "Before and after the shift"

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self.setMinimumSize(150, 80)
        self._shift: Shift | None = None
        self._boxes = Pool(self.add, BeatBox)
        self._beats: WaveRequest[BeatsBeside] = review.close_up.request(self.redraw)
        review.model.analysis_changed.connect(self.redraw)

    def show_shift(self, shift: Shift | None) -> None:
        if shift != self._shift:
            self._shift = shift
            self.redraw()
        self.setVisible(shift is not None)

    def ask_for_waves(self) -> None:
        if shift := self._shift:
            self._beats.ask(shift, lambda waves, job: waves.beats_beside(shift))

    def update_items(self) -> None:
        theme = self.theme
        words = self.review.words
        beats = self._beats.result
        if beats is None or beats.shift != self._shift:
            self._boxes.take(0)
            self.legend.set_parts([self.message(self._beats.problem or "Reading…")])
            return
        steps_uv = beats.shift.step_uv
        largest = sorted(self.view.leads, key=lambda lead: -abs(steps_uv[lead] or 0))[:_MAX_LEADS]
        room = QRectF(0, 0, self.width(), self.height() - LINE_PX)
        extent_uv = widened(self.review.close_up.extent_uv, beats.before_uv, beats.after_uv)
        columns = [[lead] for lead in sorted(largest)]
        layout = lay_out(room, columns, extent_uv, self.review.options, head_px=LINE_PX + 2)
        y = self.height() - LINE_PX / 2
        key = Label(14, y, "before, and after in colour", theme.muted)
        scale = Label(
            self.width(), y, paper_text(layout.speed_mm_per_s, layout.gain_mm_per_mv), theme.muted, RIGHT
        )
        parts: list[Label | Patch] = [Patch(QRectF(0, y - 1, 10, 2), theme.faint), key]
        parts += [scale] if scale.left > key.right + 6 else []
        for box, panel in zip(self._boxes.take(len(columns)), layout.panels, strict=True):
            lead = panel.lead
            head = panel.head
            box.show_panel(panel, layout.mm_px, theme)
            box.show_waves(beats.time_ms, beats.after_uv[lead], beats.before_uv[lead], theme)
            text = words.level(steps_uv[lead])
            name = shortened(
                self.review.info.lead_names[lead], head.width() - text_width(text) - 8, bold=True
            )
            parts.append(title := Label(head.left(), head.center().y(), name, theme.lead(lead), bold=True))
            parts.append(Label(title.right + 6, title.y, text, theme.text))
        self.legend.set_parts(parts)
