"""Where trained models are: in pend itself, and in packs that are distributions of their own.

A pack names a package in the entry point group `pend.packs`, laid out like `pend/models`.
"""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

from pend.core.paths import MODELS

KNOWN = {"arabic": ("ar", "fa")}
"""The packs in pend's repository, by their script, with their languages."""


@cache
def pack_folders() -> list[Path]:
    from importlib.metadata import entry_points  # slow to import

    specs = (find_spec(point.module) for point in entry_points(group="pend.packs"))
    return [Path(spec.origin).parent for spec in specs if spec and spec.origin]


def model_file(name: str) -> Path | None:
    if (MODELS / name).exists():
        return MODELS / name
    return next((folder / name for folder in pack_folders() if (folder / name).exists()), None)


def how_to_install(script_or_language: str) -> str | None:
    """None unless a pack of pend's own would bring it."""
    for script, languages in KNOWN.items():
        if script_or_language in (script, *languages):
            in_pipx = "pipx" in MODELS.parts
            command = "pipx inject pend-daemon" if in_pipx else "pip install"
            return f"in a clone of pend, run: {command} ./packs/{script}"
    return None
