"""Opens the dialogs that ask or tell something about the review."""

from functools import partial

from PySide6.QtWidgets import QApplication, QWidget

from stcore.clock import parse_time
from stcore.edits.verdicts import judge
from stcore.errors import IsolineError

from ..dialogs.histogram import HistogramDialog
from ..dialogs.message import MessageDialog
from ..dialogs.one_line import OneLineDialog
from ..dialogs.patient import PatientDialog
from ..dialogs.settings import SettingsDialog
from ..dialogs.sign_off import SignOffDialog
from ..review.beat_files import beat_files
from ..review.workspace import Workspace


def can_ask(workspace: Workspace) -> bool:
    """Return whether a dialog that took a while to prepare can still be shown."""
    return workspace.opening is None and QApplication.activeModalWidget() is None


class Forms:
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        self._parent = parent
        self._workspace = workspace
        self._review = workspace.open_review

    def patient(self) -> None:
        review = self._review()
        PatientDialog(
            self._parent,
            review.model.reviewed.patient,
            lambda patient: review.model.write(
                partial(review.model.study.set_patient, patient), "The patient's details are saved."
            ),
        ).open()

    def sign_off(self) -> None:
        SignOffDialog(self._parent, self._review()).open()

    def comment(self) -> None:
        review = self._review()
        if (episode := review.cursor.episode) is None:
            return

        def take(comment: str) -> None:
            if comment != episode.comment:
                review.model.apply(judge(episode, comment=comment))

        OneLineDialog(self._parent, "Comment", review.words.episode(episode), episode.comment, take).open()

    def add_strip(self) -> None:
        review = self._review()
        review.navigation.pause()
        strip = review.corrections.strip_here()
        prompt = f"A caption, if you wish, for the ECG around {review.words.time(review.view.cursor_s)}."
        caption = strip.caption if strip else ""
        OneLineDialog(self._parent, "Add to the report", prompt, caption, review.corrections.add_strip).open()

    def go_to_time(self) -> None:
        review = self._review()
        words, cursor_s = review.words, review.view.cursor_s

        def take(text: str) -> None:
            if (time_s := parse_time(text, review.info, cursor_s)) is None:
                raise IsolineError(f"the recording has no such time; write it like {words.time(cursor_s)}")
            review.cursor.go_to(time_s)

        prompt = f"{words.axis_name}, from {words.time(0)} to {words.time(review.info.duration_s)}."
        OneLineDialog(self._parent, "Go to a time", prompt, words.time(cursor_s), take).open()

    def settings(self) -> None:
        review = self._review()

        def show(found: list[str]) -> None:
            if can_ask(self._workspace):
                SettingsDialog(self._parent, review.model, found).open()

        review.model.run(partial(beat_files, review.model.study), show)

    def histogram(self) -> None:
        HistogramDialog(self._parent, self._review()).open()

    def warnings(self) -> None:
        text = "\n\n".join(self._review().model.warnings) or "There are no warnings about this recording."
        MessageDialog(self._parent, "Warnings", text).open()
