"""The conclusion, the signature, and reopening a signed review."""

from collections.abc import Callable
from functools import partial

from stcore.export.conclusion import draft_conclusion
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
        return self._model.identified.conclusion if self._unsaved is None else self._unsaved

    def draft(self) -> str:
        return draft_conclusion(self._model.identified, self._model.options.in_mm)

    def keep(self, conclusion: str) -> None:
        self._model.write(self._saving(conclusion), "The conclusion is saved as a draft.")

    def sign(self, conclusion: str, reader: str) -> None:
        """The signer does not become the reviewer."""
        study, save = self._model.study, self._saving(conclusion)
        clinic = clinic_text(self._model.preferences.clinic)

        def write() -> None:
            study.reader = reader
            save()
            study.set_clinic(clinic)
            study.sign_off(reader)

        self._model.write(write, "Signed off.")

    def mark_ready(self) -> None:
        if not self._model.reviewed.is_ready:
            self._model.write(partial(self._model.study.toggle, "is_ready"))

    def reopen(self, reason: str) -> None:
        if not reason:
            raise EditError("reopening needs a reason")
        said = (
            "The review is open again. The signed revision is kept, and the next report says it is amended."
        )
        self._model.write(partial(self._model.study.reopen, reason), said)

    def _saving(self, conclusion: str) -> Callable[[], None]:
        self._unsaved = conclusion

        def save() -> None:
            self._model.study.set_conclusion(conclusion)
            self._unsaved = None

        return save
