"""Finds the printed lines of ruled and squared paper, and the edges of the sheet."""

import numpy as np
from scipy import ndimage

from pend.scan.arcs import Mask

_RUN = 41  # pixels that a rule goes straight; short enough to follow a skewed or bent one
_SLENDER = 80


def find_rules(mask: Mask) -> Mask:
    """The pixels of rules, but not where writing crosses them."""
    level, level_pen = _level_rules(mask, shortest=250)
    upright, upright_pen = _level_rules(np.ascontiguousarray(mask.T), shortest=600)
    upright = upright.T
    if not level_pen and not upright_pen:
        return level
    writing = mask & ~level & ~upright
    for rules, pen, axis in ((level, level_pen, 0), (upright, upright_pen, 1)):
        if pen:
            # Where ink is thicker than the rule, and goes on beside it, a pen has passed.
            thick = _opened(mask, pen + 2, axis)
            beside = ndimage.maximum_filter1d(writing, 2 * pen + 5, axis)
            rules &= ~(thick & beside)
    return level | upright


def _level_rules(mask: Mask, shortest: int) -> tuple[Mask, int]:
    """The level rules and their thickness, which is 0 if there are none."""
    shortest = max(shortest, int(0.5 * mask.shape[1]))
    nothing = np.zeros_like(mask), 0
    if mask.shape[1] < shortest:
        return nothing
    widened = mask.copy()
    widened[1:] |= mask[:-1]
    widened[:-1] |= mask[1:]
    straight = _opened(widened, _RUN, 1)
    if np.count_nonzero(straight.any(axis=0)) < shortest:
        return nothing
    # A faint rule breaks up into dashes.
    runs = ndimage.label(ndimage.maximum_filter1d(straight, 15, 1), np.ones((3, 3)))[0]
    straight &= mask
    rules, pens = nothing[0], []
    for number, box in enumerate(ndimage.find_objects(runs), 1):
        length = box[1].stop - box[1].start
        if length >= shortest:
            own = straight[box] & (runs[box] == number)
            pen = int(np.median(own.sum(axis=0)))
            if length >= _SLENDER * pen > 0:
                rules[box] |= own
                pens.append(pen)
    return rules, int(np.percentile(pens, 75)) if pens else 0


def _opened(mask: Mask, length: int, axis: int) -> Mask:
    """Only the runs along that axis that are at least so long."""
    cores = ndimage.minimum_filter1d(mask, length, axis, mode="constant")
    return np.asarray(ndimage.maximum_filter1d(cores, length, axis, origin=length % 2 - 1))
