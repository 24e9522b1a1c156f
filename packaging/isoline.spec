# The PyInstaller recipe. packaging/bundle.py runs it, after laying out the sources and the icon in STAGE.
import json
import sys
from pathlib import Path

from PyInstaller.utils.hooks import qt

STAGE = Path(sys.argv[1])
SOURCES = STAGE / "sources"
FILES = [path.relative_to(SOURCES) for path in sorted(SOURCES.rglob("*")) if path.is_file()]
MODULES = [".".join(path.with_suffix("").parts) for path in FILES if path.suffix == ".py"]
# What the libraries would use if it were there, and Isoline does not need.
UNUSED_MODULES = [
    *("matplotlib", "sklearn", "PIL", "yaml", "rich", "pygments", "charset_normalizer"),
    *("pytest", "hypothesis", "mypy", "setuptools", "threadpoolctl", "tkinter", "readline", "ssl"),
    *("numba.np.ufunc.tbbpool", "numba.np.ufunc.omppool"),
    *("PySide6.QtNetwork", "PySide6.QtQml", "PySide6.QtQuick", "PySide6.QtUiTools"),
]
# Qt's plug-ins for networks and bare frame buffers, and GTK's look, which would bring all of GTK along.
UNUSED_PLUGINS = ("qvnc", "qtuiotouch", "qeglfs", "qlinuxfb", "qminimalegl", "qvkkhr", "qgtk3", "qevdev")

collect_plugins = qt.pyside6_library_info.collect_plugins
qt.pyside6_library_info.collect_plugins = lambda kind: [
    plugin for plugin in collect_plugins(kind) if not any(name in plugin[0] for name in UNUSED_PLUGINS)
]

analysis = Analysis(
    [str(Path(SPECPATH, "start.py"))],
    pathex=[str(SOURCES)],
    # Commands, methods and resources are imported by name, which PyInstaller cannot see.
    hiddenimports=[name.removesuffix(".__init__") for name in MODULES],
    datas=[(str(SOURCES / path), str(path.parent)) for path in FILES if path.suffix != ".py"],
    excludes=UNUSED_MODULES,
    # The engine's source is the key of its compiled kernels.
    module_collection_mode={"stcore": "py"},
)
analysis.datas = [entry for entry in analysis.datas if "translations" not in Path(entry[0]).parts]
# These must be the running system's own, since its C library and graphics drivers are built against them.
SYSTEM_OWN = ("libmvec.so", "libstdc++.so", "libgcc_s.so")
analysis.binaries = [entry for entry in analysis.binaries if not entry[0].startswith(SYSTEM_OWN)]
# The notices are written from what really went in.
collected = [source for _, source, kind in analysis.pure + analysis.binaries if kind != "SYMLINK"]
(STAGE / "collected.json").write_text(json.dumps(collected))

icon = {"win32": str(STAGE / "isoline.ico"), "darwin": str(STAGE / "isoline.icns")}.get(sys.platform)
modules = PYZ(analysis.pure)


def program(name, console):
    return EXE(modules, analysis.scripts, exclude_binaries=True, name=name, icon=icon, upx=False, console=console)


programs = [program("isoline", console=sys.platform != "darwin")]
if sys.platform == "win32":
    # A program on Windows has a console or has none, so the commands and the window get one each.
    programs.append(program("isoline-window", console=False))
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="isoline", upx=False)

# Windows and Linux learn the same types from add-file-types.cmd and add-to-menu.sh.
DOCUMENT_TYPES = [
    {
        "CFBundleTypeName": "Isoline study",
        "CFBundleTypeExtensions": ["isoline"],
        "CFBundleTypeRole": "Editor",
        "LSHandlerRank": "Owner",
    },
    {
        "CFBundleTypeName": "Holter recording",
        "CFBundleTypeExtensions": ["edf", "bdf", "ecg", "hea"],
        "CFBundleTypeRole": "Viewer",
        "LSHandlerRank": "Alternate",
    },
]
if sys.platform == "darwin":
    BUNDLE(folder, name="Isoline.app", icon=icon, info_plist={"CFBundleDocumentTypes": DOCUMENT_TYPES})
