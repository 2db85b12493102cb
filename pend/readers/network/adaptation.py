"""What is worked out from the lessons for one model. The profile keeps it only to save time."""

import zlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice

import msgpack
import numpy as np

from pend.core.arrays import Singles
from pend.core.errors import PendError
from pend.core.lesson import Lesson
from pend.motor.features import FEATURES
from pend.readers.kohonen.interpretations import Allograph
from pend.readers.kohonen.map import ACTIVE
from pend.readers.network.marking import AnalysedInk, MarkedLesson, analyse_lesson, spans_of
from pend.readers.network.model import NetworkModel
from pend.readers.network.size import FEWEST_LETTERS, sized, usual_size

_FORMAT = 3
MOST_STROKES = 30_000
"""Only the latest lessons count, about 1,200 words, so that reading stays quick."""
_LONGEST_ALLOGRAPH = 24
_SIZE_FROM = 60  # lessons, the latest


@dataclass(frozen=True, eq=False)
class Adaptation:
    allographs: Sequence[Allograph] = ()
    changes: dict[str, Singles] = field(default_factory=dict)
    """What to add to the network's weights."""
    size: float | None = None
    """The usual size of the writing, if it has one."""
    characters: str = ""
    """Those that the lessons add to the network's labels."""

    @classmethod
    def of(cls, model: NetworkModel, lessons: Sequence[Lesson]) -> "Adaptation":
        """Takes seconds."""
        from pend.readers.network.fine_tuning import fine_tune  # reading never needs its kernels

        latest = _latest(model, lessons)
        words = (analysed for lesson, analysed in latest if len(lesson.text) >= FEWEST_LETTERS)
        size = usual_size(
            each.activations.movement.normalization for each in islice(words, _SIZE_FROM)
        )
        taught = _marked(_latest(sized(model, size), lessons) if size else latest)
        model = model.with_characters(model.script.missing("".join(text for text, *_ in taught)))
        return cls(_allographs(taught), fine_tune(model, taught), size, model.added)

    def adapted(self, model: NetworkModel) -> NetworkModel:
        model = model.with_characters(self.characters)
        if self.changes:
            weights = model.network.weights
            model = model.with_weights({k: w + self.changes.get(k, 0) for k, w in weights.items()})
        return sized(model, self.size)

    def pack(self) -> bytes:
        allographs = [
            (name, features.astype("<f2").tobytes(), cells.astype("<i2").tobytes())
            for name, features, cells in self.allographs
        ]
        changes = {k: (a.shape, a.astype("<f2").tobytes()) for k, a in self.changes.items()}
        body: bytes = msgpack.packb([allographs, changes, self.size, self.characters])
        return zlib.crc32(body).to_bytes(4) + body

    @classmethod
    def unpack(cls, data: bytes) -> "Adaptation | None":
        """None if the bytes are damaged."""
        if zlib.crc32(data[4:]).to_bytes(4) != data[:4]:
            return None
        allographs, changes, size, characters = msgpack.unpackb(data[4:])
        return cls(
            [
                Allograph(
                    name,
                    _singles(features, (-1, FEATURES)),
                    np.frombuffer(cells, "<i2").astype(np.int64).reshape(-1, ACTIVE),
                )
                for name, features, cells in allographs
            ],
            {name: _singles(array, shape) for name, (shape, array) in changes.items()},
            size,
            characters,
        )


def allographs_of(model: NetworkModel, lessons: Sequence[Lesson]) -> list[Allograph]:
    """Takes milliseconds a word."""
    return _allographs(_marked(_latest(model, lessons)))


def key_of(model: NetworkModel) -> str:
    """Names the model and the format that a packed `Adaptation` is good for."""
    return f"network/{model.digest}/{_FORMAT}"


def _latest(model: NetworkModel, lessons: Sequence[Lesson]) -> list[tuple[Lesson, AnalysedInk]]:
    """Those that count, newest first."""
    latest, strokes = [], 0
    for lesson in reversed(lessons):
        if not lesson.doubt and strokes < MOST_STROKES:
            with suppress(PendError):  # an imported lesson has not been judged here
                latest.append((lesson, analysed := analyse_lesson(model, lesson)))
                strokes += len(analysed.activations.lattice)
    return latest


def _marked(lessons: Sequence[tuple[Lesson, AnalysedInk]]) -> list[MarkedLesson]:
    return [(lesson.text, analysed, spans_of(lesson, analysed)) for lesson, analysed in lessons]


def _allographs(taught: Sequence[MarkedLesson]) -> list[Allograph]:
    return [
        Allograph(name, movement.features[first : last + 1], activity.cells[first : last + 1])
        for _, analysed, spans in taught
        for movement, activity, *_ in [analysed.activations]
        for name, first, last in spans
        if last - first < _LONGEST_ALLOGRAPH
    ]


def _singles(data: bytes, shape: Sequence[int]) -> Singles:
    return np.frombuffer(data, "<f2").astype(np.float32).reshape(shape)
