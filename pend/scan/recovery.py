"""From a grey picture to the lines of writing in it."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from pend.core.faults import NoInk
from pend.core.ink import MIRROR, MS, Trace
from pend.scan.arcs import Floats, Mask
from pend.scan.binarize import BinaryPage, binarize
from pend.scan.layout import text_lines
from pend.scan.morphology import Grey
from pend.scan.order import recover_traces
from pend.scan.order_model import ARABIC, LATIN
from pend.scan.orientation import likeliest_turn
from pend.scan.perspective import projected


class Recovered(NamedTuple):
    lines: list[list[Trace]]
    """In the order of reading, with the centres of the picture's pixels at whole numbers."""
    upright: Floats | None
    """The homography that levels them, unless they are level."""
    retrace: Callable[[], Iterator[list[Trace]]] | None = None
    """Traces the picture again in other ways, without sorting the traces into lines."""


def recover_page(grey: Grey, right_to_left: bool = False) -> Recovered:
    """Writing that runs to the left is traced in a mirror, as Arabic script."""
    if not right_to_left:
        return _recovered(grey, LATIN)
    lines, upright, retrace = _recovered(np.ascontiguousarray(grey[:, ::-1]), ARABIC)
    width = grey.shape[1]
    back = partial(_mirrored, width)
    if upright is not None:
        upright = np.diag([-1.0, 1, 1]) @ upright @ [[-1, 0, width], [0, 1, 0], [0, 0, 1]]
    return Recovered([*map(back, lines)], upright, retrace and partial(_each, back, retrace))


def _mirrored(width: int, traces: list[Trace]) -> list[Trace]:
    return [trace * MIRROR + (width - 1, 0, 0, 0) for trace in traces]


def _each(
    change: Callable[[list[Trace]], list[Trace]], retrace: Callable[[], Iterator[list[Trace]]]
) -> Iterator[list[Trace]]:
    return map(change, retrace())


def _recovered(grey: Grey, script: str) -> Recovered:
    page = binarize(grey, subwords=script == ARABIC)
    if page is None or not page.mask.any():
        return Recovered([], None)
    turn = likeliest_turn(page.mask, script, page.turned)
    if turn % 2:
        page = binarize(grey, not page.turned, script == ARABIC)
        if page is None or not page.mask.any():
            return Recovered([], None)
        turn = likeliest_turn(page.mask, script, page.turned, among=(0, 2))
    mask, matrix = _upright(page, turn)
    lines = text_lines(recover_traces(mask, script), large_marks=script == ARABIC)
    level = matrix[0, 0] > 0 and matrix[0, 1] == 0 and not matrix[2, :2].any()
    return Recovered(
        [_in_picture(line, matrix) for line in lines],
        None if level else matrix,
        partial(_retraced, page.others, turn, script),
    )


def _retraced(
    others: Callable[[], Iterator[BinaryPage]], turn: int, script: str
) -> Iterator[list[Trace]]:
    for page in others():
        mask, matrix = _upright(page, turn)
        with suppress(NoInk):
            yield _in_picture(recover_traces(mask, script), matrix)


def _upright(page: BinaryPage, turn: int) -> tuple[Mask, Floats]:
    """`turn` is 0 or 2."""
    if not turn:
        return page.mask, page.matrix
    height, width = page.mask.shape
    return page.mask[::-1, ::-1], np.array(
        [[-1, 0, width], [0, -1, height], [0, 0, 1]]
    ) @ page.matrix


def _in_picture(traces: list[Trace], matrix: Floats) -> list[Trace]:
    back = np.linalg.inv(matrix).astype(np.float64)
    return [np.column_stack([projected(t[:, :MS] + 0.5, back) - 0.5, t[:, MS:]]) for t in traces]
