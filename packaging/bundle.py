"""Build the desktop bundle: a folder that runs with no Python and no network. See docs/install.md."""

import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from licence_notices import notices
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QImage, QPainter
from PySide6.QtSvg import QSvgRenderer
from start import portable_processor

from stcore.version import VERSION

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
ICON = ROOT / "resources" / "isoline.svg"
# Each folder of the checkout, and where the wheel would put it.
PACKAGES = {"stcore": "stcore", "app": "isoline", "resources": "isoline/resources", "docs": "isoline/manual"}
ICON_PX = 256
EXTRAS = {
    "linux": (ICON, HERE / "isoline.desktop", HERE / "isoline-study.xml", HERE / "add-to-menu.sh"),
    "win32": (HERE / "add-file-types.cmd",),
}


def build(destination: Path) -> Path:
    """Return the archive. The folder that it holds lies beside it."""
    with tempfile.TemporaryDirectory() as temporary:
        stage = Path(temporary)
        # PyInstaller cannot follow an editable install whose folders have other names than its packages.
        for source, target in PACKAGES.items():
            shutil.copytree(
                ROOT / source, stage / "sources" / target, ignore=shutil.ignore_patterns("__pycache__")
            )
        compile_kernels(stage / "sources")
        if suffix := {"win32": "ico", "darwin": "icns"}.get(sys.platform):
            render_icon(stage / f"isoline.{suffix}")
        options = [
            "--noconfirm",
            "--log-level=WARN",
            f"--distpath={stage / 'dist'}",
            f"--workpath={stage / 'work'}",
        ]
        command = [
            sys.executable,
            "-m",
            "PyInstaller",
            *options,
            str(HERE / "isoline.spec"),
            "--",
            str(stage),
        ]
        if subprocess.call(command, cwd=stage):
            sys.exit("PyInstaller failed. Its message is above.")
        built = stage / "dist" / "isoline"
        if sys.platform == "darwin":
            shutil.rmtree(built)
            built.mkdir()
            built.with_name("Isoline.app").rename(built / "Isoline.app")
        add_extras(built, [Path(name) for name in json.loads((stage / "collected.json").read_text()) if name])
        folder = destination / f"isoline-{VERSION}-{platform.system().lower()}-{platform.machine().lower()}"
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(built, folder, symlinks=True)
    kind = "zip" if sys.platform == "win32" else "gztar"
    return Path(shutil.make_archive(str(folder), kind, destination, folder.name))


def compile_kernels(sources: Path) -> None:
    """The machine code goes beside the engine's source, and so into the bundle."""
    environment = os.environ | portable_processor() | {"NUMBA_CACHE_DIR": ""}
    if subprocess.call([sys.executable, "-B", "-m", "stcore.precompile"], cwd=sources, env=environment):
        sys.exit("The engine could not be compiled. The cause is above.")


def add_extras(folder: Path, collected: list[Path]) -> None:
    (folder / "THIRD-PARTY-NOTICES.txt").write_text(notices(collected), encoding="utf-8")
    shutil.copytree(ROOT / "docs", folder / "docs", ignore=shutil.ignore_patterns("__*"))
    for path in EXTRAS.get(sys.platform, ()):
        shutil.copy(path, folder)


def render_icon(path: Path) -> None:
    if not QGuiApplication.instance():
        QGuiApplication(["bundle", "-platform", "offscreen"])
    image = QImage(ICON_PX, ICON_PX, QImage.Format.Format_ARGB32)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(ICON)).render(painter)
    if not image.save(str(path)):
        sys.exit(f"Qt cannot write the icon {path.name}.")


if __name__ == "__main__":
    print("Building the bundle. This takes a few minutes.", flush=True)
    print(f"The bundle is {build(Path(sys.argv[1]).absolute() if sys.argv[1:] else ROOT / 'dist')}")
