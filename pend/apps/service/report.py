"""What a bug report needs to say of the machine. It holds no ink and no text of the user's."""

import getpass
import os
import platform
import re
import subprocess
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import asdict
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from pend_drivers.discovery import find_nodes

from pend.apps.service.survey import daemon_status, survey
from pend.core.errors import PendError
from pend.core.settings import Config, load_config

_LIBRARIES = ("numba", "llvmlite", "numpy", "scipy", "pyzmq", "hidapi", "pyserial", "jeepney")
_DESKTOP = ("XDG_CURRENT_DESKTOP", "XDG_SESSION_TYPE", "GTK_IM_MODULE", "QT_IM_MODULE", "LANG")
# Named one by one, so that a key which is added later stays out until someone has thought of it.
_STATUS = ("state", "writing", "holds", "language", "mode", "sources", "faults")
_LOG_LINES = 40


def sections() -> Iterator[tuple[str, list[str]]]:
    parts: dict[str, Callable[[], Iterator[str]]] = {
        "Versions": _versions,
        "System": _system,
        "Devices": _devices,
        "Settings that differ from the defaults": _settings,
        "Daemon": _daemon,
        "Log": _log,
    }
    for title, lines in parts.items():
        try:
            yield title, list(lines()) or ["none"]
        except (PendError, OSError) as error:
            yield title, [f"not known ({type(error).__name__})"]


def anonymous(line: str) -> str:
    """Without the user's home folder and login name."""
    with suppress(RuntimeError, KeyError, OSError):
        if len(home := str(Path.home())) > 1:
            line = re.sub(rf"(?<![\w/]){re.escape(home)}\b", "~", line)
        line = re.sub(rf"(?<=/){re.escape(getpass.getuser())}\b", "USER", line)
    return line


def _versions() -> Iterator[str]:
    yield f"pend {version('pend-daemon')}"
    yield f"Python {platform.python_version()}"
    for name in _LIBRARIES:
        with suppress(PackageNotFoundError):
            yield f"{name} {version(name)}"


def _system() -> Iterator[str]:
    with suppress(OSError):
        yield platform.freedesktop_os_release()["PRETTY_NAME"]
    yield f"Linux {platform.release()}, {platform.machine()}"
    facts = Path("/proc/cpuinfo").read_text(encoding="utf-8", errors="replace")
    model = re.search(r"^model name\s*: (.*)", facts, re.MULTILINE)
    vectors = sorted({"avx2", "avx512f", "asimd"}.intersection(facts.split()))
    yield ", ".join([model[1] if model else "processor", f"{os.cpu_count()} cores", *vectors])
    names = [*_DESKTOP, *(name for name in os.environ if name.startswith("NUMBA_"))]
    yield from (f"{name}={os.environ[name]}" for name in names if name in os.environ)


def _devices() -> Iterator[str]:
    for row in survey(_config(), everything=True):
        yield ", ".join(f"{key} {value}" for key, value in row.items())
    for node in find_nodes():
        if node.is_pen and node.descriptor:
            yield f"report descriptor of {node.source}: {node.descriptor.hex()}"


def _settings() -> Iterator[str]:
    """Gestures and actions may be bound to text, so they are only counted."""
    config, defaults = load_config(), Config()
    for table in ("daemon", "writing", "type"):
        usual = asdict(getattr(defaults, table))
        for key, value in asdict(getattr(config, table)).items():
            if value != usual[key]:
                hidden = isinstance(value, dict) or key == "tcp"
                yield f"{table}.{key} {'is set' if hidden else f'= {value!r}'}"
    for tablet in map(asdict, config.tablet):
        yield f"tablet = { ({key: value for key, value in tablet.items() if value is not None}) }"
    if config.language:
        yield f"language = {config.language!r}"
    if config.gestures:
        yield f"gestures: {len(config.gestures)} set"


def _config() -> Config:
    with suppress(PendError):
        return load_config()
    return Config()


def _daemon() -> Iterator[str]:
    status = daemon_status() or {}
    yield from (f"{key}: {status[key]}" for key in _STATUS if key in status)


def _log() -> Iterator[str]:
    command = ["journalctl", "--user", "-q", "-u", "pend", "-o", "cat", "-n", str(_LOG_LINES)]
    with suppress(FileNotFoundError, subprocess.TimeoutExpired):
        done = subprocess.run(command, capture_output=True, timeout=20, check=False)
        yield from done.stdout.decode(errors="replace").splitlines()
