"""The `[type]` table of the settings file, with its keys made out."""

from dataclasses import dataclass

from pend.apps.typing.keys import Chord, parse_chord
from pend.core.settings import Key, config_error, load_config

_ACTIONS = {
    "backspace": "BackSpace",
    "newline": "Return",
    "tab": "Tab",
    "undo": "ctrl+z",
    "redo": "ctrl+shift+z",
    "save": "ctrl+s",
}


@dataclass(frozen=True)
class TypingSettings:
    way: str
    key: Chord
    revise: bool
    doubt: float
    actions: dict[str, Chord]


def load_settings() -> TypingSettings:
    table = load_config().type
    actions = {
        name: _chord(spelling, ("type", "actions", name))
        for name, spelling in (_ACTIONS | table.actions).items()
        if spelling is not False
    }
    key = _chord(table.key, ("type", "key"))
    return TypingSettings(table.way, key, table.revise, table.doubt, actions)


def _chord(spelling: object, key: Key) -> Chord:
    chord = parse_chord(spelling)
    if chord is None:
        raise config_error(key, 'must be a key such as "ctrl+alt+p" or "F8"')
    return chord
