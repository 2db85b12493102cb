"""The screen lock, sleep and notices, on real buses with a simulated desktop and logind."""

import os
import shutil
import subprocess
import sys
import threading
from contextlib import ExitStack, suppress

import pytest
from jeepney import (
    DBusAddress,
    HeaderFields,
    MessageType,
    message_bus,
    new_method_return,
    new_signal,
)
from jeepney.io.blocking import open_dbus_connection

from pend.daemon.tablets.seat import AWAY, LOCKED, Seat, seat_of
from tests.daemon.tablets.test_hotplug import BAMBOO, CLICKS, wait_state
from tests.support.daemon import Daemon, wait_for
from tests.support.tablet_firmware import Pose
from tests.support.tablets import SimulatedTablet
from tests.support.testbed import PEN, need

SESSION = "/org/freedesktop/login1/session/_3"
TYPES = {bool: "b", str: "s", tuple: "(uo)"}
# A test cannot suspend the machine, so the daemon's boot clock is pushed on by a file.
SLEEPER = """
import os, sys, time
from pend.cli.main import main
real = time.clock_gettime
slept = lambda: 60 * os.path.exists(os.environ["SLEPT"])
time.clock_gettime = lambda clock: real(clock) + slept() * (clock == time.CLOCK_BOOTTIME)
sys.exit(main())
"""


def session(name, other=False, **facts):
    usual = {"Active": True, "State": "active", "Class": "user", "Type": "wayland"}
    return usual | {"Id": name, "User": (os.getuid() + other, "/")} | facts


class Desktop:
    """logind, a screen saver and a notification server, all on one bus."""

    def __init__(self, folder, stack):
        need(shutil.which("dbus-daemon"), "dbus-daemon")
        self.address = f"unix:path={folder}/bus"
        command = ["dbus-daemon", "--session", "--print-address", f"--address={self.address}"]
        bus = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE))
        stack.callback(bus.terminate)
        bus.stdout.readline()
        self.sessions = {"2": session("2", LockedHint=True)}
        self.notices = []
        self._connection = stack.enter_context(open_dbus_connection(self.address))
        for name in ("org.freedesktop.login1", "org.freedesktop.Notifications"):
            self._connection.send_and_get_reply(message_bus.RequestName(name))
        threading.Thread(target=self._serve, daemon=True).start()

    def change(self, **facts):
        self.seat(self.sessions["2"] | facts)

    def seat(self, *sessions):
        self.sessions = {each["Id"]: each for each in sessions}
        body = ("org.freedesktop.login1.Session", {}, [])
        self.signal(SESSION, "org.freedesktop.DBus.Properties.PropertiesChanged", "sa{sv}as", *body)

    def signal(self, path, name, signature, *body):
        interface, _, member = name.rpartition(".")
        self._connection.send(
            new_signal(DBusAddress(path, interface=interface), member, signature, body)
        )

    def _serve(self):
        with suppress(OSError, ValueError):
            while call := self._connection.receive():
                if call.header.message_type != MessageType.method_call:
                    continue
                if call.header.fields[HeaderFields.member] == "Notify":
                    self.notices.append(call.body[3])
                    answer = "u", (7,)
                elif call.header.fields[HeaderFields.member] == "ListSessions":
                    rows = [(name, 0, "", "seat0", f"{SESSION}{name}") for name in self.sessions]
                    answer = "a(susso)", (rows,)
                else:
                    name = call.header.fields[HeaderFields.path].removeprefix(SESSION)
                    facts = self.sessions.get(name, {}).items()
                    answer = "a{sv}", ({key: (TYPES[type(fact)], fact) for key, fact in facts},)
                self._connection.send(new_method_return(call, *answer))


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bus")
    with ExitStack() as stack:
        desktop = Desktop(folder, stack)
        tablet = stack.enter_context(SimulatedTablet("isdv4", folder))
        env = {f"DBUS_{bus}_BUS_ADDRESS": desktop.address for bus in ("SYSTEM", "SESSION")}
        env["SLEPT"] = str(folder / "slept")
        daemon = Daemon("--source", tablet.source, env=env, command=[sys.executable, "-c", SLEEPER])
        stack.enter_context(daemon)
        wait_holds(daemon, "the screen is locked")  # it was locked before the daemon started
        desktop.change(LockedHint=False)
        wait_holds(daemon)
        tablet.wait_streaming()
        yield desktop, tablet, daemon


def wait_holds(daemon, *reasons):
    wait_for(lambda: daemon.request("status")["holds"] == list(reasons))


def dot(x, buttons=()):
    clicks = [Pose(x, 20, buttons=pressed) for pressed in buttons for _ in range(3)]
    return [*clicks, *[Pose(x, 20, 0.5)] * 4, *[Pose(x, 20)] * 6, Pose(x, 20, near=False)]


@pytest.mark.parametrize("witness", ["logind", "saver", "seat"])
def test_nothing_is_read_behind_a_locked_screen(scene, witness):
    desktop, tablet, daemon = scene
    lock = {
        "logind": lambda on: desktop.change(LockedHint=on),
        "seat": lambda on: desktop.change(Active=not on),
        "saver": lambda on: desktop.signal("/s", "org.gnome.ScreenSaver.ActiveChanged", "b", on),
    }[witness]
    lock(True)
    wait_holds(
        daemon, "another session has the screen" if witness == "seat" else "the screen is locked"
    )
    ink, raw = daemon.client("ink"), daemon.client("raw")
    tablet.move(dot(20, buttons=[0, 1, 0, 1, 0]), speed=0)
    tablet.wait_read()
    assert daemon.request("status")["state"] == "paused"
    assert raw.drain() == []
    assert daemon.request("ink", samples=[[1, 1, 0, 1]], always=True)["dropped"]
    lock(False)
    wait_holds(daemon)
    assert daemon.request("status")["state"] == "ready"
    tablet.move(dot(25), speed=0)
    assert ink.receive(60)["samples"][0][0] == pytest.approx(25)


def test_a_pause_is_shown_and_outlasts_a_lock(scene):
    desktop, _, daemon = scene
    daemon.request("pause")
    desktop.change(LockedHint=True)
    wait_holds(daemon, "the screen is locked")
    desktop.change(LockedHint=False)
    wait_holds(daemon)
    assert daemon.request("status")["state"] == "paused"
    daemon.request("resume")
    wait_for(lambda: desktop.notices == ["The pen is the pointer", "The pen writes"])


def test_after_sleep_a_tablet_that_lost_its_settings_is_set_up_again(scene):
    desktop, tablet, daemon = scene
    wait_for(lambda: "setup" not in daemon.request("status")["sources"][0])
    tablet.firmware.streaming = False
    (tablet.path.parent / "slept").touch()
    desktop.signal(
        "/org/freedesktop/login1", "org.freedesktop.login1.Manager.PrepareForSleep", "b", False
    )
    wait_for(lambda: tablet.firmware.streaming)


@pytest.mark.parametrize(
    ("sessions", "seat"),
    [
        ([], Seat()),
        ([session("1")], Seat("1")),
        ([session("1", LockedHint=True)], Seat("1", hold=LOCKED)),
        ([session("1", State="closing")], Seat()),
        ([session("1", Active=False), session("2", other=True)], Seat(None, "user", AWAY)),
        ([session("1", Active=False), session("2", Type="tty")], Seat("2", hold=AWAY)),
        ([session("1", Active=False, Type="tty"), session("2")], Seat("2")),
        ([session("c1", other=True, Class="greeter")], Seat(other="greeter")),
    ],
)
def test_who_has_the_seat(sessions, seat):
    assert seat_of(sessions, os.getuid()) == seat


def test_after_a_logout_nothing_is_open_and_the_next_login_begins_as_the_pointer(bed, home):
    node = bed.plug(*BAMBOO)["Pen"]
    pen = f"evdev:{node}"
    with ExitStack() as stack:
        desktop = Desktop(home, stack)
        desktop.seat(session("1"))
        serial = stack.enter_context(SimulatedTablet("isdv4", home)).source
        env = bed.env | {"DBUS_SYSTEM_BUS_ADDRESS": desktop.address}
        daemon = stack.enter_context(Daemon("--source", "auto", "--source", serial, env=env))
        desktop.seat(session("1", LockedHint=True))
        wait_holds(daemon, LOCKED)
        desktop.seat(session("1"))
        wait_holds(daemon)
        daemon.request("resume")
        bed.wait(node, grabbed=True)

        # The rights stay here, as they do for a member of the group `input`.
        desktop.seat(session("1", State="closing"))
        bed.wait(node, grabbed=False, open=0)
        wait_state(daemon, pen, "away")
        wait_state(daemon, serial, "writing")
        desktop.seat(session("3", other=True))
        wait_state(daemon, serial, "away")
        assert not daemon.request("resume")["writing"]

        desktop.seat(session("4"))
        wait_state(daemon, serial, "writing")
        wait_state(daemon, pen, "pointer")
        bed.emit(node, {PEN: 1}, *CLICKS)
        wait_state(daemon, pen, "writing")
