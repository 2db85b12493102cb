"""The allograph network in torch. `pend.readers.network.network` runs what `export` returns."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from pend.core.arrays import Singles
from pend.motor.features import FEATURES, SHAPE_FEATURES
from pend.motor.picture import PICTURE_FEATURES
from pend.readers.kohonen.map import CELLS, KohonenMap
from pend.readers.network.model import NetworkModel
from pend.readers.network.network import Network
from pend.text.script import BLANK, SPACE, Script
from pend.tools.training import packed

_DROPOUT = 0.04
_NEVER = -1e4


class TorchNetwork(nn.Module):
    prototypes: Tensor

    def __init__(self, script: Script, prototypes: Singles, width: int, layers: int) -> None:
        super().__init__()
        self.script = script
        self.register_buffer("prototypes", torch.from_numpy(prototypes))
        self.residual = nn.Linear(FEATURES + PICTURE_FEATURES, width)
        self.cells = nn.Parameter(torch.zeros(CELLS, width))
        self.mix = nn.Linear(3 * width, width)
        self.lstms = nn.ModuleList(nn.LSTM(width, width, bidirectional=True) for _ in range(layers))
        self.merges = nn.ModuleList(nn.Linear(2 * width, width) for _ in range(layers))
        self.out = nn.Linear(width, len(script.labels))
        nn.init.normal_(self.residual.weight, std=0.25)
        with torch.no_grad():
            self.residual.weight[:, FEATURES:] = 0.0
            self.out.bias[BLANK] = 4.0
            for name, bias in self.lstms.named_parameters():
                if "bias_ih" in name:
                    bias[width : 2 * width] = 1.0  # remember until there is reason to forget

    def compiled(self) -> NetworkModel:
        kohonen = KohonenMap(self.prototypes.numpy())
        return NetworkModel(self.script, kohonen, Network(self.export()))

    def forward(
        self, cells: Tensor, weights: Tensor, residual: Tensor, lifted: Tensor, lengths: Tensor
    ) -> Tensor:
        """The map's activity, strokes by batch, to log-probabilities of the allograph names.

        The longest example comes first.
        """
        if torch.cpu._is_avx512_bf16_supported():
            with torch.autocast("cpu", torch.bfloat16):
                scores = self._padded(cells, weights, residual)
        else:
            scores = self._packed(cells, weights, residual, lengths)
        # A space is read while the pen is up, and letters while it is down.
        allowed = torch.zeros(2, len(self.script.labels))
        allowed[0, SPACE] = allowed[1, SPACE + 1 :] = _NEVER
        return functional.log_softmax(scores + allowed[lifted], dim=2)

    def export(self) -> dict[str, Singles]:
        """Plain arrays, with every matrix laid out as inputs by outputs."""
        tensors = {"cells": self._cell_weights()}
        linears: dict[str, nn.Module] = {"residual": self.residual, "mix": self.mix}
        linears |= {f"merge{i}": merge for i, merge in enumerate(self.merges)} | {"out": self.out}
        for name, linear in linears.items():
            parts = dict(linear.named_parameters())
            tensors |= {name: parts["weight"].T, f"{name}_bias": parts["bias"]}
        for i, lstm in enumerate(self.lstms):
            names = f"feed{i}", f"feed{i}_bias", f"recur{i}"
            tensors |= zip(names, packed.lstm_weights(lstm), strict=True)
        return {name: t.detach().numpy().copy(order="C") for name, t in tensors.items()}

    def _padded(self, cells: Tensor, weights: Tensor, residual: Tensor) -> Tensor:
        pattern = torch.zeros(*cells.shape[:2], CELLS, dtype=torch.bfloat16)
        pattern.scatter_(2, cells, weights.to(torch.bfloat16))
        x = torch.relu(pattern @ self._cell_weights() + self.residual(residual))
        padded = functional.pad(x, (0, 0, 0, 0, 1, 1))
        x = x + torch.relu(self.mix(torch.cat([padded[:-2], x, padded[2:]], dim=2)))
        lines = torch.arange(x.shape[1])
        for lstm, merge in zip(self.lstms, self.merges, strict=True):
            x = x + merge(self._drop(lstm(self._drop(_norm(x), lines))[0], lines))
        scores: Tensor = self.out(_norm(x))
        return scores.float()

    def _packed(self, cells: Tensor, weights: Tensor, residual: Tensor, lengths: Tensor) -> Tensor:
        lines, steps = torch.nonzero(torch.arange(len(cells)) < lengths[:, None], as_tuple=True)
        starts = functional.pad(lengths.cumsum(0), (1, 0)).numpy()
        x = functional.embedding_bag(
            cells[steps, lines], self._cell_weights(), mode="sum",
            per_sample_weights=weights[steps, lines],
        )  # fmt: skip
        x = torch.relu(x + packed.linear(self.residual, residual[steps, lines]))
        has_before = (steps > 0)[:, None]
        around = [x.roll(1, 0) * has_before, x, (x * has_before).roll(-1, 0)]
        x = x + torch.relu(packed.linear(self.mix, torch.cat(around, dim=1)))
        for lstm, merge in zip(self.lstms, self.merges, strict=True):
            states = packed.lstm(lstm, self._drop(_norm(x), lines), starts)
            x = x + packed.linear(merge, self._drop(states, lines))
        scores = torch.zeros(*cells.shape[:2], len(self.script.labels))
        return scores.index_put_((steps, lines), packed.linear(self.out, _norm(x)))

    def _cell_weights(self) -> Tensor:
        # Each cell starts out meaning what its prototype means, so neighbours learn together.
        return self.prototypes @ self.residual.weight.T[:SHAPE_FEATURES] + self.cells

    def _drop(self, x: Tensor, lines: Tensor) -> Tensor:
        """Dropout with one mask for all the strokes of a line, which is cheap to draw."""
        if not self.training:
            return x
        kept = torch.rand(int(lines[-1]) + 1, x.shape[-1]) > _DROPOUT
        return x * (kept / (1 - _DROPOUT)).to(x.dtype)[lines]


def _norm(x: Tensor) -> Tensor:
    with torch.autocast("cpu", enabled=False):
        return functional.layer_norm(x, x.shape[-1:])
