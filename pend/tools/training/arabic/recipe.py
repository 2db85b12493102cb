"""The training for Arabic script. Each step leaves a file, and is skipped if that is there."""

import csv
import gc
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from random import Random

import numpy as np
import torch

from pend.core.ink import Ink, Trace, mirrored
from pend.formats.files import read_ink, write_ink
from pend.motor.track import Track
from pend.readers.network.model import NetworkModel
from pend.scan.arcs import Mask
from pend.scan.order import recover_traces
from pend.tools.training.arabic.calliar import load_calliar
from pend.tools.training.arabic.compose import Composer
from pend.tools.training.arabic.corpus import ARABIC, load_poh
from pend.tools.training.arabic.examples import ArabicExamples
from pend.tools.training.arabic.numbers import Numbers
from pend.tools.training.arabic.subwords import collect
from pend.tools.training.corpus import CorpusItem
from pend.tools.training.examples import FirstExamples
from pend.tools.training.fit import Schedule, fit
from pend.tools.training.fonts import traced
from pend.tools.training.growth import grown
from pend.tools.training.progress import DevSet, dev_errors
from pend.tools.training.recipe import organized_map
from pend.tools.training.segment import segment_corpus
from pend.tools.training.word_frequencies import frequencies

_WIDTH, _LAYERS = 160, 3
_RATE = 2e-3
_FIRST = Schedule(rounds=6, rate=3e-3)
_FONTS = ("ArefRuqaa-Regular", "PlaypenSansArabic-Thin")
_FONT_WORDS, _DEV_LINES = 3000, 400


def train(data: Path, work: Path, rounds: int, seed: int, start: NetworkModel) -> NetworkModel:
    """Goes on from `start`. If that reads another script, a first network is made from it."""
    work.mkdir(parents=True, exist_ok=True)
    torch.manual_seed(seed)
    pieces = load_poh(data, "train")
    if start.script.name != ARABIC.name:
        start = first_model(pieces, start, work, seed)
    source = examples_for(data, work, pieces, start)
    report = partial(dev_errors, sets=_dev_sets(data, work, start), path=work / "arabic-latest.npz")
    gc.freeze()
    network = grown(start, ARABIC, _WIDTH, _LAYERS)
    schedule = Schedule(rounds, _RATE)
    return fit(network, source, schedule, f"arabic {seed}", work / "arabic.pt", report)


def first_model(
    pieces: list[CorpusItem], other: NetworkModel, work: Path, seed: int
) -> NetworkModel:
    source = FirstExamples(pieces)
    prototypes = organized_map(source, seed, work / "arabic-map.npy")
    network = grown(other, ARABIC, _WIDTH, _LAYERS, prototypes)
    return fit(network, source, _FIRST, f"first {seed}", work / "arabic-first.pt")


def examples_for(
    data: Path, work: Path, pieces: list[CorpusItem], model: NetworkModel
) -> ArabicExamples:
    lines = segment_corpus(pieces, model, work / "arabic-segments.json")
    calliar, hamzas = load_calliar(data)
    words = _words(data)
    other = {"calliar": calliar, "font": list(_printed(data, words))}
    composer = Composer(collect(pieces, lines), hamzas)
    return ArabicExamples(pieces, lines, composer, Numbers(data, pieces), words, other)


def _words(data: Path) -> dict[str, float]:
    """Without the few words of the scans that measure the network."""
    with (data / "scripts/ahawp-words/labels.tsv").open(encoding="utf-8", newline="") as table:
        measured = {row["text"] for row in csv.DictReader(table, delimiter="\t")}
    words = frequencies("ar", ARABIC, 120_000)
    return {word: share for word, share in words.items() if word not in measured}


def _printed(data: Path, words: Mapping[str, float]) -> Iterator[CorpusItem]:
    """Fonts have the forms of Arabic hands, such as the ligatures, and the teeth of س."""

    def trace(mask: Mask) -> list[Trace]:
        return recover_traces(mask[:, ::-1], ARABIC.name)

    random = Random(0)
    for word in random.sample(list(words)[:40_000], _FONT_WORDS):
        font = data / "scripts/fonts" / f"{random.choice(_FONTS)}.ttf"
        if traces := traced(word, font, random.randint(56, 80), trace):
            yield CorpusItem("word", font.stem, word, Track.of(traces))


def _dev_sets(data: Path, work: Path, model: NetworkModel) -> dict[str, DevSet]:
    if not (composed := work / "arabic-composed-dev.jsonl").exists():
        write_ink(composed, _composed(data, work, model))

    def every(name: str, step: int) -> list[Ink]:
        return list(read_ink(data / "scripts" / name / "dev.jsonl.xz"))[::step]

    words = [ink for ink in every("poh-persian", 3) if ink.extra["kind"] == "word"]
    return {
        "words": DevSet(words, "fa"),
        "text": DevSet(every("poh-persian-text", 4), "fa", word=False),
        "composed": DevSet(list(read_ink(composed)), "ar", word=False),
    }


def _composed(data: Path, work: Path, model: NetworkModel) -> Iterator[Ink]:
    """Lines of Arabic from the ink of `dev` writers, to show whether letters or words are read."""
    pieces, random = load_poh(data, "dev"), Random(0)
    lines = segment_corpus(pieces, model, work / "arabic-dev-segments.json")
    composer = Composer(collect(pieces, lines), load_calliar(data)[1])
    words, left = list(_words(data))[200:20_000], _DEV_LINES
    while left:
        texts = random.sample(words, random.randint(1, 3))
        if traces := composer.line([ARABIC.spelling(text) for text in texts], random):
            left -= 1
            padded = [np.pad(t, ((0, 0), (0, 1)), constant_values=np.nan) for t in traces]
            untimed = [trace * (30, 30, np.nan, 1) for trace in padded]
            yield mirrored(Ink(untimed, " ".join(texts), "composed"))
