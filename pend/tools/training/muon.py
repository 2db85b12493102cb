"""The Muon optimiser (Jordan and others, 2024) in float32.

Torch's own works in bfloat16, which takes seven times as long where the processor lacks that.
"""

from collections.abc import Iterable

import numpy as np
import torch
from torch import Tensor

from pend.core.arrays import Singles

_MOMENTUM, _DECAY, _STEPS = 0.95, 0.04, 4
_QUINTIC = 3.4445, -4.7750, 2.0315
_ADAM_RMS = 0.2  # so that one rate serves both optimisers


class Muon(torch.optim.Optimizer):
    def __init__(self, matrices: Iterable[Tensor]) -> None:
        super().__init__(matrices, {"lr": 0.0})

    @torch.no_grad()
    def step(self) -> None:  # type: ignore[override]
        (group,) = self.param_groups
        for matrix in group["params"]:
            mean = self.state[matrix].setdefault("mean", torch.zeros_like(matrix))
            mean.lerp_(matrix.grad, 1 - _MOMENTUM)
            change = torch.from_numpy(_orthogonal(matrix.grad.lerp(mean, _MOMENTUM).numpy()))
            matrix.mul_(1 - group["lr"] * _DECAY)
            matrix.sub_(change, alpha=group["lr"] * _ADAM_RMS * max(matrix.shape) ** 0.5)


def _orthogonal(x: Singles) -> Singles:
    """Newton-Schulz steps, which bring every singular value near to one."""
    if x.shape[0] > x.shape[1]:
        return _orthogonal(x.T).T
    x, (a, b, c) = x / np.float32(np.linalg.norm(x) + 1e-7), _QUINTIC
    for _ in range(_STEPS):
        gram = x @ x.T
        x = a * x + (b * gram + c * gram @ gram) @ x
    return x
