"""The training loop: rounds of fresh examples, with a checkpoint after each."""

import ctypes
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random

import torch
from torch import Tensor
from torch.nn import functional
from torch.utils.data import DataLoader, Dataset
from tqdm import tqdm

from pend.motor.movement import Movement
from pend.readers.kohonen.map import KohonenMap
from pend.tools.training.batches import BATCH_STROKES, Batch, batches
from pend.tools.training.network import TorchNetwork

ROUND_STROKES = 300_000
Example = tuple[Movement, str]
Source = Callable[[Random], Example | None]

_RATE = 4e-3
_WARM_ROUNDS = 1.0


class _Rounds(Dataset[list[tuple[object, ...]]]):
    """Each round depends only on the seed and its number, so a resumed run sees the same ink."""

    def __init__(self, source: Source, kohonen: KohonenMap, seed: str) -> None:
        self._source, self._kohonen, self._seed = source, kohonen, seed

    def __getitem__(self, number: int) -> list[tuple[object, ...]]:
        random = Random(f"{self._seed} {number}")
        examples = list(draw(self._source, ROUND_STROKES, random))
        # As arrays, since each tensor that leaves a worker holds a file descriptor.
        return [
            tuple(tensor.numpy() for tensor in batch)
            for batch in batches(examples, self._kohonen, random)
        ]


def draw(source: Source, strokes: int, random: Random) -> Iterator[Example]:
    while strokes > 0:
        if example := source(random):
            strokes -= len(example[0].features)
            yield example


def fit(network: TorchNetwork, source: Source, rounds: int, seed: str, checkpoint: Path) -> None:
    """Trains until `rounds` are done, going on from `checkpoint` if it is there."""
    _keep_memory()
    torch.set_flush_denormal(True)
    optimizers = _optimizers(network)
    done = 0
    if checkpoint.exists():
        saved = torch.load(checkpoint, weights_only=True)
        network.load_state_dict(saved["network"])
        for optimizer, state in zip(optimizers, saved["optimizers"], strict=True):
            optimizer.load_state_dict(state)
        done = saved["rounds"]
    if done >= rounds:
        return
    dataset = _Rounds(source, KohonenMap(network.prototypes.numpy()), seed)
    loader = DataLoader(
        dataset, batch_size=None, sampler=range(done, rounds), num_workers=1, collate_fn=list
    )
    network.train()
    bar = tqdm(desc=checkpoint.stem, total=rounds, initial=done, unit="round", disable=None)
    for number, arrays in enumerate(loader, done):
        torch.manual_seed(Random(f"{seed} {number}").getrandbits(63))
        loss = letters = 0.0
        for i, each in enumerate(arrays):
            batch = Batch(*map(torch.from_numpy, each))
            loss += _step(network, optimizers, batch, _rate(number + i / len(arrays), rounds))
            letters += len(batch.labels)
        state = {"network": network.state_dict(), "rounds": number + 1}
        state["optimizers"] = [optimizer.state_dict() for optimizer in optimizers]
        torch.save(state, checkpoint.with_suffix(".partial"))
        checkpoint.with_suffix(".partial").replace(checkpoint)
        bar.set_postfix(loss=f"{loss / letters:.3f}", refresh=False)
        bar.update()
        if bar.disable:
            progress = f"{checkpoint.stem}: round {number + 1} of {rounds}"
            print(f"{progress}, loss {loss / letters:.3f}", file=sys.stderr)
    bar.close()


def _rate(position: float, rounds: int) -> float:
    """Up briefly, level, then down to nothing over the last two thirds."""
    return _RATE * min((position + 0.02) / _WARM_ROUNDS, 1.0, 1.5 * (1 - position / rounds) + 0.005)


def _step(
    network: TorchNetwork, optimizers: list[torch.optim.Optimizer], batch: Batch, rate: float
) -> float:
    lattice = network(batch.cells, batch.weights, batch.residual, batch.lifted)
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
        is_inner = parameter.ndim == 2 and name.startswith(("mix", "lstms", "merges"))
        (inner if is_inner else outer).append(parameter)
    return [
        torch.optim.Muon(inner, weight_decay=0.03, ns_steps=4, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(outer, betas=(0.9, 0.98), weight_decay=0.01, fused=True),
    ]


def _keep_memory() -> None:
    """Stops glibc from unmapping large blocks after every step, which costs a third of the time."""
    trim_threshold, mmap_threshold = -1, -3
    mallopt = getattr(ctypes.CDLL(None), "mallopt", None)
    if mallopt:
        mallopt(trim_threshold, 2**31 - 1)
        mallopt(mmap_threshold, 2**30)
