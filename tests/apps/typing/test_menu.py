"""The keys of `pend type`'s menu of alternatives."""

import pytest
from Xlib.XK import string_to_keysym

from pend.apps.typing.menu import Menu

WORD = {"text": "dear", "literal": "dcar", "alternatives": [{"text": "dear"}, {"text": "clear"}]}


@pytest.mark.parametrize(
    ("keys", "answer"),
    [
        ("3", "dcar"),
        ("Down Return", "clear"),
        ("Up Return", "dcar"),
        ("space 1 2 Return", "12"),
        ("x BackSpace BackSpace 2", "clear"),
        ("x Escape", ""),
        ("Shift_L F5", None),
    ],
)
def test_keys(keys, answer):
    menu = Menu.of(WORD)
    for name in keys.split():
        menu.press(string_to_keysym(name))
    assert menu.answer == answer
