"""A failure in words, the same in the window and on the command line."""

from pathlib import Path

from stcore.errors import IsolineError


def cause_of(error: BaseException, path: Path | None = None) -> str:
    """Return a failure in words. With `path`, the words are sure to name that file."""
    if isinstance(error, IsolineError):
        cause = str(error)
    elif isinstance(error, MemoryError):
        cause = "not enough memory"
    elif isinstance(error, OSError) and error.strerror:
        cause = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    else:
        cause = f"internal error ({type(error).__name__}: {error}); set ISOLINE_DEBUG=1 for details"
    if path is None or cause.startswith(f"{path}:"):
        return cause
    return f"{path}: {cause.removeprefix(f'{path.name}: ').removeprefix(f'{path.absolute()}: ')}"
