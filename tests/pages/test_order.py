"""Pages are made of real lines by `dev` writers, or of synthetic words where a layout is needed."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from pend.core.ink import Ink, mirrored
from pend.formats.files import read_ink
from pend.formats.traces import bounds
from pend.motor.synthesis import write
from pend.pages import in_writing_order
from pend.pages.arrows import find_arrows
from pend.pages.hatching import find_hatching
from pend.pages.outline import outline_of
from pend.tools.evaluation.pages import in_order, single_lines, stacked
from tests.support.ink import then

TEXT = ["minutes of the meeting", "bring paper and ink", "then write it all down", "keep a copy"]


@pytest.fixture(scope="module")
def real_text(data):
    return list(read_ink(data / "benchmark/dev-text.jsonl.xz"))


def word_at(text, x, y):
    return [trace + np.array([x, y, 0, 0]) for trace in write(text, seed=len(text)).traces]


def words_of(lines):
    words = []
    for row, line in enumerate(lines):
        x = 0
        for text in line.split():
            words.append(word_at(text, x, 15 * row))
            x = max(trace[:, 0].max() for trace in words[-1]) + 2
    return words


def written(words, turns, **extra):
    """The words written in those turns, and the word that each trace is part of."""
    traces = [trace for n in turns for trace in words[n]]
    names = np.array([n for n in turns for _ in words[n]])
    return in_order(Ink(traces, extra=extra), range(len(traces))), names


def line(*corners):
    course = np.array(corners, float)
    steps = np.linspace(0, len(course) - 1, 40)
    x, y = (np.interp(steps, range(len(course)), axis) for axis in course.T)
    return np.column_stack([x, y, steps * 200, np.ones(40)])


def test_real_ink_in_writing_order_is_untouched(real_text):
    assert all(in_writing_order(ink).ink is ink for ink in real_text[::3])


def test_real_lines_written_from_the_bottom_up_come_out_from_the_top(real_text):
    lines = list(islice(single_lines(real_text[::9]), 20))
    names = np.repeat(range(len(lines)), [len(each.traces) for each in lines])
    turns = np.argsort(-names, kind="stable")
    found = names[turns][in_writing_order(in_order(stacked(lines), turns)).origins]
    assert len(found) > 0.99 * len(names)
    assert (found == np.sort(found)).mean() > 0.99


@pytest.mark.parametrize("degrees", [0, -12, 8])
def test_shuffled_words_are_sorted_and_keep_their_own_traces_in_order(degrees):
    words = words_of(TEXT)
    ink, names = written(words, np.random.default_rng(1).permutation(len(words)))
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    for trace in ink.traces:
        trace[:, :2] = trace[:, :2] @ [[cos, sin], [-sin, cos]]
    ordered = in_writing_order(ink)
    assert ordered.origins == np.argsort(names, kind="stable").tolist()
    assert not ordered.gestures
    assert (np.diff(ordered.ink.samples()[:, 2]) >= 0).all()
    for trace, origin in zip(ordered.ink.traces, ordered.origins, strict=True):
        np.testing.assert_array_equal(trace[:, :2], ink.traces[origin][:, :2])


def test_a_word_added_later_finds_its_place():
    words = words_of(TEXT)
    ink, names = written(words, [0, 1, 2, 3, 4, *range(6, len(words)), 5])
    assert names[in_writing_order(ink).origins].tolist() == sorted(names)


@pytest.mark.parametrize("drift", [0, -3, 2])
def test_live_ink_written_over_itself_is_untouched(drift):
    words = [word_at(text, 0, drift * row) for row, text in enumerate(TEXT)]
    ink, _ = written(words, range(len(words)))
    ordered = in_writing_order(ink)
    assert ordered.ink is ink and ordered.gestures


def test_a_recording_is_never_sorted():
    words = words_of(TEXT)
    ink, _ = written(words, range(len(words))[::-1], recording=1)
    assert in_writing_order(ink).ink is ink


def test_notes_lose_their_underlines_frames_and_shading_but_no_letter():
    words = words_of(TEXT)
    drawings = [
        line((0, 15), (18, 15.5)),
        line((-6, 0), (140, 0), (140, 66), (-6, 66), (-6, 0)),
        line(*[(120 + n / 3, 45 + 7 * (n % 2)) for n in range(14)]),
    ]
    ink, names = written([*words, drawings], range(len(words) + 1), page=1)
    ink = replace(ink, traces=[np.empty((0, 4)), *ink.traces])
    assert in_writing_order(ink).origins == (np.flatnonzero(names < len(words)) + 1).tolist()


def test_dashed_lines_and_hatching_are_left_out_and_no_real_letter_is(real_text):
    words = words_of(TEXT[:1])
    dashes = [line((-6, 4 * n), (-6, 4 * n + 2.5)) for n in range(8)]
    hatches = [line((20 + n / 2, 25), (26 + n / 2, 45)) for n in range(60)]
    ink, names = written([dashes, *words, hatches], range(len(words) + 2), page=1)
    letters = (names > 0) & (names <= len(words))
    assert in_writing_order(ink).origins == np.flatnonzero(letters).tolist()
    assert not in_writing_order(Ink(hatches, extra={"page": 1})).origins
    prose = (outline_of(ink.traces) for ink in real_text if "---" not in ink.text)
    assert not any(find_hatching(outline).any() for outline in prose if outline)


def test_an_arrow_is_no_letter():
    words = words_of(TEXT[:1])
    arrow = [line((-14, 20), (-5, 12)), line((-8, 12), (-5, 12), (-5.5, 15))]
    ink, names = written([*words, arrow], range(len(words) + 1), page=1)
    assert in_writing_order(ink).origins == np.flatnonzero(names < len(words)).tolist()


def test_bullets_go_and_the_dot_of_a_first_i_stays():
    words = [word_at(text, 0, 15 * n) for n, text in enumerate(["ink", "run", "is"])]
    left, top, _, bottom = bounds(words[1])
    y = (top + bottom) / 2
    dots = [line((left - 3, y + down), (left - 2.7, y + down + 0.3)) for down in (-15, 0)]
    ink, names = written([*words, dots], range(4), page=1)
    assert in_writing_order(ink).origins == list(range(len(names) - 2))


def test_a_box_around_a_word_is_left_out_also_of_plain_ink():
    words = [word_at("bring", 0, 0), word_at("paper", 30, 0)]
    (left, top), (right, bottom) = (f(np.concatenate(words[1])[:, :2], 0) for f in (np.min, np.max))
    corners = [(left - 2, top - 2), (right + 2, top - 2), (right + 2, bottom + 2)]
    box = line(*corners, (left - 2, bottom + 2), corners[0])
    ink, names = written([*words, [box]], range(3))
    assert in_writing_order(ink).origins == list(range(len(names) - 1))


def test_a_fraction_is_read_above_and_then_below_its_bar():
    left, top, right, bottom = bounds(word_at("run", 0, 0))
    across, down, y = 1.3 * (right - left), 0.9 * (bottom - top), (top + bottom) / 2
    places = [(-across, 0), (0, -down), (0, down), (across, 0), (0, 7 * down)]
    words = [word_at("run", *place) for place in places]
    bar = line((left, y), (right, y))
    ink, _ = written([*words, [bar]], [0, 2, 5, 1, 3, 4], page=1)
    assert [len(part.traces) for part in in_writing_order(ink).parts()] == list(map(len, words))


@pytest.mark.parametrize(
    ("turns", "order"),
    [("012345", "012345"), ("345012", "012345"), ("031425", "031425")],
    ids=["lists", "right list first", "table"],
)
def test_columns_are_read_down_and_tables_across(turns, order):
    cells = ["apples", "pears", "plums", "seven", "three", "eleven"]
    words = [word_at(text, 70 * (n // 3), 15 * (n % 3)) for n, text in enumerate(cells)]
    ink, names = written([*words, word_at("fruit", 0, -30)], [*map(int, turns), 6], page=1)
    assert list(dict.fromkeys(names[in_writing_order(ink).origins])) == [6, *map(int, order)]


@pytest.mark.parametrize("name", ["handwrite", "layers"])
def test_a_real_note_keeps_its_lines_and_loses_its_picture(data, name):
    (ink,) = read_ink(data / f"formats/xournal-notes/{name}.xopp")
    ordered = in_writing_order(ink)
    x, y = np.concatenate(ordered.ink.traces)[:, :2].T
    assert (len(ordered.line_starts), len(ordered.origins)) == (12, 125)
    assert not ((x < 175) & (y > 88) & (y < 157)).any()


@pytest.mark.filterwarnings("error")
def test_any_scribbles_come_out_once_at_most_and_in_whole_lines():
    rng = np.random.default_rng(0)
    for _ in range(60):
        traces = []
        for _ in range(rng.integers(2, 25)):
            steps = rng.normal(size=(rng.choice([1, 2, 9]), 2)) * rng.choice([0, 0.2, 1, 6], 2)
            points = steps.cumsum(axis=0) + rng.uniform(
                0, rng.choice([5, 30, 1e6], p=[0.5, 0.49, 0.01]), 2
            )
            traces.append(np.pad(points, ((0, 0), (0, 2)), constant_values=np.nan))
        ordered = in_writing_order(Ink(traces, extra={"page": 1}))
        assert len(set(ordered.origins)) == len(ordered.origins) == len(ordered.ink.traces)
        assert not ordered.origins or all(part.traces for part in ordered.parts())


def test_words_name_their_traces_in_the_shuffled_page(recognizer):
    words = words_of(TEXT)
    ink, names = written(words, np.random.default_rng(2).permutation(len(words)))
    reading = recognizer.recognize(ink)
    assert reading.text.count("\n") == len(TEXT) - 1
    read_from = [names[trace] for word in reading.words for trace in word.traces[:1]]
    assert read_from == sorted(read_from) and len(set(read_from)) >= len(words) - 2
    for word in reading.words:
        points = np.concatenate([ink.traces[n] for n in word.traces])[:, :2]
        np.testing.assert_allclose(word.box, [*points.min(axis=0), *points.max(axis=0)], atol=1)


def test_a_large_title_does_not_spoil_the_small_notes_below_it(recognizer):
    title = [trace * [4, 4, 1, 1] - [0, 60, 0, 0] for trace in word_at("notes", 0, 0)]
    words = [title, *(word_at(text, 0, 15 * n) for n, text in enumerate(["milk", "paper", "ink"]))]
    ink, _ = written(words, range(4), page=1)
    assert [len(part.traces) for part in in_writing_order(ink).parts()] == list(map(len, words))
    assert recognizer.recognize(ink).text.lower() == "notes\nmilk\npaper\nink"


def test_a_superscript_makes_no_column(notes):
    (ink,) = read_ink(notes / "false-columns.xopp")
    assert list(range(5, 25)) in [
        in_writing_order(ink).origins[start : start + 20]
        for start in in_writing_order(ink).line_starts
    ]


def test_arrows_as_bullets_are_left_out_and_no_real_letter_is(notes, real_text):
    (ink,) = read_ink(notes / "arrow-bullets.xopp")
    assert [len(part.traces) for part in in_writing_order(ink).parts()] == [7, 7, 7]
    words = words_of(TEXT[:1])
    y = np.mean(bounds(words[0])[1::2])
    arrow = line((-9, y), (-3, y), (-5, y - 1.5), (-3, y), (-5, y + 1.5))
    ink, names = written([[arrow], *words], range(len(words) + 1), page=1)
    assert in_writing_order(ink).origins == list(range(1, len(names)))
    outlines = [outline_of(ink.traces) for ink in real_text]
    assert sum(find_arrows(o, np.ones(len(o.left))).sum() for o in outlines if o) <= 4


def test_a_script_that_runs_to_the_left_is_sorted_from_the_right():
    words = words_of(TEXT)
    ink, names = written(words, np.random.default_rng(1).permutation(len(words)), page=1)
    ordered = in_writing_order(mirrored(ink), right_to_left=True)
    assert ordered.origins == np.argsort(names, kind="stable").tolist()
    np.testing.assert_array_equal(
        ordered.ink.traces[0][:, 0], -ink.traces[ordered.origins[0]][:, 0]
    )


@pytest.mark.parametrize(("dx", "dy"), [(-70, 8), (0, 6), (4, 5.5)], ids=["aside", "tight", "both"])
def test_a_pen_that_only_goes_on_and_down_is_not_sorted(dx, dy):
    ink = then(write("but the film is more"), write("than just fun"), dx=dx, dy=dy)
    assert in_writing_order(ink).ink is ink
