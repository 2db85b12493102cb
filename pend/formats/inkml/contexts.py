"""What a trace's context says: its channels, clock and brush, through references in the file."""

import math
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from pend.core import limits
from pend.core.faults import InkFault, quoted
from pend.formats.inkml.values import Channel
from pend.formats.markup import Element
from pend.formats.page import BLACK, Color, hex_color

_MS_IN = {"s": 1000.0, "ms": 1.0, "us": 1e-3, "ns": 1e-6}
_CM_IN = {"cm": 1.0, "mm": 0.1, "himetric": 0.001, "in": 2.54, "pt": 2.54 / 72}
_MOST_CHANNELS = 32


@dataclass(frozen=True)
class Brush:
    color: Color = BLACK
    width_cm: float = 0.0
    highlights: bool = False


@dataclass(frozen=True)
class Context:
    channels: tuple[Channel, ...] = (Channel("X"), Channel("Y"))
    rate: float = 0.0
    start_ms: float = 0.0
    brush: Brush = Brush()


class Definitions:
    def __init__(self, root: Element) -> None:
        self._by_id = {e.get("id").lstrip("#"): e for e in root.descendants() if e.get("id")}
        self._contexts: dict[Element, Context] = {}

    def find(self, element: Element, reference: str) -> Element | None:
        """What an attribute of the element refers to, if it has that attribute."""
        name = element.get(reference).lstrip("#")
        if not name or (name.startswith("Default") and name not in self._by_id):
            return None
        if name not in self._by_id:
            cause = f"`{reference}` names {quoted(name)}, which is not in this file"
            raise InkFault(f"{cause}; pend follows no links, so define it here", element.line)
        return self._by_id[name]

    def applied(self, element: Element, current: Context, depth: int = 0) -> Context:
        """The context as a trace, group, context or format changes it."""
        _check_depth(element, depth)
        if element.tag == "traceFormat":
            return replace(current, channels=_channels(element))
        if parent := self.find(element, "contextRef"):
            if parent not in self._contexts:
                self._contexts[parent] = self.applied(parent, Context(), depth + 1)
            current = self._contexts[parent]
        if source := self._part(element, "inkSource"):
            current = self.applied(source, current, depth + 1)
        if rate := element.first("sampleRate"):
            current = replace(current, rate=rate.number("value", 0.0))
        if form := self._part(element, "traceFormat"):
            current = replace(current, channels=_channels(form))
        if stamp := self._part(element, "timestamp"):
            current = replace(current, start_ms=self._moment(stamp, 0))
        if brush := self._part(element, "brush"):
            current = replace(current, brush=_brush(brush))
        return current

    def _part(self, element: Element, tag: str) -> Element | None:
        return element.first(tag) or self.find(element, f"{tag}Ref")

    def _moment(self, stamp: Element, depth: int) -> float:
        _check_depth(stamp, depth)
        base = 0.0
        if stamp.get("time"):
            base = stamp.number("time", 0.0)
        elif stamp.get("timeString"):
            try:
                moment = datetime.fromisoformat(stamp.get("timeString"))
                base = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() * 1000
            except ValueError:
                pass  # only differences in time matter
        elif earlier := self.find(stamp, "timestampRef"):
            base = self._moment(earlier, depth + 1)
        return base + stamp.number("timeOffset", 0.0)


def _check_depth(element: Element, depth: int) -> None:
    if depth > limits.DEPTH:
        raise InkFault("references run in a circle; remove one of them", element.line)


def _channels(form: Element) -> tuple[Channel, ...]:
    channels = [_channel(element) for element in form.all("channel")]
    for group in form.all("intermittentChannels"):
        channels += [_channel(element) for element in group.all("channel")]
    if not {"X", "Y"} <= {channel.name for channel in channels} or len(channels) > _MOST_CHANNELS:
        raise InkFault(f"a traceFormat needs X, Y and at most {_MOST_CHANNELS} channels", form.line)
    return tuple(channels)


def _channel(element: Element) -> Channel:
    name = element.get("name").upper()
    if name not in ("X", "Y", "T", "F"):
        return Channel(name)
    # The declared resolution is not applied: Office's would squash the writing.
    scale = _MS_IN.get(element.get("units"), 1.0) if name == "T" else 1.0
    if element.get("orientation") == "-ve":
        scale = -scale
    return Channel(name, element.number("default", math.nan), scale, element.number("max", 0.0))


def _brush(element: Element) -> Brush:
    """Office's highlighter masks what is under it; OneNote's is a translucent chisel."""
    given = {part.get("name"): part for part in element.all("brushProperty")}
    values = {name: part.get("value").lower() for name, part in given.items()}

    def number(name: str) -> float:
        try:
            return value if 0 <= (value := float(values.get(name, 0))) < 1e6 else 0.0
        except ValueError:
            return 0.0

    opacity = 1 - min(number("transparency"), 255) / 255
    units = _CM_IN.get(given["width"].get("units"), 0.001) if "width" in given else 0.0
    masks = values.get("rasterOp") == "maskpen"
    return Brush(
        (*hex_color(values.get("color", ""))[:3], opacity),
        max(number("width"), number("height")) * units,
        masks or (opacity < 0.8 and values.get("tip") == "rectangle") or opacity < 0.55,
    )
