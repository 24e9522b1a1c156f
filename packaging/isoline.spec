# The PyInstaller recipe. packaging/bundle.py runs it, after laying out the sources and the icon in STAGE.
import json
import sys
from pathlib import Path

from PyInstaller.utils.hooks import qt

STAGE = Path(sys.argv[1])
SOURCES = STAGE / "sources"
FILES = [path.relative_to(SOURCES) for path in sorted(SOURCES.rglob("*")) if path.is_file()]
MODULES = [".".join(path.with_suffix("").parts) for path in FILES if path.suffix == ".py"]
# What numba, numpy and pyqtgraph would use if it were there, and Isoline does not need.
UNUSED_MODULES = [
    *("scipy", "pandas", "matplotlib", "sklearn", "PIL", "yaml", "rich", "pygments", "charset_normalizer"),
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

# A script is outside any package, so isoline/__main__.py with its relative import cannot be one.
START = STAGE / "start.py"
START.write_text("import sys\nfrom isoline.cli import main\nsys.exit(main())\n")

analysis = Analysis(
    [str(START)],
    pathex=[str(SOURCES)],
    # Commands, methods and resources are imported by name, which PyInstaller cannot see.
    hiddenimports=[name.removesuffix(".__init__") for name in MODULES],
    datas=[(str(SOURCES / path), str(path.parent)) for path in FILES if path.suffix != ".py"],
    excludes=UNUSED_MODULES,
)
analysis.datas = [entry for entry in analysis.datas if "translations" not in Path(entry[0]).parts]
# These must be the running system's own, since its C library and graphics drivers are built against them.
SYSTEM_OWN = ("libmvec.so", "libstdc++.so", "libgcc_s.so")
analysis.binaries = [entry for entry in analysis.binaries if not entry[0].startswith(SYSTEM_OWN)]
# The notices are written from what really went in.
collected = [source for _, source, kind in analysis.pure + analysis.binaries if kind != "SYMLINK"]
(STAGE / "collected.json").write_text(json.dumps(collected))

icon = {"win32": str(STAGE / "isoline.ico"), "darwin": str(STAGE / "isoline.icns")}.get(sys.platform)
program = EXE(
    PYZ(analysis.pure),
    analysis.scripts,
    exclude_binaries=True,
    name="isoline",
    icon=icon,
    upx=False,
    # One program serves the commands and the window. Windows hides the console unless a terminal owns it.
    console=sys.platform != "darwin",
    hide_console="hide-early" if sys.platform == "win32" else None,
)
folder = COLLECT(program, analysis.binaries, analysis.datas, name="isoline", upx=False)
if sys.platform == "darwin":
    BUNDLE(folder, name="Isoline.app", icon=icon)
