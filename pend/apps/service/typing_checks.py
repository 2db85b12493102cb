"""What `pend doctor` finds out about `pend type`."""

from collections.abc import Iterator

from pend.apps.service import units
from pend.apps.typing import accessibility, ipc
from pend.apps.typing.backends import diagnose

_SWITCH_ON = "busctl --user set-property org.a11y.Bus /org/a11y/bus org.a11y.Status IsEnabled b 1"
_BLIND = "so pend sees neither password fields nor the text before the cursor"


def typing_findings() -> Iterator[tuple[str, str | None, bool]]:
    """Each with its cure, if it needs one, and whether it is a fault."""
    if backend := ipc.running_backend():
        yield f"through {backend}", None, False
        yield from _accessibility()
    elif not units.unit_path(units.TYPIST).exists():
        yield "only editors with a plugin get words", "pend service install --type", False
    elif not units.systemctl("is-active", units.TYPIST).returncode:
        yield f"through {diagnose()}", None, False
    else:
        diagnose()
        yield f"{units.TYPIST} is not running", "systemctl --user restart pend-type", True


def _accessibility() -> Iterator[tuple[str, str, bool]]:
    is_on = accessibility.is_switched_on()
    if is_on is None:
        yield f"AT-SPI does not answer, {_BLIND}", "install at-spi2-core, and log in again", False
    elif not is_on:
        yield f"accessibility is off, {_BLIND}", f"{_SWITCH_ON}  # then restart the browser", False
