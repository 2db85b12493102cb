"""What the network is shown: real Persian, composed Arabic, fonts, calligraphy and numbers."""

from collections.abc import Mapping, Sequence
from random import Random

import numpy as np

from pend.core.arrays import Floats
from pend.motor.movement import Movement, smooth
from pend.motor.normalize import WriterState, measure
from pend.motor.track import Track
from pend.tools.training.arabic.compose import Composer
from pend.tools.training.arabic.corpus import ARABIC
from pend.tools.training.arabic.numbers import Numbers
from pend.tools.training.corpus import CorpusItem
from pend.tools.training.labelled import Labelled, Urn, example_of
from pend.tools.training.segment import Line

_SHARES = {"word": 28, "text": 24, "composed": 34, "font": 7, "calliar": 2, "number": 5}
_RECOVERED_SHARE = 0.2


class ArabicExamples:
    def __init__(
        self,
        pieces: Sequence[CorpusItem],
        lines: Sequence[list[Line]],
        composer: Composer,
        numbers: Numbers,
        words: Mapping[str, float],
        other: Mapping[str, Sequence[CorpusItem]],
    ) -> None:
        """`other` has the pieces of the kinds `font` and `calliar`."""
        self._composer, self._numbers, self._other = composer, numbers, other
        runs = [
            (p.writer, (p, run)) for p, found in zip(pieces, lines, strict=True) for run in found
        ]
        self._runs = {}
        for kind in ("word", "text"):
            own = [each for each in runs if each[1][0].kind == kind]
            self._runs[kind] = Urn(own, [len(run) for _, (_, run) in own])
        self._words = Urn([("", word) for word in words], [share**0.45 for share in words.values()])

    def __call__(self, random: Random) -> tuple[Movement, str] | None:
        ink = self.labelled(random)
        return ink and example_of(ink, random, _RECOVERED_SHARE, ARABIC.name)

    def labelled(self, random: Random) -> Labelled | None:
        (kind,) = random.choices(list(_SHARES), list(_SHARES.values()))
        (count,) = random.choices((1, 2, 3, 4, 5), (40, 25, 18, 11, 6))
        if kind in self._runs:
            piece, run = self._runs[kind].draw(random)
            count += 2 if kind == "text" and random.random() < 0.7 else 0
            first = random.randrange(max(len(run) - count, 0) + 1)
            words, traces = run[first : first + count], piece.track.traces()
            track = Track.of([traces[i] for i in sorted(i for w in words for i in w.traces)])
            whole = Track.of([traces[i] for word in run for i in word.traces][:60])
            return Labelled(
                track, " ".join(w.text for w in words), _size(whole), sized=len(run) > 2
            )
        if kind in self._other:
            piece = random.choice(self._other[kind])
            return Labelled(piece.track, piece.text, _size(piece.track), sized=False)
        texts = [self._words.draw(random) for _ in range(count - (kind == "number"))]
        made = self._composer.line([ARABIC.spelling(text) for text in texts], random)
        if made is None:
            return None
        if kind == "number":
            made, texts = self._with_number(made, texts, random)
        return Labelled(Track.of(made), " ".join(texts), 1.0)

    def _with_number(
        self, words: list[Floats], texts: list[str], random: Random
    ) -> tuple[list[Floats], list[str]]:
        number, text = self._numbers.written(random)
        before = random.random() < 0.5
        one, other = (number, words) if before else (words, number)
        if one and other:
            shift = max(t[:, 0].max() for t in one) - min(t[:, 0].min() for t in other)
            other = [trace + np.array([shift + random.uniform(0.7, 2.0), 0, 0]) for trace in other]
        return one + other, [text, *texts] if before else [*texts, text]


def _size(track: Track) -> float:
    return measure(smooth(track), WriterState()).size
