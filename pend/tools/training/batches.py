"""Examples through the motor stages and the map, and into batches of like length."""

from collections.abc import Iterator, Sequence
from random import Random
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from pend.motor.movement import Movement
from pend.motor.picture import with_pictures
from pend.motor.strokes import PEN_UP
from pend.readers.kohonen.map import ACTIVE, KohonenMap
from pend.text.script import Script

BATCH_STROKES = 5000
_TILE = 32  # any other batch size runs up to 60% slower on matrix hardware


class Batch(NamedTuple):
    cells: Tensor
    weights: Tensor
    residual: Tensor
    lifted: Tensor
    lengths: Tensor
    labels: Tensor
    label_lengths: Tensor


def batches(
    examples: Sequence[tuple[Movement, str]], script: Script, kohonen: KohonenMap, random: Random
) -> Iterator[Batch]:
    waiting = sorted(examples, key=lambda example: len(example[0].features))
    groups = []
    while waiting:
        size = _TILE * max(round(BATCH_STROKES / len(waiting[-1][0].features) / _TILE), 1)
        groups.append(waiting[-size:][::-1])
        del waiting[-size:]
    random.shuffle(groups)
    return (_batch(group, script, kohonen) for group in groups)


def _padded(length: int) -> int:
    """Rounds up to one of few lengths, because torch compiles kernels anew for each shape."""
    step = 1 << max(length.bit_length() - 4, 0)
    return -(-length // step) * step


def _batch(examples: Sequence[tuple[Movement, str]], script: Script, kohonen: KohonenMap) -> Batch:
    lengths = np.array([len(movement.features) for movement, _ in examples])
    inputs = np.concatenate([with_pictures(m.features, m.strokes) for m, _ in examples])
    activity = kohonen.activate(inputs)
    shape = (_padded(int(lengths.max())), len(examples))
    column, row = np.nonzero(np.arange(shape[0]) < lengths[:, None])
    cells, lifted = np.zeros((*shape, ACTIVE), np.int64), np.zeros(shape, np.int64)
    weights = np.zeros((*shape, ACTIVE), np.float32)
    residual = np.zeros((*shape, inputs.shape[1]), np.float32)
    cells[row, column], weights[row, column], residual[row, column] = activity
    lifted[row, column] = np.concatenate([m.strokes.trace for m, _ in examples]) == PEN_UP
    labels = [script.encode(text) for _, text in examples]
    arrays = (cells, weights, residual, lifted, lengths, np.concatenate(labels))
    return Batch(*map(torch.from_numpy, (*arrays, np.array([len(label) for label in labels]))))
