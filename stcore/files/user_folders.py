"""Where Isoline keeps files in the user's account. None of these folders need exist yet."""

import os
from pathlib import Path

import platformdirs

_NAME = "isoline"


def cache_folder() -> Path:
    """Return the folder for files that can be made again. XDG_CACHE_HOME moves it on every system."""
    return _chosen("XDG_CACHE_HOME") or platformdirs.user_cache_path(_NAME, appauthor=False)


def data_folder() -> Path:
    """Return the folder for files that must not be lost."""
    return platformdirs.user_data_path(_NAME, appauthor=False)


def config_folder() -> Path:
    """Return the folder for settings. XDG_CONFIG_HOME moves it on every system."""
    return _chosen("XDG_CONFIG_HOME") or platformdirs.user_config_path(_NAME, appauthor=False, roaming=True)


def _chosen(variable: str) -> Path | None:
    return Path(base, _NAME) if (base := os.environ.get(variable)) else None
