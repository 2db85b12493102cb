"""Trains the detector and the locators from isolated letters, with numpy alone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pend.core.arrays import Floats, Indices, Singles
from pend.readers.attention.networks import (
    LOCATOR_REGIONS,
    NOTHING,
    AttentionModel,
    Detector,
    Locators,
)
from pend.readers.attention.places import PlacedInk
from pend.readers.attention.window import DOT, END, X, boxes_of, describe, pieces_of
from pend.readers.graph.samples import LetterSample
from pend.readers.kohonen.organize import organize

_ROW = 5  # letters that are set side by side, to make windows that hold parts of several
_BATCH = 256
_LOCATOR_UNITS = 16
# The paper's windows on a letter, as shares of its box: its crucial parts, those with some of the
# blank around them, and some that are too large.
_THIRDS = ((-0.25, 0.25), (0.25, 0.75), (0.75, 1.25))
_HALVES = ((0.0, 0.5), (0.5, 1.0), (0.0, 1.0), (-0.3, 0.7), (0.3, 1.3), (-0.3, 1.3))
_PARTS = np.array(
    [(a, c, b, d) for each in (_THIRDS, _HALVES) for a, b in each for c, d in each], np.float64
)


@dataclass(frozen=True)
class Schedule:
    rows: int = 30_000
    """Of letters side by side; each gives some twenty windows."""
    epochs: int = 4
    regions: tuple[int, int] = (3, 2)
    located: int = 400
    """The samples of each class that its locator learns from."""


def train(
    hands: Sequence[Sequence[LetterSample]], zones: dict[str, tuple[float, float]], plan: Schedule
) -> AttentionModel:
    """`hands` has the samples of each writer, and `zones` each class to be learnt."""
    random, names = np.random.default_rng(0), ("", *zones)
    classes = {name: number for number, name in enumerate(names)}
    hands = [[sample for sample in hand if sample.name in zones] for hand in hands]
    by_name: dict[str, list[LetterSample]] = {name: [] for name in zones}
    for sample in (sample for hand in hands for sample in hand):
        by_name[sample.name].append(sample)
    # Halfway to equal shares, so that no letter is too rare to be learnt.
    odds = [np.array([len(by_name[s.name]) ** -0.5 for s in hand]).cumsum() for hand in hands]
    shares = np.array([each[-1] if len(each) else 0.0 for each in odds])
    vectors, labels = [], []
    for writer in random.choice(len(hands), plan.rows, p=shares / shares.sum()).tolist():
        picks = np.searchsorted(odds[writer], random.random(_ROW) * shares[writer]).tolist()
        row = [hands[writer][pick] for pick in picks]
        for seen, held in _windows(row, plan.regions, random):
            vectors.append(seen.astype(np.float16))
            labels += [classes[row[i].name] if i >= 0 else NOTHING for i in held]
    detector = _detector(np.concatenate(vectors), np.array(labels), len(names), plan, random)
    locators = [_locator(by_name[name], plan.located, random) for name in zones]
    sizes = [
        np.median([np.ptp(s.corners, axis=0) for s in by_name[n][:200]], axis=0) for n in zones
    ]
    return AttentionModel(
        names,
        plan.regions,
        detector,
        Locators(*map(np.stack, zip(*locators, strict=True))),
        np.array([(0.0, 1.0), *zones.values()]),
        np.array([(1.0, 1.0), *sizes]).clip(min=0.4),
    )


def _distorted(traces: list[Floats], random: np.random.Generator) -> list[Floats]:
    change = np.eye(2) + random.normal(0, 1, (2, 2)) * ((0.12, 0.06), (0.16, 0.08))
    change *= np.exp(random.normal(0, 0.1))
    moved = [trace @ change + random.normal(0, 0.025, 2) for trace in traces]
    # A patch may be drawn from either end.
    return [trace[::-1] if random.random() < 0.04 else trace for trace in moved]


def _windows(
    row: Sequence[LetterSample], regions: tuple[int, int], random: np.random.Generator
) -> Iterator[tuple[Singles, list[int]]]:
    """Fuzzy vectors, and for each the place in the row of the letter that it holds, or -1."""
    letters, right, gap = [], 0.0, random.uniform(-0.03, 0.35)
    for sample in row:
        traces = _distorted(sample.traces, random)
        x = np.concatenate(traces)[:, 0]
        letters.append([trace + np.array([right - x.min(), 0.0]) for trace in traces])
        right += np.ptp(x) + gap + random.normal(0, 0.05)
    owners = np.array([i for i, traces in enumerate(letters) for _ in traces])
    ink = PlacedInk.of([trace for traces in letters for trace in traces])
    owners, counts = owners[ink.origins], np.bincount(owners)
    groups = ink.groups()
    held = [
        int(owners[a]) if b - a == counts[owners[a]] and np.ptp(owners[a:b]) == 0 else -1
        for a, b in groups.tolist()
    ]
    # One trace of a letter is often a letter too, as the stem of a k is an l. Context must decide.
    kept = [
        i >= 0 or random.random() < (0.6 if b - a > 1 else 0.3)
        for i, (a, b) in zip(held, groups.tolist(), strict=True)
    ]
    spans = ink.starts[groups[kept]]
    seen = describe(ink.pieces, spans, boxes_of(ink.pieces, spans), *regions)
    yield seen, np.array(held)[kept].tolist()

    # The same letters joined up, through windows that cut the ink.
    whole = np.array([np.concatenate(LetterSample("", traces).corners) for traces in letters])
    joins = [np.array([a[0][-1], b[0][0]]) for a, b in pairwise(letters)]
    joins = [join for join in joins if join[1, 0] > join[0, 0] and join[1, 1] < join[0, 1] + 0.3]
    pieces = np.concatenate([ink.pieces, *([pieces_of(joins)[0]] if joins else [])])
    if random.random() < 0.7:
        pieces[:, END] *= random.random(len(pieces)) < 0.3  # most ends vanish in a join
    which = random.integers(len(row), size=6)
    size = np.tile((whole[:, 2:] - whole[:, :2]).clip(min=0.5), 2)[which]
    wrong = np.arange(len(which)) >= 2
    error = random.normal(0, 1, (len(which), 4)) * np.where(wrong, 0.35, 0.05)[:, None]
    boxes = whole[which] + error * size
    clear = (~wrong | (np.abs(error).max(axis=1) > 0.3)) & (boxes[:, 2:] > boxes[:, :2]).all(axis=1)
    spans = np.tile(np.array([0, len(pieces)]), (clear.sum(), 1))
    yield (
        describe(pieces, spans, boxes[clear], *regions),
        np.where(wrong, -1, which)[clear].tolist(),
    )


class _Adam:
    def __init__(self, weights: Sequence[Singles], steps: int, rate: float) -> None:
        self._weights, self._steps, self._rate, self._done = weights, steps, rate, 0
        self._moments = [(np.zeros_like(each), np.zeros_like(each)) for each in weights]

    def step(self, gradients: Sequence[Singles]) -> None:
        self._done += 1
        rate = self._rate * min(self._done / 30, 1.02 - self._done / self._steps)
        for weights, gradient, (mean, square) in zip(
            self._weights, gradients, self._moments, strict=True
        ):
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient * gradient - square)
            weights -= rate * (mean / (np.sqrt(square) + 1e-7) + 0.02 * weights)


def _layer(inputs: int, units: int, random: np.random.Generator) -> tuple[Singles, Singles]:
    weights = random.normal(0, inputs**-0.5, (inputs, units)).astype(np.float32)
    return weights, np.zeros(units, np.float32)


def _detector(
    vectors: Singles, labels: Indices, classes: int, plan: Schedule, random: np.random.Generator
) -> Detector:
    letters = random.choice(np.flatnonzero(labels != NOTHING), min(len(labels), 20_000))
    prototypes = organize(vectors[letters].astype(np.float32), random).prototypes
    cells, width = prototypes.shape
    detector = Detector(prototypes, *_layer(width, cells, random), *_layer(cells, classes, random))
    batches = max(len(labels) // _BATCH, 1)
    adam = _Adam(detector[1:], plan.epochs * batches, 8e-3)
    for _ in range(plan.epochs):
        for batch in np.array_split(random.permutation(len(labels)), batches):
            seen = vectors[batch].astype(np.float32)
            gates = detector.gates(seen)
            activity = detector.activity(seen, gates)
            error = np.exp(np.maximum(detector.verdict(activity), -30))
            error[np.arange(len(batch)), labels[batch]] -= 1
            error /= len(batch)
            back = (error @ detector.out.T) * gates * (activity > 0)
            adam.step([seen.T @ back, back.sum(axis=0), activity.T @ error, error.sum(axis=0)])
    return detector


def _locator(
    samples: Sequence[LetterSample], count: int, random: np.random.Generator
) -> tuple[Singles, ...]:
    """Learns, for a window on a part of the letter, in which ways it must pan and zoom."""
    vectors, wanted = [], []
    for pick in random.integers(len(samples), size=count).tolist():
        pieces = pieces_of(_distorted(samples[pick].traces, random))[0]
        box = boxes_of(pieces, np.array([[0, len(pieces)]]))[0]
        size = (box[2:] - box[:2]).clip(min=0.4)
        parts = _PARTS[random.integers(len(_PARTS), size=12)] + random.normal(0, 0.05, (12, 4))
        boxes = np.tile((box[:2] + box[2:] - size) / 2, 2) + parts * np.tile(size, 2)
        # Its neighbours in a word are stood in for by itself.
        beside = [pieces + side * 1.15 * size[0] * (np.arange(DOT + 1) == X) for side in (-1, 1)]
        pieces = np.concatenate([pieces, *beside[: random.integers(3)]])
        spans = np.tile(np.array([0, len(pieces)]), (len(boxes), 1))
        vectors.append(describe(pieces, spans, boxes, *LOCATOR_REGIONS))
        x, y = (0.5 - (parts[:, :2] + parts[:, 2:]) / 2).T
        wide, tall = (1 - (parts[:, 2:] - parts[:, :2])).T
        wanted.append(np.column_stack([x, -y, -x, y, wide, tall, -wide, -tall]) > 0.12)
    seen, targets = np.concatenate(vectors), np.concatenate(wanted)
    weights = *_layer(seen.shape[1], _LOCATOR_UNITS, random), *_layer(_LOCATOR_UNITS, 8, random)
    hidden, hidden_bias, out, out_bias = weights
    adam = _Adam(weights, count, 3e-2)
    for batch in random.integers(len(seen), size=(count, 96)):
        active = np.maximum(seen[batch] @ hidden + hidden_bias, 0)
        error = (1 / (1 + np.exp(-(active @ out + out_bias).clip(-30, 30))) - targets[batch]) / 96
        back = (error @ out.T) * (active > 0)
        adam.step([seen[batch].T @ back, back.sum(axis=0), active.T @ error, error.sum(axis=0)])
    return weights
