"""Where pend keeps a user's files, after the XDG base directory rules."""

import os
from pathlib import Path

MODELS = Path(__file__).parents[1] / "models"
"""The trained models and the languages that come with pend."""


def config_dir() -> Path:
    return _base("XDG_CONFIG_HOME", ".config") / "pend"


def data_dir() -> Path:
    """Also the default profile's folder."""
    return _base("XDG_DATA_HOME", ".local/share") / "pend"


def state_dir() -> Path:
    return _base("XDG_STATE_HOME", ".local/state") / "pend"


def _base(variable: str, fallback: str) -> Path:
    path = Path(os.environ.get(variable, ""))
    if path.is_absolute():
        return path
    try:
        return Path.home() / fallback
    except RuntimeError:  # a container's user may have neither $HOME nor an entry in passwd
        return Path("/nonexistent", fallback)
