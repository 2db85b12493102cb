"""What must make no difference to the words."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pend.core.events import final_words, joined
from pend.core.ink import Ink
from tests.support.ink import benchmark, moved


@pytest.fixture(scope="module")
def pieces(data):
    return benchmark(data, "dev-text", every=9)


@settings(max_examples=30)
@given(st.data())
def test_chunks_ticks_flushes_and_previews_change_no_final_word(recognizer, pieces, draw):
    ink = draw.draw(st.sampled_from(pieces))
    samples = ink.samples()
    cuts = draw.draw(st.lists(st.integers(1, len(samples) - 1), max_size=25, unique=True))
    pipeline, events = recognizer.pipeline(), []
    for chunk in np.split(samples, sorted(cuts)):
        events += pipeline.feed(chunk)
        look = draw.draw(st.sampled_from(["tick", "flush", "preview", None]))
        if look == "tick":
            events += pipeline.tick(chunk[-1, 2] + 2000)
        elif look == "flush":
            events += pipeline.flush()
        elif look == "preview":
            pipeline.preview()
    words, expected = final_words(events + pipeline.close()), recognizer.recognize(ink)
    assert joined(words) == expected.text
    assert [word.box for word in words] == [word.box for word in expected.words]


def test_one_sample_at_a_time_gives_the_very_same_events(recognizer, pieces):
    for ink in pieces[::15]:
        whole, single = recognizer.pipeline(), recognizer.pipeline()
        events = [event for row in ink.samples() for event in single.feed(row[None])]
        assert events + single.close() == whole.feed(ink.samples()) + whole.close()


@settings(max_examples=30)
@given(st.data(), st.floats(-1e5, 1e5), st.floats(-1e5, 1e5), st.floats(0, 2e12), st.floats(-3, 3))
def test_place_size_and_time_of_day_change_nothing(recognizer, pieces, draw, dx, dy, ms, power):
    ink = draw.draw(st.sampled_from(pieces))
    elsewhere = moved(ink, dx, dy, round(ms), 10**power)
    assert recognizer.recognize(elsewhere).text == recognizer.recognize(ink).text


def test_hovering_changes_nothing(recognizer, pieces):
    ink, pipeline, events = pieces[3], recognizer.pipeline(), []
    for trace in ink.traces:
        hover = [[x, -x, trace[-1, 2] + 10, 0] for x in (1e3, -1e3)]
        events += pipeline.feed(np.concatenate([Ink([trace]).samples(), hover]))
    assert joined(final_words(events + pipeline.close())) == recognizer.recognize(ink).text


def test_the_label_is_never_looked_at(recognizer, pieces):
    ink = pieces[0]
    assert recognizer.recognize(Ink(ink.traces, "nonsense")) == recognizer.recognize(ink)


numbers = st.one_of(st.floats(), st.floats(-50, 50), st.integers(0, 3).map(float))


@settings(max_examples=150)
@given(st.lists(st.lists(st.tuples(*[numbers] * 4), max_size=8), max_size=6), st.booleans())
def test_any_numbers_at_all_are_read_without_a_fault(recognizer, traces, word):
    ink = Ink([np.array(trace, float).reshape(-1, 4) for trace in traces])
    for each in recognizer.recognize(ink, word=word).words:
        assert each.text and 0 <= each.confidence <= 1 and np.isfinite(each.box).all()
