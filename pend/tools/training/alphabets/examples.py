"""Lines in a script that has no corpus of words."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from random import Random

import numpy as np

from pend.core.arrays import Floats
from pend.motor.movement import Movement
from pend.motor.track import Track
from pend.text.script import Script
from pend.tools.training.accents import accent
from pend.tools.training.alphabets.stores import Hand
from pend.tools.training.glyphs import Glyph
from pend.tools.training.labelled import Labelled, Urn, example_of
from pend.tools.training.splice import ligature

_SIZE = 1.15
_RECOVERED_SHARE = 0.05
_NUMBERS = ("#", "##", "###", "####", "##.##", "#,#", "##%", "##:##", "##-##", "+###", "#/#", "#=#")
_AROUND = 'W, W, W, W. W. W. W! W? W; W: (W) «W» "W" W-W W\''


class JoinedExamples:
    def __init__(
        self,
        script: Script,
        hands: Sequence[tuple[Hand, float, float]],
        spare: Hand,
        words: Mapping[str, float],
        real_words: Sequence[Glyph] = (),
    ) -> None:
        """Each of the `hands` has a weight, and the chance that it joins its letters.

        `spare` has what a hand may lack, and the Latin shapes that accents are made from.
        """
        self._script, self._spare, self._real_words = script, spare, real_words
        self._hands = Urn(
            [("", (hand, joins)) for hand, _, joins in hands], [w for _, w, _ in hands]
        )
        self._words = Urn([("", word) for word in words], [share**0.4 for share in words.values()])
        self._native: Hand = defaultdict(list)
        for hand, weight, _ in hands:
            for letter, samples in hand.items():
                self._native[letter] += samples[: math.ceil(20 * weight)]
        self._letters = [label for label in script.characters if label.isalpha()]

    def __call__(self, random: Random) -> tuple[Movement, str] | None:
        return example_of(self.labelled(random), random, _RECOVERED_SHARE)

    def labelled(self, random: Random) -> Labelled:
        dice, (hand, joins) = random.random(), self._hands.draw(random)
        if dice < 0.06 and self._real_words:
            real = random.choice(self._real_words)
            return Labelled(Track.of(real.traces), real.text, _SIZE)
        if dice < 0.5:
            lone = random.choice([c for c in hand if c in self._script.number] or self._letters)
            texts = [lone]
        else:
            texts = [self._token(random) for _ in range(random.choice((1, 1, 1, 2, 2, 3)))]
        joined = (
            random.uniform(0.75, 1.0) if random.random() < joins else 0.3 * random.random() ** 4
        )
        gap = random.uniform(-0.12, 0.3) if joined > 0.5 else random.uniform(0.08, 0.45)
        space = 0.6 + 1.5 * max(gap, 0) + random.uniform(0.1, 1.2)
        traces, left = list[Floats](), 0.0
        for text in texts:
            word = _placed(self._glyphs(text, hand, random), gap, joined, random)
            traces += [trace + np.array([left, 0, 0]) for trace in word]
            left = max(trace[:, 0].max() for trace in traces)
            left += space * math.exp(random.gauss(0, 0.2))
        return Labelled(Track.of(traces), " ".join(texts), _SIZE)

    def _token(self, random: Random) -> str:
        dice = random.random()
        if dice < 0.05:
            return "".join(
                random.choice("0123456789") if c == "#" else c for c in random.choice(_NUMBERS)
            )
        if dice < 0.2:  # so that the network learns shapes and not only spelling
            return "".join(
                random.choices([c for c in self._letters if c.islower()], k=random.randint(2, 6))
            )
        pattern = random.choice(_AROUND.split()) if random.random() < 0.2 else "W"
        text = "".join(self._words.draw(random) if c == "W" else c for c in pattern)
        (text,) = random.choices([text, text.capitalize(), text.upper()], (80, 16, 4))
        return text

    def _glyphs(self, text: str, hand: Hand, random: Random) -> list[Glyph]:
        letters: list[Glyph] = []
        for label in self._script.spelling(text):
            if label in self._script.marks:
                base = letters[-1]
                plain = Glyph("A" if base.text.isupper() else "a", base.traces, base.width)
                marked = accent(plain, 0, label, lambda c: random.choice(self._spare[c]), random)
                letters[-1] = Glyph(base.text, marked.traces, base.width)
            else:
                own = hand.get(label) if random.random() < 0.8 else None
                letters.append(random.choice(own or self._native.get(label) or self._spare[label]))
        return letters


def _placed(letters: list[Glyph], gap: float, joined: float, random: Random) -> list[Floats]:
    """`joined` is the chance of a join. Marks over a letter wait for the next lift."""
    traces: list[Floats] = []
    late: list[Floats] = []
    left, open_end = 0.0, False
    for letter in letters:
        scale = np.array([math.exp(random.gauss(0, 0.12)), math.exp(random.gauss(0, 0.07)), 1])
        own = [trace * scale + (left, random.gauss(0, 0.04), 0) for trace in letter.traces]
        is_small = letter.text.islower()
        body = [trace for trace in own if not is_small or trace[:, 1].max() >= -1.05] or own
        marks = [trace for trace in own if not any(trace is each for each in body)]
        if open_end and is_small and random.random() < joined:
            entering = _trimmed(body[0][::-1], random)[::-1]
            body[0] = ligature(_trimmed(traces.pop(), random), entering)
        else:
            traces, late = traces + late, []
        traces, late = traces + body, late + marks
        open_end = letter.text.isalpha()
        left += scale[0] * letter.width + gap + random.gauss(0, 0.07) + 0.15 * (not open_end)
    return traces + late


def _trimmed(trace: Floats, random: Random) -> Floats:
    """A letter that is written alone has a lead-in and a tail, for which a join stands in."""
    return trace[: len(trace) - random.randint(0, min(len(trace) // 6, 7))]
