"""A word's alternatives, with those that differ only in case or punctuation folded together."""

import re
from typing import NamedTuple

from pend.apps.editing.document import Entry

_PARTS = re.compile(r"(\W*)(.*?)(\W*)", re.DOTALL)


class Form(NamedTuple):
    text: str
    label: str
    """For a long word, only what sets it apart from the first form of its group."""


class Choice(NamedTuple):
    """One word in all its forms, the likeliest first."""

    forms: tuple[Form, ...]
    confidence: float


def choices(entry: Entry) -> list[Choice]:
    """The first is the word as it stands, with every usual case of it; then the other words."""
    before, core, after = parts(entry.text)
    cases = [before + each + after for each in (core.lower(), core.capitalize(), core.upper())]
    offered = [(entry.text, 0.0), *((each, 0.0) for each in cases), *entry.alternatives]
    groups: dict[str, dict[str, float]] = {}
    for text, confidence in [*offered, (core, 0.0), (entry.literal, 0.0)]:
        if text:
            group = groups.setdefault(parts(text)[1].casefold() or text, {})
            group[text] = max(group.get(text, 0.0), confidence)
    return [
        Choice(_labelled(list(group)), min(sum(group.values()), 1.0)) for group in groups.values()
    ]


def parts(text: str) -> tuple[str, str, str]:
    """The signs before a word, the word, and the signs after it."""
    match = _PARTS.fullmatch(text)
    assert match
    return match[1], match[2], match[3]


def _labelled(texts: list[str]) -> tuple[Form, ...]:
    first, *others = texts
    labels = [_difference(first, text) for text in others]
    return Form(first, first), *(
        Form(text, label if labels.count(label) == 1 else text)
        for text, label in zip(others, labels, strict=True)
    )


def _difference(first: str, text: str) -> str:
    before, core, after = parts(text)
    if len(core) < 6:
        return text
    if core == parts(first)[1]:
        return f"{before}…{core[-2:]}{after}"
    if not (core.islower() or core.isupper() or core == core.capitalize()):
        return text
    return f"{before}{core[:2]}…{after}"
