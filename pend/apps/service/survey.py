"""What is plugged in, as far as it can be told without disturbing it."""

import os
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from pend_drivers.discovery import Node, find_nodes, pens_among, usb_polling_hz
from pend_drivers.evdev.kinds import decoder_for
from pend_drivers.evdev.node import EventNode
from pend_drivers.hid.decoder import HidDecoder
from pend_drivers.types import DeviceError, Settings

from pend.apps.service import units
from pend.client import Client
from pend.core.errors import PendError
from pend.core.settings import Config, tablet_settings
from pend.daemon.tablets.pens import FoundPen, is_readable, size_text, touchpads
from pend.daemon.tablets.specs import chosen_specs

Row = dict[str, Any]


def daemon_status() -> dict[str, Any] | None:
    with suppress(PendError), Client((), timeout=10) as client:
        return client.request("status")
    return None


def daemon_profile() -> str | None:
    """Its folder. Asking also has the daemon look at it again."""
    with suppress(PendError), Client((), timeout=10) as client:
        return str(client.request("profile")["folder"])
    return None


def survey(config: Config, everything: bool = False) -> list[Row]:
    """A row a pen, with what a running daemon knows of it. Opens no serial port."""
    nodes = find_nodes()
    rows = {}
    for found in pens_among(nodes):
        pen = FoundPen(found, config)
        rows[pen.name] = _row(pen.nodes[0], pen.settings)
    specs = chosen_specs([], config, units.has_touchpad())
    asked = any(spec.driver == "touchpad" for spec in specs)
    for pad in touchpads(nodes, config):
        if pad.node and (asked or everything):
            row = _row(pad.node, pad.settings) | {"source": pad.name, "driver": pad.driver}
            rows[pad.name] = row if asked else row | {"state": "not asked for"}
    for node in nodes if everything else []:
        if not node.is_touchpad:
            row = _row(node, tablet_settings(config, node.identity, node.source))
            rows.setdefault(node.source, row | {"state": "other way" if node.is_pen else "mouse"})
    for spec in specs:
        if spec.driver == "serial":
            there = "not open" if Path(spec.path).exists() else "unplugged"
            rows[spec.text] = {"source": spec.text, "driver": spec.protocol, "state": there}
    for source in (daemon_status() or {}).get("sources", []):
        if "driver" in source or source["name"] in rows:
            known = {"source" if key == "name" else key: value for key, value in source.items()}
            rows[source["name"]] = rows.get(source["name"], {}) | known
    return list(rows.values())


def serial_ports() -> Iterator[str]:
    """USB adapters, by the names that last."""
    aliases = sorted(Path("/dev/serial/by-id").glob("*"))
    yield from map(str, aliases)
    known = set(map(os.path.realpath, aliases))
    yield from (
        str(port) for port in sorted(Path("/dev").glob("ttyUSB*")) if str(port) not in known
    )


def _row(node: Node, settings: Settings) -> Row:
    identity = node.identity
    row = {
        "source": node.source,
        "device": identity.name,
        "id": f"{identity.vendor:04x}:{identity.product:04x}",
        "driver": node.driver,
        "state": "ignored" if settings.ignore else "not open" if is_readable(node) else "no access",
    }
    if polling_hz := usb_polling_hz(node):
        row["rate"] = f"up to {polling_hz} Hz"
    with suppress(OSError, DeviceError):
        if node.driver == "hid":
            row["size"] = size_text(HidDecoder(node.descriptor, identity, settings).surface)
        else:
            with closing(EventNode(node.path)) as events:
                if decoder := decoder_for(events.description, settings):
                    row["size"] = size_text(decoder.surface)
    return row
