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
from tests.apps.ink import SCRIPTS, revise_other_scripts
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
    other_scripts: bool | None = None
    """Whether they arrived right too; None if they were not tried."""

    @property
    def differing(self):
        return Levenshtein.distance(self.expected, self.arrived)


def measure(application, lines, speed, read):
    """`read(mode)` is the text that should arrive, once the lines are played."""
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


def type_other_scripts(application, can_delete):
    """Scripted Arabic, Persian, Cyrillic and Greek words, revised where pend can do that."""
    daemon, before = application.desktop.daemon, application.text()
    if can_delete and not application.is_terminal:
        revise_other_scripts(daemon, lambda text: application.holds(f"{before} {text}"))
    else:
        daemon.words(SCRIPTS)
        application.holds(f"{before} {SCRIPTS}")


def save(desktop, application, speed, result):
    """`result` is None for a run that broke off."""
    RESULTS.mkdir(parents=True, exist_ok=True)
    _file(desktop, application, speed).write_text(json.dumps(result))


def markdown():
    """In each cell, the characters that differ at writing speed and at full speed."""
    yield _row("", *(desktop.title for desktop in ROWS))
    yield "|---" * (len(ROWS) + 1) + "|"
    for application in dict.fromkeys(each for row in ROWS.values() for each in row):
        cells = (
            _cell(desktop, application) * (application in row) for desktop, row in ROWS.items()
        )
        yield _row(application.name, *cells)
    yield ""
    yield _row("At writing speed", "Words", "Median delay, ms", "95th percentile, ms")
    yield "|---" * 4 + "|"
    for desktop, row in ROWS.items():
        for application in row:
            result = _load(desktop, application, "writing")
            if result and len(delays := result.delays_ms) > 1:
                quantiles = statistics.quantiles(delays, n=20)
                name = f"{desktop.title}: {application.name}"
                yield _row(name, len(delays), round(quantiles[9]), round(quantiles[18]))


def _row(*cells):
    return "| " + " | ".join(map(str, cells)) + " |"


def _cell(desktop, application):
    results = {speed: _load(desktop, application, speed) for speed in SPEEDS}
    counts = (
        str(result.differing) if result else "fails" if result is None else "–"
        for result in results.values()
    )
    holds = any(result and not result.can_delete for result in results.values())
    garbles = any(result and result.other_scripts is False for result in results.values())
    return " / ".join(counts) + " h" * holds + " s" * garbles


def _load(desktop, application, speed):
    """False if it was not run."""
    file = _file(desktop, application, speed)
    return file.exists() and (saved := json.loads(file.read_text())) and Result(*saved)


def _file(desktop, application, speed):
    return RESULTS / f"{desktop.__name__}-{application.__name__}-{speed}.json"


def _await_end(application, before, text):
    """Waits for the right text, or for five seconds in which nothing more arrives."""
    count = None
    while count != (count := application.log.stat().st_size):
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
