"""The lattice."""

import numpy as np

from pend.core.arrays import Singles

Lattice = Singles
"""Stroke by label: the log-probability that the stroke is where that label is read.

A reading gives each stroke a label or BLANK; blanks and direct repeats then drop out (CTC).
"""

NEVER = -1e4


def lattice_of(chances: Singles) -> Lattice:
    lattice: Lattice = np.log(chances, out=np.full_like(chances, NEVER), where=chances > 0)
    return lattice
