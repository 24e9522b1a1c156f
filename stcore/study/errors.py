"""The ways in which a study fails that a caller can offer a remedy for."""

from stcore.errors import StudyError


class RecordingMovedError(StudyError):
    """The study's recording is not where it was. It can be relinked."""


class RecordingChangedError(StudyError):
    """The recording is not the one that the study was made from."""


class DamagedStudyError(StudyError):
    """The file is damaged, or is not a study."""


class NewerStudyError(StudyError):
    """The study was written in a later format."""


class StudyInUseError(StudyError):
    """The study is open for editing elsewhere. It can still be read."""


class ChangedElsewhereError(StudyError):
    """Another program has written to the study since it was opened here. It must be opened again."""


class SignedOffError(StudyError):
    """The study is locked until its review is reopened."""


class EditError(StudyError, ValueError):
    """An edit makes no sense for this recording. Nothing was logged."""
