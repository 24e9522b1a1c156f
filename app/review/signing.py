"""The conclusion, the signature, and taking the signature back."""

from .model import StudyModel


class Signing:
    def __init__(self, model: StudyModel) -> None:
        self._model = model
        # As last typed, so that it can be saved again if the disk refused it.
        self.conclusion = model.reviewed.conclusion

    def conclude(self, conclusion: str, reader: str, *, sign: bool) -> None:
        study = self._model.study
        self.conclusion = conclusion
        if reader:
            self._model.preferences.set(reader=reader)

        def write() -> None:
            study.set_conclusion(conclusion)
            if sign:
                study.sign_off(reader)

        self._model.write(write, "Signed off." if sign else "The conclusion is saved as a draft.")

    def reopen(self) -> None:
        self._model.write(self._model.study.reopen, "The review is open again. The log keeps the sign-off.")
