"""The command line. A command is a module here with `add_arguments(parser)` and `run(arguments) -> int`."""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from stcore.version import NOT_A_DEVICE, VERSION

from ..presentation.failures import cause_of
from .interrupts import INTERRUPTED, on_interrupt
from .messages import complain, hide_library_warnings, is_debugging

COMMANDS = {
    "demo": "open the window on a synthetic 24-hour Holter",
    "analyze": "analyse recordings or export studies, as CSV, JSON and WFDB annotations",
    "report": "write the PDF report of a recording or a study",
    "evaluate": "score a method against the annotations in a folder of records",
    "parameters": "list the parameters of a method, for --set",
}
_FAILED = 1
_MISUSED = 2


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        complain(f"{message} (see {self.prog} --help)")
        sys.exit(_MISUSED)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    _prepare_process()
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        with on_interrupt():
            is_command = bool(words) and words[0] in COMMANDS
            status = _run_command(words[0], words[1:]) if is_command else _run_window(words)
        if sys.stdout:
            sys.stdout.flush()
    except KeyboardInterrupt:
        complain("interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        # Whoever read the output has left. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _FAILED
    except Exception as error:
        if is_debugging():
            raise
        complain(cause_of(error))
        return _FAILED
    return status


def _prepare_process() -> None:
    if getattr(sys, "frozen", False):
        import multiprocessing

        multiprocessing.freeze_support()
    # The engine shares out the cores itself; a second pool of threads under it only competes.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing numba makes many lasting objects. Searching them for garbage, then and at exit, costs 0.2 s.
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
    hide_library_warnings()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def _run_command(name: str, words: list[str]) -> int:
    command = import_module(f"{__name__}.{name}")
    parser = _Parser(prog=f"isoline {name}", description=COMMANDS[name], allow_abbrev=False)
    command.add_arguments(parser)
    return int(command.run(parser.parse_intermixed_args(words)))


def _run_window(words: list[str]) -> int:
    commands = "\n".join(f"  {name:<12}{purpose}" for name, purpose in COMMANDS.items())
    parser = _Parser(
        prog="isoline",
        usage="isoline [FILE]\n       isoline COMMAND ...",
        description="A workstation for the ST segment of Holter ECGs. With no command, it opens the window.",
        epilog=f"commands (each has its own --help):\n{commands}\n\n{NOT_A_DEVICE}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="a recording, a study or a folder")
    parser.add_argument("--version", action="version", version=f"isoline {VERSION}")
    arguments, others = parser.parse_known_args(words)
    path: Path | None = arguments.file
    if others:
        is_command = path is not None and not path.exists() and not path.suffix
        parser.error(f"unknown command '{path}'" if is_command else f"unexpected {' '.join(others)}")
    # A WFDB record may be named without its extension. With no console, the window says what is wrong.
    if sys.stderr and path is not None and not path.exists() and not Path(f"{path}.hea").exists():
        complain(f"{path}: no such file or command")
        return _FAILED
    # Importing makes no garbage. The window sets thresholds of its own.
    gc.set_threshold(0)
    from ..window.launch import run_window

    return run_window(path)
