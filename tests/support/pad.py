"""Writing on the pad's page with the browser's own pointer events."""

import itertools
import time

from pend.motor.synthesis import X_HEIGHT_MM, write

PX_PER_MM = 5.2


class Writer:
    """Events carry the ink's own times, so a page is written quicker than by hand."""

    def __init__(self, page):
        self.page = page
        self.devtools = page.context.new_cdp_session(page)
        self.clock = time.time()

    def write(self, text, on="#sheet", x=40, baseline=88, pointer="pen", seed=0, every=3):
        traces = write(text, seed).traces
        for trace in traces:
            trace[:, 1] -= 3 * X_HEIGHT_MM
            trace[:, :2] = trace[:, :2] * PX_PER_MM + (x, baseline)
        self.draw([[*trace[:-1:every], trace[-1]] for trace in traces], on, pointer)

    def draw(self, traces, on="#sheet", pointer="pen", radius=4):
        """Traces of x and y in the element's pixels, ms and pressure."""
        box = self.page.locator(on).bounding_box()
        start = max(self.clock + 0.3, time.time())
        for trace in traces:
            phases = itertools.chain(["down"], ["move"] * (len(trace) - 1), ["up"])
            for phase, (x, y, ms, pressure) in zip(phases, [*trace, trace[-1]], strict=True):
                self.clock = start + ms / 1000
                point = {"x": box["x"] + x, "y": box["y"] + y, "force": pressure}
                if pointer == "touch":
                    self._touch(phase, point | {"radiusX": radius, "radiusY": radius})
                else:
                    self._point(phase, point | {"pointerType": pointer})

    def _point(self, phase, point):
        kind = {"down": "mousePressed", "move": "mouseMoved", "up": "mouseReleased"}[phase]
        held = {"button": "left", "buttons": int(phase != "up"), "clickCount": 1}
        event = {"type": kind, "timestamp": self.clock, **held, **point}
        self.devtools.send("Input.dispatchMouseEvent", event)

    def _touch(self, phase, point):
        kind = {"down": "touchStart", "move": "touchMove", "up": "touchEnd"}[phase]
        event = {"type": kind, "timestamp": self.clock, "touchPoints": [point] * (phase != "up")}
        self.devtools.send("Input.dispatchTouchEvent", event)
