"""The systemd user units and the udev rules, as they should stand on this machine."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

from pend.apps.service import launcher
from pend.core.errors import PendError
from pend.core.output import replacing
from pend.core.paths import config_dir
from pend.core.settings import Config

DAEMON, TYPIST, PANEL = "pend.service", "pend-type.service", "pend-panel.service"
RULES, TOUCHPAD_RULES = "70-pend.rules", "70-pend-touchpad.rules"
RULES_FOLDERS = [
    Path(top, "udev/rules.d") for top in ("/etc", "/run", "/usr/local/lib", "/usr/lib")
]

_OURS = "# `pend service install` rewrites this file"
_WITH_TOUCHPAD = " serve --touchpad\n"
_PACKAGE = Path(__file__).resolve().parents[2]


def shipped(name: str) -> Path:
    """In the wheel the files are inside the package; in a checkout, beside it."""
    inside = _PACKAGE / "systemd" / name
    return inside if inside.exists() else _PACKAGE.parent / "systemd" / name


def unit_path(name: str) -> Path:
    return config_dir().parent / "systemd" / "user" / name


def unit_text(name: str, config: Config, touchpad: bool = False) -> str:
    """The shipped unit, with the path of this pend and the folders that this user has chosen."""
    text = shipped(name).read_text(encoding="utf-8")
    environment = [
        f"Environment={_quoted(f'{variable}={os.environ[variable]}')}\n"
        for variable in ("XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_CACHE_HOME")
        if os.environ.get(variable)
    ]
    start = "".join(environment) + "ExecStart=" + " ".join(map(_quoted, _command()))
    text = text.replace("ExecStart=/usr/bin/env pend", start)
    if name == DAEMON and touchpad:
        text = text.replace(" serve\n", _WITH_TOUCHPAD)
    if name == DAEMON and config.daemon.tcp:
        text = text.replace("=AF_UNIX", "=AF_UNIX AF_INET AF_INET6 AF_NETLINK")
    return text


def has_touchpad() -> bool:
    """Whether the service was installed with `--touchpad`."""
    path = unit_path(DAEMON)
    return path.is_file() and _WITH_TOUCHPAD.encode() in path.read_bytes()


def write_unit(name: str, config: Config, touchpad: bool = False) -> Path:
    path = _own_path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as file:
        file.write(unit_text(name, config, touchpad).encode(errors="surrogateescape"))
    if name == PANEL:
        launcher.install(_command())
    return path


def remove_unit(name: str) -> Path | None:
    path = _own_path(name)
    if not path.exists():
        return None
    systemctl("disable", "--now", name)
    for link in path.parent.glob(f"*.wants/{name}"):  # left behind if systemd did not answer
        link.unlink()
    path.unlink()
    if name == PANEL:
        launcher.uninstall()
    return path


def installed_rules(name: str = RULES) -> Path | None:
    return next((folder / name for folder in RULES_FOLDERS if (folder / name).exists()), None)


def rules_are_current(name: str = RULES) -> bool:
    path = installed_rules(name)
    return path is not None and path.read_bytes() == shipped(name).read_bytes()


def rules_command(*names: str) -> str:
    """The one step that needs root."""
    files = " ".join(shlex.quote(str(shipped(name))) for name in names or [RULES])
    script = (
        f"install -Dm644 -t {RULES_FOLDERS[0]} {files}"
        " && udevadm control --reload && udevadm trigger -s input -s hidraw"
    )
    return f"sudo sh -c {shlex.quote(script)}"


def systemctl(*arguments: str) -> subprocess.CompletedProcess[str]:
    command = ["systemctl", "--user", *arguments]
    try:
        return subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    except (OSError, subprocess.TimeoutExpired):
        return subprocess.CompletedProcess(command, 1, "", "systemctl does not run here")


def _command() -> list[str]:
    script = Path(sys.executable).with_name("pend")
    return [str(script)] if script.exists() else [sys.executable, "-P", "-m", "pend"]


def _own_path(name: str) -> Path:
    path = unit_path(name)
    if path.is_symlink() or (path.exists() and _OURS.encode() not in path.read_bytes()):
        raise PendError(f"{path}: masked, or not written by pend; move it away and try again")
    return path


def _quoted(word: str) -> str:
    word = word.replace("%", "%%")
    if re.fullmatch(r"[\w/.=%+-]+", word):
        return word
    return '"' + re.sub(r'(["\\])', r"\\\1", word).replace("\n", r"\n") + '"'
