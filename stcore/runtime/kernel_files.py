"""The folders of compiled code: one for each state of the whole engine's source. Imports no compiler."""

import hashlib
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from stcore.files.user_folders import cache_folder

# Written once all the usual kernels are in the cache.
COMPLETE = "complete"
_ENGINE = Path(__file__).parents[1]
_PREFIX = "kernels-"
# Several installs may share the user's cache, so the code of a few other engines is kept.
_ENGINES_KEPT = 4


@cache
def kernel_folders() -> tuple[Path, ...]:
    """Return where this engine's compiled code is looked for. It is written to the first that takes it."""
    key = hashlib.sha256(str(sys.implementation.cache_tag).encode())
    for name, path in sorted(_sources(str(_ENGINE))):
        key.update(name.encode() + b"\0" + path.read_bytes())
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    places = (Path(chosen),) if chosen else (_ENGINE / "__pycache__", cache_folder())
    return tuple(place / f"{_PREFIX}{key.hexdigest()[:16]}" for place in places)


def is_complete() -> bool:
    return any(os.path.exists(folder / COMPLETE) for folder in kernel_folders())  # noqa: PTH110 (never raises)


def store(name: str, content: bytes) -> None:
    """Write a file whole or not at all. A full or read-only disk only costs the next run its time."""
    for folder in kernel_folders():
        with suppress(OSError):
            if not folder.is_dir():
                folder.mkdir(parents=True, exist_ok=True)
                _forget_old_engines(folder.parent)
            with tempfile.TemporaryDirectory(dir=folder, ignore_cleanup_errors=True) as staging:
                Path(staging, name).write_bytes(content)
                Path(staging, name).replace(folder / name)
            return


def _sources(folder: str, package: str = "") -> Iterator[tuple[str, Path]]:
    for entry in os.scandir(folder):
        if entry.name.endswith(".py") and entry.is_file():
            yield package + entry.name, Path(entry)
        elif entry.name != "__pycache__" and entry.is_dir():
            yield from _sources(entry.path, f"{package}{entry.name}/")


def _forget_old_engines(place: Path) -> None:
    newest_first = sorted(place.glob(f"{_PREFIX}*"), key=lambda folder: -folder.stat().st_mtime)
    for folder in newest_first[_ENGINES_KEPT:]:
        shutil.rmtree(folder, ignore_errors=True)
