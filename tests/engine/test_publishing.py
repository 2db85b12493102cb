"""When words appear and how they are revised, on synthetic ink."""

import numpy as np
import pytest

from pend.core.events import final_words, joined
from pend.core.ink import Ink
from pend.engine.scribbles import is_scribble
from pend.motor.synthesis import write
from pend.motor.traces import MOST_TRACE_SAMPLES
from pend.readers.network.reader import NetworkReader
from tests.support.ink import benchmark, moved, right_edge, then


def texts(events):
    return [event.text for event in events]


def read(recognizer, ink):
    pipeline = recognizer.pipeline()
    return joined(final_words(pipeline.feed(ink.samples()) + pipeline.close()))


def without_dots(ink):
    def is_dot(trace):
        return np.ptp(trace[:, :2], axis=0).max() < 1.5

    return Ink([t for t in ink.traces if not is_dot(t)]), Ink([t for t in ink.traces if is_dot(t)])


def test_words_appear_while_the_writing_goes_on(recognizer):
    pipeline = recognizer.pipeline()
    early = pipeline.feed(write("we read every word as you go along").samples())
    assert joined(final_words(early)) == "we read every word as you go"
    assert texts(pipeline.close()) == ["along"]


def test_a_pause_publishes_and_five_seconds_close(recognizer):
    pipeline, ink = recognizer.pipeline(), write("hello")
    end = ink.traces[-1][-1, 2]
    assert pipeline.feed(ink.samples()) == []
    assert pipeline.preview().text == "hello"
    assert pipeline.tick(end + 300) == []
    assert texts(pipeline.tick(pipeline.deadline)) == ["hello"]
    assert pipeline.preview() is None
    assert pipeline.deadline == end + 5000
    assert pipeline.tick(pipeline.deadline) == []
    assert pipeline.deadline is None


@pytest.mark.parametrize(("pause", "revised"), [(1500, True), (6000, False)])
def test_the_rest_of_a_word_revises_it_until_it_is_closed(recognizer, pause, revised):
    start, rest = write("hand"), write("some")
    dx = right_edge(start) + 0.5 - min(trace[:, 0].min() for trace in rest.traces)
    pipeline = recognizer.pipeline()
    events = pipeline.feed(then(start, rest, dx=dx, pause=pause).samples()) + pipeline.close()
    assert events[0].text == "hand"
    assert (events[-1].replaces != ()) == revised
    assert joined(final_words(events)) == ("handsome" if revised else "hand some")


def test_dots_made_at_the_end_of_the_line_go_to_their_words(recognizer):
    text = "his horse and her dog wander along a sandy lane"
    body, dots = without_dots(write(text))
    pipeline = recognizer.pipeline()
    first = final_words(pipeline.feed(body.samples()) + pipeline.flush())[0]
    late = then(body, dots).traces[len(body.traces) :]
    (revision,) = pipeline.feed(Ink(late).samples()) + pipeline.close()
    assert (revision.text, revision.replaces) == ("his", (first.id,))
    assert len(body.traces) in revision.traces


def test_late_dots_are_not_read_again_for_each_preview(recognizer, monkeypatch):
    body, dots = without_dots(write("six mild kids did sing in his big wide inn today"))
    pipeline, stretches, plain = recognizer.pipeline(), [], NetworkReader.read
    pipeline.feed(body.samples())
    monkeypatch.setattr(
        NetworkReader, "read", lambda *both: stretches.append(both[1]) or plain(*both)
    )
    for dot in then(body, dots).traces[len(body.traces) :]:
        pipeline.feed(Ink([dot]).samples())
        pipeline.preview()
    assert len(dots.traces) >= 8
    assert len(stretches) <= 2 * len(dots.traces)


@pytest.mark.parametrize("dy", [12, -12, 0], ids=["below", "above", "on top"])
def test_a_return_to_the_left_begins_a_line(recognizer, dy):
    ink = then(write("one more"), write("good day"), dy=dy)
    assert read(recognizer, ink) == "one more\ngood day"


def test_a_short_word_written_over_the_last_is_a_new_word(recognizer):
    ink = then(write("we"), write("are"), pause=900)
    assert read(recognizer, ink).split() == ["we", "are"]


def test_a_sloping_line_stays_one_line(recognizer):
    text = "the road goes up and up over the hills"
    turn = np.eye(4)
    turn[:2, :2] = [[0.96, -0.28], [0.28, 0.96]]
    assert read(recognizer, Ink([trace @ turn for trace in write(text).traces])) == text


def test_the_writer_may_change_size(recognizer):
    ink = then(write("small words here"), moved(write("large words there"), scale=3), dy=20)
    assert read(recognizer, ink) == "small words here\nlarge words there"


def test_the_size_so_far_tells_a_capital_from_a_small_letter(recognizer):
    before = write("some plain words")
    ring = write("o")

    def chance_of_a_small_letter(scale):
        ink = then(before, moved(ring, scale=scale), dy=25)
        return dict(recognizer.recognize(ink).words[-1].alternatives)["o"]

    small = chance_of_a_small_letter(1)
    assert small > 0.7
    assert chance_of_a_small_letter(2) < small - 0.2


def test_context_closes_words_and_decides_the_space(recognizer):
    pipeline = recognizer.pipeline()
    pipeline.feed(write("open").samples())
    assert texts(pipeline.set_context("the")) == ["open"]
    for context, space in (("the", True), ("the ", False), ("", False)):
        pipeline.set_context(context)
        (word,) = pipeline.feed(write("door").samples()) + pipeline.close()
        assert (word.text, word.space_before, word.replaces) == ("door", space, ())


def test_a_word_keeps_its_ink_for_a_correction(recognizer):
    pipeline, ink = recognizer.pipeline(), write("word")
    (word,) = pipeline.feed(ink.samples()) + pipeline.close()
    assert sum(map(len, pipeline.ink_of(word.id).traces)) == sum(map(len, ink.traces))


def test_a_pen_left_lying_on_the_tablet_writes_nothing(recognizer):
    pipeline = recognizer.pipeline()
    still = np.tile([5.0, 5.0, 0.0, 0.5], (MOST_TRACE_SAMPLES + 1, 1))
    assert pipeline.feed(still) == []
    assert pipeline.preview() is None
    assert pipeline.close() == []
    assert texts(pipeline.feed(write("again").samples()) + pipeline.close()) == ["again"]


def test_endless_scribbling_leaves_little_ink_open(recognizer):
    random = np.random.default_rng(0)
    traces = [np.column_stack([random.random((4, 2)), np.full((4, 2), np.nan)]) for _ in range(400)]
    words = recognizer.recognize(Ink(traces)).words
    assert max(len(word.traces) for word in words) <= 140


@pytest.mark.parametrize(
    ("seconds", "wide", "high", "advance"),
    [(4, 5, 5, 0), (200, 5, 5, 0), (20, 0.5, 8, 0), (40, 3, 4, 3), (10, 0.1, 0.1, 0)],
    ids=["loops", "endless", "up and down", "a spring", "tremor"],
)
def test_a_long_scribble_writes_nothing(recognizer, seconds, wide, high, advance):
    t = np.arange(0, seconds, 0.008)
    x, y = wide * np.sin(23 * t) + advance * t, high * np.cos(25 * t)
    scribble = np.column_stack([x, y, 1000 * (t - seconds - 1), np.ones(len(t))])
    pipeline = recognizer.pipeline()
    assert pipeline.feed(scribble) == [] and pipeline.preview() is None
    assert read(recognizer, Ink([scribble, *write("hello").traces])) == "hello"


def test_a_long_word_written_slowly_in_one_trace_is_no_scribble():
    trace = np.concatenate(without_dots(write("unaussprechbarkommende"))[0].traces)
    assert np.ptp(trace[:, 2]) > 3000 and not is_scribble(trace * [1, 1, 3, 1])


def test_a_late_mark_in_one_word_leaves_the_words_after_it_alone(recognizer, data):
    (ink,) = [i for i in benchmark(data, "dev-text") if i.text.startswith("9465 Greensburg")]
    words = recognizer.pipeline().read(ink)
    assert any(word.replaces for word in words)
    assert [word.text for word in words].count("Greensburg") == 1


@pytest.mark.parametrize(("dy", "line"), [(0, 0), (8, 1)])
def test_writing_may_go_on_eight_times_smaller(recognizer, dy, line):
    large, small = write("large letters"), moved(write("then some more words"), scale=1 / 8)
    ink = then(large, small, dx=0 if line else right_edge(large) + 3, dy=dy)
    words = recognizer.recognize(ink).words
    assert " ".join(word.text for word in words) == "large letters then some more words"
    assert words[-1].line == line


def test_a_row_of_scribbled_dots_is_no_small_writing(recognizer):
    word, turn = write("wait here"), np.linspace(0, 13, 30)
    dot = Ink([np.column_stack([np.cos(turn), np.sin(turn), 8 * turn, np.ones(30)])])
    ink, bottom = word, word.traces[-1][:, 1].max()
    for _ in range(3):
        ink = then(ink, moved(dot, scale=0.12), dx=right_edge(ink) + 1.2, dy=bottom)
    assert read(recognizer, ink) == "wait here..."


def test_a_pen_up_that_settles_words_needs_no_second_reading_for_its_preview(
    recognizer, monkeypatch
):
    pipeline, segments, plain = recognizer.pipeline(), [], NetworkReader.read
    monkeypatch.setattr(
        NetworkReader, "read", lambda *both: segments.append(both[1]) or plain(*both)
    )
    for trace in write("we all read on and on so long as we can").traces:
        segments.clear()
        pipeline.feed(Ink([trace]).samples())
        read_at_pen_up = len(segments)
        assert pipeline.preview().text
        assert len(segments) == max(read_at_pen_up, 1)
    assert pipeline.preview().text.endswith("can")


@pytest.mark.parametrize("text", ["new ones", "in town", "more now"])
def test_a_flat_word_that_begins_a_line_is_no_late_bar(recognizer, text):
    flat = Ink([trace * [1.3, 0.8, 1, 1] for trace in write(text).traces])
    ink = then(write("hold all the little things"), flat, dy=9)
    assert read(recognizer, ink) == f"hold all the little things\n{text}"
