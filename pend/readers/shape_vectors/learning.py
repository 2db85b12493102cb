"""More samples of the letters, cut from the words that the writer teaches."""

import zlib
from collections import Counter
from collections.abc import Iterable, Sequence

import msgpack
import numpy as np

from pend.core.lesson import Lesson
from pend.readers.graph.letter_graph import SKIP, LetterGraph, Route, best_route, route_of
from pend.readers.graph.line import WordInk
from pend.readers.graph.samples import LetterSample, placed
from pend.readers.lattice.types import NEVER
from pend.readers.shape_vectors.letters import Match, SampleSet

_MOST_EACH = 8  # taught samples of one letter, the latest
_MOST_POINTS, _LONGEST_TEXT = 20_000, 60
# How much worse than the best reading a label may fit: for each letter, and in all.
_PER_LETTER, _BESIDES = 3.0, 6.0
_UNKNOWN = 0.8  # what each vector of a letter with no sample costs
_NEW_RUNS = range(3, 40)


def doubt_about(known: SampleSet, lesson: Lesson) -> str | None:
    """A single character is always believed: it may be a form that is quite new."""
    if _is_too_long(lesson):
        return "there is too much ink for one line"
    if len(lesson.text) == 1:
        return None
    if len(_new(known, lesson.text)) > 1:
        return "too many of its characters are new to pend; teach them one at a time"
    return None if _aligned(known, lesson) else "the ink does not look like this text"


def from_letters(known: SampleSet, lessons: Sequence[Lesson]) -> list[LetterSample]:
    """A letter by itself shows no size, and takes that of its earlier sample or of its fellows."""
    earlier = {sample.name: sample for sample in known.samples}
    return [s.fitted_to(earlier[s.name]) if s.name in earlier else s for s in placed(lessons)]


def from_word(known: SampleSet, lesson: Lesson) -> list[LetterSample]:
    if _is_too_long(lesson) or not (found := _aligned(known, lesson)):
        return []
    match, route = found
    samples = []
    for row, column in route.steps:
        name, traces = match.graph.names[column], match.traces(row)
        if name in lesson.text:  # and not its other case
            samples.append(LetterSample(name, traces))
    return samples


def _is_too_long(lesson: Lesson) -> bool:
    return len(lesson.text) > _LONGEST_TEXT or sum(map(len, lesson.ink.traces)) > _MOST_POINTS


def latest(samples: Iterable[LetterSample]) -> list[LetterSample]:
    """The first few of each letter."""
    seen, kept = Counter[str](), []
    for sample in samples:
        seen[sample.name] += 1
        kept += [sample] * (seen[sample.name] <= _MOST_EACH)
    return kept


def pack(samples: Sequence[LetterSample]) -> bytes:
    rows = [(name, [t.astype("<f4").tobytes() for t in traces]) for name, traces in samples]
    body: bytes = msgpack.packb(rows)
    return zlib.crc32(body).to_bytes(4) + body


def unpack(data: bytes) -> list[LetterSample] | None:
    """None if the bytes are damaged."""
    if len(data) < 5 or zlib.crc32(data[4:]).to_bytes(4) != data[:4]:
        return None
    return [
        LetterSample(name, [np.frombuffer(t, "<f4").reshape(-1, 2).astype(float) for t in traces])
        for name, traces in msgpack.unpackb(data[4:])
    ]


def _new(known: SampleSet, text: str) -> set[str]:
    have = "".join(known.names).lower() + " "
    return {character for character in text if character.lower() not in have}


def _aligned(known: SampleSet, lesson: Lesson) -> tuple[Match, Route] | None:
    ink, text = WordInk.of(lesson.ink), lesson.text.replace(" ", "")
    if not ink.traces or len(new := _new(known, text)) > 1:
        return None
    match = known.match(ink._replace(alone=False))
    free = best_route(match.graph).score
    if new:
        match = _with_unknown(match, *new)
    route = route_of(match.graph, text)
    fits = route.steps and free - route.score < _PER_LETTER * len(text) + _BESIDES
    return (match, route) if fits else None


def _with_unknown(match: Match, name: str) -> Match:
    """With a letter that fits any run equally well, so that its neighbours find it its place."""
    (names, _, _, scores), borders = match.graph, np.unique(match.spans).tolist()
    runs = np.array([(a, b) for a in borders for b in borders if b - a in _NEW_RUNS], np.int64)
    runs = runs.reshape(-1, 2)
    scores = np.pad(scores, ((0, len(runs)), (0, 1)), constant_values=NEVER)
    scores[len(match.spans) :, -1] = -_UNKNOWN * (runs[:, 1] - runs[:, 0])
    scores[: len(match.spans), SKIP] *= 2  # or the letter would shrink, and its ink pass for a join
    spans = np.vstack([match.spans, runs])
    return match._replace(graph=LetterGraph.of_spans((*names, name), spans, scores), spans=spans)
