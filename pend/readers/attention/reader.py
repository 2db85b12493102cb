"""The reader `attention`: it finds letters by the place of the ink, and not by its order."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pend.core.arrays import Floats, Indices, Singles
from pend.core.errors import PendError
from pend.core.paths import MODELS
from pend.readers.attention import steering
from pend.readers.attention.networks import NOTHING, AttentionModel
from pend.readers.attention.places import PlacedInk
from pend.readers.attention.window import DOT, LEFT, LENGTH, RIGHT, X, Y, boxes_of, describe
from pend.readers.explanation import FoundLetter, Overlay
from pend.readers.graph.adjacency import Adjacency, adjacency_graph, bodies
from pend.readers.graph.decoder import GraphDecoder
from pend.readers.graph.letter_graph import Step
from pend.readers.graph.line import WordInk
from pend.readers.graph.reader import Analysis, GraphReader
from pend.readers.graph.samples import LetterSample, placed
from pend.readers.lattice.tuning import Tuning
from pend.readers.lattice.types import NEVER
from pend.readers.protocol import ReaderOptions
from pend.text.language import Language

TUNING = Tuning(weight=0.7, per_letter=1.5, unknown=-5.0, margin=14.0, sureness=0.97)
ADJACENCY = Adjacency(weight=1.0, reach=12.0, shared=2.5)
_PER_LENGTH, _PER_DOT = 2.5, 4.0  # for ink that no letter has
_JOINED = 1.5  # in units of the writing's size; a narrower trace is taken whole
_LONGEST = 10.0  # of the ink of one letter, likewise
_CUT = 2.0  # for a letter that is cut out of its trace
_UNLIKELY = 10.0
_SAME_SHAPE = "cosuvwxzpkmy"  # in either case, so that only their neighbours tell which it is


def load(language: Language, options: ReaderOptions) -> "AttentionReader":
    script = language.script.name
    path = options.model or MODELS / f"{script}-attention.npz"
    if options.letters and not options.model:
        model = _trained_on(placed(options.letters))
    elif options.model or path.exists():
        model = AttentionModel.load(path)
    else:
        raise PendError(f"the reader attention is not trained for {script!r}; use another reader")
    return AttentionReader(GraphDecoder.of(language, options, TUNING), model)


@dataclass(frozen=True, eq=False)
class AttentionReader(GraphReader):
    model: AttentionModel

    def analyse(self, ink: WordInk) -> Analysis:
        model, word = self.model, PlacedInk.of(ink.traces)
        pieces, groups = word.pieces, word.groups()
        spans = word.starts[groups]
        boxes = boxes_of(pieces, spans)
        detection = model.detector(describe(pieces, spans, boxes, *model.regions))
        weights = _PER_LENGTH * pieces[:, LENGTH] + _PER_DOT * pieces[:, DOT]
        shares = np.append(0.0, weights.cumsum())[spans]
        # The window has no size, so a whole joined word may look like an m through it.
        detection -= np.maximum(np.diff(shares) - _PER_LENGTH * _LONGEST, 0).astype(np.float32)
        trails = np.empty((0, steering.MOST_STEPS, 2))
        if len(joined := _joined(word, groups, detection)):
            cut, verdicts, trails = steering.search(model, pieces, joined)
            places, missed = _shares(pieces, weights, cut)
            boxes, shares = np.vstack([boxes, cut]), np.vstack([shares, places])
            detection = np.vstack([detection, verdicts - (_CUT + missed[:, None])], dtype="f4")
        window, zones, scores = self._by_zone(detection, len(groups))
        nodes = np.hstack([shares[window], bodies(boxes[window], zones)])
        graph = adjacency_graph(model.names, nodes, scores, float(weights.sum()), ADJACENCY)

        def letter(step: Step) -> FoundLetter:
            name, number = model.names[step.column], window[step.row]
            if number < len(groups):
                return FoundLetter(name, word.traces[slice(*groups[number])])
            return FoundLetter(name, _clipped(word.traces, boxes[number]))

        def overlay(steps: Sequence[Step]) -> Overlay:
            chosen = [int(window[step.row]) for step in steps]
            frames = [_grid(boxes[number], 1, 1) for number in chosen]
            grids = [line for number in chosen for line in _grid(boxes[number], 3, 2)]
            ways = [trails[number - len(groups)] for number in chosen if number >= len(groups)]
            note = "a dot shows where one began that had to be steered"
            lines = [*(line for frame in frames for line in frame), *ways]
            return Overlay("Windows of attention", note, lines, grids, [way[0] for way in ways])

        return Analysis(graph, letter, overlay)

    def _by_zone(self, detection: Singles, whole: int) -> tuple[Indices, Floats, Singles]:
        """A node for each window and each zone that its letter may have: window, zone, scores."""
        zones, members, twins = self._zones
        detection = np.logaddexp(detection, detection[:, twins] - np.float32(0.7))
        detection[:, twins == np.arange(len(twins))] -= np.float32(np.log(1 + np.exp(-0.7)))
        detection[:, NOTHING] = NEVER
        scores = np.where(members, detection[:, None], np.float32(NEVER))
        best = scores.max(axis=2)
        floor = np.where(np.arange(len(best)) < whole, -_UNLIKELY, -0.7 * _UNLIKELY)
        floor[:whole] = np.minimum(floor[:whole], best[:whole].max(axis=1))
        window, zone = np.nonzero(best >= floor[:, None])
        return window, zones[zone], scores[window, zone]

    @cached_property
    def _zones(self) -> tuple[Floats, Indices, Indices]:
        """The zones that there are, the classes of each, and for each class its other case."""
        zones, kinds = np.unique(self.model.zones, axis=0, return_inverse=True)
        names = self.model.names
        twins = [
            names.index(name.swapcase())
            if name and name.lower() in _SAME_SHAPE and name.swapcase() in names
            else number
            for number, name in enumerate(names)
        ]
        return zones, kinds.ravel() == np.arange(len(zones))[:, None], np.array(twins)


def _joined(word: PlacedInk, groups: Indices, detection: Singles) -> Floats:
    """From where to where the traces reach that are wide, and part of no clear letter."""
    doubtful = word.boxes[:, RIGHT] - word.boxes[:, LEFT] > _JOINED
    for first, end in groups[detection[:, NOTHING + 1 :].max(axis=1) > np.log(0.9)].tolist():
        doubtful[first:end] &= (
            word.boxes[first:end, RIGHT] - word.boxes[first:end, LEFT] > 2 * _JOINED
        )
    return word.boxes[doubtful][:, [LEFT, RIGHT]]


def _shares(pieces: Floats, weights: Floats, boxes: Floats) -> tuple[Floats, Floats]:
    """The weight of the ink left of each box's two sides, and of that above and below the box."""
    x, y = pieces[:, X], pieces[:, Y]
    left, top, right, bottom = boxes.T[:, :, None]
    missed = (x >= left) & (x <= right) & ((y < top - 0.1) | (y > bottom + 0.1))
    return np.column_stack([(x < left) @ weights, (x <= right) @ weights]), missed @ weights


def _clipped(traces: list[Floats], box: Floats) -> list[Floats]:
    lines = []
    for trace in traces:
        inside = np.flatnonzero(((trace >= box[:2] - 0.05) & (trace <= box[2:] + 0.05)).all(axis=1))
        runs = np.split(inside, np.flatnonzero(np.diff(inside) > 1) + 1)
        lines += [trace[run] for run in runs if len(run)]
    return lines or [box.reshape(2, 2).mean(axis=0, keepdims=True)]


def _grid(box: Floats, rows: int, columns: int) -> list[Floats]:
    left, top, right, bottom = box + 0.06 * np.array([-1, -1, 1, 1])
    across = [np.array([(left, y), (right, y)]) for y in np.linspace(top, bottom, rows + 1)]
    down = [np.array([(x, top), (x, bottom)]) for x in np.linspace(left, right, columns + 1)]
    return across + down


def _trained_on(samples: Sequence[LetterSample]) -> AttentionModel:
    """For a user's alphabet, in a few seconds."""
    from pend.readers.attention.training import Schedule, train

    zones: dict[str, tuple[float, float]] = {}
    for sample in samples:
        (_, top), (_, bottom) = sample.corners
        low, high = (0.5 - bottom / 0.85, 0.5 - top / 0.85)
        zones.setdefault(sample.name, (round(2 * low) / 2, round(2 * high) / 2))
    rows = min(40 * len(zones), 4000)
    return train([samples], zones, Schedule(rows, epochs=4, regions=(4, 4), located=60))
