from itertools import pairwise, product

import numpy as np
import pytest

from pend.core.errors import PendError
from pend.core.lesson import Lesson
from pend.motor.features import FEATURES
from pend.motor.synthesis import write
from pend.readers.explanation import AllographSpan
from pend.readers.kohonen.interpretations import Allograph, Interpretations
from pend.readers.kohonen.map import ACTIVE
from pend.readers.network.adaptation import allographs_of
from pend.readers.network.marking import analyse_ink, marked, propose, spans_of, stroke_lines
from pend.readers.network.model import NetworkModel
from pend.text.script import BLANK
from tests.support.lattices import LATIN

SHAPES = np.random.default_rng(0).normal(size=(20, FEATURES)).astype(np.float32)


def strokes(*numbers):
    """Unlike strokes, each on cells of its own."""
    return SHAPES[list(numbers)], ACTIVE * np.array(numbers)[:, None] + np.arange(ACTIVE)


def found(interpretations, *numbers):
    _, activations = interpretations.construct(*strokes(*numbers), even=7.2)
    return [
        (first, first + length - 1, name)
        for first, kind in np.argwhere(activations > 0.5).tolist()
        for name, length in [interpretations.kinds[kind]]
    ]


def test_three_samples_of_three_strokes_stand_for_27():
    samples = [Allograph("a", *strokes(i, 3 + i, 6 + i)) for i in range(3)]
    taught = Interpretations([*samples, Allograph("c", *strokes(9))], LATIN)
    for parts in product(range(3), range(3, 6), range(6, 9)):
        assert found(taught, 9, *parts) == [(0, 0, "c"), (1, 3, "a")]
    assert found(taught, 6, 10, 0) == []


def test_a_whole_letter_beats_the_letters_that_look_like_its_parts():
    parts = [Allograph("c", *strokes(0)), Allograph("l", *strokes(1))]
    taught = Interpretations([*parts, Allograph("d", *strokes(0, 1))], LATIN)
    assert found(taught, 0, 1, 1) == [(0, 1, "d"), (2, 2, "l")]


def test_a_fused_ngram_enters_the_lattice_in_order_and_other_strokes_stay():
    lattice = np.full((4, len(LATIN.labels)), -12, np.float32)
    lattice[:, BLANK] = 0
    taught = Interpretations([Allograph("ng", *strokes(0, 1, 2))], LATIN)
    revised = taught.revise(lattice, *strokes(0, 1, 2, 3))
    assert [name for name in revised.argmax(axis=1) if name] == [
        LATIN.number["n"],
        LATIN.number["g"],
    ]
    np.testing.assert_allclose(revised[3], lattice[3], atol=1e-3)
    np.testing.assert_allclose(np.exp(revised).sum(axis=1), 1, atol=1e-2)


@pytest.mark.parametrize("text", ["hello", "brown fox", "café", "quick"])
def test_alignment_proposes_the_letters_from_left_to_right(text):
    analysed = analyse_ink(NetworkModel.shipped(), write(text, 2))
    spans, lines = propose(text, analysed.activations, LATIN), stroke_lines(analysed)
    assert "".join(span.name for span in spans) == text.replace(" ", "").replace("é", "e")
    middles = [np.concatenate(lines[first : last + 1])[:, 0].mean() for _, first, last in spans]
    assert (np.diff(middles) > 1).all()
    assert all(a.last < b.first for a, b in pairwise(spans))


def test_marks_come_back_as_the_same_strokes_and_are_what_is_learnt():
    model, lesson = NetworkModel.shipped(), Lesson(write("sung"), "sung")
    activations = analyse_ink(model, lesson.ink).activations
    s, u, n, g = propose("sung", activations, LATIN)
    fixed = [s, u, AllographSpan("ng", n.first, g.last)]
    kept = marked(lesson, activations.movement.strokes, fixed)
    assert spans_of(kept, analyse_ink(model, lesson.ink)) == fixed
    allographs = allographs_of(model, [kept])
    assert [(a.name, len(a.cells)) for a in allographs] == [(n, z - a + 1) for n, a, z in fixed]


@pytest.mark.parametrize("spans", [[], [("x", 0, 1)], [("λ", 0, 1)], [("s", 90, 99)]])
def test_marks_that_cannot_be_right_are_refused(spans):
    lesson = Lesson(write("sung"), "sung")
    cut = analyse_ink(NetworkModel.shipped(), lesson.ink).activations.movement.strokes
    with pytest.raises(PendError):
        marked(lesson, cut, [AllographSpan(*span) for span in spans])


def test_taught_allographs_are_found_through_the_cells_of_the_map():
    taught = Interpretations([Allograph("a", *strokes(0, 1))], LATIN)
    features, cells = strokes(0, 1)
    assert taught.evidence(features, cells, 7.0)[0, 0] > 0
    assert taught.evidence(features, cells + 40, 7.0)[0, 0] < 0
