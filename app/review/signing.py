"""The conclusion, the signature, and reopening a signed review."""

from functools import partial

from stcore.study.errors import EditError

from ..clinic import clinic_text
from .model import StudyModel


class Signing:
    def __init__(self, model: StudyModel) -> None:
        self._model = model
        # What was typed last, until it is on disk: it must not be lost if the disk refuses it.
        self._unsaved: str | None = None

    @property
    def conclusion(self) -> str:
        return self._model.reviewed.conclusion if self._unsaved is None else self._unsaved

    def conclude(self, conclusion: str, reader: str, *, sign: bool) -> None:
        study = self._model.study
        preferences = self._model.preferences
        self._unsaved = conclusion
        if reader:
            preferences.set(reader=reader)
        clinic = clinic_text(preferences.clinic)

        def write() -> None:
            study.set_conclusion(conclusion)
            self._unsaved = None
            if sign:
                study.set_clinic(clinic)
                study.sign_off(reader)

        self._model.write(write, "Signed off." if sign else "The conclusion is saved as a draft.")

    def reopen(self, reason: str) -> None:
        if not reason:
            raise EditError("reopening needs a reason")
        said = (
            "The review is open again. The signed revision is kept, and the next report says it is amended."
        )
        self._model.write(partial(self._model.study.reopen, reason), said)
