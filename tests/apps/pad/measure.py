"""Editing by position on real ink: `python -m tests.apps.pad.measure ../shared/data dev`.

The words and letters are real. Where they are put on each other is simulated.
"""

import os
import string
import sys
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from random import Random

import numpy as np
from rapidfuzz.distance import Levenshtein

from pend import Recognizer
from pend.apps.editing.choices import choices
from pend.apps.editing.document import Entry
from pend.apps.editing.edits import edit_by
from pend.apps.editing.line import Line, Placed, Shown
from pend.apps.editing.questions import Questions
from pend.apps.editing.traces import PenTrace
from pend.core.lesson import Lesson
from tests.apps.pad.paper import Paper
from tests.support.daemon import Daemon
from tests.support.ink import benchmark

PITCH = 5.0
TRIALS = 300


def fitted(ink, width=None, height=None, left=None, middle=0.0, y=23.0):
    points = np.concatenate(ink.traces)[:, :2]
    low, size = points.min(axis=0), np.ptp(points, axis=0) + 1e-9
    scale = width / size[0] if width else height / size.max()
    corner = (middle - size[0] * scale / 2 if left is None else left, y - size[1] * scale / 2)
    return [
        np.column_stack([(t[:, :2] - low) * scale + corner, t[:, 2], np.full(len(t), 0.5)])
        for t in ink.traces
    ]


def pen_traces(traces):
    return tuple(PenTrace(trace.tolist()) for trace in traces)


def lines(daemon, recognizer, pieces):
    """Plain writing must read as it does in a file, also if the writer rests after each trace."""
    errors, paper = defaultdict(int), Paper()
    for ink in pieces:
        traces = fitted(ink, width=PITCH * len(ink.text), left=15.0)
        errors["pend recognize"] += Levenshtein.distance(recognizer.recognize(ink).text, ink.text)
        for name in ("the pad", "the pad, 0.9 s between traces"):
            for trace in [traces] if name == "the pad" else ([each] for each in traces):
                paper.draw(trace, pause_ms=900)
                tick = [[0, 0, paper.clock + 800, 0]]
                daemon.request("ink", source=paper.session.name, samples=tick)
                if name != "the pad":
                    paper.rest()
            paper.rest()
            errors[name] += Levenshtein.distance(paper.state["text"], ink.text)
            paper.call("clear")
    paper.close()
    for name, count in errors.items():
        print(f"character errors, {name}: {count / sum(len(i.text) for i in pieces):.1%}")


def corrections(ask, recognizer, words, letters, random):
    right, by_writer = defaultdict(list), defaultdict(list)
    for ink in words:
        by_writer[ink.writer].append(ink)

    def note(name, line, traces, wanted):
        edit = edit_by(line, pen_traces(traces), ask)
        right[name].append(bool(edit) and [word.text for word in edit.words] == [wanted])
        if os.environ.get("SHOW") and not right[name][-1]:
            print(name, line.words[0].entry.text, wanted, edit and [w.text for w in edit.words])

    for ink in random.sample(words, TRIALS):
        text, traces = ink.text, fitted(ink, width=PITCH * len(ink.text), left=0.0)
        entry = Entry(text, traces=pen_traces(traces))
        other = random.choice(
            [each for each in by_writer[ink.writer] if each.text != text] or words
        )
        over = fitted(other, width=PITCH * len(other.text), left=random.gauss(0, 1))
        note("a word over ink", Line.of_ink([entry], leftward=False), over, other.text)
        place = random.randrange(len(text))
        letter = random.choice(letters[text[place]])
        wrong = random.choice(string.ascii_lowercase.replace(text[place], ""))
        misread = replace(entry, text=text[:place] + wrong + text[place + 1 :])
        strokes, _, spans = recognizer.current_reader().propose_marks(
            Lesson(replace(ink, traces=traces), text)
        )
        if len(spans) == len(text):
            xs = np.concatenate(strokes[spans[place].first : spans[place].last + 1])[:, 0]
            over = fitted(letter, height=1.3 * PITCH, middle=(xs.min() + xs.max()) / 2)
            note("a letter over ink", Line.of_ink([misread], leftward=False), over, text)
        for name, shown, cell, size, aim in [
            ("cells", Shown.CELLS, 52, 40, 7),
            ("the strip", Shown.TYPE, 12.5, 24, 3),
        ]:
            edges = tuple(cell * k for k in range(len(text) + 1))
            line = Line([Placed(misread, (0, -0.4 * size, edges[-1], 0.4 * size), edges)], shown)
            x = random.gauss(cell * (place + 0.5), aim)
            note(f"a letter over {name}", line, fitted(letter, height=size, middle=x, y=0), text)
            note(f"a word over {name}", line, fitted(ink, 22 * len(text), left=0, y=0), text)
    for name, results in sorted(right.items()):
        print(f"{name}: {np.mean(results):.0%} of {len(results)} right")


def folding(ask, pieces):
    others = folded = 0
    for ink in pieces:
        for word in ask.read(pen_traces(fitted(ink, width=100)), ""):
            given = {each.text for each in word.alternatives}
            others += len(given) - 1
            folded += len(given & {form.text for form in choices(word)[0].forms}) - 1
    print(f"alternatives that fold into the first control: {folded / others:.0%} of {others}")


def main(data, split):
    random, letters = Random(0), defaultdict(list)
    for ink in benchmark(data, f"{split}-letters"):
        letters[ink.text].append(ink)
    words = [ink for ink in benchmark(data, f"{split}-words") if ink.text.isalpha()]
    words = [
        ink for ink in words if len(ink.text) > 2 and set(ink.text) <= set(string.ascii_lowercase)
    ]
    texts = [ink for ink in benchmark(data, f"{split}-text") if 15 < len(ink.text) < 45]
    with Daemon() as daemon:
        os.environ.update(daemon.env)
        recognizer, ask = Recognizer(language="en"), Questions(daemon.client())
        texts = [
            ink for ink in random.sample(texts, 80) if "\n" not in recognizer.recognize(ink).text
        ]
        corrections(ask, recognizer, words, letters, random)
        folding(ask, texts)
        lines(daemon, recognizer, texts[:40])


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
