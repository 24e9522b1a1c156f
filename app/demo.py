"""The synthetic 24-hour Holter, made once and kept in the user's cache."""

import hashlib
import tempfile
from importlib.resources import files
from pathlib import Path

from stcore.errors import RecordingError
from stcore.files.user_folders import cache_folder
from stcore.simulate import Scenario, write_holter
from stcore.version import VERSION


def demo_recording() -> Path:
    """Return the demo's header file. The first call takes a few seconds."""
    text = files("isoline.resources").joinpath("demo.toml").read_text(encoding="utf-8")
    scenario = Scenario.from_toml(text)
    # A study may lie beside the recording, so a different demo gets a different folder.
    folder = cache_folder() / f"demo-{hashlib.sha256((VERSION + text).encode()).hexdigest()[:8]}"
    header = folder / f"{scenario.name}.hea"
    targets = header.with_suffix(".dat"), header
    if not all(target.is_file() for target in targets):
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=folder) as unfinished:
                write_holter(scenario, Path(unfinished))
                for target in targets:
                    Path(unfinished, target.name).replace(target)
        except OSError as error:
            raise RecordingError(f"{header}: the demo cannot be written: {error.strerror}") from error
    return header
