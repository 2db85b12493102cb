from random import Random

import pytest

from pend import Recognizer
from pend.allographs.alphabet import can_spell
from pend.profile.lesson import Lesson
from tests.support.ink import benchmark


@pytest.fixture
def pupil(tmp_path):
    """A recogniser whose profile the test may change."""
    return Recognizer(language="en", profile=tmp_path / "profile", gestures=False)


@pytest.fixture(scope="session")
def hand(data):
    """The words of one real writer with a hard hand, shuffled."""
    words = [i for i in benchmark(data, "dev-words") if i.writer == "w131" and can_spell(i.text)]
    return [Lesson(ink, ink.text) for ink in Random(0).sample(words, len(words))]
