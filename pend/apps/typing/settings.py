"""The `[type]` table of the settings file, with its keys made out."""

from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from typing import Any

from pend.apps.typing.field import MODES, FocusedField
from pend.apps.typing.keys import Chord, parse_chord
from pend.core.settings import Key, TypedApp, config_error, load_config

_ACTIONS = {
    "backspace": "BackSpace",
    "newline": "Return",
    "tab": "Tab",
    "undo": "ctrl+z",
    "redo": "ctrl+shift+z",
    "save": "ctrl+s",
}
# In a terminal these would run the line, suspend the job, and freeze the output.
_NOT_IN_TERMINALS = ("newline", "undo", "redo", "save")

_Actions = dict[str, Chord | None]


@dataclass(frozen=True)
class FieldSettings:
    actions: _Actions
    """None for an action that the user has switched off."""
    off: bool = False
    hold: bool = False
    mode: str | None = None
    learn: bool | None = None
    """Whether a correction is stored; None to ask."""


@dataclass(frozen=True)
class TypingSettings:
    way: str
    key: Chord
    revise: bool
    doubt: float
    accessibility: bool
    actions: _Actions
    apps: tuple[tuple[TypedApp, _Actions], ...]

    def of(self, field: FocusedField) -> FieldSettings:
        """Applies the `[[type.app]]` tables that match, the later over the earlier."""
        barred = _NOT_IN_TERMINALS if field.may_be_terminal else ()
        chosen = FieldSettings(
            {name: key for name, key in self.actions.items() if not (key and name in barred)},
            mode=MODES.get(field.purpose or ""),
            learn=None if field.may_be_private else True,
        )
        for table, actions in self.apps:
            if fnmatchcase((field.app or "").casefold(), table.match.casefold()):
                given = {name: getattr(table, name) for name in ("off", "hold", "mode", "learn")}
                values = {name: value for name, value in given.items() if value is not None}
                chosen = replace(chosen, actions=chosen.actions | actions, **values)
        return chosen


def load_settings() -> TypingSettings:
    table = load_config().type
    apps = tuple(
        (app, _actions(app.actions, ("type", "app", index, "actions")))
        for index, app in enumerate(table.app)
    )
    actions = _actions(_ACTIONS | table.actions, ("type", "actions"))
    key = _chord(table.key, ("type", "key"))
    return TypingSettings(
        table.way, key, table.revise, table.doubt, table.accessibility, actions, apps
    )


def _actions(spellings: dict[str, Any], key: Key) -> _Actions:
    return {
        name: None if spelling is False else _chord(spelling, (*key, name))
        for name, spelling in spellings.items()
    }


def _chord(spelling: object, key: Key) -> Chord:
    chord = parse_chord(spelling)
    if chord is None:
        raise config_error(key, 'must be a key such as "ctrl+alt+p" or "F8"')
    return chord
