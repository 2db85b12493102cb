"""The typing tests' desktops with the panel in them, a pointer to write with, and screenshots."""

import contextlib
import io
import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from PIL import Image, ImageGrab
from Xlib import X
from Xlib.display import Display
from Xlib.ext import xtest

from pend.motor.synthesis import write
from tests.apps.programs import becomes, require
from tests.apps.typing import desktops
from tests.support.daemon import PATIENCE, wait_for
from tests.support.tablet_firmware import Pose

LEFT_BUTTON = 0x110


def handwritten(text, x, baseline, scale=4.5, seed=0):
    """Synthetic traces that begin at `x`."""
    traces = write(text, seed).traces
    left = min(trace[:, 0].min() for trace in traces)
    for trace in traces:
        trace[:, :2] = (trace[:, :2] - (left, 12)) * scale + (x, baseline)
    return traces


def centred(text, x, baseline, scale=4.5):
    traces = handwritten(text, 0, baseline, scale)
    return handwritten(text, x - max(trace[:, 0].max() for trace in traces) / 2, baseline, scale)


def stroke(*corners):
    steps = np.linspace(0, len(corners) - 1, 15 * len(corners))
    x, y = (np.interp(steps, range(len(corners)), axis) for axis in zip(*corners, strict=True))
    return [np.column_stack([x, y, 10 * np.arange(len(x)), np.full(len(x), 0.5)])]


def pixels_of(colour, picture):
    wanted = np.frombuffer(bytes.fromhex(colour[1:]), np.uint8).astype(int)
    return int((np.abs(np.asarray(picture, int) - wanted).max(axis=2) < 24).sum())


class WithPanel:
    """The panel starts the typing. Places are the panel's own pixels."""

    screen, scale, panel_arguments = "1024x640", 1, ()

    def start_typist(self):
        command = [sys.executable, Path(__file__).with_name("probed.py"), *self.panel_arguments]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self.panel = subprocess.Popen(command, env=self.env, **pipes)
        wait_for(lambda: self.probe("panel.state.status.text_field"), PATIENCE)  # the typing runs

    def stop_typist(self):
        self.panel.terminate()
        self.panel.communicate(timeout=60)
        assert self.panel.returncode == 0

    def probe(self, expression):
        print(expression, file=self.panel.stdin, flush=True)
        return json.loads(self.panel.stdout.readline())

    def reset(self):
        self.move_pointer(5, 5)
        self.probe("panel.presence.hide(), panel.presence.show(stays=True)")
        self.ask("view.grab_focus()")
        self.daemon.request("context", text="")
        self.daemon.word("#")  # after all earlier words, and the context that follows is news
        becomes(lambda: self.ask("buffer.props.text")[-1:], "#")
        self.daemon.forget()
        claimant = self.daemon.client()
        claimant.claim("nobody")  # a change of target empties the strip
        becomes(lambda: self.probe("panel.state.status.target"), "nobody")
        claimant.release()
        becomes(lambda: self.probe("panel.state.status.target"), None)
        self.clear()
        self.daemon.await_context("")

    def read(self, count):
        """The strip, once it has so many words and no ink is left to read."""
        done = "not (panel.state.preview or panel.canvas.unread.traces)"
        with contextlib.suppress(AssertionError):
            wait_for(lambda: self.probe(done) and len(self.strip()) == count)
        words = self.strip()
        assert len(words) == count, words
        return words

    def word_box(self, word):
        boxes = f"[c.rect.getCoords() for c in panel.scene.words if c.label == {word!r}]"
        return wait_for(lambda: self.probe(boxes))[0]

    def steady_picture(self):
        def steady():
            picture = self.picture()
            time.sleep(0.3)
            return picture.tobytes() == self.picture().tobytes() and picture

        return wait_for(steady)

    def strip(self):
        return self.probe("[word.label for word in panel.scene.words if word.label]")

    def place_of(self, name, page=False):
        """The middle of a control: by its action, its icon, its label or the text that it picks."""
        controls = (
            "(panel.scene.page.controls if panel.scene.page else [])"
            if page
            else "panel.scene.controls"
        )
        names = "c.action[0], c.action[-1], c.icon, c.label"
        middle = "c.rect.center().toTuple()"
        return wait_for(
            lambda: self.probe(f"[{middle} for c in {controls} if {name!r} in ({names})]")
        )[0]

    def cell(self, number):
        wait_for(lambda: self.probe("bool(panel.scene.page)"))
        return self.probe(f"panel.scene.page.cells[{number + 1}][0].center().toTuple()")

    def tap(self, name, page=False):
        self.draw([np.array([[*self.place_of(name, page), 0, 0.5]])])

    def write(self, text, x=40, seed=0):
        self.draw(handwritten(text, x, 124, seed=seed))

    def draw(self, traces):
        """With the pointer, at the pace of the ink."""
        left, top = self.probe("panel.presence.rect.topLeft().toTuple()")
        start = time.monotonic() - traces[0][0, 2] / 1000
        for trace in traces:
            for number, (x, y, ms, _) in enumerate(trace):
                time.sleep(max(start + ms / 1000 - time.monotonic(), 0))
                self.move_pointer((left + x) * self.scale, (top + y) * self.scale)
                if number == 0:
                    self.press_button(True)
            self.press_button(False)

    def picture(self):
        """The panel's part of a screenshot."""
        x, y, width, height = (n * self.scale for n in self.probe("panel.presence.rect.getRect()"))
        return self.screenshot().crop((x, y, x + width, y + height))


class _OnX11(WithPanel):
    def start_server(self):
        super().start_server()
        self.env["QT_SCALE_FACTOR"] = str(self.scale)
        self.display = self.enter_context(contextlib.closing(Display(self.env["DISPLAY"])))

    def move_pointer(self, x, y):
        xtest.fake_input(self.display, X.MotionNotify, x=round(x), y=round(y))
        self.display.sync()

    def press_button(self, down):
        xtest.fake_input(self.display, X.ButtonPress if down else X.ButtonRelease, 1)
        self.display.sync()

    def screenshot(self):
        return ImageGrab.grab(xdisplay=self.env["DISPLAY"]).convert("RGB")


class BareX11(_OnX11, desktops.X11):
    """With neither a window manager nor a compositor."""

    def ready(self):
        self.run("xdotool", "search", "--sync", "--onlyvisible", "--name", "field", "windowfocus")
        super().ready()


class PanelX11(_OnX11, desktops.AccessibleX11):
    """With a window manager that gives the focus to whatever is clicked, and a compositor."""

    def start_server(self):
        require("openbox", "xcompmgr")
        super().start_server()
        self.env["DBUS_SESSION_BUS_ADDRESS"] = self.env["AT_SPI_BUS_ADDRESS"]
        for program, selection in [("openbox", "WM_S0"), ("xcompmgr", "_NET_WM_CM_S0")]:
            self.spawn(program, **desktops.QUIET)
            atom = self.display.intern_atom(selection)
            wait_for(lambda atom=atom: self.display.get_selection_owner(atom))


class PanelSway(WithPanel, desktops.Wayland):
    @property
    def more_settings(self):
        return f"xwayland disable\noutput * scale {self.scale}\n"

    def move_pointer(self, x, y):
        size = [10 * int(side) for side in self.screen.split("x")]
        self._point(1, round(10 * x), round(10 * y), *size)

    def press_button(self, down):
        self._point(2, LEFT_BUTTON, int(down))

    def screenshot(self):
        require("grim")
        return Image.open(io.BytesIO(self.run("grim", "-t", "ppm", "-").stdout))

    def _point(self, request, *arguments):
        self._wire.send(self._pointer, request, time.monotonic_ns() // 1_000_000, *arguments)
        self._wire.send(self._pointer, 4)  # frame
        self._wire.round_trip()


class TabletUser:
    """Works the panel from a simulated tablet by watching the cursor, as a person does."""

    def __init__(self, desktop, tablet):
        self._desktop, self._tablet = desktop, tablet
        self.place = np.array([30.0, 40.0])

    def hover(self, x, y):
        path = np.linspace(self.place, (x, y), 10)
        self._tablet.move([Pose(*place) for place in path.tolist()])
        self.place = path[-1]

    def leave(self):
        self._tablet.move([Pose(*self.place, near=False)] * 3)

    def aim(self, target):
        """Hovers until the cursor is at a place of the panel, and returns the tablet's scale."""
        for _ in range(40):
            self.hover(*self.place + 0.3)
            self._tablet.wait_read()
            time.sleep(0.05)
            cursor = self._desktop.probe("panel.pens.cursor and panel.pens.cursor.toTuple()")
            scale = self._desktop.probe("panel.canvas.view and panel.canvas.view.scale")
            if cursor and np.abs(offset := np.subtract(target, cursor)).max() < 2.5:
                return scale
            if cursor:
                self.hover(*(self.place + offset / scale - 0.3).clip(1, (260, 163)))
        raise AssertionError(f"the cursor does not reach {target}")

    def tap(self, name, page=False):
        self.aim(self._desktop.place_of(name, page))
        self._tablet.move([Pose(*self.place, 0.5)] * 6 + [Pose(*self.place)] * 8)

    def draw(self, traces):
        """Traces in millimetres."""
        period = 1000 / self._tablet.firmware.rate_hz
        for trace in traces:
            self.hover(*trace[0, :2])
            ticks = np.arange(trace[0, 2], trace[-1, 2] + period, period)
            x, y, pressure = (np.interp(ticks, trace[:, 2], trace[:, k]) for k in (0, 1, 3))
            self._tablet.move([Pose(*pose) for pose in zip(x, y, pressure, strict=True)])
            self.place = trace[-1, :2]
        self.hover(*self.place + 1)

    def draw_on_panel(self, traces):
        """Traces in the panel's pixels."""
        start = traces[0][0, :2].copy()
        scale = self.aim(start)
        for trace in traces:
            trace[:, :2] = (trace[:, :2] - start) / scale + self.place
        self.draw(traces)
