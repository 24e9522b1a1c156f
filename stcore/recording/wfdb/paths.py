"""Finding the files that a WFDB header names. Only its own folder and those below it are looked in."""

import re
from pathlib import Path, PureWindowsPath


def beside(header_path: Path, name: str) -> Path:
    """Return the file of that name, even if a copy has changed its case or has taken it out of its folder."""
    is_inside = not re.search(r"^[/\\]|^[A-Za-z]:|(^|[/\\])\.\.([/\\]|$)", name)
    plain_name = PureWindowsPath(name).name.strip(".")
    path = _in_any_case(header_path.parent / name) if is_inside and plain_name != name else None
    return path if path and path.exists() else _in_any_case(header_path.parent / (plain_name or "~"))


def signal_path(header_path: Path, name: str) -> Path:
    """Return a signal file, even if the header or the file lacks the extension."""
    names = dict.fromkeys((name, f"{name}.dat", f"{name}.mat", name.removesuffix(".dat")))
    paths = (beside(header_path, each) for each in names)
    return next((path for path in paths if path.exists() and not path.is_dir()), None) or beside(
        header_path, name
    )


def _in_any_case(path: Path) -> Path:
    if path.exists() or not path.parent.is_dir():
        return path
    return next((other for other in path.parent.iterdir() if other.name.lower() == path.name.lower()), path)
