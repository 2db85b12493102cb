"""Dashed lines and hatching: more straight, parallel traces in a row than any word has."""

import numpy as np

from pend.pages.outline import Mask, Outline

_THIN = 0.2  # the width of a straight trace, as a share of its length
_PARALLEL = 0.35  # radians
_FEWEST_DASHES, _FEWEST_HATCHES = 5, 8


def find_hatching(outline: Outline) -> Mask:
    """The traces are in the order written. The unit is no guide, since they may have set it."""
    count = np.bincount(outline.owner)
    centres = (outline.total(outline.x) + 1j * outline.total(outline.y)) / count
    points = outline.x + 1j * outline.y - centres[outline.owner]
    # Squaring doubles the angles, so that both ends of a line count the same way.
    squares = points**2
    axes = outline.total(squares.real) + 1j * outline.total(squares.imag)
    spread = outline.total(np.abs(squares))
    straight = np.abs(axes) > spread * (1 - _THIN**2) / (1 + _THIN**2)
    length = np.sqrt(12 * spread / count)

    parallel = np.abs(np.angle(axes[1:] * axes[:-1].conj())) < 2 * _PARALLEL
    # Some programs store one line as many short ones.
    lifted = np.hypot(
        *(v[outline.starts[1:]] - v[outline.starts[1:] - 1] for v in (outline.x, outline.y))
    )
    alike = straight[1:] & straight[:-1] & parallel & (lifted > 0.01 * length[1:])
    steps = np.diff(centres) * np.exp(-0.5j * np.angle(axes[1:] + axes[:-1]))
    along, aside = np.abs([steps.real, steps.imag]) / (np.maximum(length[1:], length[:-1]) + 1e-9)
    dashes = alike & (along > 0.8) & (along < 4) & (aside < 0.3 * along)
    hatches = alike & (along < 1.5) & (aside < 0.2)
    return _in_runs(dashes, _FEWEST_DASHES) | _in_runs(hatches, _FEWEST_HATCHES)


def _in_runs(follows: Mask, fewest: int) -> Mask:
    """`follows` says of each trace but the first whether it goes on from the one before."""
    runs = np.append(0, (~follows).cumsum())
    return np.asarray(np.bincount(runs)[runs] >= fewest)
