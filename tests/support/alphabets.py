"""An invented alphabet: Hebrew names for the letters of the synthetic hand."""

from dataclasses import replace

from pend.core.ink import mirrored
from pend.motor.synthesis import write

LATIN, NAMES = "adehlmnorst", "אבגדהוזחטיכ"
WORDS = "the old man sent home another stone road meals moon north dream"


def spelt(text):
    return text.translate(str.maketrans(LATIN, NAMES))


def written(text, seed=0):
    """From right to left."""
    return replace(mirrored(write(text, seed)), text=spelt(text))


def letters():
    return [written(letter, seed=1) for letter in LATIN]
