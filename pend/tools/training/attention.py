"""Trains the reader `attention` on the isolated characters of the `train` writers.

`python -m pend.tools.training.attention DATA CACHE OUT.npz` takes a minute or two, and no torch.
"""

import string
import sys
from pathlib import Path

from pend.readers.attention.training import Schedule, train
from pend.readers.graph.samples import X_HEIGHT, LetterSample
from pend.tools.training.corpus import load_corpus
from pend.tools.training.glyphs import collect, zone_of

CLASSES = string.ascii_letters + string.digits + ".,:;-'\"?!()/@&+="


def hands(data: Path, cache: Path, split: str = "train") -> list[list[LetterSample]]:
    """The isolated characters of each writer."""
    letters = [
        p for p in load_corpus(data, cache, split) if p.kind == "letter" and len(p.text) == 1
    ]
    return [
        [
            LetterSample(name, [(trace[:, :2] + (0.0, 0.5)) * X_HEIGHT for trace in glyph.traces])
            for name, glyphs in writer.letters.items()
            for glyph in glyphs
        ]
        for writer in collect(letters, [[] for _ in letters]).values()
    ]


def main(data: Path, cache: Path, out: Path) -> None:
    train(hands(data, cache), {name: zone_of(name) for name in CLASSES}, Schedule()).save(out)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
