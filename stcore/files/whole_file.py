"""Files that are written whole or not at all, and files that are replaced together or not at all.

They are written in a hidden folder beside their place, which the writer holds a lock on. So the next writer
can tell what a killed one has left behind, and clears it away.
"""

import os
import re
import secrets
import shutil
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from stcore.errors import IsolineError
from stcore.files.file_lock import FileLock
from stcore.files.permissions import can_write, restrict

_LEFTOVER = re.compile(r"(\.isoline-[0-9a-f]{12})(\.\w+)?")
# In the hidden folder: the files as they are written, and those that they replace.
_NEW = "new"
_OLD = "old"


class ExportError(IsolineError):
    """A file cannot be written."""


def check_writable(folder: Path) -> None:
    """Fail now, and not after a long analysis, if nothing could be written in a folder. Leaves nothing."""
    existing = next(each for each in (folder.absolute(), *folder.absolute().parents) if os.path.lexists(each))
    if not existing.is_dir():
        raise ExportError(f"{folder}: cannot be written: {existing.name} is not a folder")
    if not can_write(existing):
        raise ExportError(f"{folder}: cannot be written: no permission")


def refuse_to_replace(paths: Iterable[Path], sources: Iterable[Path]) -> None:
    """An export never takes the place of a file that it was made from."""
    existing = [path for path in paths if path.exists()]
    for source in sources:
        if source.exists() and any(map(source.samefile, existing)):
            raise ExportError(f"{source}: the results would replace this file; write them elsewhere")


@contextmanager
def write_whole(path: Path, sources: Iterable[Path] = ()) -> Iterator[Path]:
    """Give a temporary path to write to. It takes the place of `path` only if the block ends well.

    The file is no more readable than its `sources`.
    """
    with write_together([path], sources) as (temporary,):
        yield temporary


@contextmanager
def write_together(
    paths: Sequence[Path], sources: Iterable[Path] = (), obsolete: Sequence[Path] = ()
) -> Iterator[list[Path]]:
    """Like `write_whole`, for files in one folder that belong together. The `obsolete` go with the old."""
    folder, sources = paths[0].parent, tuple(sources)
    try:
        for path in paths:
            if path.exists() and not path.is_file():
                raise ExportError(f"{path}: cannot be written: it is a folder or a device")
        with _hidden_folder(folder, sources) as hidden:
            temporaries = [hidden / _NEW / path.name for path in paths]
            for temporary in temporaries:
                temporary.touch()
            yield temporaries
            for temporary in temporaries:
                with temporary.open("r+b") as file:
                    os.fsync(file.fileno())
                restrict(temporary, sources)
            _put_in_place(hidden, paths, obsolete)
    except OSError as error:
        raise _not_written(paths[0] if len(paths) == 1 else folder, error) from error


def clear_leftovers(folder: Path) -> None:
    """Remove what killed writers left in a folder. An export that was cut off halfway is completed."""
    with suppress(OSError):
        for found in filter(None, map(_LEFTOVER.fullmatch, os.listdir(folder))):  # noqa: PTH208
            leftover = folder / found[0]
            # The lock cannot be had while its writer lives.
            with suppress(OSError), FileLock(folder / f"{found[1]}.lock"):
                if leftover.is_dir() and not leftover.is_symlink():
                    _complete(leftover)
                    shutil.rmtree(leftover)
                elif found[2] != ".lock":
                    leftover.unlink()


@contextmanager
def _hidden_folder(folder: Path, sources: Sequence[Path]) -> Iterator[Path]:
    with ExitStack() as afterwards:
        if not folder.is_dir():
            folder.mkdir(parents=True, exist_ok=True)
            afterwards.callback(_if_possible, folder.rmdir)
        clear_leftovers(folder)
        hidden = _locked_name(folder, afterwards)
        afterwards.callback(shutil.rmtree, hidden, ignore_errors=True)
        hidden.mkdir()
        restrict(hidden, sources)
        (hidden / _NEW).mkdir()
        yield hidden


def _locked_name(folder: Path, afterwards: ExitStack) -> Path:
    while True:
        lock = folder / f".isoline-{secrets.token_hex(6)}.lock"
        try:
            afterwards.enter_context(FileLock(lock))
        except BlockingIOError:
            # Another writer took the new lock for a leftover.
            continue
        except OSError:
            # Where the file system has no locks, nothing is cleared either.
            afterwards.callback(_if_possible, lock.unlink)
        return lock.with_suffix("")


def _put_in_place(hidden: Path, paths: Sequence[Path], obsolete: Sequence[Path]) -> None:
    """All the old files go before any new one comes, so that the two never lie side by side."""
    moves = [(hidden / _NEW / path.name, path) for path in paths]
    if len(paths) + len(obsolete) > 1:
        (hidden / _OLD).mkdir()
        old = (path for path in (*reversed(paths), *obsolete) if os.path.lexists(path))
        moves = [*((path, hidden / _OLD / path.name) for path in old), *moves]
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            source.replace(target)
    except BaseException as error:
        for source, target in reversed(begun):
            if not os.path.lexists(source):
                target.replace(source)
        if isinstance(error, OSError):
            raise _not_written(hidden.with_name(begun[-1][0].name), error) from error
        raise


def _complete(hidden: Path) -> None:
    """Once the old files have begun to go, the new ones are whole."""
    if (hidden / _OLD).is_dir() and (hidden / _NEW).is_dir():
        for path in (hidden / _NEW).iterdir():
            path.replace(hidden.with_name(path.name))


def _if_possible(removal: Callable[[], None]) -> None:
    with suppress(OSError):
        removal()


def _not_written(path: Path, error: OSError) -> ExportError:
    cause = error.strerror or str(error)
    if isinstance(error, FileExistsError):
        cause = "a file is in the way of its folder"
    elif isinstance(error, PermissionError) and path.is_file():
        cause = "it is open in another program, or write-protected"
    return ExportError(f"{path}: cannot be written: {cause}")
