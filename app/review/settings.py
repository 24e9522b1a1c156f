"""Changing the method, the criterion or a parameter, but never at the unasked cost of a confirmed episode."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal

from stcore.edits.effect import dropped_episodes
from stcore.results import Episode, Settings
from stcore.runtime.job import Job

from .model import StudyModel


class SettingsChoice(QObject):
    # With the settings, and the confirmed episodes that they would not find. Nothing has been changed.
    would_drop = Signal(object, object)

    def __init__(self, model: StudyModel, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._model = model
        self._asked_for: Settings | None = None

    @property
    def current(self) -> Settings:
        """The settings of the results, or those that the results are on their way to."""
        is_on_its_way = self._model.scheduler.can_cancel
        return self._asked_for if self._asked_for and is_on_its_way else self._model.analysis.settings

    def choose(self, **changes: Any) -> None:
        """Change some of the settings. A new method starts from its own default parameters."""
        if changes.get("method", self.current.method) != self.current.method:
            changes.setdefault("parameters", ())
        if (settings := replace(self.current, **changes)) != self.current:
            self._start(settings, may_drop=False)

    def choose_protocol(self, name: str) -> None:
        settings = self._model.preferences.clinic.with_protocol(self.current, name)
        self.choose(protocol=settings.protocol, criterion=settings.criterion)

    def choose_clinic_settings(self) -> None:
        """The source of the beats and the method's parameters are the study's own."""
        wanted = vars(self._model.preferences.clinic.settings)
        before = self.current
        self.choose(**{name: wanted[name] for name in wanted.keys() - {"beats", "parameters"}})
        if self.current is before:
            self._model.say("This recording already has the clinic's settings.")

    def insist(self, settings: Settings) -> None:
        self._start(settings, may_drop=True)

    def _start(self, settings: Settings, *, may_drop: bool) -> None:
        study = self._model.study

        def change(job: Job) -> str | tuple[Episode, ...]:
            after = study.preview(settings, job).analysis
            dropped = () if may_drop else dropped_episodes(study.analysis, after)
            return dropped or study.change_settings(settings, job)

        if study.needs_update:
            self._model.update_required.emit(None)
            return
        self._asked_for = settings
        self._model.run(change, partial(self._finish, settings), partial(self._forget, settings))

    def _finish(self, settings: Settings, outcome: str | tuple[Episode, ...]) -> None:
        self._forget(settings)
        if isinstance(outcome, str):
            self._model.say(outcome)
        else:
            self.would_drop.emit(settings, outcome)

    def _forget(self, settings: Settings) -> None:
        if self._asked_for is settings:
            self._asked_for = None
