"""Arithmetic on probabilities that are kept as logarithms."""

import math

from pend.core.jit import kernel


@kernel
def log_sum(a: float, b: float) -> float:
    high, low = max(a, b), min(a, b)
    return high + math.log(1 + math.exp(low - high)) if low > high - 16 else high
