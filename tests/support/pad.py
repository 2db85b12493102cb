"""The pad in Chromium, and writing on it with the browser's own pointer events."""

import json
import subprocess
import time
from contextlib import contextmanager

import numpy as np
from playwright.sync_api import expect

from pend.motor.synthesis import X_HEIGHT_MM, write
from tests.support.daemon import PATIENCE, PEND

PX_PER_MM = 96 / 25.4
BROWSER_OPTIONS = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]

expect.set_options(timeout=PATIENCE * 600)


@contextmanager
def running_pad(env, *arguments):
    """The process of `pend pad`, with the `address` that it printed."""
    command = [*PEND, "pad", *(arguments or ["--no-browser"])]
    with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, text=True) as pad:
        try:
            pad.address = pad.stdout.readline().strip()
            assert pad.address, "the pad did not start"
            yield pad
        finally:
            pad.terminate()


def handwritten(text, x=60, baseline=88, seed=0, px_per_mm=5.2):
    """Synthetic traces in pixels."""
    traces = write(text, seed).traces
    for trace in traces:
        trace[:, :2] = (trace[:, :2] - (0, 3 * X_HEIGHT_MM)) * px_per_mm + (x, baseline)
    return [np.vstack([trace[:-1:2], trace[-1]]) for trace in traces]


class Writer:
    """Events carry the ink's own times, so a page is written quicker than by hand."""

    def __init__(self, page):
        self.page = page
        self.clock = time.time()
        self._devtools = page.context.new_cdp_session(page)
        # Through a second session, events need not wait for a frame each, and so they coalesce.
        target = self._devtools.send("Target.getTargetInfo")["targetInfo"]["targetId"]
        self._relay = self._devtools.send("Target.attachToTarget", {"targetId": target})
        self._unanswered = set()
        self._devtools.on(
            "Target.receivedMessageFromTarget",
            lambda event: self._unanswered.discard(json.loads(event["message"]).get("id")),
        )

    def write(self, text, on="#sheet", pointer="pen", **place):
        self.draw(handwritten(text, **place), on, pointer)

    def draw(self, traces, on="#sheet", pointer="pen", radius=4, pause_s=0.3):
        """Traces of x and y in the element's pixels, ms and pressure."""
        box = self.page.locator(on).bounding_box()
        start = self.clock + pause_s
        for trace in traces:
            phases = ["down", *["move"] * (len(trace) - 1), "up"]
            for phase, (x, y, ms, pressure) in zip(phases, [*trace, trace[-1]], strict=True):
                self.clock = start + ms / 1000
                point = {"x": box["x"] + x, "y": box["y"] + y, "force": pressure}
                if pointer == "touch":
                    self._touch(phase, point | {"radiusX": radius, "radiusY": radius})
                else:
                    self._point(phase, point | {"pointerType": pointer})
            while self._unanswered:
                self.page.wait_for_timeout(10)

    def _point(self, phase, point):
        kind = {"down": "mousePressed", "move": "mouseMoved", "up": "mouseReleased"}[phase]
        held = {"button": "left", "buttons": int(phase != "up"), "clickCount": 1}
        self._send("Input.dispatchMouseEvent", {"type": kind, **held, **point})

    def _touch(self, phase, point):
        kind = {"down": "touchStart", "move": "touchMove", "up": "touchEnd"}[phase]
        event = {"type": kind, "touchPoints": [point] * (phase != "up")}
        self._devtools.send("Input.dispatchTouchEvent", event | {"timestamp": self.clock})

    def _send(self, method, event):
        number = max(self._unanswered, default=0) + 1
        self._unanswered.add(number)
        message = {"id": number, "method": method, "params": event | {"timestamp": self.clock}}
        self._devtools.send(
            "Target.sendMessageToTarget", {**self._relay, "message": json.dumps(message)}
        )
