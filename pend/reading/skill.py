"""Everything that goes into reading a stretch of one line."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pend.allographs.network import Lattice
from pend.events import Box, Word
from pend.ink.types import MS, Ink, Trace, X, Y
from pend.jit import kernel
from pend.model import Model, Perception
from pend.motor.movement import smooth
from pend.motor.normalize import Hand, Pose
from pend.motor.strokes import PEN_UP, Strokes
from pend.motor.track import Track
from pend.reading.lines import Written
from pend.reading.pen import Lifted, Pen
from pend.words.context import needs_space
from pend.words.decoder import Decoder

_CONTEXT = 80  # characters


class Stretch(NamedTuple):
    """Traces of one line to be read, and what came before them."""

    traces: tuple[Written, ...]
    hand: Hand
    context: str = ""
    lead_in: tuple[Written, ...] = ()
    """The end of the word before. It is not read again, but shows the size and the baseline."""
    one_word: bool = False


class Read(NamedTuple):
    word: Word
    traces: tuple[Written, ...]


@dataclass(frozen=True, eq=False)
class Skill:
    model: Model
    decoder: Decoder
    language: str
    revise: Callable[[Perception], Lattice] | None = None
    """Adds the hypotheses of a writer's taught allographs to the network's lattice."""

    def written(self, samples: Trace, number: int, pause_ms: float = 0.0) -> Written:
        track = Track(np.ascontiguousarray(samples[:, : MS + 1]), np.array([0, len(samples)]))
        return Written(number, samples, smooth(track, self.model.taps).points, pause_ms)

    def traces_of(self, ink: Ink) -> tuple[Written, ...]:
        """A whole piece, as the pen would hand it over."""
        steps = [step for step in Pen().feed(ink.samples()) if isinstance(step, Lifted)]
        return tuple(self.written(step.trace, i) for i, step in enumerate(steps))

    def perceive(self, stretch: Stretch) -> Perception:
        track = Track.of([trace.smooth for trace in (*stretch.lead_in, *stretch.traces)])
        perception = self.model.perceive(track, stretch.hand, len(stretch.lead_in))
        return perception._replace(lattice=self.revise(perception)) if self.revise else perception

    def read(self, stretch: Stretch) -> tuple[list[Read], Pose]:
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
            words.append(Read(word, traces))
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
