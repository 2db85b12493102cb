"""The panel's desktop entry and icon, which put it in the desktop's list of applications."""

import re
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

from pend.core.output import replacing
from pend.core.paths import data_dir

_ENTRY = """\
# `pend service install` rewrites this file.
[Desktop Entry]
Type=Application
Name=pend
GenericName=Handwriting Panel
Comment=Write by hand into any application
Exec={command} panel
Icon=pend-panel
Categories=Utility;Accessibility;
Keywords=handwriting;pen;stylus;tablet;input;
StartupNotify=false
StartupWMClass=pend-panel
"""


def entry_path() -> Path:
    return data_dir().parent / "applications" / "pend-panel.desktop"


def icon_path() -> Path:
    return data_dir().parent / "icons" / "hicolor" / "scalable" / "apps" / "pend-panel.svg"


def install(command: Sequence[str]) -> None:
    """`command` runs this pend."""
    entry = _ENTRY.format(command=" ".join(map(_quoted, command)))
    contents = {
        entry_path(): entry.encode(errors="surrogateescape"),
        icon_path(): (files("pend.apps.pad") / "static" / "icon.svg").read_bytes(),
    }
    for path, content in contents.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            file.write(content)


def uninstall() -> None:
    for path in (entry_path(), icon_path()):
        path.unlink(missing_ok=True)


def _quoted(word: str) -> str:
    """An argument is quoted as for a shell, and then escaped again as a value of the file."""
    word = word.replace("%", "%%")
    if re.fullmatch(r"[\w/.=%+-]+", word):
        return word
    quoted = '"' + re.sub(r'(["`$\\])', r"\\\1", word) + '"'
    return quoted.replace("\\", "\\\\").replace("\n", r"\n")
