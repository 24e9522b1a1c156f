"""One editor a study. The system drops the lock when its process ends, so a crash leaves none behind."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from stcore.errors import StudyError
from stcore.study.errors import StudyInUseError

if sys.platform == "win32":
    import msvcrt

    def _lock(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)

else:
    import fcntl

    def _lock(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


class StudyLock:
    """Held on a file beside the study: a lock on the study itself would shut out those who only read it."""

    def __init__(self, study_path: Path) -> None:
        real = study_path.resolve()
        self._path = real.with_name(f".{real.name}.lock")
        try:
            while not self._acquire(study_path):
                pass
        except OSError as error:
            raise StudyError(f"{study_path}: cannot be locked for editing: {error.strerror}") from error

    def _acquire(self, study_path: Path) -> bool:
        """Return False if the last holder removed the file between our opening and locking it."""
        # Opened for reading, so that the file left by another user's crash serves as well.
        mode = os.O_RDWR if os.access(self._path, os.W_OK) or not self._path.exists() else os.O_RDONLY
        self._file = os.fdopen(os.open(self._path, mode | os.O_CREAT, 0o666), "rb")
        is_held = False
        try:
            _lock(self._file.fileno())
            with suppress(FileNotFoundError):
                is_held = os.path.samestat(os.fstat(self._file.fileno()), self._path.stat())
        except (BlockingIOError, PermissionError):
            raise StudyInUseError(f"{study_path}: this study is open in another window or script") from None
        finally:
            if not is_held:
                self._file.close()
        return is_held

    def release(self) -> None:
        if self._file.closed:
            return
        # Windows cannot remove an open file. Elsewhere it must go while it is still locked.
        if sys.platform == "win32":
            self._file.close()
        with suppress(OSError):
            self._path.unlink()
        self._file.close()
