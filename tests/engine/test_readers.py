"""The seam: what the engine does with any reader, and with a script that runs to the left."""

from dataclasses import dataclass, replace

import pytest

from pend import PendError, Recognizer
from pend.core.events import Alternative, final_words
from pend.core.ink import mirrored
from pend.core.lesson import Lesson
from pend.engine.teaching import teach
from pend.motor.synthesis import write
from pend.readers.protocol import WordResult
from pend.text.language import Language
from tests.support.ink import moved, then


@dataclass(frozen=True, eq=False)
class Counting:
    """The least that a reader can be."""

    language: Language

    def read(self, segment):
        text = str(len(segment.traces))
        only = (Alternative(text, 1.0),)
        return [WordResult.of(segment.traces, only, text, segment.context, self.language)]

    def with_words(self, words):
        return self

    def warm_up(self):
        pass


def test_a_reader_needs_no_more_than_the_protocol(learner):
    counting = learner.with_reader(Counting(learner.watcher.base.language))
    ink = write("it")
    counting.warm_up()
    teach(counting, [Lesson(ink, "it")])
    assert counting.recognize(ink).text == str(len(ink.traces))


def test_an_unknown_reader_is_refused():
    with pytest.raises(PendError, match="use one of network"):
        Recognizer(reader="oracle")


def test_as_one_word_no_gap_and_no_line_splits_the_ink(recognizer):
    ink = then(write("note"), moved(write("book"), dx=40))
    assert len(recognizer.recognize(ink).words) == 2
    assert recognizer.recognize(ink, word=True).text == "notebook"


def test_ink_that_runs_to_the_left_is_mirrored_in_and_its_boxes_out(learner):
    reader = learner.watcher.base
    script = replace(reader.language.script, right_to_left=True)
    decoder = replace(reader.decoder, language=replace(reader.language, script=script))
    leftward, ink = learner.with_reader(replace(reader, decoder=decoder)), write("the old man")
    pipeline = leftward.pipeline()
    words = final_words(pipeline.feed(mirrored(ink).samples()) + pipeline.close())
    assert [word.text for word in words] == ["the", "old", "man"]
    left, top, right, bottom = learner.recognize(ink).words[0].box
    assert words[0].box == (-right, top, -left, bottom)
    kept = pipeline.ink_of(words[0].id)
    assert kept.traces[0][0, 0] == pytest.approx(-ink.traces[0][0, 0])
    assert teach(leftward, [Lesson(kept, "the")])[0].doubt is None
