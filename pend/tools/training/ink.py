"""Fits the ink model for pictures: `python -m pend.tools.training.ink DATA`."""

import argparse
import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
from PIL import Image, ImageDraw, ImageFilter
from torch.nn.functional import binary_cross_entropy_with_logits, pixel_shuffle
from tqdm import tqdm

from pend.core.arrays import Arrays, Floats, Singles, save_arrays
from pend.scan import ink_model
from pend.scan.drawing import evenly, spread_of
from pend.scan.morphology import Grey, blurred
from pend.tools.training.corpus import load_corpus

_SHAPE = 64, 128  # of a sample, in the network's pixels
_FINE = 4  # it is drawn so many times as large
_TRUE_PEN = 6
_WIDTH = 16
_WORDS, _SAMPLES, _STEPS, _BATCH = 8000, 5000, 4000, 4

_Word = list[Floats]
"""Its paths around their centre, with a spread of 1."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--work", type=Path, default=Path("build/train"))
    args = parser.parse_args()
    args.work.mkdir(parents=True, exist_ok=True)
    torch.set_num_threads(1)
    rng = np.random.default_rng(0)
    corpus = [
        piece for piece in load_corpus(args.data, args.work / "corpus.npz") if piece.kind == "word"
    ]
    chosen = (corpus[n].track.traces() for n in rng.permutation(len(corpus))[:_WORDS])
    words = [word for traces in chosen if (word := _normalised(traces))]
    del corpus
    samples = [sample(words, rng) for _ in tqdm(range(_SAMPLES), "drawing", disable=None)]
    fit(samples, args.work / ink_model.WEIGHTS.name, _STEPS, rng)
    print(args.work / ink_model.WEIGHTS.name)


def _normalised(traces: Sequence[Floats]) -> _Word:
    every = np.concatenate(traces)[:, :2]
    extent = float(np.ptp(every, axis=0).max())
    spread = spread_of(np.concatenate([evenly(t[:, :2], extent / 200 or 1) for t in traces]))
    if not spread > extent / 100:
        return []
    return [evenly((trace[:, :2] - every.mean(axis=0)) / spread, 0.12) for trace in traces]


def sample(words: Sequence[_Word], rng: np.random.Generator) -> tuple[Grey, float, Grey]:
    """The darkness of a patch as a camera gives it, that of its ink, and the true lines."""
    height, width = (side * _FINE for side in _SHAPE)
    size = ink_model.SIZE * _FINE * rng.uniform(0.75, 1.5)
    pen = max(size * np.exp(rng.uniform(np.log(0.1), np.log(0.5))), 2)
    ink, truth = Image.new("L", (width, height)), Image.new("L", (width, height))
    pitch = size * rng.uniform(4, 7)
    bases = np.arange(rng.uniform(0, pitch / 2), height + size, pitch)
    for base in bases:
        x = -rng.uniform(0, 6) * size
        while x < width:
            shape = [[rng.uniform(0.7, 1.3), rng.normal(0, 0.04)], [rng.normal(0, 0.2), 1]]
            paths = [path @ shape * size for path in words[int(rng.integers(len(words)))]]
            left, right = np.percentile(np.concatenate(paths)[:, 0], [0, 100])
            for path in paths:
                _stroke(ink, truth, path + np.array([x - left, base - size]), pen, rng)
            x += right - left + size * rng.uniform(1, 3)
    dark = np.asarray(ink) / np.float32(255) * rng.uniform(0.4, 0.95)
    dark *= 1 - rng.uniform(0, 0.25) * np.abs(_mottle(dark.shape, 3, rng))
    usual = float(dark.max())
    behind = np.asarray(ink.filter(ImageFilter.BoxBlur(4)))[::-1, ::-1] / np.float32(255)
    paper = (1 - _rules(bases, size, rng) * usual) * (
        1 - behind * usual * 0.2 * (rng.random() < 0.15)
    )
    levels = _captured((1 - dark) * paper, size, rng)
    under = levels[np.asarray(truth.reduce(_FINE)) > 127]
    level = np.percentile(under, 70) * rng.uniform(0.8, 1.25) if under.size else 0
    return levels, max(float(level), 15.0), np.asarray(truth.reduce(_FINE // 2))


def _stroke(
    ink: Image.Image, truth: Image.Image, path: Floats, pen: float, rng: np.random.Generator
) -> None:
    """A pen presses and lifts, and leaves the paper with a flick."""
    if path[:, 0].min() > ink.width or path[:, 0].max() < 0:
        return
    knots = np.arange(0, len(path) + 12, 12)
    force = np.interp(
        np.arange(len(path)), knots, 0.85 + rng.uniform(0, 0.22) * rng.normal(size=len(knots))
    )
    force[-4:] *= rng.uniform(0.55, 1) if len(path) > 8 else 1
    points = [(x, y) for x, y in path.tolist()]
    drawn, true = ImageDraw.Draw(ink), ImageDraw.Draw(truth)
    for (x, y), (u, v), each in zip(
        points, [*points[1:], points[-1]], force.clip(0.35, 1).tolist(), strict=True
    ):
        radius = pen * (0.25 + 0.3 * each)
        drawn.line([x, y, u, v], int(255 * each), round(2 * radius))
        drawn.ellipse(
            [x - radius + 0.5, y - radius + 0.5, x + radius - 0.5, y + radius - 0.5],
            int(255 * each),
        )
        true.ellipse([x - 2.5, y - 2.5, x + 2.5, y + 2.5], 255)
    true.line(points * (1 + (len(points) == 1)), 255, _TRUE_PEN)


def _rules(bases: Floats, size: float, rng: np.random.Generator) -> Singles:
    """Blank, ruled or squared; as a share of the ink's darkness."""
    height, width = (side * _FINE for side in _SHAPE)
    lines, kind = Image.new("L", (width, height)), rng.random()
    draw, pen = ImageDraw.Draw(lines), max(round(size * rng.uniform(0.07, 0.25)), 2)
    slope, square = rng.normal(0, 0.015), size * rng.uniform(2.5, 5)
    if kind < 0.35:
        for y in bases + size * rng.normal(0.2, 0.8):
            draw.line([0, y - slope * width / 2, width, y + slope * width / 2], 255, pen)
    elif kind < 0.5:
        for y in np.arange(rng.uniform(0, square), height, square):
            draw.line([0, y - slope * width / 2, width, y + slope * width / 2], 255, pen)
    if 0.3 < kind < 0.5:
        lean = rng.normal(0, 0.02) * height
        for x in np.arange(
            rng.uniform(0, 300 if kind < 0.35 else square), width, 600 if kind < 0.35 else square
        ):
            draw.line([x, 0, x + lean, height], 255, pen)
    return np.asarray(np.asarray(lines) * np.float32(rng.uniform(0.15, 1.0) / 255))


def _mottle(shape: tuple[int, ...], grain: int, rng: np.random.Generator) -> Singles:
    coarse = rng.standard_normal((shape[0] // grain + 1, shape[1] // grain + 1), np.float32)
    return np.asarray(Image.fromarray(coarse).resize([*shape[::-1]], Image.Resampling.BILINEAR))


def _captured(shades: Singles, size: float, rng: np.random.Generator) -> Grey:
    """Through a lens, a sensor and JPEG, and then as `darkness_of` leaves it."""
    scale = np.exp(rng.uniform(np.log(2.8), np.log(10))) / size
    picture = Image.fromarray((shades.clip(0, 1) * 200).astype(np.uint8))
    picture = picture.resize([round(side * scale) for side in picture.size], Image.Resampling.BOX)
    picture = picture.filter(ImageFilter.GaussianBlur(rng.uniform(0, 1.1)))
    noise = rng.uniform(0, 5) * (rng.random() < 0.7)
    seen = np.asarray(picture) + noise * rng.standard_normal(picture.size[::-1])
    picture = Image.fromarray(seen.clip(0, 255).astype(np.uint8))
    if rng.random() < 0.25:
        picture = picture.filter(ImageFilter.UnsharpMask(1.5, int(rng.uniform(30, 120)), 0))
    picture.save(file := io.BytesIO(), "JPEG", quality=int(rng.uniform(55, 98)))
    grey = blurred(np.asarray(Image.open(file)), 0.5 * (noise > 1.5))
    levels = ((200 - rng.uniform(0, 1) * noise - grey) * 255 / 200).clip(0, 255).astype(np.uint8)
    return np.asarray(Image.fromarray(levels).resize(_SHAPE[::-1], Image.Resampling.BICUBIC))


def fit(
    samples: Sequence[tuple[Grey, float, Grey]], output: Path, steps: int, rng: np.random.Generator
) -> None:
    torch.manual_seed(0)
    widths = [3, *[_WIDTH] * (len(ink_model.LAYERS) - 1), 4]
    layers = torch.nn.ModuleList(
        torch.nn.Conv2d(widths[n], widths[n + 1], side, padding=side // 2 * step, dilation=step)
        for n, (side, step) in enumerate(ink_model.LAYERS)
    ).to(memory_format=torch.channels_last)  # type: ignore[call-overload]
    optimizer = torch.optim.AdamW(layers.parameters(), weight_decay=0.01)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, 1e-2, steps, pct_start=0.1)
    for _ in tqdm(range(steps), "ink", disable=None):
        batch = [samples[n] for n in rng.integers(len(samples), size=_BATCH)]
        planes, nears = zip(
            *(ink_model.planes_of(levels, ink) for levels, ink, _ in batch), strict=True
        )
        near = torch.from_numpy(np.stack(nears))[:, None].float()
        values = torch.from_numpy(np.stack(planes)).permute(0, 3, 1, 2) * near
        for n, layer in enumerate(layers[:-1]):
            values = layer(values).relu() * near + (values if n else 0)
        truth = torch.from_numpy(np.stack([lines for _, _, lines in batch]))[:, None] / 255
        counted = pixel_shuffle(near.expand(-1, 4, -1, -1), 2)
        loss = binary_cross_entropy_with_logits(
            pixel_shuffle(layers[-1](values), 2), truth, counted
        )
        optimizer.zero_grad()
        loss.backward()  # type: ignore[no-untyped-call]
        torch.nn.utils.clip_grad_norm_(layers.parameters(), 0.5)
        optimizer.step()
        schedule.step()
    arrays: Arrays = {}
    for n, layer in enumerate(layers):
        kernel = layer.weight.detach().permute(2, 3, 1, 0).flatten(0, 2)
        arrays |= {f"{n}": kernel.half().numpy(), f"{n}.bias": layer.bias.detach().half().numpy()}
    save_arrays(output, ink_model.VERSION, arrays)


if __name__ == "__main__":
    main()
