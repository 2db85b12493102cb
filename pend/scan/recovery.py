"""From a grey picture to the lines of writing in it."""

from typing import NamedTuple

import numpy as np

from pend.core.ink import MS, Trace
from pend.scan.arcs import Floats
from pend.scan.binarize import binarize
from pend.scan.layout import text_lines
from pend.scan.morphology import Grey
from pend.scan.order import recover_traces
from pend.scan.orientation import likeliest_turn
from pend.scan.perspective import projected


class Recovered(NamedTuple):
    lines: list[list[Trace]]
    """In the order of reading, with the centres of the picture's pixels at whole numbers."""
    upright: Floats | None
    """The homography that levels them, unless they are level."""


def recover_page(grey: Grey) -> Recovered:
    page = binarize(grey)
    if page is None or not page.mask.any():
        return Recovered([], None)
    turn = likeliest_turn(page.mask, page.turned)
    if turn % 2:
        page = binarize(grey, not page.turned)
        if page is None or not page.mask.any():
            return Recovered([], None)
        turn = likeliest_turn(page.mask, page.turned, among=(0, 2))
    mask, matrix, _ = page
    if turn:
        height, width = mask.shape
        mask, matrix = mask[::-1, ::-1], [[-1, 0, width], [0, -1, height], [0, 0, 1]] @ matrix
    lines, back = text_lines(recover_traces(mask)), np.linalg.inv(matrix).astype(np.float64)
    for trace in (trace for line in lines for trace in line):
        trace[:, :MS] = projected(trace[:, :MS] + 0.5, back) - 0.5
    level = matrix[0, 0] > 0 and matrix[0, 1] == 0 and not matrix[2, :2].any()
    return Recovered(lines, None if level else matrix)
