"""Floors on real ink of the `dev` sets, a little under what is measured."""

import numpy as np

from pend import Recognizer, read_ink


def exact(recognizer, pieces):
    return np.mean([recognizer.recognize(ink, word=True).text == ink.text for ink in pieces])


def test_russian_words(data):
    pieces = read_ink(data / "scripts/russian/dev.jsonl.xz")
    assert exact(Recognizer(language="ru"), [ink for ink in pieces if len(ink.text) > 1]) >= 0.6


def test_greek_letters(data):
    pieces = read_ink(data / "scripts/detexify-greek/dev.jsonl.xz")
    assert exact(Recognizer(language="el"), pieces) >= 0.8
