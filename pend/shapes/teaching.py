"""Looks over a new symbol for what would make it, or the writing around it, hard to read."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from pend.core.errors import PendError
from pend.core.events import Word
from pend.core.ink import Ink
from pend.shapes.bindings import configured
from pend.shapes.geometry import extent, overlap, points_of, union
from pend.shapes.primitives import Figure
from pend.shapes.spotter import shapes_in
from pend.shapes.symbol import Symbol
from pend.shapes.symbols import Symbols

FEWEST_SAMPLES = 3
MOST_SAMPLES = 20
MOST_TRACES = 16
_APART = 0.4  # of the largest trace
_LEGIBLE = 0.5  # the confidence at which ink is as good as writing


def review(
    symbol: Symbol, others: Sequence[Symbol], read: Callable[[Ink], Sequence[Word]]
) -> list[str]:
    """Warnings about the symbol. `read` reads a drawing as one word.

    Raises PendError if the drawings cannot be used.
    """
    _check(symbol)
    rivals = Symbols(other for other in others if other.name != symbol.name)
    likes: Counter[str] = Counter()
    for ink in symbol.samples:
        misread = [word for word in read(ink) if word.text != symbol.text]
        likes.update({*_as_writing(misread), *_as_gesture(ink), *_as_symbol(ink, rivals)})
    warnings = [
        f"{symbol.name} looks like {like}, and may be confused with it; a rarer sign is safer"
        for like, count in likes.most_common()
        if count >= max(2, len(symbol.samples) / 3)
    ]
    for index, ink in enumerate(symbol.samples):
        rest = replace(symbol, samples=symbol.samples[:index] + symbol.samples[index + 1 :])
        if not list(_as_symbol(ink, Symbols([rest]), least=0.55)):
            warnings.append(f"drawing {index + 1} of {symbol.name} is unlike the others; check it")
    return warnings


def side_by_side(ink: Ink) -> list[Ink]:
    """The drawings on one page: a new one begins wherever the pen moves well clear of the last."""
    traces = [trace for trace in ink.traces if len(trace)]
    boxes = [Figure([trace]).box for trace in traces]
    apart = _APART * max(map(extent, boxes), default=0.0)
    starts = [0]
    for index in range(1, len(boxes)):
        if -min(overlap(union(boxes[starts[-1] : index]), boxes[index])) > apart:
            starts.append(index)
    return [Ink(traces[first:end]) for first, end in pairwise([*starts, len(traces)])]


def _check(symbol: Symbol) -> None:
    count = len(symbol.samples)
    if not FEWEST_SAMPLES <= count <= MOST_SAMPLES:
        raise PendError(
            f"symbol {symbol.name} has {count} drawing{'s' * (count != 1)}; "
            f"give {FEWEST_SAMPLES} to 5 (at most {MOST_SAMPLES}), as pieces or well apart in one"
        )
    for number, ink in enumerate(symbol.samples, 1):
        traces = [trace for trace in ink.traces if len(trace)]
        if not traces or not Figure(traces).size > 0:
            raise PendError(f"drawing {number} of {symbol.name} is empty or a dot; draw it again")
        if len(traces) > MOST_TRACES:
            raise PendError(
                f"drawing {number} of {symbol.name} has {len(traces)} traces; "
                f"draw one sign of at most {MOST_TRACES}"
            )


def _as_writing(words: Sequence[Word]) -> Iterator[str]:
    for word in words:
        if word.confidence >= _LEGIBLE and not word.symbol:
            kind = "letter" if word.text.isalpha() else "character"
            yield f'the {kind if len(word.text) == 1 else "word"} "{word.text}"'


def _as_gesture(ink: Ink) -> Iterator[str]:
    traces = [(trace, 0.0) for trace in ink.traces if len(trace)]
    return (f"the gesture {shape}" for shape in shapes_in(traces, configured()))


def _as_symbol(ink: Ink, symbols: Symbols, least: float = 0.75) -> Iterator[str]:
    if found := symbols.find([points_of(trace) for trace in ink.traces if len(trace)], least):
        yield f"the symbol {found.symbol.name}"
