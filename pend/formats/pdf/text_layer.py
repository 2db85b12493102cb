"""Invisible text on the ink, laid out so that viewers find whole phrases.

Viewers guess lines and columns from where the letters are. So a line has one level baseline and one
size, lines of about one size share it, and each word is stretched up to the next.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from statistics import median
from typing import Any, NamedTuple

import numpy as np
import pikepdf

from pend.core.events import Box
from pend.formats.page import Matrix, box_around, transformed
from pend.formats.pdf.bidi import visual_runs
from pend.formats.pdf.blank_font import DESCENT, BlankFont
from pend.formats.pdf.geometry import OWN_WORDS, inverse, operands

WORDS_FONT, TYPED_FONT = "/PendWords", "/PendTyped"
"""Among a page's resources. A later run replaces the first, with the words."""

# In ems. Poppler takes narrower letters for one printed twice, and joins lone letters that are
# closer than the wide space.
_NARROWEST, _SPACE, _WIDE_SPACE = 0.16, 0.25, 0.45
_LEADING = 1.35  # poppler parts lines that are 1.5 apart, and then guesses at their order
_MOST_GROWTH = 2.5
_TURNS: list[Matrix] = [
    (1, 0, 0, 1, 0, 0), (0, 1, -1, 0, 0, 0), (-1, 0, 0, -1, 0, 0), (0, -1, 1, 0, 0, 0),
]  # fmt: skip


class Span(NamedTuple):
    """Characters from left to right."""

    text: str
    left: float
    right: float


class _WrittenLine(NamedTuple):
    words: list[Mapping[str, Any]]
    boxes: list[Box]
    """With the page turned so that the line is upright."""
    turn: Matrix

    @property
    def height(self) -> float:
        return max(median(bottom - top for _, top, _, bottom in self.boxes), 2.0)

    @property
    def middle(self) -> float:
        return median((top + bottom) / 2 for _, top, _, bottom in self.boxes)

    def shares_columns(self, other: "_WrittenLine") -> bool:
        own, others = ([x for box in line.boxes for x in box[::2]] for line in (self, other))
        return min(own) < max(others) and min(others) < max(own)


def layer_stream(pdf: pikepdf.Pdf, operators: str, shown: Matrix) -> pikepdf.Stream:
    """A stream of its own, which a later run can tell and replace. It leaves no state behind."""
    stream = pdf.make_stream(f"q {operands(inverse(shown))} cm\n{operators}\nQ\n".encode())
    stream[f"/{OWN_WORDS}"] = True
    return stream


def written_words(
    words: Sequence[Mapping[str, Any]], to_page: Matrix, size: tuple[float, float], font: BlankFont
) -> str:
    """Operators for a page in points with y downward, to which `to_page` takes the words' boxes.

    A word has `text`, `box` and `space_before`; and may have `line`, and `turn`: the quarter turns
    clockwise by which it lies on the page.
    """
    lines = []
    spoken = (word for word in words if word["text"].strip())
    for (_, quarters), members in groupby(spoken, lambda w: (w.get("line"), w.get("turn", 0))):
        own, turn = list(members), _TURNS[quarters % 4]
        corners = (transformed(np.reshape(word["box"], (2, 2)), to_page) for word in own)
        lines.append(_WrittenLine(own, [_upright(each, turn) for each in corners], turn))
    if not lines:
        return ""
    usual = median(line.height for line in lines for _ in line.words)
    grown = _size_for_paragraphs(lines, usual)
    operators = [f"/{OWN_WORDS} BMC"]
    for line in lines:
        left, top, right, bottom = _upright(np.array([(0, 0), size]), line.turn)
        height = grown if 0.5 < line.height / usual < 2 else line.height
        height = min(height, bottom - top, _widest(line, right - left))
        base = min(max(line.middle + height / 2, top + height), bottom) - DESCENT * height
        spans = _within(list(_spans(line, height)), left, right)
        text = invisible(spans, base, height, font, WORDS_FONT)
        operators.append(f"q {operands(line.turn)} cm {text} Q")
    return "\n".join([*operators, "EMC"])


def invisible(spans: Sequence[Span], base: float, size: float, font: BlankFont, name: str) -> str:
    """One line of text in a space with y downward.

    It is one string, whose letters have the widths that they need: PDFium sorts the strings of a
    line from left to right, also if it is upside down.
    """
    if not spans:
        return ""
    codes, x = [], spans[0].left
    for text, left, right in spans:
        for n, character in enumerate(text):
            # A space keeps its width, or viewers would take it for none, or for a gutter.
            wanted = right - left if text == " " else (right - x) / (len(text) - n)
            code, width = font.encoded(character, max(wanted / size, _NARROWEST / 1.2))
            codes.append(code)
            x += width * size
    place = f"1 0 0 -1 {spans[0].left:.2f} {base:.2f} Tm"
    return f"BT 3 Tr {name} {size:.3f} Tf {place} <{''.join(codes)}> Tj ET"


def _upright(corners: Any, turn: Matrix) -> Box:
    return box_around(transformed(corners, inverse(turn)))


def _size_for_paragraphs(lines: Sequence[_WrittenLine], usual: float) -> float:
    """So large that most lines join the next in a paragraph, but none melts into it."""
    steps = [
        step
        for one, other in pairwise(lines)
        if one.turn == other.turn and one.shares_columns(other)
        if 0 < (step := other.middle - one.middle) < _MOST_GROWTH * _LEADING * usual
    ] or [0]
    return max(usual, min(float(np.percentile(steps, 75)) / _LEADING, min(steps) * _LEADING))


def _widest(line: _WrittenLine, room: float) -> float:
    """The largest size at which the line fits on the page."""
    return room / sum(_NARROWEST * len(word["text"]) + _WIDE_SPACE for word in line.words)


def _spans(line: _WrittenLine, size: float) -> Iterator[Span]:
    text, owners = "", list[int]()
    for n, word in enumerate(line.words):
        space = " " * bool(n and word["space_before"])
        letters = " ".join(word["text"].split())
        text, owners = text + space + letters, owners + [-1] * len(space) + [n] * len(letters)
    order = [n for run, back in visual_runs(text) for n in (run[::-1] if back else run)]
    # A sign at the end of a word may go to its other side, but the word stays on its own ink.
    groups = [(n, "".join(text[k] for k in ks)) for n, ks in groupby(order, owners.__getitem__)]
    places = iter(sorted(line.boxes[n][::2] for n, _ in groups if n >= 0))
    wanted = [next(places) if n >= 0 else None for n, _ in groups]
    lone = all(len(letters) == 1 for _, letters in groups)
    gap, x = size * (_WIDE_SPACE if lone else _SPACE), min(box[0] for box in line.boxes)
    for n, (_, letters) in enumerate(groups):
        if (place := wanted[n]) is None:
            end = x + gap
        else:
            following = next((each for each in wanted[n + 1 :] if each), None)
            end = following[0] - gap * (wanted[n + 1] is None) if following else place[1]
            end = max(end, x + _NARROWEST * size * len(letters))
        yield Span(letters, x, end)
        x = end


def _within(spans: list[Span], left: float, right: float) -> list[Span]:
    """Viewers drop what is off the page."""
    start, end = spans[0].left, spans[-1].right
    scale = min((right - left) / (end - start), 1.0)
    shift = min(max(start, left), right - (end - start) * scale) - start * scale
    return [Span(text, a * scale + shift, b * scale + shift) for text, a, b in spans]
