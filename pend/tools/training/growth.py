"""A network to train that starts out computing what a trained one does, but may be larger."""

import numpy as np
import torch
from torch import Tensor

from pend.core.arrays import Singles
from pend.motor.features import SHAPE_FEATURES
from pend.readers.network.model import NetworkModel
from pend.text.script import Script
from pend.tools.training.network import TorchNetwork

_NEW_LABEL_BIAS = -4.0


@torch.no_grad()
def grown(
    model: NetworkModel, script: Script, width: int, layers: int, prototypes: Singles | None = None
) -> TorchNetwork:
    """Labels that both scripts have keep their weights. With `prototypes`, the map is a new one.

    New units of the main path copy old ones, which leaves its mean and spread about as they were.
    Nothing listens to a new unit at first.
    """
    old = {name: torch.from_numpy(np.array(w)) for name, w in model.network.weights.items()}
    was = old["mix"].shape[1]
    cells = model.kohonen.prototypes if prototypes is None else prototypes
    network, copied = TorchNetwork(script, cells, width, layers), torch.arange(width) % was

    def placed(count: int) -> Tensor:
        """Where the old units are among `count` blocks of units."""
        return (width * torch.arange(count)[:, None] + torch.arange(was)).ravel()

    def take(layer: torch.nn.Module, name: str, inputs: Tensor) -> None:
        parts = dict(layer.named_parameters())
        parts["weight"].zero_()[:, inputs] = old[name].T[copied]
        parts["bias"].copy_(old[f"{name}_bias"][copied])

    take(network.residual, "residual", torch.arange(len(old["residual"])))
    take(network.mix, "mix", placed(3))
    if prototypes is None:
        own = old["cells"] - network.prototypes @ old["residual"][:SHAPE_FEATURES]
        network.cells.copy_(own[:, copied])
    for i, (lstm, merge) in enumerate(zip(network.lstms, network.merges, strict=True)):
        if f"recur{i}" not in old:
            for parameter in merge.parameters():
                parameter.zero_()
            continue
        take(merge, f"merge{i}", placed(2))
        parts, gates = dict(lstm.named_parameters()), placed(4)
        for side, way in enumerate(("l0", "l0_reverse")):
            feed, bias = old[f"feed{i}"].chunk(2, 1)[side], old[f"feed{i}_bias"].chunk(2)[side]
            for kind, matrix in (("ih", feed), ("hh", old[f"recur{i}"][side])):
                parts[f"weight_{kind}_{way}"][gates] = torch.nn.functional.pad(
                    matrix.T, (0, width - was)
                )
            parts[f"bias_ih_{way}"][gates], parts[f"bias_hh_{way}"][gates] = bias, 0.0
    for column, label in enumerate(script.labels):
        if (known := model.script.labels.find(label)) >= 0:
            network.out.weight[column] = torch.nn.functional.pad(
                old["out"][:, known], (0, width - was)
            )
            network.out.bias[column] = old["out_bias"][known]
        else:
            network.out.bias[column] = _NEW_LABEL_BIAS
    return network
