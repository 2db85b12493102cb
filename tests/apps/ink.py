"""What the tests of every client write."""

import numpy as np

from pend.core.ink import Ink
from pend.shapes.synthetic import cross_out
from tests.support.daemon import rows_of, words_of

SCRIPTS = "سأل، لماذا؟ می\u200cخواهم؛ آب\u200cها ёжик її ΟΔΟΣ ΐώ"


def revise_other_scripts(daemon, holds):
    """Scripted words, with each letter and joiner on whose deletion programs differ."""
    asked = daemon.word("سؤال")
    daemon.word("،", space_before=False)
    daemon.word("لماذا")
    daemon.word("؟", space_before=False)
    want = daemon.word("می\u200cخوانم")
    daemon.word("؛", space_before=False)
    water, hedgehog, *_ = daemon.words("آب\u200cها ёжий її ΟΔΟΣ ΐώ")
    holds("سؤال، لماذا؟ می\u200cخوانم؛ آب\u200cها ёжий її ΟΔΟΣ ΐώ")
    for old, new in [(hedgehog, "ёжик"), (want, "می\u200cخواهم"), (asked, "سأل")]:
        daemon.word(new, replaces=[old])
    holds(SCRIPTS)
    daemon.gesture("scratch-out", daemon.word("أإآ\u200cئ"))
    for word, rest in [("لا", "ل"), ("ه\u200c", "ه"), ("بُ", "ب"), ("ΟΣ", "Ο")]:
        last = daemon.word(word)
        daemon.gesture("backspace")
        holds(f"{SCRIPTS} {rest}")
        daemon.gesture("scratch-out", last)
    daemon.word("آبها", replaces=[water])
    holds(SCRIPTS.replace("آب\u200c", "آب"))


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
