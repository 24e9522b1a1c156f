"""The report on screen, with its choices, and buttons to save and to print it."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QLocale, QSettings, Qt, Signal
from PySide6.QtGui import QKeySequence, QPageLayout, QPageSize
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QFileDialog,
    QGroupBox,
    QHBoxLayout,
    QLabel,
    QProgressDialog,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from stcore.errors import IsolineError
from stcore.job import CancelledError, Job
from stcore.measure.averages import Averager
from stcore.recording.base import Recording
from stcore.results.reviewed import ANONYMOUS_NAME, Reviewed

from ..report.document import Report
from ..report.options import Paper, ReportOptions, Section
from ..report.output import PAGE_SIZES, print_report, write_pdf
from .message import MessageDialog
from .report_pages import ReportPages

_LETTER_COUNTRIES = (QLocale.Country.UnitedStates, QLocale.Country.Canada, QLocale.Country.Mexico)


class ReportDialog(QDialog):
    saved = Signal(Path)

    def __init__(
        self,
        parent: QWidget | None,
        reviewed: Reviewed,
        recording: Recording,
        averager: Averager,
        anonymous: bool = False,
    ) -> None:
        super().__init__(parent)
        self._sources = reviewed, recording, averager
        self._memory = QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "isoline", "report")
        self.setWindowTitle("Report")
        self._make_choices(anonymous)
        self.pages = ReportPages(Report(*self._sources, self.options))
        self.place, self.notice = QLabel(), QLabel(self.pages.report.font_notice)
        self.notice.setTextFormat(Qt.TextFormat.PlainText)
        self.notice.setWordWrap(True)
        self.save_button, self.print_button = QPushButton("&Save as PDF…"), QPushButton("&Print…")
        self._arrange()
        self.paper.currentIndexChanged.connect(self._choices_changed)
        for box in (*self.sections.values(), self.anonymous):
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
        return ReportOptions(list(Paper)[self.paper.currentIndex()], sections, self.anonymous.isChecked())

    def _make_choices(self, anonymous: bool) -> None:
        usual = Paper.LETTER if QLocale().territory() in _LETTER_COUNTRIES else Paper.A4
        self.paper = QComboBox()
        self.paper.setAccessibleName("Paper")
        self.paper.addItems([paper.title for paper in Paper])
        self.paper.setCurrentText(str(self._memory.value("paper", usual.title)))
        self.sections = {section: QCheckBox(section.heading) for section in Section}
        for section, box in self.sections.items():
            box.setChecked(bool(self._memory.value(f"sections/{section}", True, bool)))
        if not self._sources[0].strips:
            self.sections[Section.STRIPS].setEnabled(False)
            self.sections[Section.STRIPS].setToolTip("No strip has been added to the report.")
        self.anonymous = QCheckBox("Leave out patient &identifiers")
        if anonymous or self._sources[0].is_anonymous:
            self.anonymous.setChecked(True)
            self.anonymous.setEnabled(False)
            self.anonymous.setToolTip("The window's switch leaves them out of every export.")

    def _arrange(self) -> None:
        side = QVBoxLayout()
        for title, widgets in (
            ("After the summary page", self.sections.values()),
            ("Paper", [self.paper]),
            ("Privacy", [self.anonymous]),
        ):
            group = QGroupBox(title)
            inside = QVBoxLayout(group)
            for widget in widgets:
                inside.addWidget(widget)
            side.addWidget(group)
        side.addStretch()
        close = QPushButton("Close")
        close.clicked.connect(self.reject)
        for each in (self.notice, self.place, self.save_button, self.print_button, close):
            side.addWidget(each)
        self.save_button.setDefault(True)
        layout = QHBoxLayout(self)
        layout.addWidget(self.pages, 1)
        layout.addLayout(side)
        screen = self.screen().availableSize()
        self.resize(min(1120, screen.width() - 40), screen.height() - 70)

    def _choices_changed(self) -> None:
        options = self.options
        self._memory.setValue("paper", options.paper.title)
        for section in Section:
            self._memory.setValue(f"sections/{section}", section in options.sections)
        self.pages.show_report(Report(*self._sources, options))
        self.notice.setText(self.pages.report.font_notice)

    def _show_place(self) -> None:
        self.place.setText(f"Page {self.pages.current_page + 1} of {self.pages.report.page_count}")

    def _save(self) -> None:
        recording = self._sources[1]
        stem = ANONYMOUS_NAME if self.options.anonymous else recording.path.stem
        folder = Path(str(self._memory.value("folder", recording.path.parent)))
        suggested = str(folder / f"{stem}-report.pdf")
        name, _ = QFileDialog.getSaveFileName(self, "Save the report", suggested, "PDF (*.pdf)")
        if not name:
            return
        path = Path(name if name.lower().endswith(".pdf") else f"{name}.pdf")
        if path != Path(name) and path.exists():
            self.notice.setText(f"Not saved: {path.name} exists. Choose it by its whole name to replace it.")
        elif self._carry_out(lambda job: write_pdf(self.pages.report, path, job), f"Saved as {path.name}"):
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
