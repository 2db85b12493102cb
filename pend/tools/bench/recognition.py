"""The recogniser on its own: the time for a word, and where it goes."""

import statistics
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import ParamSpec, TypeVar

import numpy as np

from pend.core.ink import MS, Ink, Y
from pend.engine.recognizer import Recognizer
from pend.motor.features import features
from pend.motor.lowpass import lowpass
from pend.motor.movement import Movement
from pend.motor.normalize import WriterState, measure, normalize
from pend.motor.resample import resample
from pend.motor.strokes import PEN_UP, cut
from pend.motor.track import Track
from pend.readers.lattice.decoder import WordDecoder
from pend.readers.network.model import NetworkModel
from pend.text.catalog import load_language
from pend.tools.bench.daemon import Measurement

_P = ParamSpec("_P")
_T = TypeVar("_T")
_PAGE_WORDS = 30


def word_times(recognizer: Recognizer, words: Sequence[Ink]) -> Iterator[Measurement]:
    times = [_ms(recognizer, ink, word=True) for ink in words]
    yield Measurement("a word, median", statistics.median(times), "ms")
    yield Measurement("a word, 95th percentile", float(np.percentile(times, 95)), "ms")


def stage_times(language: str, words: Sequence[Ink]) -> Iterator[Measurement]:
    model = NetworkModel.shipped()
    decoder = WordDecoder(model.script, load_language(language))
    spent: dict[str, list[float]] = defaultdict(list)

    def timed(name: str, stage: Callable[_P, _T], *args: _P.args, **keys: _P.kwargs) -> _T:
        began = time.perf_counter()
        result = stage(*args, **keys)
        spent[name].append(1000 * (time.perf_counter() - began))
        return result

    for ink in words:
        track = timed(
            "resample", resample, Track.of([t[:, : MS + 1] for t in ink.traces if len(t)])
        )
        track = timed("low-pass", lowpass, track)
        normalization = timed("normalise", measure, track, WriterState())
        strokes = timed("strokes", cut, normalize(track, normalization))
        table = timed("features", features, strokes, False)
        table = timed("pictures", model.inputs, Movement(normalization, strokes, table))
        activity = timed("Kohonen map", model.kohonen.activate, table)
        hidden = timed("network", model.network.hidden, activity)
        lattice = timed("lattice", model.network.lattice, hidden, strokes.trace == PEN_UP)
        timed("word decoder", decoder.decode, lattice, strokes, one_word=True)
    return (
        Measurement(f"  {name}", statistics.median(times), "ms") for name, times in spent.items()
    )


def growth(recognizer: Recognizer, lines: Sequence[Ink]) -> Iterator[Measurement]:
    """The same lines once and ten times over, each time as one piece."""
    block: list[Ink] = []
    for ink in lines:
        if sum(len((each.text or "").split()) for each in block) < _PAGE_WORDS:
            block.append(ink)
    once, tenfold = (
        min(_ms(recognizer, _page(block * copies), word=False) for _ in range(3))
        for copies in (1, 10)
    )
    words = len(recognizer.recognize(_page(block * 10)).words)
    yield Measurement("a word of running text", tenfold / max(words, 1), "ms")
    yield Measurement("ten times the ink in one piece", tenfold / once, "times")


def _ms(recognizer: Recognizer, ink: Ink, word: bool) -> float:
    began = time.perf_counter()
    recognizer.recognize(ink, word=word)
    return 1000 * (time.perf_counter() - began)


def _page(lines: Sequence[Ink]) -> Ink:
    """The pieces one below the other, and one after the other."""
    traces, corner = [], np.zeros(4)
    for ink in lines:
        points = np.concatenate(ink.traces)
        shift = corner - [*points[:, : MS + 1].min(axis=0), 0]
        traces += [trace + shift for trace in ink.traces]
        corner[Y] += 1.3 * np.ptp(points[:, Y])
        corner[MS] += np.nan_to_num(np.ptp(points[:, MS])) + 500
    return Ink(traces)
