"""Everything that goes into reading a stretch of one line."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pend.core.events import Box, Word
from pend.core.ink import MS, Ink, Trace, X, Y
from pend.core.jit import kernel
from pend.engine.lines import SmoothedTrace
from pend.motor.movement import smooth
from pend.motor.normalize import Normalization, WriterState
from pend.motor.strokes import PEN_UP, Strokes
from pend.motor.traces import Lifted, TraceSplitter
from pend.motor.track import Track
from pend.readers.lattice.decoder import WordDecoder
from pend.readers.network.model import Activations, NetworkModel
from pend.readers.network.network import Lattice
from pend.text.context import needs_space

_CONTEXT = 80  # characters


class Segment(NamedTuple):
    """Traces of one line to be read, and what came before them."""

    traces: tuple[SmoothedTrace, ...]
    hand: WriterState
    context: str = ""
    lead_in: tuple[SmoothedTrace, ...] = ()
    """The end of the word before. It is not read again, but shows the size and the baseline."""
    one_word: bool = False


class WordResult(NamedTuple):
    word: Word
    traces: tuple[SmoothedTrace, ...]


@dataclass(frozen=True, eq=False)
class NetworkReader:
    model: NetworkModel
    decoder: WordDecoder
    language: str
    revise: Callable[[Activations], Lattice] | None = None
    """Adds the hypotheses of a writer's taught allographs to the network's lattice."""

    def written(self, samples: Trace, number: int, pause_ms: float = 0.0) -> SmoothedTrace:
        track = Track(np.ascontiguousarray(samples[:, : MS + 1]), np.array([0, len(samples)]))
        return SmoothedTrace(number, samples, smooth(track, self.model.taps).points, pause_ms)

    def traces_of(self, ink: Ink) -> tuple[SmoothedTrace, ...]:
        """A whole piece, as the pen would hand it over."""
        steps = [step for step in TraceSplitter().feed(ink.samples()) if isinstance(step, Lifted)]
        return tuple(self.written(step.trace, i) for i, step in enumerate(steps))

    def perceive(self, stretch: Segment) -> Activations:
        track = Track.of([trace.smooth for trace in (*stretch.lead_in, *stretch.traces)])
        perception = self.model.perceive(track, stretch.hand, len(stretch.lead_in))
        return perception._replace(lattice=self.revise(perception)) if self.revise else perception

    def read(self, stretch: Segment) -> tuple[list[WordResult], Normalization]:
        perception = self.perceive(stretch)
        every = perception.movement.strokes
        first = int((every.trace >= len(stretch.lead_in)).argmax())
        strokes = Strokes(every.knots[first:], every.trace[first:], every.sample[first:])
        owners = strokes.trace.tolist()
        context, words = stretch.context, []
        lattice = perception.lattice[first:]
        for found in self.decoder.decode(lattice, strokes, context, stretch.one_word):
            places = sorted(set(owners[found.first : found.end]) - {PEN_UP})
            traces = tuple(stretch.traces[place - len(stretch.lead_in)] for place in places)
            points = np.concatenate([trace.samples for trace in traces], dtype=np.float64)
            text, confidence = found.alternatives[0]
            word = Word(
                text,
                found.literal,
                confidence,
                found.alternatives,
                box=_box(points),
                traces=tuple(sorted(trace.number for trace in traces)),
                space_before=needs_space(context, text, self.language),
            )
            words.append(WordResult(word, traces))
            context = followed_by(context, [word])
        return words, perception.movement.pose


def followed_by(context: str, words: Sequence[Word]) -> str:
    return (context + "".join(" " * word.space_before + word.text for word in words))[-_CONTEXT:]


@kernel
def _box(points: Trace) -> Box:
    left, top, right, bottom = points[0, X], points[0, Y], points[0, X], points[0, Y]
    for i in range(len(points)):
        left, right = min(left, points[i, X]), max(right, points[i, X])
        top, bottom = min(top, points[i, Y]), max(bottom, points[i, Y])
    return left, top, right, bottom
