"""Reads the focused widget through AT-SPI, the interface that screen readers use."""

import contextlib
import os
from collections import deque
from typing import Any, NamedTuple

from jeepney import DBusAddress, HeaderFields, MatchRule, Message

from pend.apps.typing.dbus import Bus, CallFailed, member_of
from pend.apps.typing.field import Rectangle
from pend.apps.typing.surroundings import Around

_LAUNCHER = DBusAddress("/org/a11y/bus", "org.a11y.Bus", "org.a11y.Bus")
_STATUS = _LAUNCHER.with_interface("org.a11y.Status")
_REGISTRY = DBusAddress(
    "/org/a11y/atspi/registry", "org.a11y.atspi.Registry", "org.a11y.atspi.Registry"
)
_ROOT = "/org/a11y/atspi/accessible/root"
_ACCESSIBLE, _TEXT = "org.a11y.atspi.Accessible", "org.a11y.atspi.Text"
_APPLICATION = "org.a11y.atspi.Application"

_ACTIVE, _EDITABLE, _FOCUSED, _SHOWING, _SINGLE_LINE = (1 << n for n in (1, 7, 12, 25, 26))
_PASSWORD, _SPIN_BUTTON, _TERMINAL = 40, 52, 60
# Check box, menu item, page tab, button, radio button, slider, toggle, link, web page.
_CONTROLS = {7, 35, 37, 43, 44, 51, 62, 88, 95}
_INPUT_TYPES = {"url": "url", "email": "email", "number": "number", "tel": "number"}
_SCREEN = 0
_CHARACTERS = 400
_ANSWER_S = 2.0
_MOST_SEARCHED = 500
# A program may answer with values of any type.
_FAILURES = (CallFailed, OSError, LookupError, TypeError, ValueError)


class Widget(NamedTuple):
    purpose: str | None = None
    around: Around | None = None
    """Its text, unless that is private or cannot be read."""
    cursor: Rectangle | None = None
    single_line: bool = False
    is_control: bool = False
    """A button or the like, which would take letters for commands."""
    is_gtk4: bool = False
    is_changing: bool = False
    """The cursor moved while `around` was read, so that may never have stood there."""


class _Object(NamedTuple):
    program: str
    path: str


class Accessibility:
    """Without the bus, or in a program that is not on it, every widget is unknown."""

    def __init__(self) -> None:
        self._bus: Bus | None = None
        self._active: str | None = None
        # LibreOffice announces a paragraph, and then the pane around it.
        self._focused: deque[_Object] = deque(maxlen=3)
        self._named: tuple[str | None, str | None] = (None, None)
        self._qt_program: str | None = None
        self._news: set[str] = set()

    def connect(self, address: str | None = None) -> None:
        with contextlib.suppress(*_FAILURES):
            self._bus = Bus(os.environ.get("AT_SPI_BUS_ADDRESS") or address or _session_address())
            self._bus.on_signal = self._on_signal
            focus = MatchRule(type="signal", member="StateChanged")
            focus.add_arg_condition(0, "focused")
            self._listen(focus, "object:state-changed:focused")
            windows = MatchRule(type="signal", interface="org.a11y.atspi.Event.Window")
            self._listen(windows, "window:activate", "window:deactivate")
            self._find_focus()

    def follow_cursor(self) -> None:
        """For a backend that does not see the user's keys."""
        with contextlib.suppress(*_FAILURES):
            rule = MatchRule(type="signal", member="TextCaretMoved")
            self._listen(rule, "object:text-caret-moved")

    def filenos(self) -> list[int]:
        return [self._bus.fileno()] if self._bus else []

    @property
    def follows_a_widget(self) -> bool:
        return any(each.program == self._active for each in self._focused)

    @property
    def is_in_qt(self) -> bool:
        return self._active is not None and self._active == self._qt_program

    def news(self) -> set[str]:
        """Which of "window", "widget" and "cursor" have changed since the last call."""
        try:
            if self._bus:
                self._bus.read()
        except OSError:
            self.close()
        news, self._news = self._news, set()
        return news

    def app(self) -> str | None:
        """The name of the active program."""
        if self._active and self._named[0] != self._active:
            root = _Object(self._active, _ROOT)
            self._named = (root.program, None)
            with contextlib.suppress(*_FAILURES):
                self._named = (root.program, str(self._get(root, _ACCESSIBLE, "Name")))
                self._call(root, _ACCESSIBLE, "GetAttributes")  # Chromium now shows its pages
                if self._get(root, _APPLICATION, "ToolkitName") == "Qt":
                    self._qt_program = root.program
        return self._named[1] if self._active else None

    def widget(self) -> Widget | None:
        """The focused widget as it is now. A password or a terminal is never read."""
        self.app()
        for each in [each for each in reversed(self._focused) if each.program == self._active]:
            with contextlib.suppress(*_FAILURES):
                states = self._call(each, _ACCESSIBLE, "GetState")[0]
                if states & _FOCUSED and (widget := self._describe(each, states)):
                    return widget
        return None

    def close(self) -> None:
        if self._bus:
            self._bus.close()
        self._bus = self._active = None

    def _describe(self, widget: _Object, states: int) -> Widget | None:
        role = self._call(widget, _ACCESSIBLE, "GetRole")
        attributes = self._call(widget, _ACCESSIBLE, "GetAttributes")
        is_gtk4 = attributes.get("toolkit") == "GTK"  # GTK 3 says "gtk"
        if role in (_PASSWORD, _TERMINAL):
            return Widget("password" if role == _PASSWORD else "terminal", is_gtk4=is_gtk4)
        if not states & _EDITABLE:
            return Widget(is_control=True) if role in _CONTROLS else None
        usual = "number" if role == _SPIN_BUTTON else "text"
        found = Widget(_INPUT_TYPES.get(attributes.get("text-input-type"), usual))
        found = found._replace(single_line=bool(states & _SINGLE_LINE), is_gtk4=is_gtk4)
        with contextlib.suppress(*_FAILURES):
            if (offset := self._get(widget, _TEXT, "CaretOffset")) >= 0:
                start = max(0, offset - _CHARACTERS)
                before = offset and self._call(widget, _TEXT, "GetText", "ii", start, offset)
                selected = self._call(widget, _TEXT, "GetNSelections") > 0
                moved = self._get(widget, _TEXT, "CaretOffset") != offset
                around = Around(str(before or ""), "", selected)
                found = found._replace(around=around, is_changing=moved)
                found = found._replace(cursor=self._cursor(widget, offset))
        return found

    def _cursor(self, widget: _Object, offset: int) -> Rectangle | None:
        place = max(0, offset - 1)
        x, y, width, height = self._ask(widget, _TEXT, "GetCharacterExtents", "iu", place, _SCREEN)
        return (x + width * bool(offset), y, 0, height) if height > 0 else None

    def _find_focus(self) -> None:
        """Looks for the widget that took the focus before pend listened."""
        programs = self._children(_Object(_REGISTRY.bus_name, _ROOT))
        windows = [window for program in programs for window in self._children(program)]
        waiting = [window for window in windows if self._states(window) & _ACTIVE]
        for _ in range(_MOST_SEARCHED):
            if not waiting or self._focused:
                return
            widget = waiting.pop()
            self._active, states = widget.program, self._states(widget)
            if states & _FOCUSED and self._describe(widget, states):
                self._focused.append(widget)
            elif states & _SHOWING:
                waiting += self._children(widget)

    def _children(self, parent: _Object) -> list[_Object]:
        with contextlib.suppress(*_FAILURES):
            # A spreadsheet has a child for each of its cells.
            if self._get(parent, _ACCESSIBLE, "ChildCount") <= _MOST_SEARCHED:
                return [_Object(*each) for each in self._call(parent, _ACCESSIBLE, "GetChildren")]
        return []

    def _states(self, widget: _Object) -> int:
        with contextlib.suppress(*_FAILURES):
            return int(self._call(widget, _ACCESSIBLE, "GetState")[0])
        return 0

    def _listen(self, rule: MatchRule, *events: str) -> None:
        self._connected().subscribe(rule)
        for event in events:
            self._connected().call(_REGISTRY, "RegisterEvent", "s", event)

    def _get(self, of: _Object, interface: str, name: str) -> Any:
        return self._connected().get(DBusAddress(of.path, of.program, interface), name, _ANSWER_S)

    def _call(self, to: _Object, interface: str, *call: Any) -> Any:
        return self._ask(to, interface, *call)[0]

    def _ask(self, to: _Object, interface: str, *call: Any) -> Any:
        address = DBusAddress(to.path, to.program, interface)
        try:
            return self._connected().call(address, *call, seconds=_ANSWER_S)
        except CallFailed as error:
            if to.program == self._active and "ServiceUnknown" in str(error):  # it has crashed
                self._active = None
            raise

    def _connected(self) -> Bus:
        if self._bus is None:
            raise CallFailed
        return self._bus

    def _on_signal(self, signal: Message) -> None:
        fields, member = signal.header.fields, member_of(signal).lower()
        source = _Object(fields[HeaderFields.sender], fields[HeaderFields.path])
        if member == "deactivate" and source.program == self._active:
            self._active = None
            self._news.add("window")
        elif member == "activate":
            self._active = source.program
            self._news.add("window")
        elif member == "textcaretmoved" and source.program == self._active:
            self._news.add("cursor")
        elif member == "statechanged" and signal.body[:2] == ("focused", 1):
            # A return to the same widget is no news: the grab of pend's own menu causes one.
            if not self._focused or source != self._focused[-1]:
                self._news.add("widget")
                self._focused.append(source)
            self._active = source.program


def is_switched_on() -> bool | None:
    """Whether programs are asked to answer; None if the desktop has no AT-SPI."""
    with contextlib.suppress(*_FAILURES), contextlib.closing(Bus.session()) as session:
        return bool(session.get(_STATUS, "IsEnabled"))
    return None


def switch_on() -> None:
    """Browsers and Qt programs answer only if they find this set as they start."""
    if is_switched_on() is False:
        with contextlib.suppress(*_FAILURES), contextlib.closing(Bus.session()) as session:
            session.set(_STATUS, "IsEnabled", "b", True)


def _session_address() -> str:
    with contextlib.closing(Bus.session()) as session:
        return str(session.call(_LAUNCHER, "GetAddress")[0])
