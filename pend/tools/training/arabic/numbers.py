"""Numbers in Arabic and European digits, and the signs that the corpus hardly has."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from random import Random

import numpy as np

from pend.core.arrays import Floats
from pend.core.ink import MS
from pend.formats.files import read_ink
from pend.motor.synthesis import write
from pend.tools.training.corpus import CorpusItem

_PATTERNS = "# ## ### #### #### #.# ##.## ##/## ##:## ##% (##) +### (#)"
_SETS = ("0123456789", "0123456789", "٠١٢٣٤٥٦٧٨٩", "٠١٢٣٤٥٦٧٨٩", "۰۱۲۳۴۵۶۷۸۹")
_HEIGHTS = {"٠": 0.15, "۰": 0.45, ".": 0.1, ":": 0.8, "٥": 1.0, "+": 1.0}
# Arabic digits, by a real digit of the same shape and whether that has to be turned left to right.
_ARABIC = {
    "٠": [(".", False)], "١": [("۱", False)], "٢": [("۲", False), ("7", True)], "٣": [("۳", False)],
    "٤": [("3", True)], "٥": [("0", False)], "٦": [("7", False)], "٧": [("۷", False)],
    "٨": [("۸", False)], "٩": [("۹", False)],
}  # fmt: skip


class Numbers:
    def __init__(self, data: Path, pieces: Sequence[CorpusItem]) -> None:
        """Keeps each sample as it is written, not mirrored."""
        self._samples: dict[str, list[list[Floats]]] = defaultdict(list)
        for ink in read_ink(data / "signs/pendigits/train.jsonl.xz"):
            self._samples[ink.text or ""].append([trace[:, : MS + 1] for trace in ink.traces])
        for sign in ".:/()":
            self._samples[sign] = [
                [t[:, : MS + 1] for t in write(sign, seed).traces] for seed in range(20)
            ]
        for ink in read_ink(data / "signs/detexify-signs/train.jsonl.xz"):
            if ink.text == "%":
                self._samples["%"].append([trace[:, : MS + 1] for trace in ink.traces])
        self._samples["+"] = [
            [np.array([[0, 0.5, 0], [1, 0.5, 150]]), np.array([[0.5, 0, 0], [0.5, 1, 150]])]
        ]
        for piece in pieces:
            traces = sorted(
                (t * (-1, 1, 1) for t in piece.track.traces()), key=lambda t: t[:, 0].mean()
            )
            if piece.text.isdecimal() and len(traces) == len(piece.text):
                for digit, trace in zip(piece.text, traces, strict=True):
                    self._samples[digit].append([trace])

    def written(self, random: Random) -> tuple[list[Floats], str]:
        """Mirrored, at size 1 and from x = 0 on."""
        digits, pattern = random.choice(_SETS), random.choice(_PATTERNS.split())
        text = "".join(random.choice(digits) if c == "#" else c for c in pattern)
        traces, left, size = list[Floats](), 0.0, random.uniform(1.3, 2.2)
        for character in text:
            source, turned = random.choice(_ARABIC.get(character, [(character, False)]))
            sample = [t * (-1 if turned else 1, 1, 1) for t in random.choice(self._samples[source])]
            points = np.concatenate(sample)[:, :2]
            height = _HEIGHTS.get(character, size) * random.uniform(0.85, 1.15)
            scale = height / max(np.ptp(points[:, 1]), 0.7 * np.ptp(points[:, 0]), 1e-9)
            middle = 0.5 if character == "." else 0.5 - size / 2
            origin = np.array(
                [points[:, 0].min(), (points[:, 1].min() + points[:, 1].max()) / 2, 0]
            )
            traces += [
                (t - origin) * (scale, scale, 1) + (left, middle + random.gauss(0, 0.08), 0)
                for t in sample
            ]
            left += scale * np.ptp(points[:, 0]) + random.uniform(0.15, 0.6)
        if text[0] == "+" or text[-1] == "%":  # a sign beside a number is read from the right
            text = text[1:] + "+" if text[0] == "+" else "%" + text[:-1]
        return [trace * (-1, 1, 1) + (left, 0, 0) for trace in traces], text
