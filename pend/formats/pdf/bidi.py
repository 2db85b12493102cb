"""From logical order to the order on the page, which is the one that a PDF stores.

It covers what a line of prose needs of Unicode's algorithm: runs, numbers and neutral signs.
"""

import re
from itertools import groupby
from unicodedata import bidirectional

_CLASSES = {"L": "L", "R": "R", "AL": "R", "EN": "1", "AN": "1", "NSM": "m", "BN": "m"}
_CLASSES |= {"CS": ".", "ES": "."}


def runs_to_the_left(text: str) -> bool:
    kinds = _kinds(text)
    return kinds.count("R") > kinds.count("L")


def visual_runs(text: str) -> list[tuple[range, bool]]:
    """The runs of one line from left to right, and whether each is read from its right."""
    kinds = _kinds(text)
    if "R" not in kinds:
        return [(range(len(text)), False)]
    base = "R" if runs_to_the_left(text) else "L"
    kinds = re.sub("(.)m+", lambda match: match[1] * len(match[0]), kinds)
    kinds = base + re.sub(r"(?<=1)\.(?=1)", "1", kinds) + base
    kinds = re.sub("L[^LR]*", lambda match: match[0].replace("1", "L"), kinds)
    kinds = re.sub("(?<=[R1])[^LR1]+(?=[R1])", lambda match: "R" * len(match[0]), kinds)
    kinds = re.sub("(?<=L)[^LR1]+(?=L)", lambda match: "L" * len(match[0]), kinds)
    depth = {"R": 1, "1": 2, "L": 2 if base == "R" else 0}
    levels = [depth.get(kind, depth[base]) for kind in kinds[1:-1]]
    runs = []
    for level, members in groupby(range(len(text)), key=levels.__getitem__):
        places = list(members)
        runs.append((range(places[0], places[-1] + 1), level))
    ordered = []
    for within, group in groupby(runs, key=lambda run: run[1] > 0):
        ordered += list(group)[:: -1 if within else 1]
    return [(places, level == 1) for places, level in ordered]


def _kinds(text: str) -> str:
    return "".join(_CLASSES.get(bidirectional(character), " ") for character in text)
