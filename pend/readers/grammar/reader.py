"""The reader `grammar`: letters that are described by rules, and need no samples."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from pend.core.arrays import Floats, Indices
from pend.core.errors import PendError
from pend.core.paths import config_dir
from pend.readers.explanation import FoundLetter, NamedInk, Overlay
from pend.readers.grammar.outline import ATTRIBUTES, DOT, Outline
from pend.readers.graph.adjacency import Adjacency, adjacency_graph, bodies
from pend.readers.graph.decoder import GraphDecoder
from pend.readers.graph.letter_graph import SKIP, Step
from pend.readers.graph.line import WordInk
from pend.readers.graph.reader import Analysis, GraphReader, refuse_model
from pend.readers.lattice.tuning import Tuning
from pend.readers.lattice.types import NEVER
from pend.readers.protocol import ReaderOptions
from pend.shapes.grammar import TERMINALS, Grammar
from pend.shapes.program import Program
from pend.text.language import Language
from pend.text.script import Script

RULES = Path(__file__).with_name("letters.grammar")
NO_RULES = Grammar(attributes=ATTRIBUTES, shape_name=r"[^\s=:?-]{1,4}(-[\w-]+)?")
"""A shape's name is its letter, and after a hyphen whatever tells it from the letter's others."""

TUNING = Tuning(weight=0.7, per_letter=1.5, unknown=-6.0, margin=13.0, sureness=0.9)
ADJACENCY = Adjacency(overlap=(0.6, 1.6), step=(0.2, 1.0), weight=1.0, reach=7.0)
SHARPNESS, PER_LETTER, PER_HEIGHT = 2.0, 1.0, 5.0
"""A letter scores the logarithm of its grade so many times and so much more. Ink in none loses."""
UNREAD, LEAST = -2.0, -9.0
"""For any letter in ink that no rule takes, beyond what the ink loses; and for the worst letter."""
_MOST_RIVALS = 8  # for one run of ink
_MOST_UNREAD = 5  # edges
_TALL, _DEEP = 1.9, -0.9  # in heights of the body


def load(language: Language, options: ReaderOptions) -> "GrammarReader":
    refuse_model("grammar", options)
    grammar = NO_RULES.extended(RULES.read_text("utf-8"), RULES.name)
    shipped, own = set(grammar.shapes), config_dir() / RULES.name
    if own.exists():
        try:
            grammar = grammar.extended(own.read_text("utf-8-sig"), str(own))
        except UnicodeDecodeError:
            raise PendError(f"{own}: not a text file; save it as UTF-8") from None
    script = language.script
    shapes = [s for s in grammar.shapes if s not in shipped or script.can_spell(letter_of(s))]
    if not shapes:
        raise PendError(f"no rule describes a letter of {language.name!r}; write some in {own}")
    decoder = GraphDecoder.of(language, options, TUNING, map(letter_of, shapes))
    return GrammarReader(decoder, Program(grammar), tuple(shapes))


def letter_of(shape: str) -> str:
    return shape.partition("-")[0]


@dataclass(frozen=True, eq=False)
class GrammarReader(GraphReader):
    program: Program
    shapes: tuple[str, ...]

    def analyse(self, ink: WordInk) -> Analysis:
        outline = Outline.of(ink)
        pieces, terminals = outline.pieces()
        grades, ways = self.program.parse(pieces, terminals)
        before = PER_HEIGHT * np.append(0.0, outline.weights().cumsum())
        shape, first, length, score = self._likeliest(grades[self._numbers], before)
        # A letter whose zones vary from writer to writer is a node in each of them.
        node, zone = np.nonzero(self._zones[1][shape])
        runs = np.vstack([np.column_stack([first, length])[node], _unread(before)])
        zones = np.tile([0.0, 1.0], (len(runs), 1))
        zones[: len(node)] = self._zones[0][zone]
        shares = np.column_stack([before[runs[:, 0]], before[runs.sum(axis=1) + 1]])
        scores = np.full((len(runs), len(self._names)), NEVER, np.float32)
        scores[np.arange(len(node)), self._columns[shape[node]]] = score[node]
        scores[len(node) :, SKIP + 1 :] = UNREAD - np.diff(shares[len(node) :])
        nodes = np.hstack([shares, bodies(pieces[runs[:, 0], runs[:, 1], :4], zones)])
        graph = adjacency_graph(self._names, nodes, scores, float(before[-1]), ADJACENCY)

        def letter(step: Step) -> FoundLetter:
            start, end = int(runs[step.row, 0]), int(runs[step.row].sum() + 1)
            marks = [mark for mark in outline.marks if start <= mark.edge < end]
            lines = outline.lines(*outline.with_ends(start, end)) + [mark.points for mark in marks]
            parts = [NamedInk("no rule fits", [])]
            if step.row < len(node):
                number = int(self._numbers[shape[node[step.row]]])
                parts = list(self._parts(outline, ways, number, start, end))
                parts += [NamedInk("dot" if m.kind == DOT else "bar", [m.points]) for m in marks]
            return FoundLetter(self._names[step.column], lines, parts)

        def overlay(_: Sequence[Step]) -> Overlay:
            points = outline.points[outline.corners]
            flights = [points[edge : edge + 2] for edge in np.flatnonzero(outline.lifted)]
            marks, note = [mark.points for mark in outline.marks], "and the dots and bars"
            return Overlay("Characteristic points", note, marks, flights, list(points))

        return Analysis(graph, letter, overlay)

    def _likeliest(
        self, grades: Floats, before: Floats
    ) -> tuple[Indices, Indices, Indices, Floats]:
        """The shape, the first edge, the length less one and the score of each letter found."""
        shape, first, length = np.nonzero(grades > np.exp((LEAST - PER_LETTER) / SHARPNESS))
        own = grades[shape, first, length]
        rivals = (grades[:, first, length] > own).sum(axis=0)
        kept = (rivals < _MOST_RIVALS) & (before[first + length + 1] > before[first])
        return shape[kept], first[kept], length[kept], SHARPNESS * np.log(own[kept]) + PER_LETTER

    def _parts(
        self, outline: Outline, ways: Indices, name: int, first: int, end: int
    ) -> Iterator[NamedInk]:
        form, *ends = ways[name, first, end - first - 1].tolist()
        for part, start, stop in zip(self.program.parts[form], [first, *ends], ends, strict=False):
            if lines := outline.lines(start, stop):
                yield NamedInk("stroke" if part.name in TERMINALS else part.name, lines)

    @cached_property
    def _names(self) -> tuple[str, ...]:
        return "", *dict.fromkeys(map(letter_of, self.shapes))

    @cached_property
    def _numbers(self) -> Indices:
        return np.array([self.program.names.index(shape) for shape in self.shapes])

    @cached_property
    def _columns(self) -> Indices:
        return np.array([self._names.index(letter_of(shape)) for shape in self.shapes])

    @cached_property
    def _zones(self) -> tuple[Floats, Indices]:
        """The zones that there are, and for each shape those that it may have."""
        zones = [(low, high) for low in (0.0, _DEEP) for high in (1.0, _TALL)]
        script = self.language.script
        fits = [[_may_have(letter_of(s), *zone, script) for zone in zones] for s in self.shapes]
        return np.array(zones), np.array(fits)


def _may_have(letter: str, low: float, high: float, script: Script) -> bool:
    if letter.isupper() or letter.isdecimal():
        return (low, high) == (0.0, _TALL)
    not_top = script.flat_top if high > 1 else script.ascending
    not_bottom = script.flat_bottom if low < 0 else script.descending
    return letter not in not_top and letter not in not_bottom


def _unread(before: Floats) -> Indices:
    """The short runs that begin and end with ink that needs a letter: first, length less one."""
    edges = np.flatnonzero(np.diff(before) > 0).tolist()
    runs = [(a, b - a) for a in edges for b in edges if 0 <= b - a < _MOST_UNREAD]
    return np.array(runs, np.int64).reshape(-1, 2)
