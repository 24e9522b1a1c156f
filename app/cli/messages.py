"""What the commands say on standard error: progress, and a failure in one line."""

import os
import shutil
import sys
import warnings


class Progress:
    """One line that is written over, on a terminal only."""

    def __init__(self) -> None:
        self._shown = ""

    def show(self, text: str) -> None:
        if sys.stderr and sys.stderr.isatty():
            text = one_line(text)[: shutil.get_terminal_size().columns - 1]
            if text != self._shown:
                print(f"\r{text:<{len(self._shown)}}\r", end="", file=sys.stderr, flush=True)
                self._shown = text

    def close(self) -> None:
        self.show("")


def is_debugging() -> bool:
    return bool(os.environ.get("ISOLINE_DEBUG"))


def hide_library_warnings() -> None:
    """They are for developers. What a user must know of a recording is in its results."""
    if not is_debugging() and not sys.warnoptions:
        warnings.simplefilter("ignore")


def one_line(text: str) -> str:
    """Text from a file must neither break the line nor steer the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def complain(message: str) -> None:
    print(f"isoline: {one_line(message)}", file=sys.stderr)
