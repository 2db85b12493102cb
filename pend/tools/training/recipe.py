"""The whole training, step by step. Each step leaves a file, and is skipped if that is there."""

import gc
from pathlib import Path
from random import Random

import numpy as np
import torch

from pend.readers.kohonen.map import KohonenMap
from pend.readers.kohonen.organize import organize
from pend.readers.network.model import NetworkModel
from pend.readers.network.network import Network
from pend.tools.training.corpus import load_corpus
from pend.tools.training.examples import Examples, FirstExamples
from pend.tools.training.fit import draw, fit
from pend.tools.training.network import TorchNetwork
from pend.tools.training.phrases import Phrases
from pend.tools.training.script import LATIN
from pend.tools.training.segment import segment_corpus

_MAP_STROKES = 400_000
_FIRST_ROUNDS = 10


def train(data: Path, work: Path, rounds: int, seed: int) -> NetworkModel:
    work.mkdir(parents=True, exist_ok=True)
    pieces = load_corpus(data, work / "corpus.npz")
    first = FirstExamples(pieces)

    if not (work / "map.npy").exists():
        table = np.concatenate([m.features for m, _ in draw(first, _MAP_STROKES, Random(seed))])
        np.save(work / "map.partial.npy", organize(table, np.random.default_rng(seed)).prototypes)
        (work / "map.partial.npy").replace(work / "map.npy")
    torch.manual_seed(seed)
    network = TorchNetwork(np.load(work / "map.npy"))
    fit(network, first, _FIRST_ROUNDS, f"first {seed}", work / "first.pt")

    lines = segment_corpus(pieces, compiled(network), work / "segments.json")
    examples = Examples(pieces, lines, Phrases(data))
    gc.freeze()  # or every collection walks through the whole corpus
    fit(network, examples, rounds, f"main {seed}", work / "main.pt")
    return compiled(network)


def compiled(network: TorchNetwork) -> NetworkModel:
    return NetworkModel(LATIN, KohonenMap(network.prototypes.numpy()), Network(network.export()))
