"""The panel on KDE's and GNOME's compositors, which are slow to start. `make desktops` runs it."""

import os
import re
from pathlib import Path

import pytest

from tests.apps.panel.desktops import LEFT_BUTTON, WithPanel, handwritten
from tests.apps.programs import require
from tests.apps.typing import desktops, sessions

pytestmark = [
    pytest.mark.skipif(not os.environ.get("PEND_DESKTOPS"), reason="run `make desktops`"),
    pytest.mark.timeout(600),
]


class PanelKWin(WithPanel, sessions.KWinWithIBus):
    surface = "LayerSurface"
    start_field, ready = desktops.Desktop.start_field, desktops.Desktop.ready

    def move_pointer(self, x, y):
        self._wire.send(self._input, 9, round(256 * x), round(256 * y))
        self._wire.round_trip()

    def press_button(self, down):
        self._wire.send(self._input, 2, LEFT_BUTTON, int(down))
        self._wire.round_trip()


class PanelGnome(WithPanel, sessions.Gnome):
    surface = "X11Surface"
    start_field, ready = desktops.Desktop.start_field, desktops.Gnome.ready

    def spawn(self, *command, **options):
        return super().spawn(*(part for part in command if part != "--no-x11"), **options)

    def start_server(self):
        require("Xwayland")
        super().start_server()
        log = (self.folder / "shell.log").read_text()
        self.env["DISPLAY"] = re.search(r"public X11 display (:\d+)", log)[1]
        [cookies] = Path(self.env["XDG_RUNTIME_DIR"]).glob(".mutter-Xwaylandauth.*")
        self.env["XAUTHORITY"] = str(cookies)
        self._place = 0.0, 639.0  # not the upper corner, which opens the overview
        self._call(self._remote, "NotifyPointerMotionRelative", "dd", (0.0, 1000.0))
        self._call(self._remote, "NotifyPointerMotionRelative", "dd", (-1000.0, 0.0))

    def move_pointer(self, x, y):
        step, self._place = (float(x - self._place[0]), float(y - self._place[1])), (x, y)
        self._call(self._remote, "NotifyPointerMotionRelative", "dd", step)

    def press_button(self, down):
        self._call(self._remote, "NotifyPointerButton", "ib", (LEFT_BUTTON, down))


@pytest.fixture(scope="module", params=[PanelKWin, PanelGnome], ids=["KWin", "GNOME"])
def session(request, daemon):
    with request.param(daemon) as desktop:
        yield desktop


def test_pointer_and_tablet_write_and_correct_while_the_field_keeps_the_focus(desktop, pen):
    assert desktop.probe("type(panel._surface).__name__") == desktop.surface
    desktop.write("old")
    desktop.holds(*desktop.read(1))
    pen.draw(handwritten("house", 20, 40, scale=1))
    first, second = desktop.read(2)
    desktop.holds(f"{first} {second}")
    pen.leave()
    desktop.tap(first)
    desktop.tap(first.upper(), page=True)
    desktop.holds(f"{first.upper()} {second}")
    assert desktop.ask("view.has_focus()")
