"""New lines from one writer's real words and letters."""

import math
import string
from collections.abc import Iterable, Sequence
from random import Random

import numpy as np

from pend.core.arrays import Floats
from pend.motor.track import Track
from pend.tools.training.accents import accent, accent_somewhere
from pend.tools.training.crossover import cross
from pend.tools.training.glyphs import Glyph, Writer
from pend.tools.training.phrases import Phrases
from pend.tools.training.script import LATIN
from pend.tools.training.signs import SIGNS, composed_sign, continental

_ENDINGS = [
    ",",
    ",",
    ",",
    ".",
    ".",
    ".",
    "!",
    "?",
    ":",
    ";",
    "...",
    "'s",
    "s'",
    '."',
    ',"',
    ".)",
    "%",
]
_BRACKETS = ['""', '""', "()", "()", "''", "[]", "«»", '„"', "¿?", "¡!", "__", "**"]


class Splicer:
    """Makes one line in one writer's hand, with one habit of spacing."""

    def __init__(
        self, writer: Writer, everyone: dict[str, list[Glyph]], phrases: Phrases, random: Random
    ) -> None:
        self._writer, self._everyone = writer, everyone
        self._phrases, self._random = phrases, random
        self._letter_gap = random.uniform(0.02, 0.42) + 0.4 * random.random() ** 6
        self._joins = random.random() if random.random() < 0.25 else 0.0
        self._continental = random.random() < 0.2
        # Some hands keep the zones apart, and in others a capital is hardly taller than an x.
        self._tall = random.uniform(0.72, 1.2)
        self._unevenness = 0.28 * random.random() ** 1.5
        self._sign_size = math.exp(random.gauss(0, 0.15))
        self._dot_size = 1 + 1.2 * random.random() ** 3
        self._sign_height = random.gauss(0, 0.12)

    def from_words(self, count: int) -> tuple[Track, str]:
        tokens = [self._token() for _ in range(count)]
        return self._line(tokens, 0.45 + math.exp(self._random.gauss(-0.1, 0.55)))

    def from_letters(self, count: int) -> tuple[Track, str]:
        random, phrases = self._random, self._phrases
        if random.random() < 0.3 and "e" in self._writer.letters:
            return self.from_text([phrases.code(random) for _ in range(count + 1)])
        if random.random() < 0.4:
            words = phrases.running_text(count, random)
        else:
            makers = (phrases.word, phrases.number, phrases.address, phrases.jumble, phrases.signed)
            words = [make(random) for make in random.choices(makers, (3, 5, 4, 2.5, 2), k=count)]
        if random.random() < 0.08 or "e" not in self._writer.letters:
            words = [LATIN.spelling(word.upper()) if "µ" not in word else word for word in words]
        elif random.random() < 0.25:
            words = [w.capitalize() if w.isascii() and random.random() < 0.6 else w for w in words]
        return self.from_text(words)

    def from_text(self, words: Sequence[str]) -> tuple[Track, str]:
        gap = 0.35 + 1.5 * self._letter_gap + math.exp(self._random.gauss(-0.4, 0.55))
        return self._line([self._spelt(word) for word in words], gap)

    def _token(self) -> Glyph:
        random = self._random
        dice = random.random()
        if dice < 0.04:
            return self._spelt(
                (self._phrases.signed if dice < 0.01 else self._phrases.number)(random)
            )
        if dice < 0.08:
            return self._letter(random.choice("aaaIIA-&"))
        if dice < 0.12:
            pattern = self._phrases.address_pattern(random)
            return self._abutted(self._word() if c == "W" else self._letter(c) for c in pattern)
        parts = [self._word()]
        if random.random() < 0.06 and parts[0].text.islower():
            parts[:0] = map(
                self._letter, random.choice([*string.ascii_uppercase, "l'", "d'", "L'"])
            )
        if dice < 0.155:
            parts += [self._letter(random.choice("---''ßß/")), self._word()]
        elif dice < 0.2:
            opening, closing = tuple(random.choice(_BRACKETS))
            parts = [self._letter(opening), *parts, self._letter(closing)]
        if random.random() < 0.22 and parts[-1].text[-1].isalnum():
            parts += map(self._letter, random.choice(_ENDINGS))
        return self._abutted(parts)

    def _word(self) -> Glyph:
        random = self._random
        word = random.choice(self._writer.words)
        for _ in range(random.choice((0, 1, 1, 2, 3))):
            word = cross(word, self._writer.words, random)
        if random.random() < (0.3 if word.anchors else 0.03):
            word = accent_somewhere(word, self._letter, random)
        return word

    def lone(self, character: str) -> Track:
        return Track.of(self._spelt(character).traces)

    def _letter(self, character: str) -> Glyph:
        random = self._random
        real = self._everyone.get(character)
        made = character in SIGNS and (not real or random.random() < 0.6)
        letter = (made and composed_sign(character, self._sample, random)) or self._sample(
            character
        )
        if self._continental and character in "17zZqt":
            letter = continental(letter, self._sample, random)
        scale = math.exp(random.gauss(0, self._unevenness))
        if not character.isalnum():
            scale *= self._dot_size if character == "." else self._sign_size
        tall = self._tall if character.isupper() or character.isdigit() else 1.0
        # Signs stand at no fixed height, but a writer has a habit.
        lift = 0.0 if character.isalnum() else self._sign_height + random.gauss(0, 0.1)
        stretch, shift = np.array([scale * tall**0.5, scale * tall, 1.0]), np.array([0, lift, 0])
        traces = [trace * stretch + shift for trace in letter.traces]
        return Glyph(letter.text, traces, letter.width * stretch[0])

    def _sample(self, character: str) -> Glyph:
        own = self._writer.letters.get(character)
        return self._random.choice(own or self._everyone[character])

    def _spelt(self, text: str) -> Glyph:
        letters: list[Glyph] = []
        for character in text:
            if character not in LATIN.marks:
                letters.append(self._letter(character))
            elif letters:
                letters[-1] = accent(letters[-1], 0, character, self._letter, self._random)
        return self._abutted(letters or [self._letter("a")])

    def _abutted(self, parts: Iterable[Glyph]) -> Glyph:
        random = self._random
        traces: list[Floats] = []
        text, x, joinable = "", 0.0, False
        for part in parts:
            if text:
                x += self._letter_gap * math.exp(random.gauss(0, 0.3)) + random.gauss(0, 0.06)
                x += 0.3 * random.random() * (part.width < 0.25 or text[-1] in ".,'")
            shift = np.array([x, random.gauss(0, 0.06), 0.0])
            placed = [trace + shift for trace in part.traces]
            if joinable and part.text.islower() and random.random() < self._joins:
                placed[0] = ligature(traces.pop(), placed[0])
            traces += placed
            text, x = text + part.text, x + part.width
            joinable = len(part.traces) == 1 and part.text.islower()
        return Glyph(text, traces, x)

    def _line(self, words: Sequence[Glyph], gap: float) -> tuple[Track, str]:
        random = self._random
        # Slanted words reach over the gap between them, and no writer leaves less room between
        # words than inside them.
        widest = sorted(map(_widest_gap, words))[len(words) * 2 // 3]
        gap = max(gap - 0.4 * abs(self._writer.slant), 0.3 + 1.15 * widest)
        traces, x = [], 0.0
        for word in words:
            scale = math.exp(random.gauss(0, 0.05))
            stretch, shift = np.array([scale, scale, 1.0]), np.array([x, random.gauss(0, 0.1), 0.0])
            traces += [trace * stretch + shift for trace in word.traces]
            x += scale * word.width + gap * math.exp(random.gauss(0, 0.22))
            x += 8 * random.random() * (random.random() < 0.02)
        return Track.of(traces), " ".join(word.text for word in words)


def _widest_gap(word: Glyph) -> float:
    widest = front = 0.0
    for left, right in sorted((trace[:, 0].min(), trace[:, 0].max()) for trace in word.traces):
        widest, front = max(widest, left - front), max(front, right)
    return widest


def ligature(one: Floats, other: Floats) -> Floats:
    """Joins two letters as Rao does: the first one's movement fades as the second's grows."""
    leaving = one[-1] - one[max(len(one) - 4, 0)]
    arriving = other[min(3, len(other) - 1)] - other[0]
    share = np.linspace(0, 1, 12)[1:-1, None]
    fade = share * share * (3 - 2 * share)
    link = (1 - fade) * (one[-1] + share * leaving) + fade * (other[0] - (1 - share) * arriving)
    joined = np.concatenate([one, link, other])
    joined[:, 2] = 8.0 * np.arange(len(joined))
    return joined
