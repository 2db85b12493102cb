"""The modes other than `text`, as `modes.toml` describes them."""

import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from pend.text.forms import FormModel


class Mode(NamedTuple):
    samples: list[str]
    forms: FormModel
    words: list[str]
    hint: re.Pattern[str] | None
    orthography: dict[str, Any]


@cache
def load_mode(name: str) -> Mode:
    table = tomllib.loads(Path(__file__).with_name("modes.toml").read_text("utf-8"))[name]
    samples, words = table.pop("forms").split(), table.pop("words").split()
    hint = re.compile(table.pop("hint"), re.VERBOSE) if "hint" in table else None
    return Mode(samples, FormModel.of(samples), words, hint, table)


def hinted_at(text: str) -> tuple[str, ...]:
    """The modes of which some text may be a piece."""
    if text.isalpha() or not re.search("[a-zA-Z]", text):
        return ()
    hints = {name: load_mode(name).hint for name in ("code", "address")}
    return tuple(name for name, hint in hints.items() if hint and hint.search(text))
