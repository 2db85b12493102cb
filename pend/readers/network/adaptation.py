"""What is worked out from the lessons for one model. The profile keeps it only to save time."""

import zlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice

import msgpack
import numpy as np

from pend.core.arrays import Singles
from pend.core.errors import PendError
from pend.core.lesson import Lesson
from pend.motor.features import FEATURES
from pend.motor.normalize import WriterState
from pend.profile.store import Profile
from pend.readers.kohonen.interpretations import Allograph, Interpretations
from pend.readers.kohonen.map import ACTIVE
from pend.readers.network.marking import Seen, Taught, see_lesson, spans_of
from pend.readers.network.model import Activations, NetworkModel
from pend.readers.network.network import Lattice
from pend.readers.network.reader import NetworkReader
from pend.readers.network.size import FEWEST_LETTERS, sized, usual_size
from pend.text.script import can_spell

_FORMAT = 2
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

    @classmethod
    def of(
        cls, model: NetworkModel, lessons: Sequence[Lesson], synthesis: bool = False
    ) -> "Adaptation":
        """Takes seconds."""
        from pend.readers.network.fine_tuning import fine_tune  # reading never needs its kernels

        latest = _latest(model, lessons)
        words = (seen for lesson, seen in latest if len(lesson.text) >= FEWEST_LETTERS)
        size = usual_size(seen.perception.movement.pose for seen in islice(words, _SIZE_FROM))
        if size:
            perceive = sized(model, size).perceive
            latest = [
                (n, s._replace(perception=perceive(s.smooth, WriterState()))) for n, s in latest
            ]
        taught = _marked(latest)
        return cls(_allographs(taught), fine_tune(model, taught, synthesis), size)

    def adapted(self, model: NetworkModel) -> NetworkModel:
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
        body: bytes = msgpack.packb([allographs, changes, self.size])
        return zlib.crc32(body).to_bytes(4) + body

    @classmethod
    def unpack(cls, data: bytes) -> "Adaptation | None":
        """None if the bytes are damaged."""
        if zlib.crc32(data[4:]).to_bytes(4) != data[:4]:
            return None
        allographs, changes, size = msgpack.unpackb(data[4:])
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
        )


def allographs_of(model: NetworkModel, lessons: Sequence[Lesson]) -> list[Allograph]:
    """Takes milliseconds a word."""
    return _allographs(_marked(_latest(model, lessons)))


def study(model: NetworkModel, profile: Profile) -> None:
    """Learns all the lessons afresh and keeps the result."""
    lessons = profile.lessons()
    data = Adaptation.of(model, lessons).pack()
    profile.keep_learnt(key_of(model), [lesson.id for lesson in lessons], data)


def key_of(model: NetworkModel) -> str:
    """Names the model and the format that a packed `Adaptation` is good for."""
    return f"{model.digest}/{_FORMAT}"


def with_allographs(skill: NetworkReader, allographs: Sequence[Allograph]) -> NetworkReader:
    if not allographs:
        return skill
    interpretations = Interpretations(allographs)

    def revise(perception: Activations) -> Lattice:
        movement, activity, _, lattice = perception
        return interpretations.revise(lattice, movement.features, activity.cells)

    return replace(skill, revise=revise)


def _latest(model: NetworkModel, lessons: Sequence[Lesson]) -> list[tuple[Lesson, Seen]]:
    """Those that count, newest first."""
    latest, strokes = [], 0
    for lesson in reversed(lessons):
        if not lesson.doubt and strokes < MOST_STROKES:
            with suppress(PendError):  # an imported lesson has not been judged here
                latest.append((lesson, seen := see_lesson(model, lesson)))
                strokes += len(seen.perception.lattice)
    return latest


def _marked(lessons: Sequence[tuple[Lesson, Seen]]) -> list[Taught]:
    return [(lesson.text, seen, spans_of(lesson, seen.perception)) for lesson, seen in lessons]


def _allographs(taught: Sequence[Taught]) -> list[Allograph]:
    return [
        Allograph(name, movement.features[first : last + 1], activity.cells[first : last + 1])
        for _, seen, spans in taught
        for movement, activity, *_ in [seen.perception]
        for name, first, last in spans
        if last - first < _LONGEST_ALLOGRAPH and can_spell(name)
    ]


def _singles(data: bytes, shape: Sequence[int]) -> Singles:
    return np.frombuffer(data, "<f2").astype(np.float32).reshape(shape)
