"""Failures that a user can act on. Each message is one line that names the file and the cause."""


class IsolineError(Exception):
    """Base of every expected failure."""


class RecordingError(IsolineError):
    """A recording cannot be read."""


class StudyError(IsolineError):
    """A study cannot be opened or changed."""


class SettingsError(IsolineError):
    """A method, protocol or parameter is unknown or out of its limits."""
