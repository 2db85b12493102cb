"""Takes the lines of ruled and squared paper, and the sheet's edges, out of a level page."""

import numpy as np
from scipy import ndimage

from pend.scan.arcs import Mask
from pend.scan.morphology import Grey, blurred, dilated, opened

_RUN = 41  # pixels that a rule goes straight; short enough to follow a skewed or bent one
_SLENDER = 40
_SHORTEST = 200


def without_rules(levels: Grey, faint: float) -> Grey:
    """Where writing crosses a rule, it stays. `faint` is the darkness of the faintest ink."""
    found = [_level_rules(levels, faint), _level_rules(np.ascontiguousarray(levels.T), faint, 2.5)]
    if not any(pen for _, _, pen in found):
        return levels
    (level, level_depth, level_pen), (upright, upright_depth, upright_pen) = found
    upright, depth = upright.T, np.maximum(level_depth, upright_depth.T)
    rules = level | upright
    # A pen has passed where it is darker than the rule, or where ink lies on both sides.
    rest = levels - np.minimum(levels, depth + np.minimum(depth // 4, 255 - depth))
    beside = levels * ~rules
    for own, pen, axis in ((level, level_pen, 0), (upright, upright_pen, 1)):
        if pen:
            rest = np.maximum(rest, own * np.minimum(levels, _bridged(beside, pen + 3, axis)))
    return np.where(rules, rest, levels)


def _bridged(beside: Grey, gap: int, axis: int) -> Grey:
    """Closes gaps of that width, also for a slanted stroke."""
    window = (gap | 1, 1) if axis == 0 else (1, gap | 1)
    wide = dilated(beside, *((1, 3) if axis == 0 else (3, 1)))
    return np.asarray(255 - opened(255 - wide, *window))


def _level_rules(levels: Grey, faint: float, longer: float = 1.0) -> tuple[Mask, Grey, int]:
    """The level rules, how dark they are, and how thick, which is 0 if there are none."""
    nothing = np.zeros(levels.shape, bool), np.zeros_like(levels), 0
    shortest = max(_SHORTEST * longer, 0.25 * levels.shape[1])
    if levels.shape[1] < shortest:
        return nothing
    # Smoothed along its length, even a rule that is as faint as the grain is unbroken.
    along = blurred(levels, 4, 0)
    straight = opened(dilated(along, 3, 1), 1, _RUN)
    crest = (straight > 0.3 * faint) & (straight > dilated(straight, 9, 1) // 2)
    if np.count_nonzero(crest.any(axis=0)) < shortest:
        return nothing
    # Writing smears into bands as well, but those are thick.
    sunk = straight - opened(straight, 17, 1)
    crest &= sunk > straight // 2
    runs = ndimage.label(dilated(crest, 1, 31), np.ones((3, 3)))[0]
    rules, pens = nothing[0], []
    for number, box in enumerate(ndimage.find_objects(runs), 1):
        if (length := box[1].stop - box[1].start) >= shortest:
            own = crest[box] & (runs[box] == number)
            pen = int(np.median(own.sum(axis=0)))
            if length >= _SLENDER * pen > 0 and _is_even(levels[box], own):
                rules[box] |= own
                pens.append(pen)
    if not pens:
        return nothing
    rules = dilated(rules, 1, _RUN // 2 | 1)
    return rules, dilated(straight, 1, _RUN) * rules, int(np.percentile(pens, 75))


def _is_even(levels: Grey, own: Mask) -> bool:
    """A rule is there in nearly every column, as the foot of a line of letters is not."""
    depths = (levels * own).max(axis=0)[own.any(axis=0)]
    low, middle = np.percentile(depths, [12, 50])
    return bool(low > 0.4 * middle)
