"""From a grey picture to the lines of writing in it."""

from typing import NamedTuple

from pend.core.ink import MS, Trace
from pend.scan.arcs import Floats
from pend.scan.binarize import Grey, binarize
from pend.scan.layout import text_lines
from pend.scan.order import recover_traces


class Recovered(NamedTuple):
    lines: list[list[Trace]]
    upright: Floats | None


def recover_page(grey: Grey) -> Recovered:
    return Recovered(lines_of(grey), None)


def lines_of(grey: Grey) -> list[list[Trace]]:
    """The writing in a grey picture, in the order of reading."""
    sheet = binarize(grey)
    if sheet is None:
        return []
    traces = recover_traces(sheet.mask)
    for trace in traces:
        trace[:, :MS] = (trace[:, :MS] + 0.5) / sheet.scale - 0.5 + sheet.origin
    return text_lines(traces)
