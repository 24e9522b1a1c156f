"""What Qt needs from a Linux system. Root gets it installed, and anyone else is told the command."""

import ctypes
import importlib.util
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

# Each library, and the Debian package that holds it.
QT_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libX11.so.6": "libx11-6",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
}
X11_LIBRARIES = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
FONT_FOLDER = Path("/usr/share/fonts")
# A pattern that one font file must match, and the Debian package that has such a font.
NEEDED_FONTS = {"*.[ot]t[fc]": "fonts-dejavu-core"}
# Isoline runs without these. They print names in Greek, Cyrillic, Arabic, Hebrew, Chinese and Japanese.
WELCOME_FONTS = {"DejaVuSans.ttf": "fonts-dejavu-core", "DroidSansFallback*": "fonts-droid-fallback"}


def provide(for_x11: bool) -> None:
    """Return once Qt can start, or exit with what to do."""
    if sys.platform != "linux":
        return
    libraries = {**QT_LIBRARIES, **(X11_LIBRARIES if for_x11 else {})}
    if is_root() and shutil.which("apt-get"):
        wanted = [libraries[name] for name in missing_libraries(libraries)] + missing_fonts(WELCOME_FONTS)
        if wanted:
            run_as_root(apt_commands(wanted))
    elif is_root() and (commands := install_commands(libraries)):
        run_as_root(commands)
    if missing_libraries(libraries) or missing_fonts(NEEDED_FONTS):
        sys.exit(advice(libraries))


def provide_venv() -> None:
    """Debian keeps the part of Python that makes environments in a package of its own."""
    if importlib.util.find_spec("ensurepip") or not shutil.which("apt-get"):
        return
    commands = apt_commands([f"python3.{sys.version_info.minor}-venv"])
    if not is_root():
        sys.exit(f"Python cannot make an environment yet. Run this, then try again:\n\n  {typed(commands)}")
    run_as_root(commands)


def advice(libraries: dict[str, str]) -> str:
    if commands := install_commands(libraries):
        return f"Qt needs system packages that are missing. Run this, then try again:\n\n  {typed(commands)}"
    missing = missing_libraries(libraries) + ["a TrueType font"] * len(missing_fonts(NEEDED_FONTS))
    return f"Qt needs {', '.join(missing)}. Install that with the system's package manager, then try again."


def install_commands(libraries: dict[str, str]) -> list[list[str]]:
    """Return the commands that install what is missing; none if nothing is, or on an unknown system."""
    missing, fonts = missing_libraries(libraries), missing_fonts(NEEDED_FONTS)
    if (missing or fonts) and shutil.which("apt-get"):
        return apt_commands([libraries[name] for name in missing] + fonts)
    for manager in ("dnf", "zypper"):
        if (missing or fonts) and shutil.which(manager):
            # These two find a package by what it provides.
            provides = [f"{name}()(64bit)" for name in missing] + ["font(dejavusans)"] * len(fonts)
            return [[manager, "install", "-y", *provides]]
    return []


def apt_commands(packages: list[str]) -> list[list[str]]:
    return [
        ["apt-get", "update", "-qq"],
        ["apt-get", "install", "-qq", "-y", "--no-install-recommends", *packages],
    ]


def typed(commands: list[list[str]]) -> str:
    return " && ".join(shlex.join(command if is_root() else ["sudo", *command]) for command in commands)


def run_as_root(commands: list[list[str]]) -> None:
    print(f"Installing system packages: {typed(commands)}", flush=True)
    environment = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
    for command in commands:
        subprocess.call(command, env=environment, stdin=subprocess.DEVNULL)


def is_root() -> bool:
    return hasattr(os, "geteuid") and os.geteuid() == 0


def missing_libraries(libraries: dict[str, str]) -> list[str]:
    missing = []
    for name in libraries:
        try:
            ctypes.CDLL(name)
        except OSError:
            missing.append(name)
    return missing


def missing_fonts(fonts: dict[str, str]) -> list[str]:
    """Return the packages of the fonts that are not installed."""
    return [package for pattern, package in fonts.items() if not any(FONT_FOLDER.rglob(pattern))]
