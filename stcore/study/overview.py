"""What a worklist shows of a study. It can be read without the study's arrays."""

from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path

from stcore.recording.base import Patient, RecordingInfo
from stcore.results import Summary
from stcore.results.reviewed import WITHHELD, anonymous_info, mask_for
from stcore.results.rhythm import RhythmFlag, worst_flags
from stcore.study.contents import Details
from stcore.study.history import History


class Progress(StrEnum):
    """In the order in which they call for a signer."""

    READY = "ready to sign"
    IN_REVIEW = "in review"
    UNTOUCHED = "untouched"
    NEW = "new"
    SIGNED_OFF = "signed off"


@dataclass(frozen=True)
class Overview:
    """The defaults are those of a recording that has no study."""

    study_path: Path | None = None
    info: RecordingInfo | None = None
    # None also while the stored results lag behind the log.
    summary: Summary | None = None
    # The worst rhythm flag of each kind. None where they are not known.
    flags: tuple[RhythmFlag, ...] | None = None
    progress: Progress = Progress.NEW
    patient: Patient = Patient()  # noqa: RUF009 (it is frozen)
    is_urgent: bool = False
    # Whether it has a revision that can be viewed, even if it has been reopened since.
    was_signed: bool = False

    def after(self, details: Details, history: History) -> "Overview":
        """Return this with what a study's log says."""
        details = details.after(history)
        return replace(
            self,
            progress=_progress(details, history),
            patient=details.patient,
            flags=self.flags and worst_flags(self.flags),
            is_urgent=bool(history.marks.is_urgent),
            was_signed=any(each.fingerprint for each in history.sign_offs),
        )

    def anonymous(self) -> "Overview":
        info = self.info and anonymous_info(self.info, mask_for(self.info, self.patient))
        summary = self.summary and replace(self.summary, warnings=(WITHHELD,) * len(self.summary.warnings))
        return replace(self, study_path=None, info=info, patient=Patient(), summary=summary)


def _progress(details: Details, history: History) -> Progress:
    """Entering the patient's details is no review."""
    if history.sign_off:
        return Progress.SIGNED_OFF
    if history.marks.is_ready:
        return Progress.READY
    is_begun = history.corrections or history.amendment or details.conclusion or details.strips
    return Progress.IN_REVIEW if is_begun else Progress.UNTOUCHED
