"""Opens the dialogs that ask or tell something about the review."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from stcore.clock import parse_time
from stcore.edits.verdicts import judge
from stcore.errors import IsolineError
from stcore.version import NOT_A_DEVICE, VERSION

from ..dialogs.histogram import HistogramDialog
from ..dialogs.message import MessageDialog
from ..dialogs.one_line import OneLineDialog
from ..dialogs.patient import PatientDialog
from ..dialogs.settings import SettingsDialog
from ..dialogs.shortcuts import ShortcutsDialog
from ..dialogs.sign_off import SignOffDialog
from ..review.beat_files import beat_files
from .commands import Menu

if TYPE_CHECKING:
    from .main_window import Window


class Forms:
    def __init__(self, window: "Window") -> None:
        self._window = window

    def patient(self) -> None:
        review = self._window.review
        PatientDialog(
            self._window,
            review.reviewed.patient,
            lambda patient: review.write(
                partial(review.study.set_patient, patient), "The patient's details are saved."
            ),
        ).open()

    def sign_off(self) -> None:
        SignOffDialog(self._window, self._window.review).open()

    def comment(self) -> None:
        review = self._window.review
        if (episode := review.episode) is None:
            return

        def take(comment: str) -> None:
            if comment != episode.comment:
                review.apply(judge(episode, comment=comment))

        OneLineDialog(self._window, "Comment", review.words.episode(episode), episode.comment, take).open()

    def add_strip(self) -> None:
        review = self._window.review
        review.navigation.pause()
        strip = review.corrections.strip_here()
        prompt = f"A caption, if you wish, for the ECG around {review.words.time(review.view.cursor_s)}."
        caption = strip.caption if strip else ""
        OneLineDialog(self._window, "Add to the report", prompt, caption, review.corrections.add_strip).open()

    def go_to_time(self) -> None:
        review = self._window.review
        words, cursor_s = review.words, review.view.cursor_s

        def take(text: str) -> None:
            if (time_s := parse_time(text, review.info, cursor_s)) is None:
                raise IsolineError(f"the recording has no such time; write it like {words.time(cursor_s)}")
            review.go_to(time_s)

        prompt = f"{words.axis_name}, from {words.time(0)} to {words.time(review.info.duration_s)}."
        OneLineDialog(self._window, "Go to a time", prompt, words.time(cursor_s), take).open()

    def settings(self) -> None:
        window, review = self._window, self._window.review

        def show(found: list[str]) -> None:
            if window.is_free:
                SettingsDialog(window, review, found).open()

        review.run(partial(beat_files, review.study), show)

    def histogram(self) -> None:
        HistogramDialog(self._window, self._window.review).open()

    def warnings(self) -> None:
        text = "\n\n".join(self._window.review.warnings) or "There are no warnings about this recording."
        MessageDialog(self._window, "Warnings", text).open()

    def shortcuts(self, menus: Sequence[Menu]) -> None:
        ShortcutsDialog(self._window, menus).open()

    def about(self) -> None:
        text = f"An offline workstation for the ST segment of Holter ECGs.\n\n{NOT_A_DEVICE}"
        MessageDialog(self._window, f"Isoline {VERSION}", text).open()
