"""Character error of real words read alone, laid side by side, and laid on top of each other.

python -m tests.engine.overwritten ../shared/data/benchmark/dev-words.jsonl.xz
"""

import argparse
import tempfile
from itertools import groupby
from random import Random

import numpy as np

from pend import Recognizer, read_ink
from pend.core.events import final_words
from pend.core.ink import Ink
from pend.motor.movement import smoothed_traces
from pend.motor.normalize import WriterState, measure
from pend.motor.track import Track
from pend.tools.evaluation.distance import edits

WORDS = 5
# In units of the writing's size.
GAP, SCATTER_ACROSS, SCATTER_DOWN = 2.0, 0.5, 0.25


def groups(words):
    """Each holds some words of one writer."""
    found = []
    for _, inks in groupby(sorted(words, key=lambda ink: ink.writer), lambda ink: ink.writer):
        inks = list(inks)
        found += [inks[i : i + WORDS] for i in range(0, len(inks) - WORDS + 1, WORDS)]
    return found


def laid_out(words, on_top, pause_ms):
    """A finger does not return to quite the same place, so words on top are scattered a little."""
    random = Random(" ".join(ink.text for ink in words))
    tracks = (Track.of([trace.smooth for trace in smoothed_traces(ink)]) for ink in words)
    size = np.median([measure(track, WriterState()).size for track in tracks])
    traces, x, ms = [], 0.0, 0.0
    for ink in words:
        points = np.nan_to_num(np.concatenate(ink.traces))
        y = random.gauss(0, SCATTER_DOWN * size) * on_top
        x = random.gauss(0, SCATTER_ACROSS * size) if on_top else x
        shift = x - points[:, 0].min(), y - np.median(points[:, 1]), ms - points[0, 2], 0
        traces += [trace + shift for trace in ink.traces]
        x += np.ptp(points[:, 0]) + GAP * size
        ms += np.ptp(points[:, 2]) + pause_ms
    return Ink(traces, " ".join(ink.text for ink in words))


def live(recognizer, ink):
    """As the daemon reads it. A file might be taken for a page, and sorted."""
    words = final_words(recognizer.pipeline(live=False).read(ink))
    return " ".join("".join(" " * word.space_before + word.text for word in words).split())


def error_percent(recognizer, pieces):
    errors = sum(edits(ink.text, live(recognizer, ink)) for ink in pieces)
    return 100 * errors / sum(len(ink.text) for ink in pieces)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("--every", type=int, default=1, help="only every so-manyth group")
    args = parser.parse_args()
    chosen = groups(read_ink(args.file))[:: args.every]
    with tempfile.TemporaryDirectory() as empty:
        recognizer = Recognizer(language="en", profile=empty)
        alone = [ink for group in chosen for ink in group]
        print(f"{len(alone)} words alone: {error_percent(recognizer, alone):.1f}%")
        for on_top, pause in [(False, 600), (True, 600), (True, 300)]:
            error = error_percent(recognizer, [laid_out(each, on_top, pause) for each in chosen])
            print(f"{'on top' if on_top else 'side by side'}, {pause} ms apart: {error:.1f}%")


if __name__ == "__main__":
    main()
