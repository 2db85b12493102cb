"""Finds how well a figure belongs to each shape of a grammar.

As in the paper, a curve's grade is the least of its parts' grades and its rule's conditions, and
the best way to assemble it counts. Parts follow each other along the ink, so each name is graded
once for each pair of characteristic points.
"""

from collections.abc import Iterable
from typing import NamedTuple

from pend.shapes.conditions import Condition, Scope
from pend.shapes.grammar import INK, LIFT, Grammar, Rule
from pend.shapes.primitives import Figure, Primitive
from pend.shapes.surroundings import Surroundings

ACCEPTED = 0.5
"""The grade at which a figure is more in a shape than out of it."""


class Match(NamedTuple):
    shape: str
    grade: float


def matches(
    grammar: Grammar,
    figure: Figure,
    surroundings: Surroundings | None = None,
    rules: Iterable[tuple[str, Rule]] | None = None,
    least: float = ACCEPTED,
) -> list[Match]:
    """The shapes that the figure has with a grade above `least`: best first, then in order."""
    if not figure.size:
        return []
    parse = _Parse(grammar, figure, surroundings or Surroundings(figure), least)
    grades: dict[str, float] = {}
    for shape, rule in rules_of(grammar, grammar.shapes) if rules is None else rules:
        if grade := parse.whole(rule):
            grades[shape] = max(grade, grades.get(shape, 0.0))
    return sorted(map(Match._make, grades.items()), key=lambda match: -match.grade)


def rules_of(grammar: Grammar, shapes: Iterable[str]) -> list[tuple[str, Rule]]:
    return [(shape, rule) for shape in shapes for rule in grammar.rules[shape]]


class Sieve:
    """Finds the rules that a figure's measures leave a chance. For most writing there are none."""

    def __init__(self, rules: Iterable[tuple[str, Rule]]) -> None:
        self._rules = [
            (named, [bound for each in named[1].conditions for bound in each.bounds])
            for named in rules
        ]

    def __call__(self, figure: Figure) -> list[tuple[str, Rule]]:
        measures, passed = figure.measures, []
        for named, bounds in self._rules:
            for a, b, s, t in bounds:
                if s * measures[a] < t * measures[b]:
                    break
            else:
                passed.append(named)
        return passed


class _Parse:
    """Grades of `least` or less are all 0, which prunes the search."""

    def __init__(
        self, grammar: Grammar, figure: Figure, surroundings: Surroundings, least: float
    ) -> None:
        self._rules = grammar.rules
        self._figure = figure
        self._surroundings = surroundings
        self._least = least
        self._grades: dict[tuple[str, int, int], float] = {}
        self._pieces: dict[tuple[int, int], Primitive] = {}

    def whole(self, rule: Rule) -> float:
        scope = Scope(self._figure, {}, self._surroundings)
        limit = self._meets((c for c in rule.conditions if c.quick), scope)
        if not limit:
            return 0.0
        rest = [c for c in rule.conditions if not c.quick]
        grades = (self._apply(rule, rest, first, last) for first, last in self._figure.spans)
        return min(limit, max(grades, default=0.0))

    def _grade(self, name: str, first: int, last: int) -> float:
        key = name, first, last
        if key not in self._grades:
            lifts = self._figure.lifts
            if name == INK:
                grade = float(not any(first <= lift < last for lift in lifts))
            elif name == LIFT:
                grade = float(first in lifts and last == first + 1)
            else:
                grade = max(self._apply(r, r.conditions, first, last) for r in self._rules[name])
            self._grades[key] = grade
        return self._grades[key]

    def _apply(self, rule: Rule, conditions: list[Condition], first: int, last: int) -> float:
        whole = self._piece(first, last)
        scope = Scope(whole, {}, self._surroundings)
        limit = self._meets((c for c in conditions if not c.labels), scope)
        if not limit:
            return 0.0
        relations = [c for c in conditions if c.labels]
        best = 0.0

        def place(index: int, at: int, grade: float, parts: dict[str, Primitive]) -> None:
            nonlocal best
            if grade <= best:
                return
            if index == len(rule.parts):
                if at == last:
                    related = self._meets(relations, scope._replace(parts=parts))
                    best = max(best, min(grade, related))
                return
            label, name, optional = rule.parts[index]
            if optional:
                place(index + 1, at, grade, parts)
            later = rule.parts[index + 1 :]
            latest = last - sum(not part.optional for part in later)
            for end in range(at + 1 if later else max(last, at + 1), latest + 1):
                if own := self._grade(name, at, end):
                    named = {**parts, label: self._piece(at, end)} if label else parts
                    place(index + 1, end, min(grade, own), named)

        place(0, first, limit, {})
        return best

    def _meets(self, conditions: Iterable[Condition], scope: Scope) -> float:
        grade = 1.0
        for condition in conditions:
            grade = min(grade, condition.grade(scope))
            if grade <= self._least:
                return 0.0
        return grade

    def _piece(self, first: int, last: int) -> Primitive:
        if (first, last) not in self._pieces:
            self._pieces[first, last] = Primitive(self._figure, first, last)
        return self._pieces[first, last]
