"""Trains the sentence model, by noise-contrastive estimation against the other words of a batch."""

import math
import sys
from collections import Counter
from collections.abc import Sequence
from random import Random
from string import capwords

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from pend.core.arrays import Arrays, text_array
from pend.text.sentence_model import PARTS, SentenceModel, names_of, row_finder
from pend.tools.training.process import prepare_process

HELD_OUT = 100
"""Every so-manyth line is kept for measuring."""

_WIDTH, _CELLS = 64, 160
_STEPS, _ROWS, _NOISE = 16, 192, 384
_RATE = 6e-3
_DROPOUT = 0.15
_MOST_WORDS, _LEAST_COUNT = 20_000, 5


class _Network(nn.Module):
    def __init__(self, names: int) -> None:
        super().__init__()
        self.embeddings = nn.Parameter(0.1 * torch.randn(names, _WIDTH))
        self.bias = nn.Parameter(torch.zeros(names))
        self.start = nn.Parameter(torch.zeros(_CELLS))
        self.cell = nn.GRU(_WIDTH, _CELLS)
        self.out = nn.Linear(_CELLS, _WIDTH + 1, bias=False)

    def forward(self, rows: Tensor, noise: Tensor) -> tuple[Tensor, Tensor]:
        """The scores of each word where it stands, and of each `noise` word there."""
        words = self._embedded(rows)
        start = self.start.expand(1, rows.shape[1], _CELLS)
        states = self.cell(functional.dropout(words[:-1, :, :-2], _DROPOUT, self.training), start)[
            0
        ]
        expected = self.out(functional.dropout(torch.cat([start, states]), _DROPOUT, self.training))
        expected = functional.pad(expected, (0, 1), value=1.0)
        return (expected * words).sum(-1), expected @ self._embedded(noise).T

    def _embedded(self, rows: Tensor) -> Tensor:
        """Each word's embedding, then 1, then its bias."""
        table = torch.cat([self.embeddings, torch.zeros(len(self.bias), 1), self.bias[:, None]], 1)
        words = functional.embedding_bag(rows.reshape(-1, PARTS), table, mode="sum")
        words = words + (torch.arange(_WIDTH + 2) == _WIDTH)
        return words.reshape(*rows.shape[:-1], -1)

    def export(self, vocabulary: Sequence[str]) -> Arrays:
        table, cell = self.embeddings.detach().numpy(), dict(self.cell.named_parameters())
        scales = np.abs(table).max(axis=1) / 31  # six bits lose nothing, and pack well
        tensors = {
            "bias": self.bias,
            "start": self.start,
            "feed": cell["weight_ih_l0"].T,
            "recur": cell["weight_hh_l0"].T,
            "gate_bias": torch.stack([cell["bias_ih_l0"], cell["bias_hh_l0"]]),
            "out": functional.pad(self.out.weight.T, (0, 15)),
        }
        arrays: Arrays = {
            name: np.ascontiguousarray(tensor.detach().numpy(), np.float16)
            for name, tensor in tensors.items()
        }
        return arrays | {
            "vocabulary": text_array("\n".join(vocabulary)),
            "embeddings": np.rint(table / scales[:, None]).astype(np.int8),
            "scales": scales.astype(np.float16),
        }


def train_sentences(lines: Sequence[str], epochs: int, random: Random) -> SentenceModel:
    prepare_process()
    torch.manual_seed(random.getrandbits(63))
    held_out, lines = lines[::HELD_OUT], [line for i, line in enumerate(lines) if i % HELD_OUT]
    vocabulary = _vocabulary(lines)
    find, known = row_finder(vocabulary), dict[str, tuple[int, ...]]()

    def stream(text: Sequence[str]) -> Tensor:
        words = _as_written(text, random)
        known.update((word, find(word)) for word in set(words).difference(known))
        rows = torch.tensor([known[word] for word in words[: len(words) // _STEPS * _STEPS]])
        return rows.reshape(-1, _STEPS, PARTS)

    network, check = _Network(len(vocabulary)), stream(held_out)[:2000]
    optimizer = torch.optim.AdamW(
        network.parameters(), betas=(0.9, 0.99), weight_decay=0.08, fused=True
    )
    for epoch in range(epochs):
        runs = stream(lines)
        every, batches = runs.reshape(-1, PARTS), torch.split(torch.randperm(len(runs)), _ROWS)
        for i, batch in enumerate(batches):
            done = (epoch + i / len(batches)) / epochs
            optimizer.param_groups[0]["lr"] = _RATE * min(50 * done + 0.02, 1.0, 1.5 * (1 - done))
            real, drawn = network(
                runs[batch].transpose(0, 1), every[torch.randint(len(every), (_NOISE,))]
            )
            odds = math.log(_NOISE)
            loss = functional.softplus(odds - real) + functional.softplus(drawn - odds).sum(-1)
            optimizer.zero_grad()
            loss.mean().backward()  # type: ignore[no-untyped-call]
            optimizer.step()
        with torch.no_grad():
            noise = every[torch.randint(len(every), (2000,))]
            real, drawn = network.eval()(check[:500].transpose(0, 1), noise)
            total = torch.cat([real[..., None], drawn], -1).logsumexp(-1) - math.log(len(noise) + 1)
        network.train()
        gain = float((real - total).mean())
        print(
            f"sentences: epoch {epoch + 1}, {gain:.2f} nats a word on held-out text",
            file=sys.stderr,
        )
    return SentenceModel(network.export(vocabulary))


def _vocabulary(lines: Sequence[str]) -> list[str]:
    tokens = Counter(word for line in lines for word in line.split())
    names: Counter[str] = Counter()
    for word, count in tokens.items():
        for best, *_ in names_of(word):
            names[best] += count
    kept = {name for name, count in names.most_common(_MOST_WORDS) if count >= _LEAST_COUNT}
    endings: Counter[str] = Counter()
    for word, count in tokens.items():
        best, *others = names_of(word)[0]
        if best not in kept:
            endings.update(dict.fromkeys(others, count))
    kept |= {name for name, count in endings.items() if count >= 10 * _LEAST_COUNT}
    return sorted(kept | {"e", "c", "b", "a", "c AA", "c Aa"})


def _as_written(lines: Sequence[str], random: Random) -> list[str]:
    """People also write lists, titles, capitals, and notes without any punctuation."""
    words: list[str] = []
    for line in random.sample(lines, len(lines)):
        dice, own = random.random(), line.split()
        if dice < 0.03:
            own = line.upper().split()
        elif dice < 0.09:
            own = line.lower().rstrip(".").split()
        elif dice < 0.15:
            own = line.rstrip(".").split()
        elif dice < 0.22 and words:
            drawn = (random.choice(words).strip('"(),.;:!?') for _ in range(2 * len(own)))
            listed = " ".join(word for word in drawn if len(word) > 3)
            own = random.choices([listed.lower(), capwords(listed), listed], (2, 2, 1))[0].split()
        words += own
    return words
