"""The report on screen, with its choices, and buttons to save and to print it."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QSettings, Qt, Signal
from PySide6.QtGui import QKeySequence, QPageLayout, QPageSize
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QFileDialog,
    QGroupBox,
    QProgressDialog,
    QPushButton,
    QWidget,
)

from stcore.errors import IsolineError
from stcore.results.report_ecg import ReportEcg
from stcore.results.reviewed import ANONYMOUS_NAME, Reviewed
from stcore.runtime.job import CancelledError, Job

from ..clinic import Clinic, stored_clinic
from ..presentation.stationery import Paper
from ..report.document import Report
from ..report.options import ReportOptions, Section
from ..report.output import PAGE_SIZES, print_report, write_pdf
from ..widgets.controls import STRETCH, column, label, row
from .clinic_settings import usual_paper
from .message import MessageDialog
from .report_pages import ReportPages

_MARGINS_PX = 10, 10, 10, 10


class ReportDialog(QDialog):
    saved = Signal(Path)

    def __init__(
        self,
        parent: QWidget | None,
        reviewed: Reviewed,
        ecg: ReportEcg | None,
        sources: Sequence[Path],
        clinic: Clinic,
        anonymous: bool = False,
    ) -> None:
        """`sources` are the study and its recording. A signed revision keeps the clinic that signed it."""
        super().__init__(parent)
        self.reviewed = reviewed
        self._ecg = ecg
        self._sources = sources
        self._clinic = stored_clinic(reviewed) or clinic
        self._memory = QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "isoline", "report")
        self.setWindowTitle("Report")
        self._make_choices(anonymous)
        self.pages = ReportPages(Report(self.reviewed, self._ecg, self.options))
        self.place = label()
        self.notice = label(self.pages.report.notice, wrap=True)
        self.save_button = QPushButton("&Save as PDF…")
        self.print_button = QPushButton("&Print…")
        self._arrange()
        self.paper.currentIndexChanged.connect(self._choices_changed)
        for box in (self.brief, *self.sections.values(), self.in_mm, self.anonymous):
            box.toggled.connect(self._choices_changed)
        self.pages.scrolled.connect(self._show_place)
        self.save_button.clicked.connect(self._save)
        self.print_button.clicked.connect(self._print)
        self.save_button.setShortcut(QKeySequence.StandardKey.Save)
        self.print_button.setShortcut(QKeySequence.StandardKey.Print)
        self.pages.setFocus()

    @property
    def options(self) -> ReportOptions:
        sections = frozenset(section for section, box in self.sections.items() if box.isChecked())
        paper = list(Paper)[self.paper.currentIndex()]
        return ReportOptions(
            paper,
            sections,
            anonymous=self.anonymous.isChecked(),
            in_mm=self.in_mm.isChecked(),
            letterhead=self._clinic.letterhead,
            is_brief=self.brief.isChecked(),
        )

    def _make_choices(self, anonymous: bool) -> None:
        self.paper = QComboBox()
        self.paper.setAccessibleName("Paper")
        self.paper.addItems([paper.title for paper in Paper])
        remembered = str(self._memory.value("paper", usual_paper().title))
        self.paper.setCurrentText(self._clinic.paper.title if self._clinic.paper else remembered)
        self.in_mm = QCheckBox("ST figures in &mm")
        self.in_mm.setChecked(self._clinic.in_mm)
        self.brief = QCheckBox("&Brief: at most two pages")
        self.brief.setToolTip("The summary page, and the strips that matter most.")
        self.brief.setChecked(bool(self._memory.value("brief", False, bool)))
        self.sections = {section: QCheckBox(section.heading) for section in Section}
        for section, box in self.sections.items():
            box.setChecked(bool(self._memory.value(f"sections/{section}", True, bool)))
        analysis = self.reviewed.analysis
        for section, content, why_empty in (
            (Section.STRIPS, self.reviewed.strips, "No strip has been added to the report."),
            (Section.SYMPTOMS, analysis.info.events, "The diary is empty."),
            (Section.RHYTHM, analysis.rhythm_flags, "There is no rhythm flag."),
        ):
            self.sections[section].setEnabled(bool(content))
            self.sections[section].setToolTip("" if content else why_empty)
        self.anonymous = QCheckBox("Leave out patient &identifiers")
        if anonymous or self.reviewed.is_anonymous:
            self.anonymous.setChecked(True)
            self.anonymous.setEnabled(False)
            self.anonymous.setToolTip("The window's switch leaves them out of every export.")

    def _arrange(self) -> None:
        after, paper = QGroupBox("After the summary page"), QGroupBox("Paper, unit and privacy")
        after.setLayout(column(*self.sections.values(), gap=3, margins=_MARGINS_PX))
        paper.setLayout(column(self.paper, self.in_mm, self.anonymous, gap=3, margins=_MARGINS_PX))
        after.setDisabled(self.brief.isChecked())
        self.brief.toggled.connect(after.setDisabled)
        close = QPushButton("Close")
        close.clicked.connect(self.reject)
        self.save_button.setDefault(True)
        above = row(self.pages, column(self.brief, after, paper, STRETCH, gap=6))
        above.setStretch(0, 1)
        below = row(self.place, self.notice, self.save_button, self.print_button, close)
        below.setStretch(1, 1)
        self.setLayout(column(above, below, gap=6, margins=_MARGINS_PX))
        screen = self.screen().availableSize()
        self.resize(min(1120, screen.width() - 40), screen.height() - 70)

    def _choices_changed(self) -> None:
        options = self.options
        self._memory.setValue("paper", options.paper.title)
        self._memory.setValue("brief", options.is_brief)
        for section in Section:
            self._memory.setValue(f"sections/{section}", section in options.sections)
        self.pages.show_report(Report(self.reviewed, self._ecg, options))
        self.notice.setText(self.pages.report.notice)

    def _show_place(self) -> None:
        self.place.setText(f"Page {self.pages.current_page + 1} of {self.pages.report.page_count}")

    def _save(self) -> None:
        # The recording if it is there, and else the study.
        source = self._sources[:2][-1]
        stem = ANONYMOUS_NAME if self.options.anonymous else source.stem
        folder = Path(str(self._memory.value("folder", source.parent)))
        suggested = str(folder / f"{stem}-report.pdf")
        name, _ = QFileDialog.getSaveFileName(self, "Save the report", suggested, "PDF (*.pdf)")
        if not name:
            return
        path = Path(name if name.lower().endswith(".pdf") else f"{name}.pdf")
        if path != Path(name) and path.exists():
            self.notice.setText(f"Not saved: {path.name} exists. Choose it by its whole name to replace it.")
        elif self._carry_out(
            lambda job: write_pdf(self.pages.report, path, job, self._sources), f"Saved as {path.name}"
        ):
            self._memory.setValue("folder", str(path.parent))
            self.saved.emit(path)

    def _print(self) -> None:
        printer = QPrinter(QPrinter.PrinterMode.HighResolution)
        printer.setPageSize(QPageSize(PAGE_SIZES[self.options.paper]))
        printer.setPageOrientation(QPageLayout.Orientation.Portrait)
        dialog = QPrintDialog(printer, self)
        dialog.setMinMax(1, self.pages.report.page_count)
        if not dialog.exec():
            return
        # The paper chosen at the printer wins, since a report is never scaled to fit.
        for paper, size in PAGE_SIZES.items():
            if printer.pageLayout().pageSize().id() == size:
                self.paper.setCurrentText(paper.title)
        self._carry_out(lambda job: print_report(self.pages.report, printer, job), "Sent to the printer")

    def _carry_out(self, work: Callable[[Job], None], done: str) -> bool:
        """Run with a progress bar that keeps the window alive. Say how it ended, and return whether well."""
        progress = QProgressDialog("Drawing the pages…", "Cancel", 0, 100, self)
        progress.setWindowModality(Qt.WindowModality.WindowModal)
        progress.setMinimumDuration(300)
        job = Job(lambda _, share: progress.setValue(int(100 * share)))
        progress.canceled.connect(job.cancel)
        try:
            work(job)
        except CancelledError:
            self.notice.setText("Cancelled")
            return False
        except IsolineError as error:
            MessageDialog(self, "The report could not be made", str(error)).open()
            return False
        finally:
            progress.reset()
            progress.deleteLater()
        self.notice.setText(done)
        return True
