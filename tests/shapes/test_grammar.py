from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pend.core.errors import PendError
from pend.formats.files import read_ink
from pend.shapes.bindings import shipped_grammar
from pend.shapes.grammar import Grammar
from pend.shapes.parser import matches
from pend.shapes.primitives import Figure


def figure(*lines):
    return Figure([np.array([(x, y, np.nan, np.nan) for x, y in line]) for line in lines])


def grades(text, *lines):
    return dict(matches(Grammar().extended(text, "mine"), figure(*lines), least=0.0))


@pytest.mark.parametrize(("width", "grade"), [(14, 0), (17.5, 0.25), (20, 0.5), (30, 1), (42, 0.4)])
def test_a_threshold_is_a_trapezoid(width, grade):
    found = grades("shape a = ink\n  2 ~ 0.5 < width / height < 4 ~ 1", [(0, 0), (width, 10)])
    assert found.get("a", 0) == pytest.approx(grade)


def test_and_is_the_least_or_the_most_and_not_the_rest():
    low, high = "width > 12 ~ 4", "width > 9 ~ 5"
    rules = {"a": f"{low} and {high}", "b": f"{low} or {high}", "c": f"not {low}"}
    text = "\n".join(f"shape {name} = ink\n {condition}" for name, condition in rules.items())
    assert grades(text, [(0, 0), (10, 0)]) == pytest.approx({"a": 0.25, "b": 0.6, "c": 0.75})


def test_a_shape_is_no_better_than_its_worst_part():
    text = "short = ink\n chord < 8 ~ 4\nshape corner = a:short b:ink\n b.angle > 0"
    assert grades(text, [(0, 0), (10, 0), (10, -10)]) == pytest.approx({"corner": 0.25})
    assert grades(text, [(0, 0), (10, 0), (10, 10)]) == {}


def test_a_rule_may_hold_itself():
    text = "step = ink\n straightness > 0.99\n dx > 0 or dy > 0\nshape stairs = step step stairs?"
    stairs = [(0, 0), (1, 0), (1, 1), (2, 1), (2, 2), (3, 2), (3, 3)]
    assert grades(text, stairs) == {"stairs": 1}
    assert grades(text, stairs[::-1]) == {}


def test_ink_does_not_pass_through_the_air():
    text = "shape one = ink\nshape two = ink lift ink"
    assert grades(text, [(0, 0), (9, 0)], [(0, 5), (9, 5)]) == {"two": 1}


def test_a_later_file_replaces_rules_of_the_same_name():
    grammar = shipped_grammar().extended("shape backspace = upward", "mine")
    assert matches(grammar, figure([(0, 9), (0, 0)]))[0].shape == "backspace"
    assert matches(grammar, figure([(9, 0), (0, 0)])) == []


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("shape a", "line 1: begin a rule"),
        ("  width > 1", "line 1: begin a rule"),
        ("shape a = b", "line 1: there is no rule for `b`"),
        ("shape a = ink!", "is not a part"),
        ("shape a = x:ink?", "cannot have a label"),
        ("shape a = b ink?\nb = a", "made of itself"),
        ("shape a = ink\n\n  wdth > 1", "line 3: there is no attribute `wdth`"),
        ("shape a = ink\n  x.width > 1", "no part has the label `x`"),
        ("shape a = ink\n  width", "compares with < or >"),
        ("shape a = ink\n  width > > 1", "not a condition"),
        ("shape a = ink\n  __import__('os').system('id') > 0", "is not a number"),
        ("shape a = x:ink\n  x.__class__ > 0", "there is no attribute"),
        ("shape a = ink\n  9 ** 9 ** 9 > 0", "is not a number"),
    ],
)
def test_a_fault_is_named_with_its_line(text, complaint):
    with pytest.raises(PendError, match=f"^mine, .*{complaint}"):
        Grammar().extended(text, "mine")


@given(st.lists(st.tuples(st.integers(-3, 3), st.integers(-3, 3)), min_size=1, max_size=12))
def test_any_trace_gets_grades_between_a_half_and_one(points):
    assert all(0.5 < grade <= 1 for _, grade in matches(shipped_grammar(), figure(points)))


def test_the_language_describes_real_letters(data):
    grammar = Grammar().extended(Path(__file__).with_name("letters.grammar").read_text(), "letters")
    read = {letter: [] for letter in [*grammar.shapes, "other"]}
    for ink in list(read_ink(data / "benchmark/dev-letters.jsonl.xz"))[1::4]:
        found = matches(grammar, Figure(ink.traces))
        read[ink.text if ink.text in read else "other"].append(found[0].shape if found else "other")
    shares = {letter: found.count(letter) / len(found) for letter, found in read.items()}
    assert min(shares.values()) > 0.6, shares
    assert min(shares["c"], shares["other"]) > 0.85, shares
