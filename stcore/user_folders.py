"""Where files that can be made again are kept."""

import os
import sys
from pathlib import Path


def cache_folder() -> Path:
    """Return Isoline's folder in the user's cache. It may not exist yet."""
    if chosen := os.environ.get("XDG_CACHE_HOME"):
        return Path(chosen) / "isoline"
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home()) / "isoline" / "cache"
    return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache") / "isoline"
