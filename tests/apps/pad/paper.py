"""A page's session without the page, and ink in millimetres to write on it."""

import itertools
import queue
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np

from pend.apps.pad.session import PageSession
from pend.core.paths import MODELS
from pend.motor.synthesis import write
from pend.shapes import synthetic
from pend.text.language_file import LanguageFile
from tests.apps.programs import becomes

WIDTH = 250
RULES = (23.0, 55.0, 87.0)


class Paper:
    """Stands where the page would."""

    def __init__(self, saved=None):
        self.state, self._answers = {"text": "", "words": [], "unread": {}}, queue.Queue()
        self.status, self.ink, self.clock, self._names = {}, {}, 0.0, itertools.count()
        self.mirrored = False
        """If set, places count from the right edge, and all ink is mirrored."""
        self.session = PageSession(self._receive, saved)
        self._thread = threading.Thread(target=self.session.run)
        self._thread.start()
        becomes(lambda: self.status.get("state"), "ready")
        self.call("focus", focused=True)

    def close(self):
        self.session.stop()
        self._thread.join()
        self.session.close()

    def call(self, op, **keys):
        self.session.submit({"op": op, "call": 0, **keys})
        answer = self._answers.get(timeout=60)
        assert "error" not in answer
        return answer

    def draw(self, traces, pause_ms=3000):
        start = self.clock + pause_ms - traces[0][0][2]
        for trace in traces:
            name, rows = f"t{next(self._names)}", (trace + np.array([0, 0, start, 0])).tolist()
            self.ink[name], self.clock = rows, rows[-1][2]
            rows = [[WIDTH - x, *rest] for x, *rest in rows] if self.mirrored else rows
            for part in (rows[:1], rows[1:12], rows[12:], [[*rows[-1][:3], 0]]):
                self.call("ink", trace=name, samples=part, width=WIDTH)

    def write(self, text, x=15.0, rule=0, **options):
        """Begins at `x`, and waits until the ink is read."""
        self.draw(placed(text, x, rule), **options)
        self.rest()

    def rest(self):
        becomes(lambda: any(self.state["unread"].values()), False)

    def box(self, place):
        names = self.state["words"][place]["traces"]
        points = np.concatenate([self.ink[name] for name in names])[:, :2]
        return (*points.min(axis=0), *points.max(axis=0))

    def scratch(self, place):
        self.draw([synthetic.cross_out("to and fro", np.random.default_rng(1), self.box(place))])

    def says(self, text):
        becomes(lambda: self.state["text"], text, 20)

    def _receive(self, message):
        if message["type"] == "answer":
            self._answers.put(message)
        elif message["type"] == "status":
            self.status = message
        elif message["type"] == "sheet":
            self.ink = message["ink"] | self.ink
            self.state = message


def placed(text, x, rule=0):
    traces = write(text).traces
    left = min(trace[:, 0].min() for trace in traces)
    return [trace + np.array([x - left, RULES[rule] - 12, 0, 0]) for trace in traces]


def install_mirrored_english(daemon):
    """The language `mirror` runs to the left, and so reads synthetic ink in a mirror."""
    path = Path(daemon.env["XDG_DATA_HOME"], "pend/languages/mirror.npz")
    if not path.exists():
        english = LanguageFile.load(MODELS / "languages/en.npz")
        replace(english, script=replace(english.script, right_to_left=True)).save(path)
