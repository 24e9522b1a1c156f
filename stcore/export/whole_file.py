"""Files that are written whole or not at all."""

import os
import secrets
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from stcore.errors import IsolineError


class ExportError(IsolineError):
    """A file cannot be written."""


def check_writable(folder: Path) -> None:
    """Fail now, and not after a long analysis, if nothing could be written in a folder. Creates nothing."""
    existing = next(each for each in (folder.absolute(), *folder.absolute().parents) if os.path.lexists(each))
    if not existing.is_dir():
        raise ExportError(f"{folder}: cannot be written: {existing.name} is not a folder")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise ExportError(f"{folder}: cannot be written: no permission")


def refuse_to_replace(paths: Iterable[Path], sources: Iterable[Path]) -> None:
    """An export never takes the place of a file that it was made from."""
    existing = [path for path in paths if path.exists()]
    for source in sources:
        if source.exists() and any(map(source.samefile, existing)):
            raise ExportError(f"{source}: the results would replace this file; write them elsewhere")


@contextmanager
def write_whole(path: Path) -> Iterator[Path]:
    """Give a temporary path to write to. It takes the place of `path` only if the block ends well."""
    with write_together([path]) as (temporary,):
        yield temporary


@contextmanager
def write_together(paths: Sequence[Path]) -> Iterator[list[Path]]:
    """Like `write_whole`, for files that belong together: none is replaced until all are written."""
    temporaries: list[Path] = []
    new_folders: list[Path] = []
    target = paths[0] if len(paths) == 1 else paths[0].parent
    try:
        for path in paths:
            if path.exists() and not path.is_file():
                raise ExportError(f"{path}: cannot be written: it is a folder or a device")
            if not path.parent.is_dir():
                path.parent.mkdir(parents=True, exist_ok=True)
                new_folders.append(path.parent)
            # The suffix stays, because Qt chooses an image format by it.
            temporary = path.with_name(f".isoline-{secrets.token_hex(6)}{path.suffix}")
            temporary.touch(exist_ok=False)
            temporaries.append(temporary)
        yield temporaries
        for temporary in temporaries:
            with temporary.open("r+b") as file:
                os.fsync(file.fileno())
        for temporary, target in zip(temporaries, paths, strict=True):
            temporary.replace(target)
    except OSError as error:
        cause = "a file is in the way of its folder" if isinstance(error, FileExistsError) else error.strerror
        raise ExportError(f"{target}: cannot be written: {cause or error}") from error
    finally:
        for temporary in temporaries:
            with suppress(OSError):
                temporary.unlink()
        # Only an empty folder can be removed, so this undoes nothing that went well.
        for folder in new_folders:
            with suppress(OSError):
                folder.rmdir()
