"""The sources that a user names, on the command line or in the settings."""

from collections.abc import Sequence
from typing import NamedTuple

from pend_drivers.serial import PROTOCOLS

from pend.core.errors import PendError
from pend.core.settings import Config, config_error

_FORMS = (
    "use auto, none, touchpad, hid:PATH, evdev:PATH or serial:PROTOCOL:PATH, "
    f"where PROTOCOL is one of {', '.join(PROTOCOLS)}"
)


class Spec(NamedTuple):
    text: str
    driver: str
    path: str = ""
    protocol: str = ""


def chosen_specs(given: Sequence[str], config: Config, touchpad: bool = False) -> list[Spec]:
    """Those of the command line or, if it has none, of the settings. `none` is left out.

    `touchpad` adds that source.
    """
    specs = []
    for text in dict.fromkeys([*(given or config.daemon.sources), *["touchpad"] * touchpad]):
        spec = parse_spec(text)
        if spec is None and given:
            raise PendError(f"--source {text}: no such source; {_FORMS}")
        if spec is None:
            raise config_error(("daemon", "sources"), f"has {text!r}, which is no source; {_FORMS}")
        if spec.driver != "none":
            specs.append(spec)
    return specs


def parse_spec(text: str) -> Spec | None:
    driver, _, rest = text.partition(":")
    protocol, _, port = rest.partition(":")
    if text in ("auto", "none", "touchpad"):
        return Spec(text, driver)
    if driver in ("hid", "evdev") and rest:
        return Spec(text, driver, rest)
    if driver == "serial" and protocol in PROTOCOLS and port:
        return Spec(text, driver, port, protocol)
    return None
