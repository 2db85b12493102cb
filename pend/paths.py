"""Where pend keeps a user's files, after the XDG base directory rules."""

import os
from pathlib import Path


def config_dir() -> Path:
    return _base("XDG_CONFIG_HOME", ".config") / "pend"


def data_dir() -> Path:
    """Also the default profile's folder."""
    return _base("XDG_DATA_HOME", ".local/share") / "pend"


def cache_dir() -> Path:
    return _base("XDG_CACHE_HOME", ".cache") / "pend"


def _base(variable: str, fallback: str) -> Path:
    path = Path(os.environ.get(variable, ""))
    return path if path.is_absolute() else Path.home() / fallback
