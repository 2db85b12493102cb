"""A drawing without its place, its size, or the order and direction of its traces."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pend.shapes.geometry import Points, box_of, extent, spaced

_LINKS = 48  # about as many as a drawing is cut into
_SPECK = 0.08  # of the drawing's size: a smaller trace is a dot
_STRETCH = 0.7  # how much of its width-to-height ratio a drawing loses
_GRID = np.linspace(-1.9, 1.9, 8)
_BLUR = 0.33
_AXES = np.exp(2j * np.pi * np.arange(4) / 4)


class Sketch:
    """Short straight links, centred on the ink and measured in its standard deviations."""

    def __init__(self, lines: Sequence[Points]) -> None:
        size = extent(box_of(np.concatenate(lines))) or 1.0
        # Coarse points first, so that tremor does not count as length.
        lines = [_drawn(line, size) for line in lines]
        step = sum(np.abs(np.diff(line)).sum() for line in lines) / _LINKS
        lines = [spaced(line, step) for line in lines]
        starts = np.concatenate([line[:-1] for line in lines])
        links = np.concatenate([np.diff(line) for line in lines])
        lengths = np.abs(links) + 1e-9 * size
        self.shares: NDArray[np.float64] = lengths / lengths.sum()
        """Each link's share of the ink."""
        self.lifted = np.concatenate([np.arange(len(line) - 1) == 0 for line in lines])
        """Whether a link begins a trace."""
        places = starts + links / 2
        places -= self.shares @ places
        floor = (0.06 * size) ** 2
        wide = np.sqrt(self.shares @ places.real**2 + floor)
        high = np.sqrt(self.shares @ places.imag**2 + floor)
        self.aspect = float(np.log(wide / high))
        mean = np.sqrt((wide**2 + high**2) / 2)
        across, down = (mean * (side / mean) ** _STRETCH for side in (wide, high))
        self.places: Points = places.real / across + 1j * places.imag / down
        self.links: Points = links.real / across + 1j * links.imag / down

    @cached_property
    def picture(self) -> NDArray[np.float64]:
        """How much ink runs along each of four axes around each point of a grid; of length 1."""
        # Doubling the angles makes opposite directions equal.
        along = np.maximum((np.exp(2j * np.angle(self.links)) * _AXES[:, None]).real, 0) ** 2
        across, down = (
            np.exp(-0.5 * ((side - _GRID[:, None]) / _BLUR) ** 2)
            for side in (self.places.real, self.places.imag)
        )
        picture = np.sqrt((along * self.shares)[:, None] * down @ across.T).ravel()
        return np.asarray(picture / (np.linalg.norm(picture) or 1.0))


def _drawn(line: Points, size: float) -> Points:
    """A dot has no direction, so it becomes a small ring."""
    box = box_of(line)
    if extent(box) < _SPECK * size / 2:
        return np.asarray(line.mean() + _SPECK * size / 4 * 1j ** np.arange(5), np.complex128)
    return spaced(line, size / 20)
