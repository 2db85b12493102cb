"""The training for Latin. Each step leaves a file, and is skipped if that is there."""

import gc
import string
from functools import partial
from pathlib import Path
from random import Random

import numpy as np
import torch

from pend.core.arrays import Singles
from pend.core.ink import Ink
from pend.formats.files import read_ink
from pend.motor.features import SHAPE_FEATURES
from pend.readers.kohonen.organize import organize
from pend.readers.network.model import NetworkModel
from pend.tools.training.corpus import CorpusItem, load_corpus
from pend.tools.training.examples import Examples, FirstExamples
from pend.tools.training.fit import Schedule, Source, draw, fit
from pend.tools.training.growth import grown
from pend.tools.training.network import TorchNetwork
from pend.tools.training.phrases import Phrases
from pend.tools.training.progress import DevSet, dev_errors
from pend.tools.training.script import LATIN
from pend.tools.training.segment import segment_corpus
from pend.tools.training.signs import load_signs

WIDTH, LAYERS = 160, 3
_RATE = 8e-4
_MAP_STROKES = 400_000
_FIRST = Schedule(rounds=20, rate=4e-3)


def train(
    data: Path, work: Path, rounds: int, seed: int, start: NetworkModel | None
) -> NetworkModel:
    """Goes on from the model `start`, which also aligns the corpus; without one, from nothing."""
    work.mkdir(parents=True, exist_ok=True)
    torch.manual_seed(seed)
    pieces = load_corpus(data, work / "corpus.npz")
    start = start or _first_model(pieces, work, seed)
    lines = segment_corpus(pieces, start, work / "segments.json")
    signs = list(load_signs(data))
    examples = Examples([*pieces, *signs], [*lines, *[[]] * len(signs)], Phrases(data))
    report = partial(dev_errors, sets=_dev_sets(data), path=work / "latest.npz")
    gc.freeze()  # or every collection walks through the whole corpus
    network = grown(start, LATIN, WIDTH, LAYERS)
    return fit(network, examples, Schedule(rounds, _RATE), f"main {seed}", work / "main.pt", report)


def organized_map(source: Source, seed: int, cache: Path) -> Singles:
    if not cache.exists():
        strokes = [movement.features for movement, _ in draw(source, _MAP_STROKES, Random(seed))]
        table = np.ascontiguousarray(np.concatenate(strokes)[:, :SHAPE_FEATURES])
        partial = cache.with_suffix(".partial.npy")
        np.save(partial, organize(table, np.random.default_rng(seed)).prototypes)
        partial.replace(cache)
    prototypes: Singles = np.load(cache)
    return prototypes


def _first_model(pieces: list[CorpusItem], work: Path, seed: int) -> NetworkModel:
    source = FirstExamples(pieces)
    network = TorchNetwork(LATIN, organized_map(source, seed, work / "map.npy"), WIDTH, LAYERS)
    return fit(network, source, _FIRST, f"first {seed}", work / "first.pt")


def _dev_sets(data: Path) -> dict[str, DevSet]:
    def every(name: str, step: int) -> list[Ink]:
        return list(read_ink(data / f"{name}.jsonl.xz"))[::step]

    return {
        "words": DevSet(every("benchmark/dev-words", 3), "en"),
        "text": DevSet(every("benchmark/dev-text", 2), "en", word=False),
        "letters": DevSet(every("benchmark/dev-letters", 3), "en", alphabet=string.ascii_lowercase),
        "signs": DevSet(every("signs/detexify-signs/dev", 1), "en"),
    }
