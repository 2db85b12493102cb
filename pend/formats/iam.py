"""IAM-OnDB's whiteboard XML."""

from collections.abc import Iterator

import numpy as np

from pend.core.faults import at_line
from pend.core.ink import Ink, Trace
from pend.formats.markup import Element
from pend.formats.traces import bounded, trace_of_points


def read(root: Element) -> Iterator[Ink]:
    with at_line(root.line):
        traces = bounded(map(_trace, root.descendants("Stroke")))
    # The corpus escapes its quotes twice.
    lines = [line.get("text").replace("&quot;", '"') for line in root.descendants("TextLine")]
    writer = next((form.get("writerID") for form in root.descendants("Form")), None)
    yield Ink(traces, "\n".join(lines) or None, writer or None)


def _trace(stroke: Element) -> Trace:
    points = [
        [point.number("x", np.nan), point.number("y", np.nan), point.number("time", np.nan) * 1000]
        for point in stroke.all("Point")
    ]
    with at_line(stroke.line):
        return trace_of_points(points)
