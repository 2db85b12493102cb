"""Layers over unpadded rows, for processors without bfloat16, where torch's own are slower.

The products go through NumPy's BLAS, and the LSTM through the kernels of fine-tuning.
"""

from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from pend.core.arrays import Indices
from pend.readers.network.recurrence import TunableRecurrence

WAYS = ("l0", "l0_reverse")


def linear(layer: nn.Module, x: Tensor) -> Tensor:
    parts = dict(layer.named_parameters())
    return product(x, parts["weight"].T, parts["bias"])


def product(x: Tensor, matrix: Tensor, bias: Tensor) -> Tensor:
    """`x @ matrix + bias`."""
    result: Tensor = _Product.apply(x, matrix, bias)  # type: ignore[no-untyped-call]
    return result


def lstm(layer: nn.Module, x: Tensor, starts: Indices) -> Tensor:
    """Examples begin at the rows in `starts`, the longest first."""
    feed, bias, recur = lstm_weights(layer)
    states: Tensor = _Recurrence.apply(product(x, feed, bias), recur, starts)  # type: ignore[no-untyped-call]
    return states


def lstm_weights(layer: nn.Module) -> tuple[Tensor, Tensor, Tensor]:
    """The matrix and bias for the input of both ways, and each way's matrix for its state."""
    parts = dict(layer.named_parameters())
    return (
        torch.cat([parts[f"weight_ih_{way}"].T for way in WAYS], dim=1),
        torch.cat([parts[f"bias_ih_{way}"] + parts[f"bias_hh_{way}"] for way in WAYS]),
        torch.stack([parts[f"weight_hh_{way}"].T for way in WAYS]),
    )


class _Product(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, x: Tensor, matrix: Tensor, bias: Tensor) -> Tensor:
        context.factors = rows, weights = x.detach().numpy(), matrix.detach().numpy()
        result = rows @ weights
        result += bias.detach().numpy()
        return torch.from_numpy(result)

    @staticmethod
    def backward(context: Any, slope: Tensor) -> tuple[Tensor | None, Tensor, Tensor]:
        (rows, weights), given = context.factors, slope.contiguous().numpy()
        back = torch.from_numpy(given @ weights.T) if context.needs_input_grad[0] else None
        return back, torch.from_numpy(rows.T @ given), slope.sum(dim=0)


class _Recurrence(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, gates: Tensor, matrices: Tensor, starts: Indices) -> Tensor:
        layer = TunableRecurrence(matrices.detach().numpy())
        states, backward = layer(gates.detach().numpy(), starts)
        context.kept = states, backward, starts
        return torch.from_numpy(states)

    @staticmethod
    def backward(context: Any, slope: Tensor) -> tuple[Tensor, Tensor, None]:
        states, backward, starts = context.kept
        gates, n = backward(slope.numpy().copy()), states.shape[1] // 2
        before, after = np.roll(states[:, :n], 1, axis=0), np.roll(states[:, n:], -1, axis=0)
        before[starts[:-1]] = after[starts[1:] - 1] = 0
        matrices = np.stack([before.T @ gates[:, : 4 * n], after.T @ gates[:, 4 * n :]])
        return torch.from_numpy(gates), torch.from_numpy(matrices), None
