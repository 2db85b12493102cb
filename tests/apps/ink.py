"""Real ink with a gesture in it, so that a client meets the pipeline's own events."""

import numpy as np

from pend.core.ink import Ink
from pend.shapes.synthetic import cross_out
from tests.support.daemon import rows_of, words_of


def write_and_scratch(daemon, ink):
    """Plays ink, then a synthetic scribble over its last word. Returns the words that are left."""
    start = daemon.request("status")

    def standing():
        since = daemon.request("since", session=start["session"], seq=start["text_seq"])
        return words_of(since["events"])

    x, y, ms, _ = ink.traces[-1][-1].tolist()
    daemon.request("ink", source="test", samples=[*rows_of(ink), [x, y, ms + 6000, 0]], patience=60)
    *others, last = standing()
    scribble = cross_out("to and fro", np.random.default_rng(0), last["box"], ms + 6500)
    daemon.play(Ink([scribble]))
    assert others
    assert standing() == others
    return others
