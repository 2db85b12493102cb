"""What a touch does: it writes, presses a control, corrects a word, or drags the panel.

A pointer on the panel and a tablet's pen on its reserved part arrive here alike.
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple, Protocol

from PySide6.QtCore import QPointF

from pend.apps.editing.edits import REST_S
from pend.apps.editing.line import Line
from pend.apps.editing.traces import TAP_MM, PenTrace, Row, is_stray, new_name, size
from pend.apps.panel.controls import Action, Control
from pend.apps.panel.scene import Scene
from pend.apps.panel.timer import once
from pend.apps.panel.viewport import PX_PER_MM
from pend.core.events import Box

SOURCE = "panel-pen"
"""The pointer that writes on the canvas, as a source of the daemon."""

_TAP_PX = 9.0
_REPEAT_AFTER_MS, _REPEAT_MS = 500, 90
_DOTS_FOLLOW_S = 8.0


class Touch(NamedTuple):
    point: QPointF
    ms: float
    pressure: float = 0.5
    erases: bool = False


class PenOwner(Protocol):
    """What the pens need of the panel."""

    @property
    def scene(self) -> Scene: ...
    def act(self, action: Action) -> None: ...
    def write(self, samples: Sequence[Row], erases: bool) -> None: ...
    def scratch(self, line: Line, trace: PenTrace, done: Callable[[], None]) -> None: ...
    def correct(self, line: Line, traces: Sequence[PenTrace], done: Callable[[], None]) -> None: ...
    def drag(self, offset: QPointF | None) -> None: ...
    def changed(self) -> None: ...


class _Role(Enum):
    WRITES = auto()
    PRESSES = auto()
    CORRECTS = auto()
    DRAGS = auto()
    NOTHING = auto()


@dataclass
class _Contact:
    role: _Role
    first: Touch
    control: Control | None = None
    samples: list[Row] = field(default_factory=list)
    name: str = field(default_factory=new_name)
    sent: int = 0
    repeated: bool = False


class Pens:
    def __init__(self, owner: PenOwner) -> None:
        self._owner = owner
        self.cursor: QPointF | None = None
        """Where a tablet's pen is."""
        self.hovered: Control | None = None
        self.pressed: Control | None = None
        self._contact: _Contact | None = None
        self._line: Line | None = None
        self._correcting: list[PenTrace] = []
        self._being_read: list[PenTrace] = []
        self._written: list[tuple[float, Box]] = []
        self._rest, self._repeat = once(self._read_correction), once(self._press_again)

    @staticmethod
    def is_own(source: str | None) -> bool:
        return source == SOURCE

    @property
    def is_down(self) -> bool:
        return self._contact is not None

    @property
    def is_correcting(self) -> bool:
        return self._line is not None

    @property
    def correction(self) -> list[PenTrace]:
        """The ink on the strip or on the cells."""
        contact, traces = self._contact, [*self._being_read, *self._correcting]
        if contact and contact.role is _Role.CORRECTS:
            traces.append(PenTrace(contact.samples, contact.name))
        return traces

    def hover(self, point: QPointF | None) -> None:
        hovered = self._owner.scene.control_at(point) if point is not None else None
        if hovered is not self.hovered:
            self.hovered = hovered
            self._owner.changed()

    def press(self, touch: Touch, on_panel: bool = True) -> None:
        """`on_panel` is false for a tablet, whose writing the daemon reads by itself."""
        self.release()
        scene, role = self._owner.scene, _Role.NOTHING
        control = scene.control_at(touch.point)
        in_canvas = scene.frame.canvas.contains(touch.point)
        if self._line and (control is None or control.entry):
            role, control = _Role.CORRECTS, None
        elif control:
            role = _Role.PRESSES
        elif in_canvas and scene.page:
            self._line = scene.page.line
            role = _Role.CORRECTS if self._line else _Role.NOTHING
        elif in_canvas and on_panel:
            role = _Role.WRITES
        elif scene.frame.strip.contains(touch.point):
            self._line = scene.line_at(touch.point)
            role = _Role.CORRECTS if self._line else _Role.NOTHING
        elif on_panel and touch.point.y() < scene.frame.canvas.top():
            role = _Role.DRAGS
        self._contact, self.pressed = _Contact(role, touch, control), control
        self._rest.stop()
        if control and control.action == ("key", "backspace"):
            self._repeat.start(_REPEAT_AFTER_MS)
        self.move(touch)

    def move(self, touch: Touch) -> None:
        if (contact := self._contact) is None:
            return
        point, unit = touch.point, PX_PER_MM if contact.role is _Role.WRITES else 1.0
        contact.samples.append((point.x() / unit, point.y() / unit, touch.ms, touch.pressure))
        if contact.role is _Role.WRITES:
            if contact.sent or size(PenTrace(contact.samples).box) > TAP_MM:
                self._send(contact)
        elif contact.role is _Role.DRAGS:
            self._owner.drag(point - contact.first.point)
        elif contact.role is _Role.PRESSES:
            self._slide(contact, point)
        self._owner.changed()

    def release(self, cancelled: bool = False) -> None:
        contact, pressed = self._contact, self.pressed
        self._contact = self.pressed = None
        self._repeat.stop()
        if contact is None:
            return
        if contact.role is _Role.WRITES:
            self._lift(contact)
        elif contact.role is _Role.DRAGS:
            self._owner.drag(None)
        elif contact.role is _Role.CORRECTS:
            self._add_correction(PenTrace(contact.samples, contact.name), contact.first.erases)
        elif pressed and not (cancelled or contact.repeated):
            self.forget_correction()
            erased = contact.first.erases and pressed.entry
            self._owner.act(("choose", pressed.entry, "") if erased else pressed.action)
        if self._line:
            self._rest.start(int(REST_S * 1000))
        self._owner.changed()

    def forget_correction(self) -> None:
        self._line, self._correcting, self._being_read = None, [], []
        self._rest.stop()
        if self._contact and self._contact.role is _Role.CORRECTS:
            self._contact.role = _Role.NOTHING

    def _slide(self, contact: _Contact, point: QPointF) -> None:
        """A pen that moves on a word writes over it. One that leaves a key does not press it."""
        assert contact.control
        offset = point - contact.first.point
        if contact.control.entry and not contact.first.erases:
            if max(abs(offset.x()), abs(offset.y())) > _TAP_PX:
                self._line = self._owner.scene.line_at(contact.first.point)
                contact.role = _Role.CORRECTS if self._line else _Role.NOTHING
                self.pressed = None
        else:
            near = contact.control.rect.adjusted(-_TAP_PX, -_TAP_PX, _TAP_PX, _TAP_PX)
            self.pressed = contact.control if near.contains(point) else None

    def _press_again(self) -> None:
        if self._contact and self.pressed:
            self._contact.repeated = True
            self._owner.act(self.pressed.action)
            self._repeat.start(_REPEAT_MS)

    def _send(self, contact: _Contact) -> None:
        self._owner.write(contact.samples[contact.sent :], contact.first.erases)
        contact.sent = len(contact.samples)

    def _lift(self, contact: _Contact) -> None:
        box, now = PenTrace(contact.samples).box, time.monotonic()
        self._written = [each for each in self._written if now - each[0] < _DOTS_FOLLOW_S]
        if contact.sent or not is_stray(box, [box for _, box in self._written]):
            self._written.append((now, box))
            contact.samples.append((*contact.samples[-1][:3], 0.0))
            self._send(contact)

    def _add_correction(self, trace: PenTrace, erases: bool) -> None:
        line = self._line
        if line is None or erases or (not self._correcting and size(trace.box) < _TAP_PX / 2):
            if not self._correcting:
                self._line = None
            return
        self._correcting.append(trace)

        def scratched() -> None:
            if self._correcting[:1] == [trace]:
                self.forget_correction()

        if len(self._correcting) == 1:
            self._owner.scratch(line, trace, scratched)

    def _read_correction(self) -> None:
        line, traces = self._line, self._correcting
        self._line, self._correcting, self._being_read = None, [], traces

        def done() -> None:
            self._being_read = []

        if line and traces:
            self._owner.correct(line, traces, done)
        self._owner.changed()
