"""Arabic words from the bodies and dots of real Persian ones.

Persian has no final ي or ك and hardly any ة, أ or إ. Their dots are borrowed from other letters,
and the hamza from calligraphy.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from random import Random

import numpy as np

from pend.core.arrays import Floats
from pend.tools.training.arabic.subwords import Body, Subwords, has_dots, skeleton, subwords_of

_SEAM_TRIES = 12
_HEADING_ROWS = 4


class Composer:
    def __init__(self, store: Subwords, hamzas: Sequence[Floats]) -> None:
        """`hamzas` are about 1 high, around the origin."""
        self._store, self._hamzas = store, hamzas
        self.writers = sorted({body.writer for bodies in store.bodies.values() for body in bodies})
        self._own: dict[tuple[str, str], list[Body]] = defaultdict(list)
        # Bodies by a part of their skeleton, with ^ for the beginning and $ for the end.
        self._parts: dict[str, list[tuple[Body, int]]] = defaultdict(list)
        for bare, bodies in store.bodies.items():
            for body in bodies:
                self._own[bare, body.writer].append(body)
            marked = f"^{bare}$"
            for first in range(len(marked)):
                for end in range(first + 2, len(marked) + 1):
                    self._parts[marked[first:end]] += [(body, first - 1) for body in bodies[:200]]

    def line(self, words: Sequence[str], random: Random) -> list[Floats] | None:
        """`words` are spelt in labels. None if there is no ink for one of them."""
        writer, traces, left = random.choice(self.writers), list[Floats](), 0.0
        gap, space = random.uniform(-0.15, 0.5), random.uniform(0.4, 1.8)
        late_dots = random.random() < 0.3
        for word in words:
            waiting: list[Floats] = []
            for match in subwords_of(word):
                if (made := self._subword(match[0], writer, random)) is None:
                    return None
                path, marks = made
                # The next subword begins over the tail of a ر or a و.
                core = path[path[:, 1] < 0.6] if (path[:, 1] < 0.6).any() else path
                shift = np.array([left - path[:, 0].min(), random.gauss(0, 0.1), 0.0])
                traces.append(path + shift)
                (waiting if late_dots else traces).extend(mark + shift for mark in marks)
                left = (core[:, 0].max() + path[:, 0].max()) / 2 + shift[0]
                left += max(gap + random.gauss(0, 0.12), -0.2) + 0.25 * (np.ptp(path[:, 0]) < 0.4)
            traces += waiting
            left += space * math.exp(random.gauss(0, 0.25))
        return traces

    def _subword(
        self, text: str, writer: str, random: Random
    ) -> tuple[Floats, list[Floats]] | None:
        if text == "ء":
            return self._hamza(random) * (1.5, 1.5, 1), []
        arabic_kaf = text[-1] == "ک" and random.random() < 0.85  # a ل with a small sign inside
        bare = skeleton(text[:-1] + "ل" if arabic_kaf else text)
        if (body := self._body(bare, writer, random)) is None:
            return None
        path, marks = body.path, list(body.bars)
        for letter in (i for i in range(len(text)) if has_dots(text, i)):
            if (dots := self._dots(text, letter, body, random)) is None:
                return None
            marks += dots
        if arabic_kaf:
            path, sign = self._as_kaf(path, random)
            marks.append(sign)
        return path, marks

    def _body(self, bare: str, writer: str, random: Random) -> Body | None:
        own = self._own.get((bare, writer)) if random.random() < 0.7 else None
        whole = own or self._store.bodies.get(bare, [])
        if len(whole) > 2 or (whole and random.random() < 0.6):
            return random.choice(whole)
        return self._spliced(bare, random) or (random.choice(whole) if whole else None)

    def _spliced(self, bare: str, random: Random) -> Body | None:
        """Goes from one real body to another at a letter that both have, as often as it must."""
        marked, body, at = f"^{bare}$", None, 0
        while at < len(marked) - 1:
            ends = [end for end in range(at + 2, len(marked) + 1) if marked[at:end] in self._parts]
            # A body's last letter has its final form, so no seam can lie there.
            ends = [end for end in ends if end != len(marked) - 1]
            if not ends:
                return None
            end = random.choice(ends[-2:])
            options = random.choices(self._parts[marked[at:end]], k=_SEAM_TRIES)
            if body is None:
                body = options[0][0]
            else:
                first = body
                body = _joined(
                    first, at - 1, *min(options, key=lambda o: _misfit(first, at - 1, *o))
                )
            at = end - 1
        return body

    def _dots(self, text: str, letter: int, body: Body, random: Random) -> list[Floats] | None:
        name, ends, path = text[letter], letter == len(text) - 1, body.path
        jitter = np.array([random.gauss(0, 0.1), random.gauss(0, 0.08), 0.0])
        if name in "أإؤ" or (name == "ئ" and random.random() < 0.7):
            near = _tail(path, 2.5) if ends else path[max(body.anchors[letter] - 4, 0) :][:9]
            side = 1 if name == "إ" else -1
            edge = near[(side * near[:, 1]).argmax()] * (1, 1, 0)
            return [self._hamza(random) + edge + jitter + (0, side * random.uniform(0.4, 0.8), 0)]
        if name in "ةي":
            side = 1 if name == "ي" else -1
            near, dots = _tail(path, 3.0 if name == "ي" else 1.8), self._pair(random)
            edge = np.array([near[:, 0].mean(), side * (side * near[:, 1]).max(), 0.0])
            return [dot + edge + jitter + (0, side * random.uniform(0.3, 0.75), 0) for dot in dots]
        if not (real := self._store.dots.get((name, ends))):
            return None
        return [dot + body.place_of(letter) + jitter for dot in random.choice(real)]

    def _pair(self, random: Random) -> list[Floats]:
        """Two real dots, or the dash that they become, around the origin."""
        dots = random.choice(self._store.dots[random.choice("تیق"), False])
        centre = np.mean([dot.mean(axis=0) for dot in dots], axis=0) * (1, 1, 0)
        return [dot - centre for dot in dots]

    def _hamza(self, random: Random) -> Floats:
        size = random.uniform(0.35, 0.8)
        return random.choice(self._hamzas) * (size * random.uniform(0.8, 1.3), size, 1)

    def _as_kaf(self, path: Floats, random: Random) -> tuple[Floats, Floats]:
        """The bowl of the ل is flattened onto the line."""
        bowl = len(path) - len(_tail(path, 3.0))
        path, level = path.copy(), max(path[bowl, 1], 0.1)
        depth = np.maximum(path[bowl:, 1] - level, 0)
        path[bowl:, 1] -= depth * random.uniform(0.3, 0.85)
        low = path[bowl:][path[bowl:, 1] > path[bowl:, 1].max() - 0.3]
        inside = np.array([low[:, 0].mean(), low[:, 1].max() - random.uniform(0.7, 1.2), 0.0])
        return path, self._hamza(random) + inside


def _tail(path: Floats, length: float) -> Floats:
    """The last part of a path."""
    left = np.hypot(*np.diff(path[::-1, :2], axis=0).T).cumsum()
    return path[-int(np.searchsorted(left, length)) - 1 :]


def _heading(body: Body, letter: int) -> Floats:
    row = body.anchors[letter]
    step = (
        body.path[min(row + _HEADING_ROWS, len(body.path) - 1), :2] - body.path[max(row - 1, 0), :2]
    )
    return np.asarray(step / (np.hypot(*step) + 1e-9))


def _misfit(first: Body, i: int, second: Body, j: int) -> float:
    rise = first.path[first.anchors[i], 1] - second.path[second.anchors[j], 1]
    return float(abs(rise) - 1.5 * _heading(first, i) @ _heading(second, j))


def _joined(first: Body, i: int, second: Body, j: int) -> Body:
    here, there = first.anchors[i], second.anchors[j]
    shift = first.path[here] - second.path[there]
    # A bar goes with the side of the seam that its lower end is on.
    bars = [bar for bar in first.bars if _foot(bar) < first.path[here, 0] + 0.3]
    bars += [bar + shift for bar in second.bars if _foot(bar) > second.path[there, 0] + 0.3]
    anchors = [*first.anchors[:i], *(row - there + here for row in second.anchors[j:])]
    return Body(
        first.writer,
        np.concatenate([first.path[:here], second.path[there:] + shift]),
        anchors,
        bars,
    )


def _foot(bar: Floats) -> float:
    return float(bar[bar[:, 1].argmax(), 0])
