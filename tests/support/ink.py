"""Real ink for tests, and ways to put pieces of it together."""

from functools import cache
from itertools import islice

import numpy as np

from pend.core.ink import Ink
from pend.formats.files import read_ink


@cache
def benchmark(data, name, every=1):
    """Every so-manyth piece of a benchmark set."""
    return tuple(islice(read_ink(data / "benchmark" / f"{name}.jsonl.xz"), 0, None, every))


def moved(ink, dx=0.0, dy=0.0, ms=0.0, scale=1.0):
    shift = np.array([dx, dy, ms, 0.0])
    return Ink([trace * [scale, scale, 1, 1] + shift for trace in ink.traces], ink.text)


def then(first, second, dx=0.0, dy=0.0, pause=200.0):
    """`second`, moved, begun `pause` ms after `first` ends."""
    wait = first.traces[-1][-1, 2] + pause - second.traces[0][0, 2]
    return Ink([*first.traces, *moved(second, dx, dy, wait).traces])


def right_edge(ink):
    return max(trace[:, 0].max() for trace in ink.traces)
