"""Private desktops, each with a real text field and `pend type` running in it."""

import contextlib
import json
import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from unittest import mock

from jeepney import DBusAddress, new_method_call
from jeepney.bus_messages import message_bus
from jeepney.io.blocking import open_dbus_connection
from jeepney.wrappers import unwrap_msg
from Xlib import X
from Xlib.display import Display
from Xlib.XK import string_to_keysym

from pend.apps.typing.wayland.keyboard import VirtualKeyboard
from pend.apps.typing.wayland.wire import Wire
from tests.apps.programs import becomes, missing, require, running
from tests.support.daemon import PEND, wait_for

SYSTEM_PYTHON = "/usr/bin/python3"
REGISTRY = "/usr/libexec/at-spi2-registryd"
NOBODY = 65534
LEFT_BUTTON = 0x110
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


class Desktop(contextlib.ExitStack):
    type_arguments = field_arguments = ()
    screen = "640x400"

    def __init__(self, daemon):
        super().__init__()
        self.daemon = daemon

    def __enter__(self):
        try:
            self.folder = Path(tempfile.mkdtemp(prefix="pend-"))
            self.callback(shutil.rmtree, self.folder, ignore_errors=True)
            self.env = self.daemon.env | {
                "HOME": str(self.folder),
                "XDG_CACHE_HOME": str(self.folder),
                "NO_AT_BRIDGE": "1",
                "GSETTINGS_BACKEND": "memory",
                "GIO_USE_VFS": "local",
            }
            self.start_server()
            self.start_field()
            self.start_typist()
            self.callback(self.stop_typist)
            self.ready()
        except BaseException:
            self.close()
            raise
        return self

    def start_typist(self):
        command = [*PEND, "type", *self.type_arguments]
        self.typist = subprocess.Popen(command, env=self.env, stderr=subprocess.PIPE, text=True)
        assert self.typist.stderr.readline() == f"pend: typing through {self.name}\n"

    def stop_typist(self):
        self.typist.terminate()
        return self.typist.communicate(timeout=60)[1]

    def ready(self):
        becomes(lambda: self.ask("view.has_focus()"), True)

    def ask(self, expression):
        print(expression, file=self._field.stdin, flush=True)
        return json.loads(self._field.stdout.readline())

    def seen(self, what):
        return self.ask("seen")[what]

    def holds(self, text):
        becomes(lambda: self.ask("buffer.props.text"), text)

    def clear(self):
        self.ask("view.grab_focus(), buffer.set_text('#'), seen.update(keys='', chords=[])")
        self.keys("BackSpace")
        self.holds("")

    def run(self, *command):
        return subprocess.run(command, env=self.env, check=True, capture_output=True, timeout=60)

    def spawn(self, *command, **options):
        return self.enter_context(running(command, **{"env": self.env, **options}))

    def start_bus(self):
        """A private bus with no services, so it starts nothing by itself."""
        require("dbus-daemon")
        settings = self.folder / "bus.conf"
        settings.write_text(
            f"<busconfig><listen>unix:path={self.folder}/bus</listen><policy context='default'>"
            "<allow send_destination='*'/><allow receive_sender='*'/><allow own='*'/>"
            "</policy></busconfig>"
        )
        options = [f"--config-file={settings}", "--print-address"]
        bus = self.spawn("dbus-daemon", *options, stdout=subprocess.PIPE, text=True)
        return bus.stdout.readline().strip()

    def start_field(self):
        require(SYSTEM_PYTHON)
        script = Path(__file__).with_name("field.py")
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self._field = self.spawn(SYSTEM_PYTHON, "-I", script, *self.field_arguments, **pipes)
        print("1", file=self._field.stdin, flush=True)
        if not self._field.stdout.readline():
            missing("GTK 3 for the system's Python")


class X11(Desktop):
    name = "X11"

    def start_server(self):
        require("Xvfb", "xdotool")
        options = ["-displayfd", "1", "-noreset", "-nolisten", "tcp", "-screen", "0"]
        options.append(f"{self.screen}x24")
        server = self.spawn("Xvfb", *options, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        self.env |= {"DISPLAY": f":{int(server.stdout.readline())}", "GDK_BACKEND": "x11"}
        self.env["GTK_IM_MODULE"] = "gtk-im-context-simple"
        self.run("xdotool", "mousemove", "300", "100")

    def keys(self, *names):
        self.run("xdotool", "key", *names)

    def tap(self, *codes):
        """As a keyboard does. xdotool goes to the first layout for each key."""
        with contextlib.closing(Display(self.env["DISPLAY"])) as display:
            for code in codes:
                for kind in (X.KeyPress, X.KeyRelease):
                    display.xtest_fake_input(kind, code)
            display.sync()

    def click_at_start(self):
        self.run("xdotool", "mousemove", "1", "5", "click", "1", "mousemove", "300", "100")

    def ask_for_alternatives(self):
        self.keys("ctrl+alt+p")

    def ghost(self):
        search = ["xdotool", "search", "--onlyvisible", "--class", "^pend$", "getwindowname"]
        found = subprocess.run(search, env=self.env, capture_output=True, encoding="latin-1")
        return found.stdout.strip()

    menu = note = ghost


class AccessibleX11(X11):
    """As most desktops have it: programs answer screen readers."""

    field_arguments = ("hidden",)

    def start_server(self):
        require(REGISTRY)
        super().start_server()
        del self.env["NO_AT_BRIDGE"]
        self.env["AT_SPI_BUS_ADDRESS"] = address = self.start_bus()
        self.spawn(REGISTRY, **QUIET)
        with open_dbus_connection(address) as bus:
            has_owner = message_bus.NameHasOwner("org.a11y.atspi.Registry")
            wait_for(lambda: bus.send_and_get_reply(has_owner).body[0])

    def ready(self):
        """The typist learns of a field when it takes the focus."""
        super().ready()
        self.ask("buffer.set_text('ready')")

        def is_read():
            self.ask("plain.grab_focus(), view.grab_focus()")
            self.keys("End")
            time.sleep(0.2)  # longer than the typist waits for another key
            return any(request["text"] == "ready" for request in self.daemon.heard("context"))

        wait_for(is_read)


class IBus(X11):
    name = "IBus"
    type_arguments = ("--way", "ibus")
    field_arguments = ("panel",)

    def start_server(self):
        require("ibus-daemon")
        super().start_server()
        self.env["DBUS_SESSION_BUS_ADDRESS"] = self.start_bus()
        self.env["GTK_IM_MODULE"] = "ibus"
        off = [f"--{part}=disable" for part in ("panel", "config", "emoji-extension")]
        self.spawn("ibus-daemon", *off, f"--address=unix:tmpdir={self.folder}", **QUIET)
        addresses = Path(self.env["XDG_CONFIG_HOME"]) / "ibus" / "bus"
        self.callback(shutil.rmtree, addresses, ignore_errors=True)
        wait_for(lambda: any(file.stat().st_size for file in addresses.glob("*")))

    def ready(self):
        super().ready()
        becomes(lambda: self.seen("state"), "pend: connected")

    def ghost(self):
        return self.seen("preedit").strip()

    def menu(self):
        return " ".join([*self.seen("candidates"), self.note()]).strip()

    def note(self):
        return self.seen("note")


class Wayland(Desktop):
    name = "Wayland"
    more_settings = "xwayland disable\n"

    def start_server(self):
        require("sway")
        settings = self.folder / "sway.conf"
        settings.write_text(
            f"swaybg_command -\ndefault_border none\noutput * mode {self.screen}\n"
            + self.more_settings
        )
        env = self.env | {"XDG_RUNTIME_DIR": str(self.folder), "WLR_BACKENDS": "headless"}
        env |= {"WLR_RENDERER": "pixman", "WLR_LIBINPUT_NO_DEVICES": "1"}
        user = {}
        if os.getuid() == 0:  # Sway is not for root
            os.chown(self.folder, NOBODY, NOBODY)
            user = {"user": NOBODY, "group": NOBODY, "extra_groups": []}
        self.spawn("sway", "-c", settings, env=env, cwd=self.folder, **user, **QUIET)
        [socket] = wait_for(lambda: list(self.folder.glob("wayland-?")))
        self.env |= {"WAYLAND_DISPLAY": str(socket), "GDK_BACKEND": "wayland"}
        self.env["GTK_IM_MODULE"] = "wayland"
        # A headless seat has no keyboard, so the user's is a virtual one too.
        with mock.patch.dict(os.environ, WAYLAND_DISPLAY=str(socket)):
            wire = self.enter_context(contextlib.closing(Wire()))
        seat, pointers = wire.bind("wl_seat"), wire.bind("zwlr_virtual_pointer_manager_v1")
        self._wire, self._keyboard, self._pointer = wire, VirtualKeyboard(wire, seat), wire.create()
        wire.send(pointers, 0, seat, self._pointer)

    def keys(self, *names):
        self._keyboard.type(map(string_to_keysym, names))

    def click_at_start(self):
        send, now = self._wire.send, time.monotonic_ns() // 1_000_000
        send(self._pointer, 1, now, 3, 8, 640, 400)  # motion_absolute
        for down in (1, 0):
            send(self._pointer, 2, now, LEFT_BUTTON, down)
            send(self._pointer, 4)  # frame
        self._wire.round_trip()

    def ask_for_alternatives(self):
        self.run(*PEND, "type", "--alternatives")

    def ghost(self):
        return self.seen("preedit").strip()

    menu = ghost


class Gnome(Wayland):
    """GNOME Shell without a screen. It starts ibus-daemon by itself."""

    name = "IBus"
    screen = "320x240"

    def start_server(self):
        require("gnome-shell", "ibus-daemon")
        address = self.start_bus()
        self.env |= {"DBUS_SESSION_BUS_ADDRESS": address, "DBUS_SYSTEM_BUS_ADDRESS": address}
        options = ["--headless", "--no-x11", "--sm-disable", f"--virtual-monitor={self.screen}"]
        log = self.folder / "shell.log"
        with log.open("w") as file:
            self.spawn("gnome-shell", *options, "--wayland-display=shell", stdout=file, stderr=file)
        wait_for(lambda: "GNOME Shell started" in log.read_text(), 150)
        self.env |= {"WAYLAND_DISPLAY": "shell", "GDK_BACKEND": "wayland"}
        self.env["GTK_IM_MODULE"] = "wayland"
        self._bus = self.enter_context(open_dbus_connection(address))
        name = "org.gnome.Mutter.RemoteDesktop"
        [path] = self._call(DBusAddress("/" + name.replace(".", "/"), name, name), "CreateSession")
        self._remote = DBusAddress(path, name, f"{name}.Session")
        self._call(self._remote, "Start")
        self.keys("Escape")  # the seat now has a keyboard
        self._call(self._remote, "NotifyPointerMotionRelative", "dd", (50.0, 50.0))  # and a pointer

    def ready(self):
        """The shell starts with its overview open."""
        self.ask("window.fullscreen()")
        wait_for(lambda: self.keys("Escape") or self.ask("view.has_focus()"))

    def keys(self, *names):
        for name in names:
            chord = list(map(string_to_keysym, name.split("+")))
            for keysyms, down in ((chord, True), (chord[::-1], False)):
                for keysym in keysyms:
                    self._call(self._remote, "NotifyKeyboardKeysym", "ub", (keysym, down))
        time.sleep(1)  # the shell passes the field's report on late, and no pen is faster

    def ask_for_alternatives(self):
        self.keys("Control_L+Alt_L+p")

    def click_at_start(self):
        for step in ((-1000.0, 1000.0), (1.0, -200.0)):
            self._call(self._remote, "NotifyPointerMotionRelative", "dd", step)
        for down in (True, False):
            self._call(self._remote, "NotifyPointerButton", "ib", (LEFT_BUTTON, down))

    def _call(self, *call):
        return unwrap_msg(self._bus.send_and_get_reply(new_method_call(*call)))
