"""Whole desktop sessions as users have them, in which `pend type` chooses its backend itself."""

import contextlib
import getpass
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from unittest import mock

from jeepney import DBusAddress, Properties
from jeepney.bus_messages import message_bus
from jeepney.io.blocking import open_dbus_connection

from pend.apps.typing.wayland.wire import Wire
from tests.apps.programs import becomes, require
from tests.apps.typing import desktops
from tests.support.daemon import PATIENCE, PEND, wait_for

ACCESSIBILITY = "/usr/libexec/at-spi-bus-launcher"
PORTAL = "/usr/libexec/xdg-desktop-portal"


class Session(desktops.Desktop):
    """Has a session bus and an accessibility bus, and no application yet."""

    input_method = None

    def start_field(self):
        pass

    def ready(self):
        pass

    def start_typist(self):
        self.complaints = self.folder / "type.log"
        with self.complaints.open("w") as log:
            command = [*PEND, "type", *self.type_arguments]
            self.typist = subprocess.Popen(command, env=self.env, stderr=log)
        wait_for(lambda: self.complaints.read_text().endswith("\n"))
        first, *_ = self.complaints.read_text().splitlines()
        assert first.startswith("pend: typing through "), first
        self.name = first.removeprefix("pend: typing through ")

    @contextlib.contextmanager
    def program(self, command, stdout=None, **env):
        """Runs a program, and in the end stops it with all that it has started."""
        with (self.folder / "programs.log").open("a") as log:
            streams = {"stdin": subprocess.DEVNULL, "stdout": stdout or log, "stderr": log}
            process = subprocess.Popen(command, env=self.env | env, process_group=0, **streams)
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    def service(self, *command, owns=None, **env):
        require(command[0])
        self.enter_context(self.program(command, **env))
        if owns:
            self.await_name(owns)

    def await_name(self, name):
        with open_dbus_connection(self.env["DBUS_SESSION_BUS_ADDRESS"]) as bus:
            has_owner = message_bus.NameHasOwner(name)
            wait_for(lambda: bus.send_and_get_reply(has_owner).body[0], PATIENCE)

    def start_buses(self):
        del self.env["NO_AT_BRIDGE"]
        (self.folder / "home").mkdir()
        self.env["HOME"] = str(self.folder / "home")
        self.env["DBUS_SESSION_BUS_ADDRESS"] = self.bus_address = super().start_bus()
        self.env |= {"GSK_RENDERER": "cairo", "GTK_USE_PORTAL": "0"}
        self.service(ACCESSIBILITY, "--launch-immediately", owns="org.a11y.Bus")

    def start_bus(self):
        return self.bus_address

    def use_input_method(self):
        """Sets what Debian's im-config sets."""
        name = self.input_method
        self.env |= {"GTK_IM_MODULE": name, "QT_IM_MODULE": name, "XMODIFIERS": f"@im={name}"}

    def start_input_method(self):
        if self.input_method == "ibus":
            off = [f"--{part}=disable" for part in ("panel", "config", "emoji-extension")]
            options = [*off, f"--address=unix:tmpdir={self.folder}"]
            self.service("ibus-daemon", *options, *["--xim"] * ("DISPLAY" in self.env))
            addresses = Path(self.env["XDG_CONFIG_HOME"]) / "ibus" / "bus"
            self.callback(shutil.rmtree, addresses, ignore_errors=True)
            wait_for(lambda: any(file.stat().st_size for file in addresses.glob("*")))
            wait_for(lambda: self.engine("xkb:us::eng") is not None and self.engine())
        elif self.input_method == "fcitx":
            self.service("fcitx5", owns="org.fcitx.Fcitx5")
        if self.input_method:
            self.use_input_method()

    def engine(self, *name):
        """Sets or gets the engine of IBus."""
        done = subprocess.run(["ibus", "engine", *name], env=self.env, capture_output=True)
        return done.stdout.decode().strip()

    def enter(self, application):
        """Types and erases a character, which shows that the application takes keys."""

        def takes_a_key():
            self.keys("x")
            with contextlib.suppress(AssertionError):
                wait_for(application.text, 3)
            return application.text()

        wait_for(takes_a_key, PATIENCE)
        while text := application.text():
            self.keys("BackSpace")
            becomes(lambda: application.text() != text, True)
        time.sleep(0.5)  # the hand goes from the keyboard to the pen


class X11(Session, desktops.X11):
    title = "X11"
    screen = "800x600"

    def start_server(self):
        super().start_server()
        self.start_buses()
        self.service("openbox")
        self.start_input_method()

    def click(self, x, y):
        self.run("xdotool", "mousemove", str(x), str(y), "click", "1")


class X11WithIBus(X11):
    title, input_method = "X11, IBus", "ibus"


class X11WithFcitx(X11):
    title, input_method = "X11, Fcitx5", "fcitx"


class X11ThroughIBus(X11WithIBus):
    title, type_arguments = "X11, `--way ibus`", ("--way", "ibus")


class Sway(Session, desktops.Wayland):
    title = "Sway"
    screen = "800x600"
    more_settings = (  # under root, Sway runs as another user than its programs
        f"xwayland force\nexec xhost +si:localuser:{getpass.getuser()} && echo $DISPLAY > display\n"
    )

    def start_server(self):
        require("Xwayland", "xhost")
        super().start_server()
        del self.env["GTK_IM_MODULE"]
        display = self.folder / "display"
        self.env["DISPLAY"] = wait_for(lambda: display.exists() and display.read_text().strip())
        self.env["QT_QPA_PLATFORM"] = "wayland"
        self.start_buses()
        self.start_input_method()


class SwayWithFcitx(Sway):
    title, input_method = "Sway, Fcitx5", "fcitx"


class Gnome(Session, desktops.Gnome):
    title = "GNOME Shell"
    screen = "800x600"

    def start_server(self):
        self.start_buses()
        super().start_server()
        del self.env["GTK_IM_MODULE"]
        self.env["XDG_CURRENT_DESKTOP"] = "GNOME"
        shell = Properties(DBusAddress("/org/gnome/Shell", "org.gnome.Shell", "org.gnome.Shell"))
        self._bus.send_and_get_reply(shell.set("OverviewActive", "b", False))


class KWin(Session):
    """KWin with KDE's portal, whose question the user answers."""

    def start_server(self):
        require("kwin_wayland", PORTAL)
        self.start_buses()
        self.env |= {"XDG_CURRENT_DESKTOP": "KDE", "XDG_SESSION_TYPE": "wayland"}
        self.env |= {"KWIN_COMPOSE": "Q", "QT_QUICK_BACKEND": "software"}
        self._allow_the_users_keys()
        # The installed file asks for CAP_SYS_RESOURCE, which containers lack. A copy asks for none.
        kwin = shutil.copy(shutil.which("kwin_wayland"), self.folder)
        options = ["--virtual", "--no-lockscreen", "--width=800", "--height=600", "--socket=kwin"]
        if self.input_method == "fcitx":
            options += ["--inputmethod", "fcitx5"]
        self.service(kwin, *options, owns="org.kde.KWin", XDG_DATA_HOME=str(self.folder))
        socket = Path(self.env["XDG_RUNTIME_DIR"], "kwin")
        self.callback(socket.with_suffix(".lock").unlink, missing_ok=True)
        self.callback(socket.unlink, missing_ok=True)
        wait_for(socket.exists)
        self.env |= {"WAYLAND_DISPLAY": "kwin", "QT_QPA_PLATFORM": "wayland"}
        with mock.patch.dict(os.environ, WAYLAND_DISPLAY=str(socket)):
            self._wire = self.enter_context(contextlib.closing(Wire()))
        self._input = self._wire.bind("org_kde_kwin_fake_input", version=4)
        self._wire.send(self._input, 0, "the user", "a keyboard")
        self._wire.round_trip()
        if self.input_method == "fcitx":
            self.await_name("org.fcitx.Fcitx5")
            self._start_portal()
        else:
            self.start_input_method()

    def keys(self, *names):
        for name in names:
            codes = [CODES[part] for part in name.split("+")]
            for code, down in [(c, 1) for c in codes] + [(c, 0) for c in codes[::-1]]:
                self._wire.send(self._input, 10, code, down)
            self._wire.round_trip()

    def _start_portal(self):
        [kde] = Path("/usr/lib").glob("*/libexec/xdg-desktop-portal-kde")
        self.service(kde, owns="org.freedesktop.impl.portal.desktop.kde")
        self.service(PORTAL, owns="org.freedesktop.portal.Desktop")

    def _allow_the_users_keys(self):
        """A virtual KWin has no keyboard, so the test's own process is given KWin's fake one."""
        (self.folder / "applications").mkdir()
        (self.folder / "applications" / "user.desktop").write_text(
            f"[Desktop Entry]\nType=Application\nName=user\nExec={Path(sys.executable).resolve()}\n"
            "X-KDE-Wayland-Interfaces=org_kde_kwin_fake_input\n"
        )


CODES = {"x": 45, "p": 25, "BackSpace": 14, "Tab": 15, "Return": 28, "Escape": 1, "alt": 56}
CODES |= {"s": 31, "space": 57, "ctrl": 29, "shift": 42, "2": 3}


class KWinWithFcitx(KWin):
    title, input_method = "KWin, Fcitx5", "fcitx"


class KWinWithIBus(KWin):
    title, input_method = "KWin, IBus", "ibus"
