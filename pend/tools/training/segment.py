"""Finds the lines, words and letters in the corpus by aligning it with its labels."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from pend.core.output import replacing
from pend.engine.leftward_lines import judge_for
from pend.engine.lines import split
from pend.motor.movement import SmoothedTrace, smooth
from pend.motor.normalize import WriterState
from pend.motor.strokes import PEN_UP
from pend.motor.track import Track
from pend.readers.lattice.align import align
from pend.readers.lattice.types import NEVER
from pend.readers.network.model import NetworkModel
from pend.text.script import BLANK, SPACE
from pend.tools.training.corpus import CorpusItem

# A label this much less likely than the best reading, a letter and in all, is not what is there.
_MISLABELLED = (2.6, 5.0)
_LINE_BREAK = np.array([-8.0, 0.0], np.float32)  # for BLANK and SPACE


class AlignedWord(NamedTuple):
    """One word of a piece."""

    text: str
    traces: list[int]
    """The piece's traces, in reading order."""
    anchors: list[tuple[int, int]]
    """For each letter, the trace and the row of its smooth form at which the letter is read."""


Line = list[AlignedWord]


def segment_corpus(
    pieces: Sequence[CorpusItem], model: NetworkModel, cache: Path
) -> list[list[Line]]:
    """The runs of soundly labelled words in each piece. Single letters are left alone."""
    if not cache.exists():
        found = [
            _segment(piece, model) if piece.kind != "letter" else []
            for piece in tqdm(pieces, "aligning", unit="piece", disable=None)
        ]
        with replacing(cache) as file:
            file.write(json.dumps(found).encode())
    stored = json.loads(cache.read_bytes())
    return [[[AlignedWord(*word) for word in line] for line in lines] for lines in stored]


def _segment(piece: CorpusItem, model: NetworkModel) -> list[Line]:
    traces = smooth(piece.track).traces()
    written = [SmoothedTrace(i, trace, trace) for i, trace in enumerate(traces)]
    is_text = piece.kind == "text" and " " in piece.text
    lines = split(written, WriterState(), judge_for(model.script)) if is_text else [written]
    line_break = np.full((1, len(model.script.labels)), NEVER, np.float32)
    line_break[0, [BLANK, SPACE]] = _LINE_BREAK
    lattices = []
    places: list[tuple[int, int, int]] = []  # of each stroke: line, trace, row
    for number, line in enumerate(lines):
        track = Track.of([trace.smooth for trace in line])
        activations = model.activate(track, WriterState())
        strokes = activations.movement.strokes
        lattices += [activations.lattice, line_break]
        for trace, sample in zip(strokes.trace.tolist(), strokes.sample.tolist(), strict=True):
            row = sample - int(track.starts[trace])
            places.append((number, PEN_UP if trace == PEN_UP else line[trace].number, row))
        places.append((number, PEN_UP, 0))
    lattice = np.concatenate(lattices[:-1])
    read_at, score = align(lattice, model.script.encode(piece.text))
    if score < NEVER / 2:
        return []

    runs: list[Line] = [[]]
    first = letter = 0
    for text in piece.text.split(" "):
        after = letter + len(text)
        end = int(read_at[after]) if after < len(read_at) else len(lattice)
        own = lattice[first:end]
        doubt = float(own.max(axis=1).sum()) - align(own, model.script.encode(text))[1]
        sound = doubt < _MISLABELLED[0] * len(text) + _MISLABELLED[1]
        sound &= places[first][0] == places[end - 1][0]
        if sound:
            order = dict.fromkeys(trace for _, trace, _ in places[first:end] if trace != PEN_UP)
            anchors = [places[stroke][1:] for stroke in read_at[letter:after]]
            runs[-1].append(AlignedWord(text, list(order), anchors))
        if not sound or (end < len(lattice) and places[end][0] != places[end + 1][0]):
            runs.append([])
        first, letter = end + 1, after + 1
    return [run for run in runs if run]
