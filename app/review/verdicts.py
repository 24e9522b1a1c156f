"""The reader's verdicts on whatever is at the cursor."""

from typing import Any

from stcore.edits import values
from stcore.edits.verdicts import judge
from stcore.results import Kind

from .cursor import Cursor
from .model import StudyModel


class Verdicts:
    def __init__(self, model: StudyModel, cursor: Cursor) -> None:
        self._model = model
        self._cursor = cursor

    def answer(self, *, confirm: bool) -> None:
        """Confirm or reject the place to check that the user is on, or else the episode at the cursor."""
        if check := self._cursor.check:
            self._model.apply(*(check.confirm if confirm else check.reject))
        else:
            self._judge(status="confirmed" if confirm else "rejected")

    def _judge(self, **verdict: Any) -> None:
        if episode := self._cursor.episode:
            self._model.apply(judge(episode, **verdict))

    def reclassify(self) -> None:
        if episode := self._cursor.episode:
            self._judge(kind=(Kind.RATE_RELATED if episode.kind == Kind.ISCHEMIC else Kind.ISCHEMIC).value)

    def reset(self) -> None:
        if episode := self._cursor.episode:
            self._model.apply(values.ResetEpisode(episode.lead, episode.onset_s, episode.end_s))
