"""The kernels of the readers beside the network, each against a plain twin."""

from functools import cache
from itertools import pairwise, product

import numpy as np
import pytest

from pend.motor.synthesis import write
from pend.readers.attention import steering, window
from pend.readers.attention.networks import Locators
from pend.readers.grammar.outline import ATTRIBUTES, Outline
from pend.readers.grammar.reader import NO_RULES
from pend.readers.graph.adjacency import Adjacency, adjacency_graph, grade
from pend.readers.graph.letter_graph import LetterGraph, best_route, chances, route_of
from pend.readers.graph.line import WordInk, middle
from pend.readers.graph.prefixes import WordTrie
from pend.readers.graph.samples import LetterSample
from pend.readers.graph.search import search, spellings_of
from pend.readers.lattice.tuning import Tuning
from pend.readers.shape_vectors.matching import MISMATCH, Costs, Forms, between_letters, form_of
from pend.readers.shape_vectors.vectors import FINE, LIFTED, PEN, vectors_of
from pend.shapes.conditions import Scope
from pend.shapes.program import Program
from pend.text.catalog import load_language

NAMES = ("", "a", "n", "t")


@cache
def word(text):
    return WordInk.of(write(text))


def random_graph(seed):
    spans = np.array([(a, b) for a in range(4) for b in range(a + 1, min(a + 3, 5))])
    scores = np.random.default_rng(seed).normal(-2, 1.5, (len(spans), len(NAMES)))
    return LetterGraph.of_spans(NAMES, spans, scores.astype(np.float32))


def every_path(graph, state=0):
    """Each as its steps, its text and its score."""
    if state == graph.arcs[:, 1].max():
        yield [], "", 0.0
    for (first, end, row), weight in zip(graph.arcs.tolist(), graph.weights, strict=True):
        if first == state:
            for (steps, text, score), column in product(every_path(graph, end), range(len(NAMES))):
                own = weight + graph.scores[row, column]
                yield [(row, column), *steps], NAMES[column] + text, own + score


def best_by_text(graph):
    ranked = sorted(every_path(graph), key=lambda path: path[2])
    return {text: score for _, text, score in ranked}


@pytest.mark.parametrize("seed", range(3))
def test_routes_and_chances_are_those_of_all_paths(seed):
    graph = random_graph(seed)
    best, shares = best_by_text(graph), np.zeros(graph.scores.shape)
    assert best_route(graph).score == pytest.approx(max(best.values()), abs=1e-4)
    for text in ("ant", "at", "n"):
        route = route_of(graph, text)
        assert route.score == pytest.approx(best[text], abs=1e-4)
        assert "".join(NAMES[step.column] for step in route.steps) == text
    total = 0.0
    for steps, _, score in every_path(graph):
        total += np.exp(score)
        for step in steps:
            shares[step] += np.exp(score)
    np.testing.assert_allclose(chances(graph), shares / total, atol=1e-4)


@pytest.mark.parametrize("listed", [None, ["ant", "tan", "at", "nan", "tint"]])
def test_the_beam_finds_the_ten_best_sequences(listed):
    graph, language = random_graph(5), load_language("en")
    script, tuning = language.script, Tuning(beam=200, margin=50.0).literal
    trie = listed and WordTrie(listed, script)
    found = search(graph, spellings_of(NAMES, script, -100.0), script, language, tuning, 10, trie)
    best = {t: s for t, s in best_by_text(graph).items() if t and (not listed or t in listed)}
    expected = sorted(best, key=best.get, reverse=True)[:10]
    assert [guess.labels for guess in found] == expected
    assert [guess.score for guess in found] == pytest.approx([best[t] for t in expected], abs=1e-3)


def test_an_edge_weighs_the_ink_passed_over_and_how_the_bodies_lie():
    def holds(value, limits):
        return np.interp(value, limits, (1, 0)).clip(min=0.02)

    def plain_grade(one, other):
        tallest = max(one[5] - one[4], other[5] - other[4])
        narrowest = max(min(one[3] - one[2], other[3] - other[2]), tallest / 2)
        gap, step = other[2] - one[3], np.abs(one[4:] - other[4:]).max()
        across = holds(gap / tallest, rules.gap), holds(-gap / narrowest, rules.overlap)
        return min(*across, holds(step / tallest, rules.step))

    rules = Adjacency()
    nodes = np.array([(0, 2, 0, 1, 0, 1), (2, 4, 1.2, 2, 0.5, 1.4), (3, 6, 4, 5, 0, 1)], float)
    for one, other in product(nodes, nodes):
        assert grade(one, other, rules) == pytest.approx(plain_grade(one, other))
    graph = adjacency_graph(NAMES, nodes, np.zeros((3, len(NAMES)), np.float32), 6.0, rules)
    edges = dict(zip(map(tuple, graph.arcs[:, :2].tolist()), graph.weights, strict=True))
    assert (2, 3) not in edges  # they share ink
    assert edges[1, 3] == pytest.approx(-1 + np.log(plain_grade(nodes[0], nodes[2])))
    assert (edges[0, 2], edges[2, 4], edges[3, 4]) == (-2, -2, 0)


def test_the_middle_of_a_word_is_a_mean_that_discounts_stems():
    points = word("hold").traces[0]
    weights = 1e-4 + np.abs(np.diff(points, axis=0, prepend=points[:1])).sum(axis=1)
    weights /= (1 + ((points[:, 0] - 1) / 4) ** 2) ** 2
    level = np.average(points[:, 1], weights=weights)
    for _ in range(3):
        near = 1 / (1 + ((points[:, 1] - level) / 0.7) ** 4)
        level = np.average(points[:, 1], weights=weights * near)
    assert middle(points, np.array([0, len(points)]), 1.0, 4.0) == pytest.approx(level)


def test_shape_vectors_follow_the_ink_and_the_pen_through_the_air():
    traces = word("it").traces
    vectors = vectors_of(traces, FINE)
    np.testing.assert_allclose(vectors.lines[1:, 0], vectors.lines[:-1, 1], atol=1e-9)
    drawn = vectors.lines[vectors.codes[:, PEN] != LIFTED].reshape(-1, 1, 2)
    assert np.linalg.norm(drawn - np.concatenate(traces), axis=2).min(axis=1).max() < 0.2
    assert len(vectors.traces(0, len(vectors.codes))) == len(traces)


def test_a_form_is_matched_by_plain_dynamic_programming():
    costs, ink = Costs(), vectors_of(word("on").traces, FINE)
    form = form_of(LetterSample("o", word("o").traces), costs)
    own, trims = form.vectors, costs.trim * between_letters(form.vectors, costs)
    found, table = Forms([form], costs).in_order(ink, 12)[0], FINE.table

    def local(i, k):
        return sum(table[c, own.codes[k, c], ink.codes[i, c]] for c in range(4))

    def offset(i, k):
        return ink.pieces[i, window.X] - own.pieces[k, window.X]

    for first in (0, 3, 8):
        column = [(trims[:k].sum() + local(first, k), offset(first, k)) for k in range(len(trims))]
        for i in range(first + 1, first + 12):
            before, column = [(MISMATCH, 0.0)] * 2 + column, []
            for k in range(len(trims)):
                ways = zip(before[k : k + 3], (costs.leap, 0, costs.stay), strict=True)
                total, shift = min((total + move, shift) for (total, shift), move in ways)
                column.append(
                    (total + local(i, k) + costs.across * abs(offset(i, k) - shift), shift)
                )
            best = min(total + trims[k + 1 :].sum() for k, (total, _) in enumerate(column))
            assert found[i - first, first] == pytest.approx(best, abs=1e-3)


def test_the_window_shares_each_piece_among_regions_and_directions():
    traces = word("a").traces
    pieces, starts = window.pieces_of(traces)
    length = sum(np.hypot(*np.diff(trace, axis=0).T).sum() for trace in traces)
    assert pieces[:, window.LENGTH].sum() == pytest.approx(length)
    span = np.array([[0, starts[-1]]])
    [box] = window.boxes_of(pieces, span)
    assert box == pytest.approx([*pieces[:, :2].min(axis=0), *pieces[:, :2].max(axis=0)])

    def memberships(values, count):
        return np.maximum(1 - np.abs(values[:, None] - np.arange(count)), 0)

    size = box[2:] - box[:2]
    u, v = ((pieces[:, :2] - box[:2]) / size * (1, 2)).T
    turned = memberships(pieces[:, window.HEADING] / (np.pi / 4) % 8, 9)
    turned[:, 0] += turned[:, 8]
    bend = pieces[:, window.BEND, None]
    sets = [
        turned[:, :8] * pieces[:, window.LENGTH, None] / size.mean(),
        0.1 * np.hstack([-bend, bend]).clip(0, 1.2),
        pieces[:, [window.END, window.DOT]] * (0.2, 0.4),
    ]
    plain = np.einsum("pr,pc,ps->rcs", memberships(v, 3), memberships(u, 2), np.hstack(sets))
    [seen] = window.describe(pieces, span, box[None], 3, 2)
    np.testing.assert_allclose(seen[:-2], np.sqrt(plain).ravel(), atol=1e-4)


def test_each_class_has_its_own_locator():
    random = np.random.default_rng(0)
    shapes = (3, 10, 4), (3, 4), (3, 4, 8), (3, 8), (5, 10)
    *weights, vectors = (random.normal(size=shape).astype(np.float32) for shape in shapes)
    classes = np.array([1, 3, 2, 1, 3])
    for vector, k, moves in zip(
        vectors, classes - 1, Locators(*weights)(vectors, classes), strict=True
    ):
        hidden, hidden_bias, out, out_bias = (each[k] for each in weights)
        total = np.maximum(vector @ hidden + hidden_bias, 0) @ out + out_bias
        np.testing.assert_allclose(moves, 1 / (1 + np.exp(-total)), atol=1e-5)


def test_a_window_moves_less_as_the_detector_grows_sure():
    windows, east_and_wider = np.array([[0.0, 0.0, 1.0, 1.0]] * 3), np.eye(8)[[0, 4]].sum(axis=0)
    moved = steering.steered(
        windows, np.tile(east_and_wider, (3, 1)), np.array([0.0, 0.5, 1.0]), np.ones((3, 2))
    )
    gain = np.exp(-1) * np.array([1.0, 0.5, 0.0])
    np.testing.assert_allclose(moved - windows, np.outer(gain, [0.5, 0, 1, 0]), atol=1e-12)


def test_the_attributes_of_a_run_are_those_of_its_points():
    outline = Outline.of(word("hello"))
    table = outline.pieces()[0]
    drops = np.diff(outline.points[outline.corners, 1])
    assert not outline.lifted.any() and (drops[1:] * drops[:-1] < 0).all()
    for first, count in product(range(0, len(drops) - 3, 2), (1, 3)):
        points = outline.points[outline.corners[first] : outline.corners[first + count] + 1]
        (left, top), (right, bottom) = points.min(axis=0), points.max(axis=0)
        (dx, dy), length = points[-1] - points[0], np.hypot(*np.diff(points, axis=0).T).sum()
        aside = (points - points[0]) @ (-dy, dx) / (dx * dx + dy * dy)
        plain = {"left": left, "bottom": bottom, "width": right - left, "rise": -top, "dx": dx}
        plain |= {"length": length, "straightness": np.hypot(dx, dy) / length, "strokes": count}
        plain |= {"bulge": max(aside, key=abs), "angle": -np.degrees(np.arctan2(dy, dx))}
        plain |= {"y1": points[-1, 1], "nx": outline.points[outline.corners[first + count + 1], 0]}
        found = dict(zip(ATTRIBUTES, table[first, count - 1], strict=True))
        assert {name: found[name] for name in plain} == pytest.approx(plain, abs=1e-5)


def test_the_chart_parser_grades_as_the_closures_of_gestures_do():
    class Run:
        """What the closures take for a piece of ink."""

        def __init__(self, first, end):
            own = dict(zip(ATTRIBUTES, table[first, end - first - 1], strict=True))
            self.box = own["left"], own["top"], own["right"], own["bottom"]
            self.chord, self.bulge = complex(own["dx"], own["dy"]), own["bulge"]

    def plain(name, first, end):
        if name == "ink":
            return terminals[0, first, end - first - 1]
        best = 0.0
        for rule in grammar.rules[name]:
            for cuts in product(range(first + 1, end), repeat=len(rule.parts) - 1):
                runs = list(zip(rule.parts, pairwise([first, *cuts, end]), strict=True))
                scope = Scope(Run(first, end), {p.label: Run(*r) for p, r in runs}, None)
                grades = [plain(part.name, *run) for part, run in runs]
                best = max(best, np.prod(grades + [c.grade(scope) for c in rule.conditions]))
        return best

    text = (
        "fall = ink\n dy > 0.3 ~ 0.5 and not abs(bulge) > 0.4 ~ 0.3\n"
        "shape u = a:fall b:ink\n 0.2 ~ 0.4 < b.width / height < 1 ~ 1\n"
        " off(a.angle, -90) < 30 ~ 40 or min(a.dx, -b.dy) * 2 - 1 > max(dx, 0.1) ~ 1\n"
    )
    grammar, (table, terminals) = NO_RULES.extended(text, "test"), Outline.of(word("sum")).pieces()
    program = Program(grammar)
    grades = program.parse(table, terminals)[0][program.names.index("u")]
    expected = [[plain("u", first, first + n) for n in (1, 2, 3, 4)] for first in range(6)]
    assert 0 < np.median(np.array(expected)[np.nonzero(expected)]) < 1
    np.testing.assert_allclose(grades[:6, :4], expected, atol=2e-3)
