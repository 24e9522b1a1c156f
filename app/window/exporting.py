"""What leaves the window: the report, the tables and pictures. One switch keeps identifiers out of all."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtWidgets import QApplication, QWidget

from stcore.errors import IsolineError
from stcore.export.folder import file_name
from stcore.files.whole_file import refuse_to_replace
from stcore.results.report_ecg import ReportEcg
from stcore.results.reviewed import Reviewed, SignOff
from stcore.runtime.job import Job

from ..dialogs import files
from ..dialogs.message import MessageDialog
from ..dialogs.pick import PickDialog
from ..review.model import StudyModel
from ..review.workspace import Workspace
from .forms import can_ask
from .pictures import image_of, save_picture


def _revision_text(sign_off: SignOff) -> str:
    when = f"{sign_off.when.astimezone():%d %b %Y at %H:%M}"
    kept = f"Fingerprint {sign_off.fingerprint}" if sign_off.fingerprint else "Its results were not kept"
    return f"Revision {sign_off.number}, signed by {sign_off.reader} on {when}\n{kept}"


class Exporting:
    def __init__(
        self,
        parent: QWidget,
        workspace: Workspace,
        pictures: Callable[[], Mapping[str, list[QWidget]]],
    ) -> None:
        """`pictures` gives what can be saved as a picture: for each name, the widgets from top to bottom."""
        self._parent = parent
        self._workspace = workspace
        self._pictures = pictures
        self._folder = Path.home()

    @property
    def _model(self) -> StudyModel:
        return self._workspace.open_review().model

    def report(self, revision: int | None = None) -> None:
        """Show the report of the study as it is, or of a signed revision."""
        study = self._model.study

        def gather(job: Job) -> tuple[Reviewed, ReportEcg | None]:
            reviewed = study.reviewed() if revision is None else study.revision(revision)
            return reviewed, study.report_ecg(reviewed)

        self._model.run(gather, lambda gathered: self._show_report(*gathered))

    def _show_report(self, reviewed: Reviewed, ecg: ReportEcg | None) -> None:
        from ..dialogs.report_preview import ReportDialog

        if not can_ask(self._workspace):
            return
        model = self._model
        clinic = model.preferences.clinic
        anonymous = model.options.anonymous
        dialog = ReportDialog(self._parent, reviewed, ecg, model.study.sources, clinic, anonymous=anonymous)
        dialog.saved.connect(self._saved)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def revisions(self) -> None:
        """Offer the signed revisions, the latest first, and show the report of the one that is chosen."""
        sign_offs = self._model.reviewed.sign_offs
        choices = {_revision_text(each): each.number for each in reversed(sign_offs)}
        prompt = "A revision is kept as it was signed, whatever has become of the study or its recording."
        PickDialog(self._parent, "Signed revisions", prompt, choices, self.report, "View or print").open()

    def tables(self) -> None:
        """Write the files into a folder named after the recording, as the command line does."""
        if not (parent := files.choose_folder(self._parent, "Export into a new folder within", self._folder)):
            return
        model = self._model
        folder = parent / self._name()
        anonymous = model.options.anonymous

        def export() -> None:
            model.run(
                lambda job: model.study.export(folder, anonymous=anonymous),
                lambda _: self._saved(folder),
            )

        if (folder / "summary.json").exists():
            text = f"{'That folder' if anonymous else folder} already holds an export."
            MessageDialog(self._parent, "Replace the export?", text, {"Replace": export}).open()
        else:
            export()

    def save_picture(self, pane: str | None = None) -> None:
        suggested = self._folder / f"{self._name()}-{(pane or 'window').lower().replace(' ', '-')}"
        if path := files.choose_picture(self._parent, suggested):
            try:
                refuse_to_replace([path], self._model.study.sources)
                save_picture(self._widgets(pane), path, self._model.study.sources)
            except IsolineError as error:
                self._workspace.failed.emit(error)
            else:
                self._saved(path)

    def copy_picture(self, pane: str | None = None) -> None:
        QApplication.clipboard().setImage(image_of(self._widgets(pane)))
        self._model.say("The picture is on the clipboard.")

    def pane_names(self) -> list[str]:
        return list(self._pictures())

    def _widgets(self, pane: str | None) -> list[QWidget]:
        return self._pictures()[pane] if pane else [self._parent]

    def _name(self) -> str:
        return file_name(self._model.info.name)

    def _saved(self, path: Path) -> None:
        self._folder = path.parent
        # A path may name the patient, and the status line is in the next screenshot.
        is_anonymous = self._workspace.preferences.options.anonymous
        self._model.say("Saved without patient identifiers." if is_anonymous else f"Saved {path}")
