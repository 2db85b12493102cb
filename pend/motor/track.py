"""Several traces in one array, which is how the kernels take them."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from pend.core.arrays import Floats, Indices


class Track(NamedTuple):
    """Trace `i` is `points[starts[i] : starts[i + 1]]`, and is never empty."""

    points: Floats
    starts: Indices

    @classmethod
    def of(cls, traces: Sequence[Floats]) -> "Track":
        starts = np.array([0, *accumulate(map(len, traces))], np.int64)
        return cls(np.concatenate(traces, dtype=np.float64), starts)

    def traces(self) -> list[Floats]:
        edges = self.starts.tolist()
        return [self.points[edges[i] : edges[i + 1]] for i in range(len(edges) - 1)]
