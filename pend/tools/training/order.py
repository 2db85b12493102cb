"""Fits the order model for pictures: `python -m pend.tools.training.order DATA`."""

import argparse
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch
from numpy.typing import NDArray
from torch.nn.functional import binary_cross_entropy_with_logits, softplus
from tqdm import tqdm

from pend.core.ink import Ink
from pend.scan import order_model
from pend.scan.arcs import Indices, find_arcs
from pend.scan.drawing import draw
from pend.scan.truth import true_trails
from pend.tools.training.arabic.corpus import load_poh
from pend.tools.training.corpus import CorpusItem, load_corpus

_WIDTH = 64
_LINK_WIDTH = 32
_BATCH = 32
_MOST_PASSES = 400
_EPOCHS = 12
_QUOTA = {"word": (26_000, 150), "letter": (8_000, 40)}  # in all, and of one writer
_ARABIC_QUOTA, _ARABIC_EPOCHS = {"word": (7_000, 60)}, 6


class OrderExample(NamedTuple):
    """One drawn piece, with what its writer really did."""

    options: order_model.Choices
    passes: NDArray[np.float32]
    links: NDArray[np.float32]
    pairs: Indices
    """The first passes of two traces, the earlier trace first."""
    lead: NDArray[np.float32]
    """For each pair, how far to the right the later trace starts."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--work", type=Path, default=Path("build/train"))
    parser.add_argument("--arabic", action="store_true", help="go on from Latin's, for the pack")
    args = parser.parse_args()
    args.work.mkdir(parents=True, exist_ok=True)
    torch.set_num_threads(1)  # the matrices are too small to share out
    rng = np.random.default_rng(0)
    if args.arabic:
        corpus, output = load_poh(args.data, "train"), args.work / "arabic-order.npz"
        quota, epochs, start = _ARABIC_QUOTA, _ARABIC_EPOCHS, order_model.weights_for("latin")
    else:
        corpus = load_corpus(args.data, args.work / "corpus.npz")
        output, quota, epochs, start = args.work / order_model.WEIGHTS.name, _QUOTA, _EPOCHS, None
    pieces = list(_sample(corpus, quota, rng))
    made = (_lesson(ink, rng) for ink in tqdm(pieces, "drawing", disable=None))
    taught = [lesson for lesson in made if lesson]
    _fit(taught, start or _fresh(taught[0].options, rng), epochs, output, rng)
    print(output)


def _sample(
    corpus: Sequence[CorpusItem], quota: Mapping[str, tuple[int, int]], rng: np.random.Generator
) -> Iterator[Ink]:
    """Words and letters, evenly over the writers."""
    of_kind, of_writer = Counter[str](), Counter[tuple[str, str]]()
    for index in rng.permutation(len(corpus)):
        piece = corpus[index]
        in_all, each = quota.get(piece.kind, (0, 0))
        if of_kind[piece.kind] < in_all and of_writer[piece.kind, piece.writer] < each:
            of_kind[piece.kind] += 1
            of_writer[piece.kind, piece.writer] += 1
            yield Ink([np.pad(trace, ((0, 0), (0, 1))) for trace in piece.track.traces()])


def _lesson(ink: Ink, rng: np.random.Generator) -> OrderExample | None:
    drawing = draw(ink, rng)
    if not drawing.mask.any():
        return None
    arcs = find_arcs(drawing.mask)
    if len(arcs.first) > _MOST_PASSES:
        return None
    options = order_model.choices(arcs)
    trails = true_trails(arcs, options, drawing.paths)
    passes = np.zeros((len(arcs.first), 3), np.float32)
    following = np.full(len(arcs.first), -1)
    for trail in trails:
        passes[trail, order_model.WALKED] = passes[trail[0], order_model.START] = 1
        passes[trail[-1], order_model.LIFT] = 1
        following[trail[:-1]] = trail[1:]
    firsts = np.array([trail[0] for trail in trails], np.intp)
    pairs = firsts[np.column_stack(np.triu_indices(len(firsts), 1))]
    lead = np.diff(arcs.points[arcs.first[pairs], 0], axis=1)[:, 0] / arcs.size
    # A dot or bar that was added after the whole word says nothing about order within a letter.
    close = (lead > -3) & (lead < 5)
    links = (following[options.before] == options.after).astype(np.float32)
    return OrderExample(options, passes, links, pairs[close], lead[close].astype(np.float32))


def _fit(
    taught: Sequence[OrderExample],
    start: Mapping[str, NDArray[Any]],
    epochs: int,
    output: Path,
    rng: np.random.Generator,
) -> None:
    weights = {name: torch.tensor(array).float().requires_grad_() for name, array in start.items()}
    steps = epochs * (len(taught) // _BATCH)
    optimizer = torch.optim.AdamW(weights.values(), weight_decay=0.02, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, 4e-3, steps, pct_start=0.1)
    order = np.concatenate([rng.permutation(len(taught)) for _ in range(epochs)])
    for batch in tqdm(order[: steps * _BATCH].reshape(steps, -1), "order", disable=None):
        optimizer.zero_grad()
        _loss(weights, [taught[index] for index in batch]).backward()
        torch.nn.utils.clip_grad_norm_(weights.values(), 1.0)
        optimizer.step()
        schedule.step()
    arrays: dict[str, Any] = {name: w.detach().half().numpy() for name, w in weights.items()}
    np.savez_compressed(output, version=order_model.VERSION, **arrays)


def _fresh(options: order_model.Choices, rng: np.random.Generator) -> dict[str, NDArray[Any]]:
    shapes = {
        "pass1": (options.passes.shape[1], 2 * _WIDTH),
        "pass2": (2 * _WIDTH, _WIDTH),
        "link": (options.links.shape[1], _LINK_WIDTH),
        "passes": (_WIDTH, 4),
        "links": (_LINK_WIDTH, 1),
    }
    for n in range(order_model.ROUNDS + 1):
        shapes[f"before{n}"] = shapes[f"after{n}"] = (_WIDTH, _LINK_WIDTH)
    for n in range(order_model.ROUNDS):
        shapes[f"out{n}"] = shapes[f"in{n}"] = (_LINK_WIDTH, _WIDTH)
        shapes[f"both{n}"] = (2 * _WIDTH, 2 * _WIDTH)
        shapes[f"mix{n}"] = (_WIDTH, _WIDTH)
    arrays = {}
    for name, shape in shapes.items():
        arrays[name] = rng.uniform(-1, 1, shape) / np.sqrt(shape[0])
        arrays[f"{name}.bias"] = np.zeros(shape[1])
    return arrays


class _Picker(NamedTuple):
    """A matrix with a single 1 in each row, which torch's own sparse ones are too slow for."""

    picked: torch.Tensor
    columns: int
    transposed: bool = False

    @property
    def T(self) -> "_Picker":
        return self._replace(transposed=not self.transposed)

    def __matmul__(self, x: torch.Tensor) -> torch.Tensor:
        if self.transposed:
            places = self.picked[:, None].expand_as(x)
            return x.new_zeros(self.columns, x.shape[1]).scatter_add(0, places, x)
        return x.gather(0, self.picked[:, None].expand(-1, x.shape[1]))


def _loss(weights: dict[str, torch.Tensor], batch: list[OrderExample]) -> Any:
    *offsets, count = np.cumsum([0, *(len(lesson.passes) for lesson in batch)]).tolist()

    def joined(arrays: Sequence[NDArray[Any]]) -> torch.Tensor:
        if arrays[0].dtype == np.intp:
            arrays = [array + offset for array, offset in zip(arrays, offsets, strict=True)]
        return torch.from_numpy(np.concatenate(arrays))

    options, *truth = zip(*batch, strict=True)
    features, link_features, before, after = map(joined, zip(*options, strict=True))
    true_passes, true_links, pairs, lead = map(joined, truth)
    passes, links = order_model.forward(
        weights, features, link_features, _Picker(before, count), _Picker(after, count)
    )
    delay = passes[pairs, order_model.DELAY]
    return (
        binary_cross_entropy_with_logits(passes[:, :3], true_passes, reduction="sum")
        + binary_cross_entropy_with_logits(links, true_links, reduction="sum")
        + softplus(-2 * (lead + delay[:, 1] - delay[:, 0])).sum()
    ) / count


if __name__ == "__main__":
    main()
