"""What leaves the window: the report, the tables and pictures. One switch keeps identifiers out of all."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QApplication, QWidget

from stcore.errors import IsolineError
from stcore.export.folder import file_name
from stcore.export.whole_file import refuse_to_replace
from stcore.job import Job
from stcore.results.reviewed import Reviewed

from ..dialogs import files
from ..dialogs.message import MessageDialog
from .pictures import image_of, save_picture

if TYPE_CHECKING:
    from stcore.measure.averages import Averager

    from .main_window import Window


class Exporting:
    def __init__(self, window: "Window") -> None:
        self._window = window
        self._folder = Path.home()

    def report(self) -> None:
        study = self._window.review.study

        def gather(job: Job) -> "tuple[Reviewed, Averager]":
            reviewed = study.reviewed(job)
            return reviewed, study.pipeline.averager(reviewed.analysis)

        self._window.review.run(gather, self._show_report)

    def _show_report(self, gathered: "tuple[Reviewed, Averager]") -> None:
        from ..dialogs.report_preview import ReportDialog

        if not self._window.is_free:
            return
        review, (reviewed, averager) = self._window.review, gathered
        recording = review.study.pipeline.recording
        dialog = ReportDialog(self._window, reviewed, recording, averager, anonymous=review.options.anonymous)
        dialog.saved.connect(self._saved)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def tables(self) -> None:
        """Write the files into a folder named after the recording, as the command line does."""
        window = self._window
        if not (parent := files.choose_folder(window, "Export into a new folder within", self._folder)):
            return
        review = window.review
        folder, anonymous = parent / self._name(), review.options.anonymous

        def export() -> None:
            review.run(
                lambda job: review.study.export(folder, job, anonymous=anonymous),
                lambda _: self._saved(folder),
            )

        if (folder / "summary.json").exists():
            text = f"{folder} already holds an export."
            MessageDialog(window, "Replace the export?", text, {"Replace": export}).open()
        else:
            export()

    def save_picture(self, pane: str | None = None) -> None:
        suggested = self._folder / f"{self._name()}-{(pane or 'window').lower().replace(' ', '-')}"
        if path := files.choose_picture(self._window, suggested):
            try:
                refuse_to_replace([path], self._window.review.study.sources)
                save_picture(self._widgets(pane), path)
            except IsolineError as error:
                self._window.complain(error)
            else:
                self._saved(path)

    def copy_picture(self, pane: str | None = None) -> None:
        QApplication.clipboard().setImage(image_of(self._widgets(pane)))
        self._window.status.say("The picture is on the clipboard.")

    def _widgets(self, pane: str | None) -> list[QWidget]:
        return self._window.page.pictures()[pane] if pane else [self._window]

    def _name(self) -> str:
        return file_name(self._window.review.shown.analysis.info.name)

    def _saved(self, path: Path) -> None:
        self._folder = path.parent
        # A path may name the patient, and the status line is in the next screenshot.
        is_anonymous = self._window.preferences.options.anonymous
        self._window.status.say("Saved without patient identifiers." if is_anonymous else f"Saved {path}")
