"""How soon a tablet's ink is painted, and the cost: `python -m tests.apps.panel.measure`."""

import os
import tempfile
import time
from pathlib import Path

import numpy as np

from tests.apps.conftest import make_daemon
from tests.apps.panel.desktops import PanelSway, PanelX11, TabletUser, handwritten
from tests.support.tablets import SimulatedTablet

# A sample's time is that of its arrival at the daemon, on the same clock.
NOTE_LAGS = """
import time
lags, own_lags, costs, arrivals, seen, paint = [], [], [], [], [0.0], panel.paint
panel._link.received.connect(lambda e: e["type"] == "ink" and arrivals.append(time.monotonic()))

def timed(*arguments):
    began = time.thread_time()
    paint(*arguments)
    costs.append(1000 * (time.thread_time() - began))
    new = [row[2] for row in panel.canvas.unread.under_way if row[2] > seen[0]]
    lags.extend(1000 * time.monotonic() - ms for ms in new)
    own_lags.extend(1000 * (time.monotonic() - arrival) for arrival in arrivals)
    arrivals.clear()
    seen[0] = max(new, default=seen[0])

panel.paint, sys.figures = timed, (lags, own_lags, costs)
"""


def processor_s(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().split()
    return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")


def measure(desktop, tablet):
    desktop.probe(f"exec({NOTE_LAGS!r})")
    pen, pid = TabletUser(desktop, tablet), desktop.panel.pid
    began, used = time.monotonic(), processor_s(pid)
    for seed in range(2):
        pen.draw(handwritten("the old man went home again", 20, 40, scale=1, seed=seed))
    share = (processor_s(pid) - used) / (time.monotonic() - began)
    lags, own_lags, costs = desktop.probe("sys.figures")
    for name, times in [("the port", lags), ("the panel", own_lags)]:
        print(f"  from {name} to paint: {np.percentile(times, [50, 95]).round(1)} ms (median, 95%)")
    print(f"  a frame: {np.median(costs):.1f} ms; while writing: {share:.0%} of a core")
    time.sleep(8)
    used = processor_s(pid)
    time.sleep(10)
    memory = Path(f"/proc/{pid}/status").read_text().partition("VmRSS:")[2]
    print(f"  idle: {processor_s(pid) - used:.2f} s in 10 s; {int(memory.split()[0]) >> 10} MB")


def main():
    for base, scale in [(PanelX11, 1), (PanelSway, 2)]:
        kind = type("Scaled", (base,), {"scale": scale, "screen": f"{1024 * scale}x{640 * scale}"})
        print(f"{base.__name__} at {scale:.0%}, load {os.getloadavg()[0]:.1f}")
        with (
            tempfile.TemporaryDirectory() as folder,
            SimulatedTablet("isdv4", folder) as tablet,
            make_daemon("--source", tablet.source) as daemon,
            kind(daemon) as desktop,
        ):
            tablet.burst = 1
            measure(desktop, tablet)


if __name__ == "__main__":
    main()
