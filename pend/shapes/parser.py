"""Finds how well a figure belongs to each shape of a grammar.

As in the paper, a curve's grade is the least of its parts' grades and its rule's conditions, and
the best way to assemble it counts. Parts follow each other along the ink, so each name is graded
once for each pair of characteristic points.
"""

from collections.abc import Iterable
from typing import NamedTuple

from pend.shapes.conditions import Condition, Scope
from pend.shapes.grammar import INK, LIFT, Grammar, Rule
from pend.shapes.primitives import Figure, Piece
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
    shapes: Iterable[str] | None = None,
    least: float = ACCEPTED,
) -> list[Match]:
    """The shapes that the figure has with a grade above `least`: best first, then in order."""
    if not figure.size:
        return []
    parse = _Parse(grammar, figure, surroundings or Surroundings(figure), least)
    graded = [Match(s, parse.shape(s)) for s in (grammar.shapes if shapes is None else shapes)]
    return sorted((match for match in graded if match.grade), key=lambda match: -match.grade)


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
        self._pieces: dict[tuple[int, int], Piece] = {}

    def shape(self, name: str) -> float:
        best = 0.0
        whole = Scope(self._figure, {}, self._surroundings)
        for rule in self._rules[name]:
            if limit := self._meets((c for c in rule.conditions if c.quick), whole):
                rest = [c for c in rule.conditions if not c.quick]
                for first, last in self._figure.spans():
                    best = max(best, min(limit, self._apply(rule, rest, first, last)))
        return best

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
        relations = [c for c in conditions if c.labels]
        best = 0.0

        def place(index: int, at: int, grade: float, parts: dict[str, Piece]) -> None:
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

    def _piece(self, first: int, last: int) -> Piece:
        if (first, last) not in self._pieces:
            self._pieces[first, last] = Piece(self._figure, first, last)
        return self._pieces[first, last]
