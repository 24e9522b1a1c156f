"""The whole report: its sections on pages, each page in its frame."""

from collections.abc import Callable
from datetime import datetime

from PySide6.QtCore import QRectF
from PySide6.QtGui import QFontDatabase, QImage, QPainter

from stcore.errors import IsolineError
from stcore.results.phrases import sentence_case
from stcore.results.report_ecg import ReportEcg
from stcore.results.reviewed import Reviewed
from stcore.version import NOT_A_DEVICE

from .brief import brief_pages
from .ecg_strip import chosen_strip_blocks
from .episode_details import episode_detail_blocks
from .episode_table import episode_table_blocks
from .flow import WIDTH_MM, Block, heading, paginate, together, total_height
from .hourly import hourly_blocks
from .identity import revision_text
from .key_ecg import key_ecg_blocks
from .method import method_blocks
from .options import ReportOptions, Section
from .page_one import page_one
from .rhythm import rhythm_blocks
from .sheet import FRAME, HEAVY, Sheet
from .subject import DOUBT_MARK, Subject, date_and_time
from .symptoms import symptom_blocks, symptom_strips
from .text import BODY, DOTS_PER_MM, NOTE, STRONG, lacks_font, width_mm
from .trends import trend_blocks

_SECTIONS: dict[Section, Callable[[Subject], list[Block]]] = {
    Section.RHYTHM: rhythm_blocks,
    Section.SYMPTOMS: symptom_blocks,
    Section.EPISODES: episode_table_blocks,
    Section.DETAILS: episode_detail_blocks,
    Section.STRIPS: chosen_strip_blocks,
    Section.ECG: key_ecg_blocks,
    Section.TRENDS: trend_blocks,
    Section.HOURLY: hourly_blocks,
    Section.METHOD: method_blocks,
}
# A section shorter than this starts a new page rather than be cut.
_UNDIVIDED_MM = 90
# From the edges of the paper.
_HEADER_MM = 9.0
_BODY_TOP_MM = 17.5
_BODY_BOTTOM_MM = 16.0
_FOOTER_MM = 12.5


class Report:
    """Lays the pages out when it is made, and paints any of them when asked. Needs a QGuiApplication."""

    def __init__(self, reviewed: Reviewed, ecg: ReportEcg | None, options: ReportOptions) -> None:
        if not QFontDatabase.families():
            raise IsolineError(
                "the report needs a font, and Qt finds none; install one or set QT_QPA_FONTDIR"
            )
        self.paper = options.paper
        self._letterhead = options.letterhead
        self._subject = Subject(reviewed.anonymous() if options.anonymous else reviewed, ecg, options.in_mm)
        self._made = datetime.now()
        body_mm = self.paper.value[1] - _BODY_TOP_MM - _BODY_BOTTOM_MM
        blocks, has_diary = page_one(self._subject, options.letterhead, body_mm)
        if options.is_brief:
            self._pages = brief_pages(self._subject, blocks, body_mm)
            return
        sections = _SECTIONS | ({Section.SYMPTOMS: symptom_strips} if has_diary else {})
        for section, make in sections.items():
            if section in options.sections and (content := make(self._subject)):
                content = [heading(section.heading), *content]
                blocks += together(content) if total_height(content) < _UNDIVIDED_MM else content
        self._pages = paginate(blocks, body_mm)

    @property
    def page_count(self) -> int:
        return len(self._pages)

    @property
    def notice(self) -> str:
        """What to tell the user if the logo or some of the study's text cannot be printed; else empty."""
        reviewed = self._subject.reviewed
        info = self._subject.info
        texts = [*vars(reviewed.patient).values(), reviewed.conclusion, info.name, self._letterhead.text]
        texts += [event.text for event in info.events]
        texts += [reviewed.sign_off.reader] if reviewed.sign_off else []
        notices = []
        if any(map(lacks_font, set("".join(texts)))):
            notices.append(
                "Letters that no installed font has are printed as [U+…] codes. Install a font that has them."
            )
        if self._letterhead.logo and QImage.fromData(self._letterhead.logo).isNull():
            notices.append("The clinic's logo is damaged, and has been left out.")
        return " ".join(notices)

    def paint(self, painter: QPainter, page: int, pixels_per_mm: float) -> None:
        """Paint a page, counted from 0, with the corner of the paper at the painter's origin."""
        painter.save()
        try:
            painter.scale(pixels_per_mm / DOTS_PER_MM, pixels_per_mm / DOTS_PER_MM)
            sheet = Sheet(painter)
            paper_width, paper_height = self.paper.value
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
        reviewed = self._subject.reviewed
        info = self._subject.info
        applies = {
            "SUPERSEDED": reviewed.is_superseded,
            "AMENDED": reviewed.amendment,
            "DRAFT": not reviewed.sign_off,
            "SYNTHETIC": info.is_synthetic,
        }
        stamps = [stamp for stamp in applies if applies[stamp]]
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
        sheet.text(WIDTH_MM - 22, 0.8, f"Printed on {date_and_time(self._made)}", NOTE, "right")
        if sign_off := self._subject.reviewed.sign_off:
            sheet.text(0, 0.8 + NOTE.line_mm, sentence_case(revision_text(sign_off)), NOTE)
        if self._subject.info.start_clock_s is None:
            sheet.text(WIDTH_MM, 0.8 + NOTE.line_mm, "Times are elapsed since the start.", NOTE, "right")
        if doubts := self._subject.doubts:
            caution = f"{DOUBT_MARK} Caution, {doubts}: the direction or size may be wrong."
            sheet.text(0, -NOTE.line_mm - 0.2, caution, NOTE, most_mm=WIDTH_MM)
        sheet.text(WIDTH_MM, 0.8, f"Page {page + 1} of {self.page_count}", NOTE, "right")
