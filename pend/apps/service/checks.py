"""The checks of `pend doctor`. None of them changes a setting or sends a byte to a tablet."""

import os
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from pend_drivers.discovery import Node, find_nodes, pens_among, pointers_of

from pend.apps.service import units
from pend.apps.service.survey import daemon_profile, daemon_status
from pend.core.errors import PendError
from pend.core.protocol import runtime_dir
from pend.core.settings import Config, config_path, load_config
from pend.daemon.tablets.pens import SEE_DOCTOR, FoundPen, access_cure, is_readable, touchpads
from pend.daemon.tablets.specs import Spec, chosen_specs, parse_spec

_RESTART = "systemctl --user restart pend"
_JOURNAL = "journalctl --user -u pend"


class Finding(NamedTuple):
    text: str
    cure: str | None = None
    is_fault: bool = True
    """With a cure but False: worth knowing, though pend may work as it is."""


class Doctor:
    def __init__(self) -> None:
        self._config = Config()
        self._specs: list[Spec] = []
        self._settings_load = False

    def examine(self) -> Iterator[tuple[str, Finding]]:
        checks: dict[str, Callable[[], Iterator[Finding]]] = {
            "settings": self._settings,
            "udev rules": self._rules,
            "permissions": self._permissions,
            "service": self._service,
            "sockets": self._sockets,
            "profile": self._profile,
            "model": self._model,
            "typing": self._typing,
        }
        for subject, check in checks.items():
            try:
                for finding in check():
                    yield subject, finding
            except PendError as error:
                yield subject, _split(str(error))
            except OSError as error:
                yield subject, Finding(f"{error.filename}: {error.strerror}", "check its rights")

    @cached_property
    def _status(self) -> dict[str, Any] | None:
        return daemon_status()

    @cached_property
    def _service_state(self) -> str:
        """Empty if the service is not installed, or systemd does not answer."""
        installed = units.unit_path(units.DAEMON).exists()
        return units.systemctl("is-active", units.DAEMON).stdout.strip() if installed else ""

    def _settings(self) -> Iterator[Finding]:
        self._config = load_config()
        self._specs = chosen_specs([], self._config, units.has_touchpad())
        self._settings_load = True
        yield Finding(str(config_path()) if config_path().exists() else "the defaults")

    def _rules(self) -> Iterator[Finding]:
        path = units.installed_rules()
        if units.rules_are_current():
            yield Finding(str(path))
        else:
            text = f"{path} is not this version's" if path else f"{units.RULES} is not installed"
            yield Finding(text, units.rules_command(), is_fault=False)

    def _permissions(self) -> Iterator[Finding]:
        nodes = find_nodes()
        pens = [FoundPen(found, self._config) for found in pens_among(nodes)]
        cure = _rules_cure(units.RULES)
        for pen in pens:
            name = f"{pen.nodes[0].identity.name} ({pen.name})"
            if pen.settings.ignore:
                yield Finding(f"{name} is ignored, as the settings say")
            elif not all(map(is_readable, pen.nodes)):
                yield Finding(f"{name} cannot be read", cure)
            elif not all(map(is_readable, pointers_of(pen.nodes, nodes))):
                yield Finding(f"{name} cannot be grabbed, so writing would also click", cure)
            else:
                yield Finding(name)
        # A running daemon may have sources from its command line.
        running = (parse_spec(each["name"]) for each in (self._status or {}).get("sources", []))
        found = {pen.name for pen in pens}
        specs = dict.fromkeys([*self._specs, *(s for s in running if s and s.text not in found)])
        named = [spec for spec in specs if spec.path]
        yield from map(_named_device, named)
        pads = [pad.node for pad in touchpads(nodes, self._config) if pad.node]
        if touchpad := any(spec.driver == "touchpad" for spec in specs):
            yield from map(_touchpad, pads) if pads else [_touchpad(None)]
        if not pens and not named and not touchpad:
            cure = "plug in a tablet; a serial one must be named in the settings, as `sources`"
            if pads:
                cure = "plug in a tablet, or write on the touchpad: pend service install --touchpad"
            yield Finding("no pen was found", cure, is_fault=False)

    def _service(self) -> Iterator[Finding]:
        path = units.unit_path(units.DAEMON)
        if not path.exists():
            yield Finding("not installed", "pend service install", is_fault=not self._status)
            return
        text = path.read_text(encoding="utf-8", errors="surrogateescape")
        if text != units.unit_text(units.DAEMON, self._config, units.has_touchpad()):
            yield Finding(f"{path} is for another pend or other settings", "pend service install")
        state = self._service_state
        if not state:
            yield Finding("systemd does not answer", "run `pend serve` yourself", not self._status)
        elif state != "active" and self._status and self._status["state"] != "starting":
            cure = f"stop the `pend serve` that runs outside it, then {_RESTART}"
            yield Finding(state, cure, is_fault=False)
        elif state not in ("active", "activating"):
            yield Finding(state, f"{_RESTART}; if it stops again, read `{_JOURNAL}`")
        elif units.systemctl("is-enabled", units.DAEMON).returncode:
            yield Finding("will not start at login", "systemctl --user enable pend")
        else:
            yield Finding(state)

    def _sockets(self) -> Iterator[Finding]:
        folder, status = runtime_dir(), self._status
        if status is None:
            cure = _RESTART if self._service_state else "pend serve"
            yield Finding(f"no daemon answers in {folder}", cure)
            return
        if not (folder / "events").is_socket():
            yield Finding(f"{folder / 'events'} has been removed", "restart the daemon")
        elif status["state"] == "starting":
            yield Finding("the daemon is starting", "wait; a first start takes longest", False)
        elif status["holds"]:
            yield Finding(f"the daemon is paused: {status['holds'][0]}", "unlock the screen", False)
        elif not status["writing"]:
            hold = self._config.writing.mode == "hold" and status["state"] == "ready"
            cure = "hold the pen's button" if hold else "pend resume"
            yield Finding("the daemon answers, but the pen is a pointer for now", cure, False)
        else:
            yield Finding(f"the daemon answers in {folder}")
        for source in status["sources"]:
            if trouble := source.get("error") or source.get("warning"):
                yield _of_source(source, trouble)
            elif source["state"] == "away":
                cure = "log in at this machine's own screen"
                yield Finding(f"{source['name']} is closed while you are away", cure, False)
        for fault in status["faults"]:
            if fault["name"] != "profile":
                yield Finding(f"{fault['name']}: {fault['message']}", f"read `{_JOURNAL}`", False)

    def _profile(self) -> Iterator[Finding]:
        """Reading it checks it, and repairs it if need be."""
        from pend.profile.store import Profile

        profile = Profile(daemon_profile() if self._status else None)
        counts = len(profile.lessons()), len(profile.words()), len(profile.symbols())
        notices = profile.notices()
        yield from (_split(each.message)._replace(is_fault=each.is_loss) for each in notices)
        yield Finding("{}: lessons {}, words {}, symbols {}".format(profile.path, *counts))
        for fault in (daemon_status() or {}).get("faults", []):
            if fault["name"] == "profile" and fault["message"] not in dict(notices):
                yield _split(fault["message"])

    def _model(self) -> Iterator[Finding]:
        if self._status and self._status["language"]:
            yield Finding(f"loaded by the daemon, for {self._status['language']}")
            return
        if not self._settings_load:
            yield Finding("not checked", "fix the settings first", is_fault=False)
            return
        try:
            from pend.engine.recognizer import Recognizer

            recognizer = Recognizer(language=self._config.language)
            recognizer.warm_up()
        except PendError:
            raise
        except Exception as error:  # whatever a broken install raises
            yield Finding(f"does not load: {type(error).__name__}: {error}", "install pend again")
        else:
            yield Finding(f"loads, for {recognizer.language}")

    def _typing(self) -> Iterator[Finding]:
        from pend.apps.service.typing_checks import typing_findings

        return (Finding(*each) for each in typing_findings())


def _named_device(spec: Spec) -> Finding:
    path = Path(spec.path)
    if not path.exists():
        return Finding(f"{path} is not there", "plug it in; `pend devices --all` lists the paths")
    if os.access(path, os.R_OK | os.W_OK):
        return Finding(spec.text)
    return Finding(f"{path} cannot be opened", access_cure(spec.path, spec.driver))


def _touchpad(node: Node | None) -> Finding:
    if node is None:
        return Finding("no multitouch touchpad was found", "pend service install --no-touchpad")
    name = f"{node.identity.name} (touchpad)"
    if is_readable(node):
        return Finding(name)
    return Finding(f"{name} cannot be read", _rules_cure(units.TOUCHPAD_RULES))


def _rules_cure(rules: str) -> str:
    if not units.rules_are_current(rules):
        return units.rules_command(rules)
    return "log in at this machine's own screen, and plug it in again or restart the computer"


def _of_source(source: dict[str, Any], trouble: str) -> Finding:
    """Where the daemon leaves the cure to this command, it is that of the udev rules."""
    finding = _split(f"{source['name']}: {trouble}")
    rules = units.TOUCHPAD_RULES if source.get("driver") == "touchpad" else units.RULES
    return finding._replace(cure=_rules_cure(rules)) if finding.cure == SEE_DOCTOR else finding


def _split(message: str) -> Finding:
    """pend's errors end in their cure."""
    cause, _, cure = message.rpartition("; ")
    return Finding(cause, cure) if cause else Finding(message, "fix that, and try again")
