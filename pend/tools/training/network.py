"""The allograph network in torch. `pend.readers.network.network` runs what `export` returns."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from pend.core.arrays import Singles
from pend.motor.features import FEATURES, SHAPE_FEATURES
from pend.readers.kohonen.map import CELLS, KohonenMap
from pend.readers.network.model import NetworkModel
from pend.readers.network.network import Network
from pend.text.script import BLANK, SPACE, Script

_DROPOUT = 0.08
_NEVER = -1e4


class TorchNetwork(nn.Module):
    prototypes: Tensor

    def __init__(self, script: Script, prototypes: Singles, width: int, layers: int) -> None:
        super().__init__()
        self.script = script
        self.register_buffer("prototypes", torch.from_numpy(prototypes))
        self.residual = nn.Linear(FEATURES, width)
        self.cells = nn.Parameter(torch.zeros(CELLS, width))
        self.mix = nn.Linear(3 * width, width)
        self.lstms = nn.ModuleList(nn.LSTM(width, width, bidirectional=True) for _ in range(layers))
        self.merges = nn.ModuleList(nn.Linear(2 * width, width) for _ in range(layers))
        self.out = nn.Linear(width, len(script.labels))
        nn.init.normal_(self.residual.weight, std=0.25)
        with torch.no_grad():
            self.out.bias[BLANK] = 4.0
            for name, bias in self.lstms.named_parameters():
                if "bias_ih" in name:
                    bias[width : 2 * width] = 1.0  # remember until there is reason to forget

    def compiled(self) -> NetworkModel:
        kohonen = KohonenMap(self.prototypes.numpy())
        return NetworkModel(self.script, kohonen, Network(self.export()))

    def forward(self, cells: Tensor, weights: Tensor, residual: Tensor, lifted: Tensor) -> Tensor:
        """The map's activity, strokes by batch, to log-probabilities of the allograph names."""
        quick = bool(torch.cpu._is_avx512_bf16_supported())
        with torch.autocast("cpu", torch.bfloat16, enabled=quick):
            kind = torch.bfloat16 if quick else torch.float32
            pattern = torch.zeros(*cells.shape[:2], CELLS, dtype=kind)
            pattern.scatter_(2, cells, weights.to(kind))
            x = torch.relu(pattern @ self._cell_weights() + self.residual(residual))
            padded = functional.pad(x, (0, 0, 0, 0, 1, 1))
            x = x + torch.relu(self.mix(torch.cat([padded[:-2], x, padded[2:]], dim=2)))
            for lstm, merge in zip(self.lstms, self.merges, strict=True):
                x = x + merge(self._drop(lstm(self._drop(_norm(x)))[0]))
            scores = self.out(_norm(x)).float()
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
            parts = dict(lstm.named_parameters())
            ways = ("l0", "l0_reverse")
            tensors[f"feed{i}"] = torch.cat([parts[f"weight_ih_{w}"].T for w in ways], dim=1)
            tensors[f"recur{i}"] = torch.stack([parts[f"weight_hh_{w}"].T for w in ways])
            biases = [parts[f"bias_ih_{w}"] + parts[f"bias_hh_{w}"] for w in ways]
            tensors[f"feed{i}_bias"] = torch.cat(biases)
        return {name: t.detach().numpy().copy(order="C") for name, t in tensors.items()}

    def _cell_weights(self) -> Tensor:
        # Each cell starts out meaning what its prototype means, so neighbours learn together.
        return self.prototypes @ self.residual.weight.T[:SHAPE_FEATURES] + self.cells

    def _drop(self, x: Tensor) -> Tensor:
        """Dropout with one mask for all the strokes of a line, which is cheap to draw."""
        if not self.training:
            return x
        return x * ((torch.rand(x.shape[1:]) > _DROPOUT) / (1 - _DROPOUT)).to(x.dtype)


def _norm(x: Tensor) -> Tensor:
    with torch.autocast("cpu", enabled=False):
        return functional.layer_norm(x, x.shape[-1:])
