"""The modes other than `text`, as `modes.toml` describes them."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from pend.text.forms import FormModel


class Mode(NamedTuple):
    samples: list[str]
    forms: FormModel
    words: list[str]
    orthography: dict[str, Any]


@cache
def load_mode(name: str) -> Mode:
    table = tomllib.loads(Path(__file__).with_name("modes.toml").read_text("utf-8"))[name]
    samples, words = table.pop("forms").split(), table.pop("words").split()
    return Mode(samples, FormModel.of(samples), words, table)
