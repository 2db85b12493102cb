"""Running minima and maxima, by doubling: several times as fast as SciPy's on small integers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFilter

Grey = NDArray[np.uint8]


def dilated(picture: NDArray[Any], rows: int, columns: int) -> NDArray[Any]:
    """The maximum over a window of odd sides."""
    return _running(np.maximum, _running(np.maximum, picture, rows, 0), columns, 1)


def eroded(picture: NDArray[Any], rows: int, columns: int) -> NDArray[Any]:
    return _running(np.minimum, _running(np.minimum, picture, rows, 0), columns, 1)


def opened(picture: NDArray[Any], rows: int, columns: int) -> NDArray[Any]:
    """Only what such a window fits into."""
    return dilated(eroded(picture, rows, columns), rows, columns)


def blurred(picture: Grey, across: float, down: float | None = None) -> Grey:
    radius = across, across if down is None else down
    return np.asarray(Image.fromarray(picture).filter(ImageFilter.GaussianBlur(radius)))


def resized(picture: NDArray[Any], shape: tuple[int, ...]) -> NDArray[Any]:
    """For a coarse map of a picture of that shape."""
    return np.asarray(Image.fromarray(picture).resize([*shape[::-1]], Image.Resampling.BILINEAR))


def _running(pick: np.ufunc, picture: NDArray[Any], window: int, axis: int) -> NDArray[Any]:
    if window < 2:
        return picture
    margins = [(window // 2,) * 2 if n == axis else (0, 0) for n in (0, 1)]
    result, covered = np.pad(picture, margins, "edge").swapaxes(0, axis), 1
    while step := min(covered, (window | 1) - covered):
        result, covered = pick(result[:-step], result[step:]), covered + step
    return result.swapaxes(0, axis)
