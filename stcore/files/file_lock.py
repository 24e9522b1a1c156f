"""A lock that the system drops when its process ends, so that a crash leaves none behind."""

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Self

if sys.platform == "win32":
    import msvcrt

    # A locked byte cannot be read. This one lies far beyond the end, so the folder can still be copied.
    _LOCKED_BYTE = 1 << 30

    def _lock(descriptor: int) -> None:
        os.lseek(descriptor, _LOCKED_BYTE, os.SEEK_SET)
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)

else:
    import fcntl

    def _lock(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


class FileLock:
    """Held on a file of its own, which is made and removed. Raises BlockingIOError if another holds it."""

    def __init__(self, path: Path) -> None:
        self._path = path
        while not self._acquire():
            pass

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.release()

    def _acquire(self) -> bool:
        """Return False if the last holder removed the file between our opening and locking it."""
        try:
            descriptor = os.open(self._path, os.O_RDWR | os.O_CREAT, 0o666)
        except PermissionError:
            if not self._path.exists():
                raise
            # The file that another user's crash left serves as well.
            descriptor = os.open(self._path, os.O_RDONLY)
        self._file = os.fdopen(descriptor, "rb")
        is_held = False
        try:
            _lock(descriptor)
            with suppress(FileNotFoundError):
                is_held = os.path.samestat(os.fstat(descriptor), self._path.stat())
        except PermissionError as error:
            raise BlockingIOError(*error.args) from error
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
