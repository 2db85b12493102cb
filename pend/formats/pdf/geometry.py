"""From a PDF's own coordinates to those of the page as it is shown: points, with y downward."""

from collections.abc import Sequence

import numpy as np

from pend.formats.page import Matrix

OWN_WORDS, OWN_GLYPHS = "PendWords", "PendGlyphs"
"""Tags of marked content: the words that pend read, and the outlines of typed text."""


def as_shown(box: Sequence[float], degrees: int) -> tuple[Matrix, float, float]:
    """The matrix, the width and the height of a page with that crop box and rotation."""
    (left, right), (bottom, top) = sorted(box[0::2]), sorted(box[1::2])
    width, height = right - left, top - bottom
    match degrees // 90 % 4:
        case 1:
            return (0, 1, 1, 0, -bottom, -left), height, width
        case 2:
            return (-1, 0, 0, 1, right, -bottom), width, height
        case 3:
            return (0, -1, -1, 0, top, right), height, width
    return (1, 0, 0, -1, -left, top), width, height


def inverse(matrix: Matrix) -> Matrix:
    square = np.column_stack([np.reshape(matrix, (3, 2)), [0, 0, 1]])
    a, b, c, d, e, f = np.linalg.inv(square)[:, :2].ravel().tolist()
    return a, b, c, d, e, f


def operands(values: Sequence[float]) -> str:
    """PDF has no exponents."""
    return " ".join(f"{value:.6f}".rstrip("0").rstrip(".") for value in values)
