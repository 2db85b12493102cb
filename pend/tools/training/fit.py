"""The training loop: rounds of fresh examples, with a checkpoint after each."""

import sys
from collections.abc import Callable, Iterator
from copy import deepcopy
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import torch
from torch import Tensor
from torch.nn import functional

from pend.motor.movement import Movement
from pend.readers.kohonen.map import KohonenMap
from pend.readers.network.model import NetworkModel
from pend.tools.training.batches import BATCH_STROKES, Batch, batches
from pend.tools.training.muon import Muon
from pend.tools.training.network import TorchNetwork
from pend.tools.training.process import prepare_process

ROUND_STROKES = 300_000
Example = tuple[Movement, str]
Source = Callable[[Random], Example | None]

_WARM_ROUNDS = 2.0
_AVERAGED_STEPS = 500
_REPORT_EVERY = 10  # rounds


class Schedule(NamedTuple):
    rounds: int
    rate: float

    def at(self, position: float) -> float:
        """Up briefly, level, then down to nothing over the last half."""
        rising, falling = (position + 0.02) / _WARM_ROUNDS, 2 * (1 - position / self.rounds) + 0.005
        return self.rate * min(rising, 1.0, falling)


def draw(source: Source, strokes: int, random: Random) -> Iterator[Example]:
    while strokes > 0:
        if example := source(random):
            strokes -= len(example[0].features)
            yield example


def fit(
    network: TorchNetwork,
    source: Source,
    schedule: Schedule,
    seed: str,
    checkpoint: Path,
    report: Callable[[NetworkModel], str] | None = None,
) -> NetworkModel:
    """Trains until the rounds are done, going on from `checkpoint` if it is there.

    The result is a running average of the weights, which is good even before the rate has
    fallen. Every few rounds it is given to `report`, whose line is logged.
    """
    prepare_process()
    optimizers, average, done = _optimizers(network), deepcopy(network), 0
    parts: dict[str, Any] = {"network": network, "average": average}
    parts |= {type(optimizer).__name__: optimizer for optimizer in optimizers}
    if checkpoint.exists():
        saved = torch.load(checkpoint, weights_only=True)
        for name, part in parts.items():
            part.load_state_dict(saved[name])
        done = saved["rounds"]
    kohonen = KohonenMap(network.prototypes.numpy())
    network.train()
    for number in range(done, schedule.rounds):
        # A round depends only on the seed and its number, so a resumed run sees the same ink.
        random = Random(f"{seed} {number}")
        torch.manual_seed(random.getrandbits(63))
        examples = list(draw(source, ROUND_STROKES, random))
        steps = list(batches(examples, network.script, kohonen, random))
        loss = 0.0
        for i, batch in enumerate(steps):
            loss += _step(network, optimizers, batch, schedule.at(number + i / len(steps)))
            taken = number * len(steps) + i
            _follow(average, network, max(1 / _AVERAGED_STEPS, 8 / (taken + 8)))
        state = {name: part.state_dict() for name, part in parts.items()} | {"rounds": number + 1}
        torch.save(state, checkpoint.with_suffix(".partial"))
        checkpoint.with_suffix(".partial").replace(checkpoint)
        loss /= sum(len(batch.labels) for batch in steps)
        line = f"{checkpoint.stem}: round {number + 1} of {schedule.rounds}, loss {loss:.3f}"
        if report and (number + 1) % _REPORT_EVERY == 0:
            line += f"; {report(average.compiled())}"
        print(line, file=sys.stderr, flush=True)
    return average.compiled()


@torch.no_grad()
def _follow(average: TorchNetwork, network: TorchNetwork, share: float) -> None:
    for mean, now in zip(average.parameters(), network.parameters(), strict=True):
        mean.lerp_(now, share)


def _step(
    network: TorchNetwork, optimizers: list[torch.optim.Optimizer], batch: Batch, rate: float
) -> float:
    lattice = network(batch.cells, batch.weights, batch.residual, batch.lifted, batch.lengths)
    losses = functional.ctc_loss(
        lattice, batch.labels, batch.lengths, batch.label_lengths, reduction="none",
        zero_infinity=True,
    )  # fmt: skip
    # Ink with too few strokes for its label can only be aligned through forbidden frames.
    loss: Tensor = losses[losses < 1e3].sum()
    network.zero_grad()
    (loss / (BATCH_STROKES / 4)).backward()  # type: ignore[no-untyped-call]
    # One NaN would spoil every weight, and then the checkpoint.
    torch.nn.utils.clip_grad_norm_(network.parameters(), 2.0, error_if_nonfinite=True, foreach=True)
    for optimizer in optimizers:
        for group in optimizer.param_groups:
            group["lr"] = rate
        optimizer.step()
    return loss.item()


def _optimizers(network: TorchNetwork) -> list[torch.optim.Optimizer]:
    """Muon for the inner matrices, where it needs far fewer steps, and AdamW for the rest."""
    inner: list[Tensor] = []
    outer: list[Tensor] = []
    for name, parameter in network.named_parameters():
        is_inner = parameter.ndim == 2 and name.startswith(("residual", "mix", "lstms", "merges"))
        (inner if is_inner else outer).append(parameter)
    return [
        Muon(inner),
        torch.optim.AdamW(outer, betas=(0.9, 0.98), weight_decay=0.01, fused=True),
    ]
