"""Opens the dialogs that fill the diary and set the recording's start."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QApplication, QWidget

from stcore.recording.base import DiaryEvent
from stcore.recording.clock import clock_text

from ..dialogs.diary import DiaryDialog, DiaryEventDialog
from ..dialogs.message import reveal
from ..dialogs.one_line import OneLineDialog
from ..review.review import Review


class DiaryForms:
    def __init__(self, parent: QWidget, review: Callable[[], Review], show_diary: Callable[[], None]) -> None:
        self._parent = parent
        self._review = review
        self._show_diary = show_diary

    def add(self) -> None:
        review = self._begin()
        DiaryEventDialog(
            self._parent, review.words, DiaryEvent(review.view.cursor_s, ""), review.diary.add
        ).open()

    def change(self) -> None:
        review = self._begin()
        if shown := review.cursor.diary_event:
            event = review.model.identified_event(shown)
            take = partial(review.diary.change, event)
            reveal(
                self._parent,
                review.model,
                lambda: DiaryEventDialog(self._parent, review.words, event, take).open(),
            )

    def paste(self) -> None:
        review, text = self._begin(), QApplication.clipboard().text()
        reveal(
            self._parent,
            review.model,
            lambda: DiaryDialog(self._parent, review.words, text, review.diary).open(),
        )

    def set_start(self) -> None:
        review = self._review()
        info = review.info
        date = info.start_date.isoformat() if info.start_date else ""
        clock = "" if info.start_clock_s is None else clock_text(0, info, day=False)
        prompt = (
            "When did the recording begin? Write a time, with its date if you know it: 2024-03-14 09:30.\n"
            "Diary entries that you gave by the clock keep their clock times."
        )
        known = f"{date} {clock}".strip()
        OneLineDialog(self._parent, "Start of the recording", prompt, known, review.diary.set_start).open()

    def _begin(self) -> Review:
        review = self._review()
        review.navigation.pause()
        self._show_diary()
        return review
