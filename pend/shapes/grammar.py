"""The text of a fuzzy-shape grammar (Parizeau and Plamondon, 1995), read into rules.

    shape newline = stem:down foot:leftward
        foot.length / stem.length > 0.8 ~ 0.3

docs/gestures.md describes the language.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from pend.core.errors import PendError
from pend.shapes.conditions import Condition, condition
from pend.shapes.primitives import ATTRIBUTES

INK, LIFT = TERMINALS = ("ink", "lift")
"""Any piece that the pen draws without leaving the paper, and its way through the air."""

_NAME = r"[a-z][a-z0-9_-]*"
_HEAD = re.compile(r"(shape\s+)?([^\s=]+)\s*=\s*(.+)")
_PART = re.compile(rf"(?:([a-z][a-z0-9_]*):)?({_NAME})(\??)")


class Part(NamedTuple):
    label: str | None
    name: str
    optional: bool


@dataclass
class Rule:
    """One way to make a name: its parts in the order drawn, if the conditions hold."""

    parts: list[Part]
    place: str
    conditions: list[Condition] = field(default_factory=list)


@dataclass(frozen=True)
class Grammar:
    rules: Mapping[str, list[Rule]] = field(default_factory=dict)
    shapes: tuple[str, ...] = ()
    """The names that a whole figure can have; the others are only parts."""
    attributes: Collection[str] = field(default_factory=lambda: ATTRIBUTES)
    shape_name: str = _NAME
    """What conditions may speak of, and the pattern of a shape's name. Letters have their own."""

    def extended(self, text: str, source: str) -> "Grammar":
        """This grammar with the rules in `text`, which replace any of the same name."""
        rules: dict[str, list[Rule]] = {}
        shapes = list(self.shapes)
        rule = None
        for number, line in enumerate(text.splitlines(), 1):
            content = line.partition("#")[0].strip()
            place = f"{source}, line {number}"
            try:
                if content and line[0].isspace() and rule:
                    rule.conditions.append(_condition_of(rule, content, self.attributes))
                elif content:
                    is_shape, name, parts = _head(content, self.shape_name)
                    rule = Rule(parts, place)
                    rules.setdefault(name, []).append(rule)
                    shapes += [name] * is_shape
            except ValueError as error:
                raise PendError(f"{place}: {error}") from None
        grammar = replace(self, rules={**self.rules, **rules}, shapes=tuple(dict.fromkeys(shapes)))
        for name in rules:
            grammar._check(name, ())
        return grammar

    def _check(self, name: str, within: tuple[str, ...]) -> None:
        """Every part is defined, and a name that holds itself draws something else as well."""
        for rule in self.rules[name]:
            for part in rule.parts:
                if part.name in TERMINALS:
                    continue
                if part.name not in self.rules:
                    raise PendError(f"{rule.place}: there is no rule for `{part.name}`; add one")
                if all(other.optional for other in rule.parts if other is not part):
                    if part.name in (name, *within):
                        raise PendError(
                            f"{rule.place}: `{part.name}` is made of itself alone; add another part"
                        )
                    self._check(part.name, (name, *within))


def _head(line: str, shape_name: str) -> tuple[bool, str, list[Part]]:
    head = _HEAD.fullmatch(line)
    if (
        not head
        or head[2] in TERMINALS
        or not re.fullmatch(shape_name if head[1] else _NAME, head[2])
    ):
        raise ValueError("begin a rule with `name = part part`, and indent its conditions")
    parts = []
    for word in head[3].split():
        part = _PART.fullmatch(word)
        if not part:
            raise ValueError(f"`{word}` is not a part; write `name`, `label:name` or `name?`")
        if part[1] and part[3]:
            raise ValueError(f"`{word}` may be absent, so it cannot have a label; write two rules")
        parts.append(Part(part[1], part[2], bool(part[3])))
    return bool(head[1]), head[2], parts


def _condition_of(rule: Rule, line: str, attributes: Collection[str]) -> Condition:
    found = condition(line, attributes)
    for label in found.labels - {part.label for part in rule.parts}:
        raise ValueError(f"no part has the label `{label}`; write `{label}:name` in the rule")
    return found
