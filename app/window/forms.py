"""Opens the dialogs that ask or tell something about the review."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QApplication, QWidget

from stcore.edits.wording import counted
from stcore.recording.base import Patient
from stcore.recording.typed_times import parse_moment
from stcore.results import Episode, Settings
from stcore.results.groups import group_episodes
from stcore.study.patient import checked_patient
from stcore.study.validation import plain_text

from ..clinic import Clinic
from ..dialogs.clinic_settings import ClinicDialog
from ..dialogs.histogram import HistogramDialog
from ..dialogs.message import MessageDialog, reveal
from ..dialogs.one_line import OneLineDialog, time_hint
from ..dialogs.patient import PatientDialog
from ..dialogs.settings import SettingsDialog
from ..dialogs.sign_off import SignOffDialog
from ..presentation.cautions import cautions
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
        model = self._review().model

        def take(patient: Patient) -> None:
            checked = checked_patient(patient, model.identified.patient)
            model.write(partial(model.study.set_patient, checked), "The patient's details are saved.")

        reveal(self._parent, model, lambda: PatientDialog(self._parent, model.identified, take).open())

    def reviewer(self) -> None:
        preferences = self._workspace.preferences
        prompt = "Who is reviewing? Edits are logged under this name."

        def take(name: str) -> None:
            preferences.set(reader=plain_text(name))

        OneLineDialog(self._parent, "Reviewer", prompt, preferences.options.reader, take).open()

    def reopen(self) -> None:
        prompt = "Why is this signed review being reopened? The next report will give the reason on page one."
        OneLineDialog(self._parent, "Reopen the review", prompt, "", self._review().signing.reopen).open()

    def sign_off(self) -> None:
        review = self._review()
        model = review.model
        reveal(self._parent, model, lambda: SignOffDialog(self._parent, model, review.signing).open())

    def comment(self) -> None:
        review = self._review()
        for shown, true in zip(
            review.analysis.episodes, review.model.identified.analysis.episodes, strict=True
        ):
            if shown == review.cursor.episode:
                take = partial(review.verdicts.comment, true)
                self._edit_text("Comment", review.words.episode(shown), true.comment, take)

    def add_strip(self) -> None:
        review = self._review()
        review.navigation.pause()
        shown = review.corrections.strip_here()
        strips = review.model.identified.strips
        caption = next((each.caption for each in strips if shown and each.time_s == shown.time_s), "")
        prompt = f"A caption, if you wish, for the ECG around {review.words.time(review.view.cursor_s)}."
        self._edit_text("Add to the report", prompt, caption, review.corrections.add_strip)

    def _edit_text(self, title: str, prompt: str, text: str, take: Callable[[str], None]) -> None:
        dialog = partial(OneLineDialog, self._parent, title, prompt, text, take)
        reveal(self._parent, self._workspace.preferences, lambda: dialog().open(), is_private=bool(text))

    def go_to_time(self) -> None:
        review = self._review()
        words = review.words
        cursor_s = review.view.cursor_s

        def take(text: str) -> None:
            review.cursor.go_to(parse_moment(text, review.info, cursor_s))

        OneLineDialog(self._parent, "Go to a time", time_hint(words), words.time(cursor_s), take).open()

    def settings(self) -> None:
        review = self._review()

        def show(found: list[str]) -> None:
            if can_ask(self._workspace):
                SettingsDialog(self._parent, review.settings, found).open()

        review.model.run(partial(beat_files, review.model.study), show)

    def histogram(self) -> None:
        HistogramDialog(self._parent, self._review()).open()

    def clinic(self) -> None:
        preferences = self._workspace.preferences

        def take(clinic: Clinic) -> None:
            is_changed = clinic.settings != preferences.clinic.settings
            preferences.set_clinic(clinic)
            if (review := self._workspace.review) and is_changed:
                review.model.say("New recordings get these settings. Ctrl+Shift+K applies them to this one.")

        ClinicDialog(self._parent, preferences.clinic, take).open()

    def ask_before_dropping(self, settings: Settings, episodes: tuple[Episode, ...]) -> None:
        review = self._review()
        groups = group_episodes(episodes)
        lines = [review.words.episode(episode) for episode in episodes]
        text = (
            f"These settings do not find {counted(len(groups), 'episode')} that you have confirmed:\n\n"
            + "\n".join(lines)
            + "\n\nIf you go on, Ctrl+Z brings back the present settings and the episodes."
        )
        remedies = {"Change all the same": partial(review.settings.insist, settings)}
        MessageDialog(self._parent, "Drop confirmed episodes?", text, remedies).open()

    def warnings(self) -> None:
        model = self._review().model
        sentences = *cautions(model.analysis.summary, model.words), *map(model.words.in_unit, model.warnings)
        text = "\n\n".join(sentences) or "There are no warnings about this recording."
        MessageDialog(self._parent, "Warnings and cautions", text).open()
