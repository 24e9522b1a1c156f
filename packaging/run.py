"""Set Isoline up in .venv and run it. Needs only Python 3.11 or later.

setup    install Isoline and compile its engine; the other commands do this first
demo     open the window on a synthetic 24-hour Holter
test     run the tests; further arguments go to pytest
check    run ruff, mypy and import-linter
bundle   build the desktop bundle in dist/, or in the folder given
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

if sys.version_info < (3, 11):  # noqa: UP036 (this script is the first thing that an old Python meets)
    sys.exit(f"Isoline needs Python 3.11 or later, and this is {sys.version.split()[0]}.")

import system_libraries

ROOT = Path(__file__).resolve().parents[1]
PINS = ROOT / "packaging" / "pins.txt"
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")
# The extra of pyproject.toml that each command needs.
EXTRAS = {"setup": "", "demo": "", "test": "dev", "check": "dev", "bundle": "bundle"}
IN_PARALLEL = "--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile"
CHECKS = (("ruff", "check"), ("ruff", "format", "--check"), ("mypy",), ("lint-imports",))


def main(arguments: list[str]) -> int:
    if not arguments or arguments[0] not in EXTRAS:
        print(__doc__)
        return 0 if arguments[:1] in (["-h"], ["--help"]) else 2
    command, *rest = arguments
    has_display = bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))
    if command != "check":
        system_libraries.provide(
            for_x11=command == "bundle" or (command in ("setup", "demo") and has_display)
        )
    install(EXTRAS[command])
    if command != "check":
        compile_engine()
    if command == "setup":
        return 0
    if command == "demo":
        return subprocess.call([PROGRAMS / "isoline", "demo", *rest])
    if command == "test":
        return subprocess.call([PYTHON, "-m", "pytest", *(rest or IN_PARALLEL)], cwd=ROOT)
    if command == "bundle":
        return subprocess.call([PYTHON, ROOT / "packaging" / "bundle.py", *rest])
    statuses = [subprocess.call([PROGRAMS / program, *options], cwd=ROOT) for program, *options in CHECKS]
    return int(any(statuses))


def install(extra: str) -> None:
    """Install the checkout and what it needs, unless that was done for the same lists in the same place."""
    wanted = hashlib.sha256(
        bytes(ROOT) + PINS.read_bytes() + (ROOT / "pyproject.toml").read_bytes()
    ).hexdigest()
    stamp = ENVIRONMENT / f"installed-{extra or 'isoline'}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    make_environment()
    print(f"Installing Isoline in {ENVIRONMENT}. This takes a minute or two, once.", flush=True)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--prefer-binary"]
    pip += ["--editable", f".[{extra}]" if extra else "."]
    # A pinned numpy or numba has no wheel for a Python newer than itself.
    pinned = ["--constraint", str(PINS), "--only-binary", "numpy,scipy,pandas,numba,llvmlite"]
    if subprocess.call(pip + pinned, cwd=ROOT):
        print("The pinned versions could not be installed. Trying the newest ones.", flush=True)
        if subprocess.call(pip, cwd=ROOT):
            sys.exit("pip could not install Isoline's packages. Its message is above.")
    for done in {stamp, ENVIRONMENT / "installed-isoline"}:
        done.write_text(wanted)


def compile_engine() -> None:
    """Compile now what the first analysis would have to. That analysis would also report any failure."""
    is_done = "import sys; from stcore.runtime.kernel_files import is_complete; sys.exit(not is_complete())"
    if subprocess.call([PYTHON, "-c", is_done], cwd=ROOT):
        print("Compiling the engine. This takes up to a minute, once.", flush=True)
        subprocess.call([PYTHON, "-m", "stcore.precompile"], cwd=ROOT)


def make_environment() -> None:
    quiet = subprocess.DEVNULL
    if PYTHON.exists() and not subprocess.call(
        [PYTHON, "-m", "pip", "--version"], stdout=quiet, stderr=quiet
    ):
        return
    system_libraries.provide_venv()
    # An environment whose Python has gone cannot be repaired.
    clear = [] if PYTHON.exists() else ["--clear"]
    if subprocess.call([sys.executable, "-m", "venv", *clear, ENVIRONMENT]):
        sys.exit(f"The environment {ENVIRONMENT} could not be made. The cause is above.")


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
