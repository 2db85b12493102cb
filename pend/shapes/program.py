"""A grammar as tables of numbers, and the chart parser that runs them.

`parser` asks whether one whole figure is a shape. This finds every shape in every run of a word's
characteristic points, which is too much work for closures.
"""

import ast
from collections.abc import Sequence
from graphlib import TopologicalSorter
from itertools import compress, pairwise, product
from typing import NamedTuple

import numpy as np

from pend.core.arrays import Floats, Indices
from pend.core.errors import PendError
from pend.core.jit import kernel
from pend.shapes.grammar import TERMINALS, Grammar, Part, Rule

MOST_PARTS = 12
_MOST_OPTIONAL = 5
_NUMBER, _ATTRIBUTE, _NEGATE, _ABS, _NOT, _ADD, _SUBTRACT = range(7)
_MULTIPLY, _DIVIDE, _MIN, _MAX, _OFF, _BELOW = range(7, 13)
_OPERATORS = {ast.Add: _ADD, ast.Sub: _SUBTRACT, ast.Mult: _MULTIPLY, ast.Div: _DIVIDE}
_FUNCTIONS = {"abs": _ABS, "min": _MIN, "max": _MAX, "off": _OFF}
_WHOLE = -1
_FAINTEST = 1e-3

Instruction = tuple[int, int, int, float]
"""An operation on a stack; for an attribute, its part and its column; a number or a blur."""


class Code(NamedTuple):
    """Expressions in postfix order. Number `i` is from `starts[i]` to `starts[i + 1]`."""

    operations: Indices
    numbers: Floats
    starts: Indices

    @classmethod
    def of(cls, expressions: Sequence[Sequence[Instruction]]) -> "Code":
        every = np.array([each for one in expressions for each in one], float).reshape(-1, 4)
        starts = np.cumsum([0, *map(len, expressions)], dtype=np.int64)
        return cls(every[:, :3].astype(np.int64), every[:, 3].copy(), starts)


class Program:
    def __init__(self, grammar: Grammar) -> None:
        forms = {
            name: [(rule, parts) for rule in rules for parts in _forms(rule)]
            for name, rules in grammar.rules.items()
        }
        # A name that may be a single other one is graded after it.
        single = {
            name: [parts[0].name for _, parts in each if len(parts) == 1]
            for name, each in forms.items()
        }
        order = [name for name in TopologicalSorter(single).static_order() if name not in TERMINALS]
        self.names = (*TERMINALS, *order)
        self.parts = [parts for name in order for _, parts in forms[name]]
        """Those of each form of each rule."""
        number, rows = {name: i for i, name in enumerate(self.names)}, []
        conditions: list[list[Instruction]] = []
        for name in order:
            for rule, parts in forms[name]:
                first, attributes = len(conditions), list(grammar.attributes)
                conditions += [postfix(each.tree, parts, attributes) for each in rule.conditions]
                named = [number[part.name] for part in parts] + [0] * (MOST_PARTS - len(parts))
                rows.append([number[name], first, len(conditions), len(parts), *named])
        self._rules = np.array(rows, np.int64).reshape(-1, 4 + MOST_PARTS)
        self._code = Code.of(conditions)

    def parse(self, pieces: Floats, terminals: Floats) -> tuple[Floats, Indices]:
        """Name by first point by length less one: the grade, and how it was come by.

        `pieces` has the attributes of each run, and `terminals` its grades as ink and as a lift.
        How is a place in `parts`, and then the point at which each part ends.
        """
        return _parse(self._rules, self._code, pieces, terminals, len(self.names))


def _forms(rule: Rule) -> list[list[Part]]:
    """With and without each part that may be absent."""
    if len(rule.parts) > MOST_PARTS or sum(p.optional for p in rule.parts) > _MOST_OPTIONAL:
        raise PendError(
            f"{rule.place}: this rule has too many parts; give some a rule of their own"
        )
    choices = product(*((True, False) if part.optional else (True,) for part in rule.parts))
    return [list(compress(rule.parts, kept)) for kept in choices if any(kept)]


def postfix(tree: ast.expr, parts: Sequence[Part], attributes: Sequence[str]) -> list[Instruction]:
    """For a tree that `conditions` has accepted."""
    labels = [part.label for part in parts]

    def joined(operation: int, codes: list[list[Instruction]]) -> list[Instruction]:
        return codes[0] + [each for code in codes[1:] for each in (*code, (operation, 0, 0, 0.0))]

    def below(small: ast.expr, large: ast.expr) -> list[Instruction]:
        (low, low_blur), (high, high_blur) = unblurred(small), unblurred(large)
        return [*walk(low), *walk(high), (_BELOW, 0, 0, low_blur + high_blur)]

    def walk(node: ast.expr) -> list[Instruction]:
        match node:
            case ast.Constant(int() | float() as number):
                return [(_NUMBER, 0, 0, float(number))]
            case ast.Name(name):
                return [(_ATTRIBUTE, _WHOLE, attributes.index(name), 0.0)]
            case ast.Attribute(ast.Name(label), name):
                return [(_ATTRIBUTE, labels.index(label), attributes.index(name), 0.0)]
            case ast.UnaryOp(op, operand):
                return [*walk(operand), (_NOT if isinstance(op, ast.Not) else _NEGATE, 0, 0, 0.0)]
            case ast.BinOp(left, op, right):
                return joined(_OPERATORS[type(op)], [walk(left), walk(right)])
            case ast.Call(ast.Name(name), args):
                return [
                    *(each for arg in args for each in walk(arg)),
                    (_FUNCTIONS[name], 0, 0, 0.0),
                ]
            case ast.BoolOp(op, values):
                return joined(_MIN if isinstance(op, ast.And) else _MAX, [*map(walk, values)])
            case ast.Compare(left, ops, rest):
                sides = zip(ops, pairwise([left, *rest]), strict=True)
                tests = [below(*pair[:: 1 if isinstance(op, ast.Lt) else -1]) for op, pair in sides]
                return joined(_MIN, tests)
        raise AssertionError(ast.dump(node))

    return walk(tree)


def unblurred(node: ast.expr) -> tuple[ast.expr, float]:
    match node:
        case ast.BinOp(left, ast.BitOr(), ast.Constant(int() | float() as blur)):
            return left, float(blur)
    return node, 0.0


@kernel
def evaluate(
    code: Code, number: int, pieces: Floats, borders: Indices, parts: int, stack: Floats
) -> float:
    """One expression, for parts that run from one of the `borders` to the next."""
    top = -1
    for i in range(code.starts[number], code.starts[number + 1]):
        operation = code.operations[i, 0]
        if operation == _NUMBER:
            top += 1
            stack[top] = code.numbers[i]
        elif operation == _ATTRIBUTE:
            part, top = code.operations[i, 1], top + 1
            first, end = borders[max(part, 0)], borders[parts if part == _WHOLE else part + 1]
            stack[top] = pieces[first, end - first - 1, code.operations[i, 2]]
        elif operation <= _NOT:
            a = stack[top]
            stack[top] = -a if operation == _NEGATE else abs(a) if operation == _ABS else 1 - a
        else:
            top -= 1
            a, b = stack[top], stack[top + 1]
            if operation == _ADD:
                stack[top] = a + b
            elif operation == _SUBTRACT:
                stack[top] = a - b
            elif operation == _MULTIPLY:
                stack[top] = a * b
            elif operation == _DIVIDE:
                stack[top] = a / b if b else np.inf if a >= 0 else -np.inf
            elif operation == _MIN:
                stack[top] = min(a, b)
            elif operation == _MAX:
                stack[top] = max(a, b)
            elif operation == _OFF:
                stack[top] = abs((a - b + 180) % 360 - 180)
            elif np.isnan(a) or np.isnan(b):
                stack[top] = 1.0  # what is not known is not held against a shape
            elif code.numbers[i]:
                value = 0.5 + (b - a) / (2 * code.numbers[i])
                stack[top] = min(value, 1.0) if value > 0 else 0.0
            else:
                stack[top] = a < b
    return float(stack[0])


@kernel
def _parse(
    rules: Indices, code: Code, pieces: Floats, terminals: Floats, names: int
) -> tuple[Floats, Indices]:
    """A row of `rules` is its name, its first and end condition, its size, and its parts."""
    count, longest = pieces.shape[:2]
    grades = np.zeros((names, count, longest))
    ways = np.empty((names, count, longest, MOST_PARTS + 1), np.int64)
    stack, borders = np.empty(len(code.numbers) + 1), np.zeros(MOST_PARTS + 1, np.int64)
    so_far = np.empty(MOST_PARTS + 1)
    for length in range(longest):
        for first in range(count - length):
            last = first + length + 1
            for terminal in range(len(terminals)):
                grades[terminal, first, length] = terminals[terminal, first, length]
            for r in range(len(rules)):
                name, size = rules[r, 0], rules[r, 3]
                # Tries each place for the end of each part in turn, as an odometer counts.
                part = 0 if size <= length + 1 else -1
                borders[0], borders[1], so_far[0] = first, first if size > 1 else last - 1, 1.0
                while part >= 0:
                    borders[part + 1] += 1
                    start, end = borders[part], borders[part + 1]
                    if end > last - (size - 1 - part):
                        part -= 1
                        continue
                    grade = so_far[part] * grades[rules[r, 4 + part], start, end - start - 1]
                    if grade <= max(grades[name, first, length], _FAINTEST):
                        continue
                    if part + 1 < size:
                        part += 1
                        so_far[part], borders[part + 1] = (
                            grade,
                            end if part + 1 < size else last - 1,
                        )
                        continue
                    for condition in range(rules[r, 1], rules[r, 2]):
                        if grade > _FAINTEST:
                            grade *= evaluate(code, condition, pieces, borders, size, stack)
                    if grade > max(grades[name, first, length], _FAINTEST):
                        grades[name, first, length], ways[name, first, length, 0] = grade, r
                        for k in range(1, size + 1):
                            ways[name, first, length, k] = borders[k]
    return grades, ways
