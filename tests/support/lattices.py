"""Small lattices whose right readings can be worked out by brute force."""

from collections import defaultdict
from itertools import groupby, product

import numpy as np

from pend.motor.strokes import PEN_UP, Strokes
from pend.readers.lattice.types import NEVER
from pend.text.script import BLANK, SPACE, shipped_script

LATIN = shipped_script("latin")


def lattice(*frames):
    """Each frame is a text read for certain, or chances by name with "" for the blank."""
    rows = []
    for frame in frames:
        certain = isinstance(frame, str)
        for chances in [{name: 1.0} for name in LATIN.spelling(frame)] if certain else [frame]:
            row = np.full((2, len(LATIN.labels)), NEVER, np.float32)
            for name, chance in chances.items():
                row[0, LATIN.number[name] if name else BLANK] = np.log(chance)
            row[1, BLANK] = 0.0
            rows.append(row)
    table = np.concatenate(rows)
    table[table[:, SPACE] == NEVER, SPACE] = 2 * NEVER
    return table


def strokes(frames):
    count = len(frames)
    return Strokes(np.zeros((count, 6, 2)), np.full(count, PEN_UP), np.zeros(count, int))


def random_lattice(seed, names="abc", length=6):
    chances = np.random.default_rng(seed).dirichlet(np.ones(len(names) + 1), length)
    return lattice(*(dict(zip(["", *names], row, strict=True)) for row in chances))[::2].copy()


def paths(frames):
    """For each text, the log-probability of every path that reads as it."""
    found = defaultdict(list)
    for path in product(*(np.flatnonzero(row > NEVER) for row in frames)):
        text = "".join(LATIN.labels[name] for name, _ in groupby(path) if name != BLANK)
        found[text].append(float(frames[range(len(frames)), path].sum()))
    return found
