"""Which shapes are looked for and what each does: the grammars, joined with the settings."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files
from typing import NamedTuple

from pend.core.errors import PendError
from pend.core.events import KEYS
from pend.core.paths import config_dir
from pend.core.settings import config_error, load_config
from pend.shapes.grammar import Grammar
from pend.shapes.parser import Sieve, rules_of
from pend.shapes.symbol import ACTION

ERASER = "eraser"
"""The eraser end is bound like a shape, but no rule describes it."""

EDITS = {
    **{name: name for name in ("scratch-out", "backspace", *KEYS, "undo", "redo")},
    "strike-out": "scratch-out",
    ERASER: "scratch-out",
}
"""The shapes that are on by default, and their actions."""

_COMPANIONS = {"scratch-out": "strike-out", "undo": "redo"}
"""Switching off the one switches off the other."""


class Binding(NamedTuple):
    """One of the two."""

    action: str | None = None
    text: str | None = None


@dataclass(frozen=True)
class Gestures:
    grammar: Grammar
    bindings: Mapping[str, Binding]
    """Only the shapes that are switched on."""

    @cached_property
    def sieve(self) -> Sieve:
        return Sieve(rules_of(self.grammar, (s for s in self.grammar.shapes if s in self.bindings)))

    @classmethod
    def of(cls, settings: Mapping[str, object], grammar: Grammar | None = None) -> "Gestures":
        """`settings` is the `[gestures]` table. A shape of the user's own is its own action."""
        grammar = grammar or shipped_grammar()
        own = [name for name in grammar.shapes if name not in shipped_grammar().shapes]
        bindings = {name: _usual(name) for name in [*EDITS, *own]}
        for name, value in settings.items():
            if name == "enabled":
                if not isinstance(value, bool):
                    raise config_error(("gestures", name), "must be true or false")
            elif name not in (*grammar.shapes, ERASER):
                known = ", ".join([*grammar.shapes, ERASER])
                raise config_error(("gestures", name), f"is not a shape; use one of {known}")
            elif value is False:
                bindings.pop(name, None)
            else:
                bindings[name] = _binding(name, value)
        for shape, companion in _COMPANIONS.items():
            if settings.get(shape) is False and companion not in settings:
                del bindings[companion]
        return cls(grammar, bindings if settings.get("enabled", True) else {})


NO_GESTURES = Gestures(Grammar(), {})


def configured(force: bool = False) -> Gestures:
    """The gestures after the user's config.toml and gestures.grammar; `force` enables them."""
    path = config_dir() / "gestures.grammar"
    try:
        text = path.read_text(encoding="utf-8-sig")
    except FileNotFoundError:
        text = ""
    except UnicodeDecodeError:
        raise PendError(f"{path}: this is not UTF-8 text; save it as UTF-8") from None
    settings = load_config().gestures | ({"enabled": True} if force else {})
    return Gestures.of(settings, shipped_grammar().extended(text, str(path)))


@cache
def shipped_grammar() -> Grammar:
    grammar = Grammar()
    for name in ("gestures.grammar", "signs.grammar"):
        grammar = grammar.extended((files("pend.shapes") / name).read_text("utf-8"), name)
    return grammar


def _usual(shape: str) -> Binding:
    return Binding(EDITS.get(shape, shape.replace("_", "-")))


def _binding(shape: str, value: object) -> Binding:
    match value:
        case True:
            return _usual(shape)
        case str(action) if ACTION.fullmatch(action):
            return Binding(action)
        case {"text": str(text), **rest} if text and not rest:
            return Binding(text=text)
    raise config_error(
        ("gestures", shape), 'must be false, the name of an action as in "undo", or { text = "…" }'
    )
