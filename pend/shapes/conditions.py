"""The conditions of a grammar rule: arithmetic on attributes, and fuzzy comparisons.

Python's parser reads them, but nothing is ever evaluated as Python: each node of a short list
of kinds becomes a closure, and any other is refused.
"""

import ast
import operator
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from typing import NamedTuple, TypeGuard

from pend.shapes.primitives import ATTRIBUTES, MEASURES, QUICK_ATTRIBUTES, Figure, Primitive, ratio
from pend.shapes.surroundings import SURROUNDINGS, Surroundings


class Scope(NamedTuple):
    """What the names in a condition stand for."""

    whole: Primitive | Figure
    parts: Mapping[str, Primitive]
    surroundings: Surroundings


Value = Callable[[Scope], float]

_OPERATORS: dict[type[ast.operator], Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: ratio,
}
_FUNCTIONS: dict[tuple[str, int], Callable[..., float]] = {
    ("abs", 1): abs,
    ("min", 2): min,
    ("max", 2): max,
    ("off", 2): lambda a, b: abs((a - b + 180) % 360 - 180),
}


Bound = tuple[int, int, float, float]
"""`(a, b, s, t)` asks that `s * measures[a] >= t * measures[b]`."""


@dataclass(frozen=True)
class Condition:
    grade: Value
    """The grade of membership, from 0 to 1."""
    labels: frozenset[str]
    """The parts that it speaks of."""
    quick: bool
    """It needs no characteristic points, so it can turn a figure away at almost no cost."""
    bounds: tuple[Bound, ...]
    """What a figure's measures must meet for the grade to pass ½."""
    tree: ast.expr
    """For `program`, with `|` in the place of `~`."""


def condition(text: str, attributes: Collection[str] = ATTRIBUTES) -> Condition:
    """Raises ValueError, with the cause, for text that is not a condition."""
    try:
        # `|` binds looser than arithmetic and tighter than a comparison, which is what `~` needs.
        tree = ast.parse(text.replace("~", "|"), mode="eval").body
        grade = _grade(tree)
    except (SyntaxError, RecursionError, OverflowError):
        raise ValueError("this is not a condition, such as `width / height > 2 ~ 0.5`") from None
    nodes = list(ast.walk(tree))
    labels = frozenset(ast.unparse(n.value) for n in nodes if isinstance(n, ast.Attribute))
    names = {n.id for n in nodes if isinstance(n, ast.Name)}
    heads = [n.func for n in nodes if isinstance(n, ast.Call)]
    heads += [n.value for n in nodes if isinstance(n, ast.Attribute)]
    bare = {n.id for n in nodes if isinstance(n, ast.Name) and n not in heads}
    bare -= set(SURROUNDINGS if attributes is ATTRIBUTES else ())
    for name in sorted(bare | {n.attr for n in nodes if isinstance(n, ast.Attribute)}):
        if name not in attributes:
            raise ValueError(f"there is no attribute `{name}`; use one of {', '.join(attributes)}")
    quick = not labels and not names & (ATTRIBUTES.keys() - QUICK_ATTRIBUTES.keys())
    return Condition(grade, labels, quick, _bounds(tree), tree)


def _bounds(node: ast.expr) -> tuple[Bound, ...]:
    """Knows only `measure / measure > number` and its mirror image, which is enough to sift by."""
    match node:
        case ast.Compare(ast.BinOp(ast.Name(a), ast.Div(), ast.Name(b)), [op], [limit]):
            limit = limit.left if _is_blurred(limit) else limit
            # dx and dy may be negative, which would turn the comparison round.
            if a in MEASURES and b in MEASURES[:4]:
                sign = 1.0 if isinstance(op, ast.Gt) else -1.0
                with suppress(ValueError):
                    number = float(ast.literal_eval(limit))
                    return ((MEASURES.index(a), MEASURES.index(b), sign, sign * number),)
    return ()


def _is_blurred(node: ast.expr) -> TypeGuard[ast.BinOp]:
    return isinstance(node, ast.BinOp) and isinstance(node.op, ast.BitOr)


def _grade(node: ast.expr) -> Value:
    match node:
        case ast.BoolOp(op, values):
            return reduce(_both if isinstance(op, ast.And) else _either, map(_grade, values))
        case ast.UnaryOp(ast.Not(), operand):
            inner = _grade(operand)
            return lambda scope: 1 - inner(scope)
        case ast.Compare(left, ops, rest) if all(isinstance(op, ast.Lt | ast.Gt) for op in ops):
            sides = pairwise([left, *rest])
            tests = [
                _below(a, b) if isinstance(op, ast.Lt) else _below(b, a)
                for op, (a, b) in zip(ops, sides, strict=True)
            ]
            return reduce(_both, tests)
    raise ValueError("a condition compares with < or >, and joins with and, or, not")


def _both(a: Value, b: Value) -> Value:
    return lambda scope: min(first, b(scope)) if (first := a(scope)) else 0.0


def _either(a: Value, b: Value) -> Value:
    return lambda scope: 1.0 if (first := a(scope)) == 1 else max(first, b(scope))


def _below(small: ast.expr, large: ast.expr) -> Value:
    """One side of the paper's trapezoid: ½ at the threshold, 0 and 1 a `~` away from it."""
    (low, low_blur), (high, high_blur) = _blurred(small), _blurred(large)
    blur = low_blur + high_blur
    if not blur:
        return lambda scope: float(low(scope) < high(scope))

    def grade(scope: Scope) -> float:
        value = 0.5 + (high(scope) - low(scope)) / (2 * blur)
        return min(value, 1.0) if value > 0 else 0.0

    return grade


def _blurred(node: ast.expr) -> tuple[Value, float]:
    match node:
        case ast.BinOp(left, ast.BitOr(), ast.Constant(int() | float() as blur)):
            return _number(left), float(blur)
    return _number(node), 0.0


def _number(node: ast.expr) -> Value:
    match node:
        case ast.Constant(int() | float() as constant):
            number = float(constant)
            return lambda scope: number
        case ast.Name(name) if name in SURROUNDINGS:
            return lambda scope: getattr(scope.surroundings, name)
        case ast.Name(name):
            own = _attribute(name)
            return lambda scope: own(scope.whole)
        case ast.Attribute(ast.Name(label), name):
            theirs = _attribute(name)
            return lambda scope: theirs(scope.parts[label])
        case ast.UnaryOp(ast.USub(), operand):
            inner = _number(operand)
            return lambda scope: -inner(scope)
        case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
            apply, a, b = _OPERATORS[type(op)], _number(left), _number(right)
            return lambda scope: apply(a(scope), b(scope))
        case ast.Call(ast.Name(name), args, []) if (name, len(args)) in _FUNCTIONS:
            function, values = _FUNCTIONS[name, len(args)], [_number(arg) for arg in args]
            return lambda scope: function(*[value(scope) for value in values])
    shown = ast.unparse(node).replace("|", "~")
    raise ValueError(f"`{shown}` is not a number; use attributes, + - * /, abs, min, max and off")


def _attribute(name: str) -> Callable[..., float]:
    return ATTRIBUTES.get(name) or operator.attrgetter(name)
