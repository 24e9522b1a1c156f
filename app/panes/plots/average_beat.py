"""The average beat at the cursor on ECG paper, a panel for each lead on show."""

from PySide6.QtCore import QPointF, QRectF

from ...presentation.wording import paper_text
from ...review.review import Review
from .beat_captions import FOOT_PX, NARROW_PX, PADDING_PX
from .beat_layout import USUAL_BEFORE_MS, BeatLayout, beat_columns, lay_out
from .items.legend import Patch
from .marked_beat import MarkedBeatPane
from .style import Label

# An IRP before the P wave needs more of the beat in view.
_LONG_BEFORE_MS = 400
_BESIDE_IRP_MS = 25


class AverageBeatPane(MarkedBeatPane):
    title = "Average beat"

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self.setMinimumSize(300, 110)

    def arrange(self) -> BeatLayout:
        room = QRectF(PADDING_PX, 5, self.width() - 2 * PADDING_PX, self.height() - FOOT_PX - 5)
        columns = beat_columns(self.view.leads, self.review.info.lead_names)
        beat = self.review.close_up.beat
        is_irp_early = (
            beat and (beat.analysis.points.irp_ms[beat.beat] < _BESIDE_IRP_MS - USUAL_BEFORE_MS).any()
        )
        before_ms = _LONG_BEFORE_MS if is_irp_early else USUAL_BEFORE_MS
        # Several rows of leads are a survey, and a shape that is not measured has no ST segment to read.
        is_read = beat and not beat.unmeasured_shape and len(columns[0]) == 1
        levels_uv = beat.markers().level_uv if beat and is_read else None
        return lay_out(room, columns, self.extent_uv(), self.review.options, before_ms, levels_uv=levels_uv)

    def update_items(self) -> None:
        layout = self.arrange()
        captions = self.captions()
        while len(self.boxes) < len(layout.panels):
            self.add(self.new_box())
        for index, box in enumerate(self.boxes):
            box.setVisible(index < len(layout.panels))
        parts: list[Label | Patch] = []
        for box, panel in zip(self.boxes, layout.panels, strict=False):
            box.show_panel(panel, layout.mm_px, self.theme)
            parts += [*self.show_beat(box, captions), *captions.heading(panel.head, panel.lead)]
            if panel.cell.bottom() > panel.plot.bottom():
                parts += captions.marker_names(panel.lead, panel.ms, panel.plot.bottom() + 8)
        scale = paper_text(layout.speed_mm_per_s, layout.gain_mm_per_mv)
        if layout.panels[0].head.width() < NARROW_PX:
            scale = f"ST in {self.review.words.unit}; {scale}"
        self.legend.set_parts([*parts, *captions.footer(QRectF(self.rect()), scale), *self.missing_beat()])

    def click(self, pixel: QPointF) -> None:
        for panel in self.arrange().panels:
            if panel.cell.contains(pixel):
                self.view.activate(panel.lead)
