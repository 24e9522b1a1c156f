"""The licences of all that is not ours in a bundle, gathered from the machine that builds it."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

INTRODUCTION = """Third-party software in this bundle

Isoline is bundled with the software below, unchanged, each under its own licence.

Qt and PySide6 are used under the GNU Lesser General Public License, version 3. They and the other
libraries are separate files in the folder _internal, and you may replace them with compatible builds.
Their source code is published by their projects (for Qt and PySide6, at https://download.qt.io/) and,
for system libraries, by the distribution that built them. The notices of the code that Qt itself
contains are at https://doc.qt.io/qt-6/licenses-used-in-qt.html.
"""
_LICENCE_FILE = re.compile(r"(licen[cs]e|copying|notice)(?!.*\.py[ci]?$)", re.IGNORECASE)
_COMMON_LICENCES = Path("/usr/share/common-licenses")
# Qt's wheels carry no licence text, and the LGPL is an addition to the GPL.
_QT_LICENCES = {"LGPL-3", "GPL-3"}


def notices(collected: Iterable[Path]) -> str:
    """Return the notices for these source files of a bundle."""
    paths = {path.resolve() for path in collected}
    parts = dict([*_python(), *_wheels(paths), *_system_packages(paths)])
    cited = set(re.findall(rf"{_COMMON_LICENCES}/([\w.-]*\w)", "".join(parts.values())))
    for name in sorted(cited | _QT_LICENCES):
        if (_COMMON_LICENCES / name).is_file():
            parts[f"The licence {name}"] = _read(_COMMON_LICENCES / name)
        elif name in _QT_LICENCES:
            print(
                f"This system has no text of the {name}. Add it to the notices before passing the bundle on."
            )
    contents = "".join(f"  {title}\n" for title in parts)
    return "\n".join(
        [INTRODUCTION, contents, *(f"{'=' * 100}\n{title}\n\n{text}" for title, text in parts.items())]
    )


def _python() -> Iterator[tuple[str, str]]:
    places = Path(sysconfig.get_path("stdlib"), "LICENSE.txt"), Path(sys.base_prefix, "LICENSE.txt")
    text = next((_read(place) for place in places if place.is_file()), "Python Software Foundation License")
    yield f"Python {sys.version.split()[0]}", text


def _wheels(paths: set[Path]) -> Iterator[tuple[str, str]]:
    for wheel in sorted(metadata.distributions(), key=lambda each: each.name.lower()):
        files = [Path(str(wheel.locate_file(file))).resolve() for file in wheel.files or ()]
        # PyInstaller's own part is the program that starts the rest.
        if wheel.name != "isoline" and (wheel.name == "pyinstaller" or not paths.isdisjoint(files)):
            fields = wheel.metadata.json
            named = str(
                fields.get("license_expression") or fields.get("license") or "see below"
            ).splitlines()[0]
            texts = [_read(file) for file in files if _LICENCE_FILE.match(file.name) and file.is_file()]
            yield f"{wheel.name} {wheel.version}", "\n\n".join([f"Licence: {named}", *dict.fromkeys(texts)])


def _system_packages(paths: set[Path]) -> Iterator[tuple[str, str]]:
    own = Path(sys.prefix).resolve(), Path(sysconfig.get_path("stdlib")).resolve()
    names = sorted(
        {path.name for path in paths if ".so" in path.suffixes and not any(map(path.is_relative_to, own))}
    )
    if names and not shutil.which("dpkg-query"):
        print("The licences of system libraries are gathered only on Debian-based systems. Add them by hand.")
        yield "System libraries", "\n".join(names)
    elif names:
        query = ["dpkg-query", "--search", *(f"*/{name}" for name in names)]
        owners = subprocess.run(query, capture_output=True, text=True, check=False).stdout
        for package in sorted({line.split(":")[0] for line in owners.splitlines()}):
            if (copyright_file := Path("/usr/share/doc", package, "copyright")).is_file():
                yield f"{package} (system library)", _read(copyright_file)


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")
