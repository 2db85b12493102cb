"""Private desktops, each with a real text field and `pend type` running in it."""

import contextlib
import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from unittest import mock

from Xlib.XK import string_to_keysym

from pend.desktop.wayland.keyboard import Keyboard
from pend.desktop.wayland.wire import Wire
from tests.clients.programs import becomes, missing, require, running
from tests.support.daemon import PEND, wait_for

SYSTEM_PYTHON = "/usr/bin/python3"
NOBODY = 65534
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


class Desktop(contextlib.ExitStack):
    type_arguments = field_arguments = ()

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
            self._start_field()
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

    def _start_field(self):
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
        options = ["-displayfd", "1", "-noreset", "-nolisten", "tcp", "-screen", "0", "640x400x24"]
        server = self.spawn("Xvfb", *options, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        self.env |= {"DISPLAY": f":{int(server.stdout.readline())}", "GDK_BACKEND": "x11"}
        self.env["GTK_IM_MODULE"] = "gtk-im-context-simple"
        self.run("xdotool", "mousemove", "300", "100")

    def keys(self, *names):
        self.run("xdotool", "key", *names)

    def click_at_start(self):
        self.run("xdotool", "mousemove", "1", "5", "click", "1", "mousemove", "300", "100")

    def ask_for_alternatives(self):
        self.keys("ctrl+alt+p")

    def ghost(self):
        search = ["xdotool", "search", "--onlyvisible", "--class", "^pend$", "getwindowname"]
        return subprocess.run(search, env=self.env, capture_output=True, text=True).stdout.strip()

    menu = note = ghost


class IBus(X11):
    name = "IBus"
    type_arguments = ("--way", "ibus")
    field_arguments = ("panel",)

    def start_server(self):
        require("ibus-daemon", "dbus-daemon")
        super().start_server()
        settings = self.folder / "bus.conf"  # no services, so the bus starts nothing by itself
        settings.write_text(
            f"<busconfig><listen>unix:path={self.folder}/bus</listen><policy context='default'>"
            "<allow send_destination='*'/><allow receive_sender='*'/><allow own='*'/>"
            "</policy></busconfig>"
        )
        options = [f"--config-file={settings}", "--print-address"]
        bus = self.spawn("dbus-daemon", *options, stdout=subprocess.PIPE, text=True)
        self.env["DBUS_SESSION_BUS_ADDRESS"] = bus.stdout.readline().strip()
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

    def start_server(self):
        require("sway")
        settings = self.folder / "sway.conf"
        settings.write_text("xwayland disable\nswaybg_command -\noutput * mode 640x400\n")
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
        self._keyboard = Keyboard(wire, wire.bind("wl_seat"))

    def keys(self, *names):
        self._keyboard.type(map(string_to_keysym, names))

    def click_at_start(self):
        self.ask("buffer.place_cursor(buffer.get_start_iter()), view.reset_im_context()")

    def ask_for_alternatives(self):
        self.run(*PEND, "type", "--alternatives")

    def ghost(self):
        return self.seen("preedit").strip()

    menu = ghost
