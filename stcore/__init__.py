"""The ST analysis engine of Isoline. It imports no Qt.

The names in `__all__` are the stable API. Everything else may change.
"""

from typing import TYPE_CHECKING

from stcore.errors import IsolineError, RecordingError, SettingsError, StudyError
from stcore.version import VERSION as __version__

if TYPE_CHECKING:
    from stcore.study.script import Study

__all__ = ["IsolineError", "RecordingError", "SettingsError", "Study", "StudyError", "__version__"]


def __getattr__(name: str) -> object:
    """Import `Study` when it is first asked for, so that importing any part of the engine stays cheap."""
    if name != "Study":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from stcore.study.script import Study

    return Study


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
