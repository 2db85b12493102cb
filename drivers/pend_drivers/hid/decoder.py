"""Turns HID reports into samples, steered by the report descriptor."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from pend_drivers.hid.descriptor import Field, parse_descriptor
from pend_drivers.quirks import quirks_of, surface_of
from pend_drivers.types import LOWER, UPPER, Axis, Identity, Sample, Settings, Surface

Layout = dict[str, Field]
"""The fields of one report, by their role."""

_DIGITIZER_ROLES = {
    0x30: "pressure",
    0x32: "near",
    0x3C: "invert",
    0x42: "tip",
    0x43: "upper",  # Secondary Tip Switch, on some of Huion's pens
    0x44: "lower",
    0x45: "eraser",
    0x46: "upper",  # Tablet Pick, in the descriptors that the kernel makes for UC-Logic's chips
    0x5A: "upper",
}
_DIGITIZER, _WACOM = 0x000D_0000, 0xFF0D_0000  # Wacom's page mirrors the standard one
_POSITION = {0x0001_0030: "x", 0x0001_0031: "y"}
_PEN_ROLES = {
    **_POSITION,
    **{
        page | usage: role
        for page in (_DIGITIZER, _WACOM)
        for usage, role in _DIGITIZER_ROLES.items()
    },
    _WACOM | 0x130: "x",
    _WACOM | 0x131: "y",
}
_PENS = {page | usage for page in (_DIGITIZER, _WACOM) for usage in (0x01, 0x02)}
_FINGERS = {_DIGITIZER | 0x22, _WACOM | 0x22}
_MICE = {0x0001_0001, 0x0001_0002}
_MOUSE_ROLES = {**_POSITION, 0x0009_0001: "tip", 0x0009_0002: "lower", 0x0009_0003: "upper"}


def pen_layouts(fields: Iterable[Field]) -> dict[int, Layout]:
    """Every pen report, by its ID: a tablet may declare several and send only one."""
    return _layouts(fields, _PENS, _PEN_ROLES)


def mouse_layouts(fields: Iterable[Field]) -> dict[int, Layout]:
    return _layouts(fields, _MICE, _MOUSE_ROLES)


def _layouts(
    fields: Iterable[Field], applications: set[int], roles: Mapping[int, str]
) -> dict[int, Layout]:
    layouts: dict[int, Layout] = defaultdict(dict)
    for field in fields:
        wanted = field.application in applications and field.usage in roles and not field.relative
        if wanted and _FINGERS.isdisjoint(field.collections):
            layouts[field.report_id].setdefault(roles[field.usage], field)
    return {
        report_id: layout
        for report_id, layout in layouts.items()
        if {"x", "y"} <= layout.keys() and ("tip" in layout or "pressure" in layout)
    }


class HidDecoder:
    """Reads the pen's reports or, if the device has no pen, those of its absolute mouse."""

    def __init__(self, descriptor: bytes, identity: Identity, settings: Settings) -> None:
        fields = parse_descriptor(descriptor)
        quirks = quirks_of(identity)
        pens = pen_layouts(fields)
        self.is_pen = bool(pens)
        self.layouts = pens or mouse_layouts(fields)
        self.silence_ms, self.upper_button = quirks.silence_ms, quirks.upper_button
        self._numbered = any(field.report_id for field in fields)
        self._bytes = {
            report_id: max(field.bit + field.size + 7 for field in layout.values()) // 8
            for report_id, layout in self.layouts.items()
        }
        self._surfaces = {
            report_id: surface_of(_axis(layout["x"]), _axis(layout["y"]), quirks, settings)
            for report_id, layout in self.layouts.items()
        }
        self._report_id = next(iter(self.layouts), 0)

    @property
    def surface(self) -> Surface:
        return self._surfaces[self._report_id]

    @property
    def has_tip_switch(self) -> bool:
        return "tip" in self.layouts[self._report_id]

    def feed(self, report: bytes, ms: float) -> list[Sample]:
        report_id = report[0] if self._numbered and report else 0
        if report_id not in self.layouts or len(report) < self._bytes[report_id]:
            return []
        self._report_id = report_id
        layout = self.layouts[report_id]
        bits = int.from_bytes(report, "little")
        values = {role: field.value(bits) for role, field in layout.items()}
        touching = bool(values.get("tip") or values.get("eraser"))
        pressure = float(touching)
        if field := layout.get("pressure"):
            pressure = (values["pressure"] - field.low) / max(field.high - field.low, 1)
        return [
            Sample(
                ms,
                self.surface.x.to_mm(values["x"]),
                self.surface.y.to_mm(values["y"]),
                min(max(pressure, 0.0), 1.0),
                touching,
                buttons=LOWER * bool(values.get("lower")) | UPPER * bool(values.get("upper")),
                near=touching or bool(values.get("near", True)),
                eraser=bool(values.get("invert") or values.get("eraser")),
            )
        ]


def _axis(field: Field) -> Axis:
    return Axis(field.low, field.high, field.mm)
