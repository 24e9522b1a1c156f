"""The whole report: its sections on pages, each page in its frame."""

from collections.abc import Callable
from datetime import datetime

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from stcore.measure.averages import Averager
from stcore.recording.base import Recording
from stcore.results.reviewed import Reviewed
from stcore.version import NOT_A_DEVICE

from .ecg_strip import chosen_strip_blocks
from .episode_details import episode_detail_blocks
from .episode_table import episode_table_blocks
from .flow import WIDTH_MM, Block, heading, paginate, together, total_height
from .hourly import hourly_blocks
from .method import method_blocks
from .options import ReportOptions, Section
from .page_one import page_one_blocks
from .sheet import FRAME, HEAVY, Sheet
from .subject import Subject, moment
from .text import BODY, DOTS_PER_MM, NOTE, STRONG, lacks_font, width_mm
from .trends import trend_blocks

_SECTIONS: dict[Section, Callable[[Subject], list[Block]]] = {
    Section.TRENDS: trend_blocks,
    Section.HOURLY: hourly_blocks,
    Section.EPISODES: episode_table_blocks,
    Section.DETAILS: episode_detail_blocks,
    Section.STRIPS: chosen_strip_blocks,
    Section.METHOD: method_blocks,
}
# A section shorter than this starts a new page rather than be cut.
_UNDIVIDED_MM = 170
# From the edges of the paper.
_HEADER_MM, _BODY_TOP_MM, _BODY_BOTTOM_MM, _FOOTER_MM = 9.0, 17.5, 15.0, 12.5


class Report:
    """Lays the pages out when it is made, and paints any of them when asked. Needs a QGuiApplication."""

    def __init__(
        self,
        reviewed: Reviewed,
        recording: Recording | None,
        averager: Averager | None,
        options: ReportOptions,
    ) -> None:
        self.paper = options.paper
        self._subject = Subject(reviewed.anonymous() if options.anonymous else reviewed, recording, averager)
        self._made = datetime.now()
        body_mm = self.paper.value[1] - _BODY_TOP_MM - _BODY_BOTTOM_MM
        blocks = page_one_blocks(self._subject, body_mm)
        for section, make in _SECTIONS.items():
            if section in options.sections and (content := make(self._subject)):
                content = [heading(section.heading), *content]
                blocks += together(content) if total_height(content) < _UNDIVIDED_MM else content
        self._pages = paginate(blocks, body_mm)

    @property
    def page_count(self) -> int:
        return len(self._pages)

    @property
    def font_notice(self) -> str:
        """What to tell the user if this machine has no font for some of the study's text; else empty."""
        reviewed = self._subject.reviewed
        texts = [*vars(reviewed.patient).values(), reviewed.conclusion, self._subject.info.name]
        texts += [reviewed.sign_off.reader] if reviewed.sign_off else []
        if not any(map(lacks_font, set("".join(texts)))):
            return ""
        return "Letters that no installed font has are printed as [U+…] codes. Install a font that has them."

    def paint(self, painter: QPainter, page: int, pixels_per_mm: float) -> None:
        """Paint a page, counted from 0, with the corner of the paper at the painter's origin."""
        painter.save()
        try:
            painter.scale(pixels_per_mm / DOTS_PER_MM, pixels_per_mm / DOTS_PER_MM)
            sheet, (paper_width, paper_height) = Sheet(painter), self.paper.value
            left = (paper_width - WIDTH_MM) / 2
            with sheet.at(left, _HEADER_MM):
                self._draw_header(sheet)
            for y, block in self._pages[page]:
                with sheet.at(left, _BODY_TOP_MM + y):
                    block.draw(sheet)
            with sheet.at(left, paper_height - _FOOTER_MM):
                self._draw_footer(sheet, page)
        finally:
            painter.restore()

    def _draw_header(self, sheet: Sheet) -> None:
        reviewed, info = self._subject.reviewed, self._subject.info
        stamps = ["DRAFT"] * (not reviewed.sign_off) + ["SYNTHETIC"] * info.is_synthetic
        right = WIDTH_MM - sum(width_mm(stamp, STRONG) + 6 for stamp in stamps)
        patient = reviewed.patient
        name = patient.name.strip() or ("Anonymous" if reviewed.is_anonymous else "Patient not named")
        details = [f"ID {patient.identifier}"] * bool(patient.identifier)
        details += [f"born {patient.birth_date}"] * bool(patient.birth_date)
        if not patient.identifier and not reviewed.is_anonymous:
            details.append(f"recording {info.name}")
        # A long name gives way, since it is the identifier that tells two patients apart.
        detail = ", ".join(details)
        name_mm = sheet.text(0, 0, name, STRONG, most_mm=max(right - width_mm(detail, BODY) - 5, right / 3))
        sheet.text(name_mm + 3, 0, detail, BODY, most_mm=right - name_mm - 4)
        for stamp in reversed(stamps):
            stamp_mm = sheet.text(right + 4, 0, stamp, STRONG) + 4
            sheet.box(QRectF(right + 2, -0.4, stamp_mm, STRONG.line_mm + 0.6), HEAVY)
            right += stamp_mm + 2
        sheet.rule(0, WIDTH_MM, STRONG.line_mm + 1.4, FRAME)

    def _draw_footer(self, sheet: Sheet, page: int) -> None:
        sheet.rule(0, WIDTH_MM, 0, FRAME)
        sheet.text(0, 0.8, NOT_A_DEVICE, NOTE)
        if self._subject.info.start_clock_s is None:
            sheet.text(WIDTH_MM * 0.47, 0.8, "Times count from the start.", NOTE, "centre")
        sheet.text(WIDTH_MM - 26, 0.8, f"Made {moment(self._made)}", NOTE, "right")
        sheet.text(WIDTH_MM, 0.8, f"Page {page + 1} of {self.page_count}", NOTE, "right")
