"""What one desktop is enough for: the text cursor, a terminal, the tray, a pen, a finger."""

import os
import signal
import threading
from contextlib import suppress
from pathlib import Path

import pytest
from jeepney import DBusAddress, HeaderFields, message_bus, new_method_return, new_signal
from jeepney.io.blocking import open_dbus_connection

from pend.apps.panel.theme import DARK, LIGHT
from tests.apps.panel.desktops import BareX11, PanelX11, handwritten, pixels_of
from tests.apps.programs import becomes, children_of, require, running
from tests.support.daemon import next_event, wait_for

PORTAL = DBusAddress("/org/freedesktop/portal/desktop", None, "org.freedesktop.portal.Settings")


class WithTrayAndPortal(PanelX11):
    """At 200%, with a real tray, and a stand-in for the settings portal that prefers dark."""

    screen, scale = "2048x1280", 2

    def start_server(self):
        require("trayer")
        super().start_server()
        self.spawn(
            "trayer", "--edge", "top", "--align", "right", "--widthtype", "pixel", "--width", "60"
        )
        tray = self.display.intern_atom("_NET_SYSTEM_TRAY_S0")
        wait_for(lambda: self.display.get_selection_owner(tray))
        self.bus = self.enter_context(open_dbus_connection(self.env["DBUS_SESSION_BUS_ADDRESS"]))
        self.bus.send_and_get_reply(message_bus.RequestName("org.freedesktop.portal.Desktop"))
        threading.Thread(target=self._answer, daemon=True).start()

    def _answer(self):
        with suppress(OSError, ValueError):
            while call := self.bus.receive():
                if call.header.fields.get(HeaderFields.member) == "Read":
                    self.bus.send(new_method_return(call, "v", (("v", ("u", 1)),)))
                elif call.header.fields.get(HeaderFields.member) == "ReadAll":
                    self.bus.send(new_method_return(call, "a{sa{sv}}", ({},)))


@pytest.fixture(scope="module")
def session(daemon):
    with WithTrayAndPortal(daemon) as desktop:
        yield desktop


def trace_at(listener):
    samples = []
    while not samples or samples[-1][3]:
        samples += next_event(listener, type="ink")["samples"]
    return samples[:-1]


def test_it_follows_the_colour_scheme(desktop):
    becomes(lambda: pixels_of(DARK.paper, desktop.picture()) > 400_000, True)
    light = "org.freedesktop.appearance", "color-scheme", ("u", 2)
    desktop.bus.send(new_signal(PORTAL, "SettingChanged", "ssv", light))
    becomes(lambda: pixels_of(LIGHT.paper, desktop.picture()) > 400_000, True)


def test_the_tray_icon_shows_the_state(desktop, daemon):
    def shows(colour):
        wait_for(lambda: pixels_of(colour, desktop.screenshot().crop((1980, 0, 2048, 30))) > 100)

    shows("#2f54c9")
    daemon.request("pause")
    shows("#b86e0a")
    daemon.kill()
    shows("#b23b34")
    daemon.start()
    shows("#2f54c9")


def test_it_moves_away_from_the_text_cursor(desktop, daemon):
    assert desktop.probe("panel.presence.rect.top()") > 300
    desktop.ask("window.move(600, 800)")
    wait_for(lambda: desktop.ask("window.get_position().root_y") > 700)
    desktop.keys("x")
    wait_for(lambda: desktop.probe("panel.presence.rect.top()") < 100)
    desktop.ask("window.move(600, 200)")
    wait_for(lambda: desktop.ask("window.get_position().root_y") < 300)
    desktop.keys("y")
    wait_for(lambda: desktop.probe("panel.presence.rect.top()") > 300)


def test_a_terminal_gets_reviewed_text_and_runs_it_only_at_a_second_enter(desktop, daemon):
    require("xterm")
    ran = desktop.folder / "ran"
    with running(["xterm", "-geometry", "60x5+0+40", "-e", f"cat >{ran}"], env=desktop.env):
        daemon.await_target("panel")
        desktop.write("hello")
        [word] = desktop.read(1)
        desktop.tap("newline")
        becomes(desktop.strip, [])
        assert ran.read_text() == ""
        desktop.tap("newline")
        becomes(ran.read_text, word + "\n")
        daemon.await_target("panel")
    daemon.await_target(None)


def test_a_busy_panel_loses_no_move_of_the_pointer(desktop, daemon):
    listener = daemon.client("ink")
    left, top = desktop.probe("panel.presence.rect.topLeft().toTuple()")
    desktop.panel.send_signal(signal.SIGSTOP)
    try:
        for step in range(40):
            desktop.move_pointer(2 * (left + 100 + step), 2 * (top + 60 + 20 * (step % 2)))
            if step == 0:
                desktop.press_button(True)
        desktop.press_button(False)
    finally:
        desktop.panel.send_signal(signal.SIGCONT)
    assert len(trace_at(listener)) == 40


def test_a_pen_display_gives_pressure_and_a_finger_writes(desktop, daemon):
    """Xvfb has neither, so these events enter at Qt."""
    desktop.probe(f"touch_events({handwritten('me', 40, 124)[0].tolist()})")
    desktop.read(1)
    listener = daemon.client("ink")
    [trace] = handwritten("me", 200, 124)
    desktop.probe(f"tablet_events({trace.tolist()})")
    assert [row[3] for row in trace_at(listener)] == pytest.approx(trace[:, 3].tolist())
    desktop.holds(" ".join(desktop.read(2)))


def test_one_command_starts_all_that_it_needs_and_stops_it_again(late_daemon):
    settings = late_daemon.root / "config/pend/config.toml"
    settings.parent.mkdir()
    settings.write_text('[daemon]\nsources = ["none"]\n')
    with BareX11(late_daemon) as desktop:
        for _ in range(2):
            wait_for(lambda: desktop.probe("panel.state.status.text_field"))
            desktop.write("me")
            desktop.holds(*desktop.read(1))
            desktop.clear()
            children = children_of(desktop.panel.pid)
            assert len(children) == 2
            for child in children:
                os.kill(child, signal.SIGKILL)
            wait_for(
                lambda gone=set(children): len(set(children_of(desktop.panel.pid)) - gone) == 2
            )
        children = children_of(desktop.panel.pid)
    assert not [child for child in children if Path(f"/proc/{child}").exists()]
