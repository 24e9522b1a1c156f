"""Who may read what Isoline writes, and where Isoline may write."""

import os
import secrets
import stat
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

_ANY_WRITER = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


def is_writable(path: Path) -> bool:
    """What is marked read-only is left alone, even by a user who could write there."""
    return bool(path.stat().st_mode & _ANY_WRITER or _is_windows_folder(path)) and can_write(path)


def can_write(path: Path) -> bool:
    """Try to write a file, or in a folder. `os.access` knows nothing of Windows's access lists."""
    try:
        if path.is_dir():
            probe = path / f".isoline-{secrets.token_hex(6)}"
            probe.touch(exist_ok=False)
            # Another process may be clearing away what looks like a leftover.
            with suppress(OSError):
                probe.unlink()
        else:
            path.open("r+b").close()
    except OSError:
        return False
    return True


def restrict(path: Path, sources: Iterable[Path]) -> None:
    """Take from a file or folder all access for those who cannot read every one of the `sources`.

    On Windows, access lists are inherited from the folder, and this does nothing.
    """
    if sys.platform == "win32":
        return
    # Some file systems have no permissions, and another user's study is not ours to change.
    with suppress(OSError):
        own = path.stat()
        mode = stat.S_IMODE(own.st_mode)
        for source in (each.stat() for each in sources if each.exists()):
            is_public = source.st_mode & stat.S_IROTH
            is_groups = source.st_mode & stat.S_IRGRP
            if not is_public:
                mode &= ~stat.S_IRWXO
            if not is_groups or not (is_public or _joins_group(path, source.st_gid)):
                mode &= ~stat.S_IRWXG
        if mode != stat.S_IMODE(own.st_mode):
            path.chmod(mode)


def _joins_group(path: Path, group: int) -> bool:
    if sys.platform != "win32" and path.stat().st_gid != group:
        with suppress(OSError):
            os.chown(path, -1, group)
    return path.stat().st_gid == group


def _is_windows_folder(path: Path) -> bool:
    """There, a folder's read-only mark only says that it has an icon of its own, as Documents has."""
    return sys.platform == "win32" and path.is_dir()
