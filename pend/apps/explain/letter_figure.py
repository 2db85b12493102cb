"""The figure for a reader that finds whole letters at places."""

from collections.abc import Callable, Iterable, Iterator
from itertools import cycle

import numpy as np

from pend.apps.explain.drawing import HUES, Box, bar, document, dot, element, lines, text
from pend.apps.explain.panels import percent, ranked_words, shortened
from pend.core.arrays import Floats
from pend.readers.explanation import FoundLetter, LetterExplanation, WordView

_WIDTH, _HEIGHT = 1100, 800
_LEFT, _WIDE, _RIGHT, _NARROW = 28, 680, 742, 330
_INK, _SEEN = Box(_LEFT, 104, _WIDE, 130), Box(_LEFT, 272, _WIDE, 130)
_GRAPH, _LETTERS = Box(_LEFT, 440, _WIDE, 122), Box(_LEFT, 604, _WIDTH - 2 * _LEFT, 184)
_RANKED, _SEQUENCES = Box(_RIGHT, 104, _NARROW, 170), Box(_RIGHT, 316, _NARROW, 240)
_LARGEST_UNIT = 60.0  # pixels for the writing's size
_ROW, _WIDEST_CARD, _MOST_PARTS = 24, 150, 6
_MIDDLE = {"text_anchor": "middle"}

Place = Callable[[WordView, Floats], Floats]


def figure(explanation: LetterExplanation, reader: str, right_to_left: bool) -> str:
    title = " ".join(subject.alternatives[0].text for subject in explanation.subjects)
    words, flip = explanation.words, np.array([-1.0 if right_to_left else 1.0, 1.0])
    every = np.concatenate([flip * t + (0, word.level) for word in words for t in word.traces])

    def within(box: Box) -> Place:
        fit = box.fit(every, _LARGEST_UNIT)
        return lambda word, points: fit(flip * points + (0, word.level))

    seen = words[0].overlay
    letters = [letter for word in words for letter in word.letters]
    beside = "under each, the sample that it matched" * any(each.model for each in letters)
    beside += "and the parts that their rules found" * any(each.parts for each in letters)
    panels = (
        ("ink", _INK, "Ink", "level and upright; grey is in no letter", _ink(words, within(_INK))),
        ("seen", _SEEN, seen.title, seen.note, _overlay(words, within(_SEEN))),
        ("graph", _GRAPH, "Letter graph", "the chosen ones first", _graph(words, within(_INK))),
        ("letters", _LETTERS, "Letters", beside, _cards(letters, flip)),
        ("ranked_words", _RANKED, "Ranked words", "", ranked_words(explanation, _RANKED)),
        ("sequences", _SEQUENCES, "Best sequences", "with no lexicon", _sequences(words)),
    )
    parts = [
        text(shortened(title, 60), _LEFT, 42, font_size=26, font_weight=700),
        text(f"As the reader {reader} saw it.", _LEFT, 65, "faint"),
    ]
    for letter, (name, box, heading, note, drawn) in zip("abcdef", panels, strict=True):
        head = element("tspan", f"{letter}\u2002{heading}", look="fill-plain", font_weight=700)
        head = element("text", f"{head}\u2002{note}", x=box.left, y=box.top - 12, look="fill-faint")
        parts.append(element("g", head + "".join(drawn), id=name))
    return document(f"How pend read “{title}”", _WIDTH, _HEIGHT, "".join(parts))


def _hues() -> Iterator[str]:
    return cycle(f"hue{number}" for number in range(HUES))


def _ink(words: Iterable[WordView], place: Place) -> Iterator[str]:
    hues = _hues()
    for word in words:
        yield lines([place(word, trace) for trace in word.traces], "faint", 1.4, opacity=0.6)
        for letter, hue in zip(word.letters, hues, strict=False):
            yield lines([place(word, line) for line in letter.lines], hue, 2.6)


def _overlay(words: Iterable[WordView], place: Place) -> Iterator[str]:
    for word in words:
        yield lines([place(word, trace) for trace in word.traces], "faint", 2.4, opacity=0.45)
        faint = [place(word, line) for line in word.overlay.faint]
        yield lines(faint, "faint", 0.8, stroke_dasharray="1 3")
        yield lines([place(word, line) for line in word.overlay.lines], "hue0", 1.4)
        for point in word.overlay.points:
            yield dot(place(word, point), 2.2, "fill-paper line-plain")


def _graph(words: Iterable[WordView], place: Place) -> Iterator[str]:
    """A hypothesis stands under its ink, in the first row that has room for it."""
    taken: list[list[tuple[float, float]]] = [[] for _ in range(int(_GRAPH.height // _ROW))]
    hues = _hues()
    for word in words:
        chosen = zip(word.letters, hues, strict=False)
        for letter, colour in (*chosen, *((rival, "faint") for rival in word.rivals)):
            x = place(word, np.concatenate(letter.lines))[:, 0]
            middle, half = (x.min() + x.max()) / 2, max(np.ptp(x) / 2 - 1, 7)
            left, right = middle - half, middle + half
            free = (r for r, row in enumerate(taken) if all(b < left or right < a for a, b in row))
            row = next((r for r in free if r), None) if colour == "faint" else 0
            if row is not None:
                taken[row].append((left, right))
                box = Box(left, _GRAPH.top + row * _ROW, 2 * half, _ROW - 3)
                label = f"{letter.name} {percent(letter.chance)}" if half > 29 else letter.name
                drawn = bar(box, colour, opacity=0.1 + 0.3 * letter.chance)
                drawn += text(label, middle, box.top + 15, "plain", **_MIDDLE)
                yield element("g", drawn, look="hypothesis")


def _cards(letters: list[FoundLetter], flip: Floats) -> Iterator[str]:
    width = min(_LETTERS.width / max(len(letters), 1), _WIDEST_CARD)
    for number, (letter, hue) in enumerate(zip(letters, _hues(), strict=False)):
        column = number if flip[0] > 0 else len(letters) - 1 - number
        card = Box(_LETTERS.left + column * width, _LETTERS.top, width - 6, _LETTERS.height)
        middle, top = card.left + card.width / 2, Box(card.left + 6, card.top + 26, width - 18, 62)
        yield bar(card, "wash")
        yield text(letter.name, middle, card.top + 18, hue, font_weight=700, **_MIDDLE)
        ink = [flip * line for line in letter.lines]
        fit = top.fit(np.concatenate(ink), 40)
        yield lines(map(fit, ink), "faint" if letter.parts else hue, 1.2 if letter.parts else 2.4)
        for row, (part, colour) in enumerate(
            zip(letter.parts[:_MOST_PARTS], _hues(), strict=False)
        ):
            yield lines([fit(flip * line) for line in part.lines], colour, 2.6)
            y, name = top.bottom + 18 + 14 * row, shortened(part.name, int(width / 6))
            yield element("g", text(name, middle, y, colour, font_size=11, **_MIDDLE), look="part")
        if model := [flip * line for line in letter.model]:
            fit = top._replace(top=top.bottom + 20).fit(np.concatenate(model), 40)
            yield lines(map(fit, model), "plain", 1.6)


def _sequences(words: list[WordView]) -> Iterator[str]:
    width = _SEQUENCES.width / len(words)
    for column, word in enumerate(words):
        for rank, sequence in enumerate(word.sequences):
            x, y = _SEQUENCES.left + column * width + 6, _SEQUENCES.top + 15 + 22 * rank
            yield text(shortened(sequence, int(width / 9)), x, y, "faint" if rank else "plain")
