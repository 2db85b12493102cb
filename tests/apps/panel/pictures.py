"""Makes the panel's pictures in docs/images: `python -m tests.apps.panel.pictures`.

The ink is synthetic and the tablet simulated. The panel, the daemon and the text field are real.
"""

import tempfile
import threading
import time
from pathlib import Path

import numpy as np
from PIL import Image

from tests.apps.conftest import make_daemon
from tests.apps.panel.desktops import PanelSway, TabletUser, centred, handwritten
from tests.support.tablet_firmware import Pose
from tests.support.tablets import SimulatedTablet

IMAGES = Path(__file__).parents[3] / "docs/images"
FRAME_S = 0.08
STYLE = "textview { font: 26px 'Noto Serif', serif; } textview text { color: #22252d; }"


class Stage(PanelSway):
    screen = "800x400"
    more_settings = "xwayland disable\nseat * hide_cursor 100\n"

    def dress(self):
        self.ask(f"globals().setdefault('css', Gtk.CssProvider()).load_from_data({STYLE.encode()})")
        self.ask("view.get_style_context().add_provider(css, 800), password.hide(), plain.hide()")
        self.ask("view.set_left_margin(34), view.set_top_margin(30)")
        self.ask("box.set_child_packing(view, True, True, 0, 0)")
        self.move_pointer(799, 399)


class Actor(TabletUser):
    def hover(self, x, y):
        """Far moves take their time, as a hand's do."""
        count = 10 + int(min(np.hypot(*(self.place - (x, y))), 60))
        eased = (1 - np.cos(np.linspace(0, np.pi, count)))[:, None] / 2
        path = self.place + eased * ((x, y) - self.place)
        self._tablet.move([Pose(*place) for place in path.tolist()])
        self.place = path[-1]

    def rest(self, seconds):
        self._tablet.move([Pose(*self.place)] * int(seconds * self._tablet.firmware.rate_hz))


def film(stage, perform):
    frames, done = [], threading.Event()

    def record():
        while not done.is_set():
            frames.append((time.monotonic(), stage.screenshot()))
            done.wait(frames[-1][0] + FRAME_S - time.monotonic())

    camera = threading.Thread(target=record)
    camera.start()
    try:
        perform()
    finally:
        done.set()
        camera.join()
    return frames


def save(frames, path):
    times, pictures = zip(*frames, strict=True)
    sample = Image.fromarray(np.vstack([np.asarray(each) for each in pictures[::12]]))
    palette = sample.quantize(128, Image.Quantize.MAXCOVERAGE, kmeans=2)
    first, *rest = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in pictures)
    durations = [*(np.diff(times) * 1000 / 1.5).round(-1).clip(20).tolist(), 2500]
    first.save(path, save_all=True, append_images=rest, duration=durations, loop=0, optimize=True)


def main():
    with (
        tempfile.TemporaryDirectory() as folder,
        SimulatedTablet("isdv4", folder) as tablet,
        make_daemon("--source", tablet.source) as daemon,
        Stage(daemon) as stage,
    ):
        stage.dress()
        pen = Actor(stage, tablet)
        pen.place = np.array([20.0, 98.0])

        def perform():
            time.sleep(0.8)
            pen.draw(handwritten("pend reads your hard", 14, 100, scale=1.75, seed=2))
            pen.rest(1.4)
            pen.tap(stage.read(4)[-1])
            pen.rest(1.0)
            stage.picture().save(IMAGES / "panel.png", optimize=True)
            x, y = stage.cell(2)
            pen.draw_on_panel(centred("n", x, y + 16, scale=6.5))
            pen.rest(1.6)
            pen.leave()
            time.sleep(0.4)

        save(film(stage, perform), IMAGES / "panel.gif")
        print(stage.ask("buffer.props.text"))


if __name__ == "__main__":
    main()
