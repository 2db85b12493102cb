"""Writes real lines into an application, and measures what arrives there and when.

`python -m tests.apps.typing.table` prints the results in build/desktops as Markdown.
"""

import json
import statistics
import threading
import time
from contextlib import contextmanager, suppress
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from pend.apps.playback import play
from tests.apps.programs import ROOT, becomes
from tests.apps.typing import applications as apps
from tests.apps.typing import sessions

RESULTS = ROOT / "build" / "desktops"
SPEEDS = {"writing": 1, "full": 0}

_EVERYWHERE = [apps.Firefox, apps.Chromium, apps.Writer, apps.Qt5, apps.Qt6, apps.Gtk3, apps.Gtk4]
_ON_X11 = [*_EVERYWHERE, apps.Xterm, apps.Vte]
_ON_SWAY = [*_ON_X11, apps.Foot, apps.XWayland]
_ON_KWIN = [apps.Firefox, apps.Qt5, apps.Konsole]
ROWS = {
    sessions.X11: _ON_X11,
    sessions.X11WithIBus: _ON_X11,
    sessions.X11WithFcitx: _ON_X11,
    sessions.Sway: _ON_SWAY,
    sessions.SwayWithFcitx: _ON_SWAY,
    sessions.KWinWithFcitx: _ON_KWIN,
    sessions.KWinWithIBus: _ON_KWIN,
    sessions.Gnome: [apps.Firefox, apps.Gtk4, apps.Vte],
}


class Result(NamedTuple):
    backend: str
    can_delete: bool
    expected: str
    arrived: str
    delays_ms: list[float]

    @property
    def differing(self):
        return Levenshtein.distance(self.expected, self.arrived)


def measure(application, lines, speed, read):
    """`read(mode)` is the text that `pend recognize` gives for the lines."""
    daemon, before = application.desktop.daemon, application.text()
    with _recording(daemon) as events, daemon.connect() as pen:
        for ink in lines:
            play(pen, ink, "table", speed)
        text = read(pen.request("status")["mode"])
        _await_end(application, before, text)
    can_delete = daemon.request("status")["field"]["can_delete"]
    arrived = application.text().removeprefix(before).removeprefix(" " * bool(before))
    delays = _delays_ms(events, application.changes(), can_delete)
    return Result(application.desktop.name, can_delete, text, arrived, delays)


def save(desktop, application, speed, result):
    RESULTS.mkdir(parents=True, exist_ok=True)
    _file(desktop, application, speed).write_text(json.dumps(result))


def markdown():
    yield "| Desktop | Application | Through | Deletes | Writing speed | Full speed | Delay, ms |"
    yield "|---|---|---|---|---|---|---|"
    for desktop, applications in ROWS.items():
        for application in applications:
            files = [_file(desktop, application, speed) for speed in SPEEDS]
            slow, fast = (f.exists() and Result(*json.loads(f.read_text())) for f in files)
            if not (some := slow or fast):
                continue
            wrong = [each.differing if each else "not run" for each in (slow, fast)]
            delays = ""
            if slow and len(slow.delays_ms) > 1:
                quantiles = statistics.quantiles(slow.delays_ms, n=20)
                delays = f"{quantiles[9]:.0f} / {quantiles[18]:.0f}"
            backend = some.backend.removeprefix("the RemoteDesktop ")
            cells = [desktop.title, application.name, backend, "yes" if some.can_delete else "no"]
            yield "| " + " | ".join(map(str, [*cells, *wrong, delays])) + " |"


def _file(desktop, application, speed):
    return RESULTS / f"{desktop.__name__}-{application.__name__}-{speed}.json"


def _await_end(application, before, text):
    """Waits for the right text, or for five seconds in which nothing more arrives."""
    count = None
    while count != (count := len(application.changes())):
        with suppress(AssertionError):
            becomes(lambda: application.text().removeprefix(before).lstrip(), text, 5)
            return


@contextmanager
def _recording(daemon):
    events, done, client = [], threading.Event(), daemon.client("text", "settled")

    def record():
        while not done.is_set():
            if event := client.receive(0.2):
                events.append((time.time(), event))

    thread = threading.Thread(target=record)
    thread.start()
    try:
        yield events
    finally:
        done.set()
        thread.join()
        client.close()


def _delays_ms(events, changes, can_delete):
    """From the release of each word that stays to the first text that has it near its end."""
    words = {event["id"]: (at, event) for at, event in events if event["type"] == "word"}
    settled = {id: at for at, event in events for id in event.get("ids", ())}
    replaced = {id for _, event in events for id in event.get("replaces", ())}
    delays = []
    for id, (published, word) in words.items():
        if id in replaced or word["replaces"]:
            continue
        released = published if can_delete else settled.get(id, published)
        wanted = " " * word["space_before"] + word["text"]
        since = [(at, text) for at, text in changes if at > released - 0.05]
        if shown := next((at for at, text in since if wanted in text[-len(wanted) - 20 :]), None):
            delays.append(max(0.0, 1000 * (shown - released)))
    return delays


if __name__ == "__main__":
    print("\n".join(markdown()))
