"""Fine-tunes the Latin network for Cyrillic or Greek."""

import gc
from collections import defaultdict
from functools import partial
from pathlib import Path
from random import Random

import torch

from pend.formats.files import read_ink
from pend.readers.network.model import NetworkModel
from pend.text.script import shipped_script
from pend.tools.training.alphabets import stores
from pend.tools.training.alphabets.examples import JoinedExamples
from pend.tools.training.corpus import load_corpus
from pend.tools.training.fit import Schedule, fit
from pend.tools.training.glyphs import Glyph, collect
from pend.tools.training.growth import grown
from pend.tools.training.progress import DevSet, dev_errors
from pend.tools.training.segment import segment_corpus
from pend.tools.training.signs import composed_sign
from pend.tools.training.word_frequencies import frequencies

_LANGUAGES = {"cyrillic": "ru", "greek": "el"}
_RATE = 1e-3


def train(
    name: str, data: Path, work: Path, rounds: int, seed: int, start: NetworkModel
) -> NetworkModel:
    work.mkdir(parents=True, exist_ok=True)
    torch.manual_seed(seed)
    source = examples_for(name, data, work, NetworkModel.shipped())
    report = partial(dev_errors, sets=_dev_sets(name, data), path=work / f"{name}-latest.npz")
    gc.freeze()
    network = grown(start, shipped_script(name), *start.network.size)
    return fit(
        network, source, Schedule(rounds, _RATE), f"{name} {seed}", work / f"{name}.pt", report
    )


def examples_for(name: str, data: Path, work: Path, latin: NetworkModel) -> JoinedExamples:
    script, pieces = shipped_script(name), load_corpus(data, work / "corpus.npz")
    lines = segment_corpus(pieces, latin, work / "segments.json")
    writers, greek, random = collect(pieces, lines).values(), stores.detexify_greek(data), Random(0)
    everyone: dict[str, list[Glyph]] = defaultdict(list)
    for writer in writers:
        for character, glyphs in writer.letters.items():
            everyone[character] += glyphs[:2]
    for sign in "«»€":
        made = (
            composed_sign(sign, lambda c: random.choice(everyone[c]), random) for _ in range(99)
        )
        everyone[sign] = [each for each in made if each]
    printers = [
        stores.borrowed(script, {**greek, **w.letters}) for w in writers if len(w.letters) > 50
    ]
    hands = [(hand, 0.35, 0.3) for hand in stores.font_hands(data, script)]
    words, real_words = frequencies(_LANGUAGES[name], script, 60_000), []
    if name == "cyrillic":
        hands += [(hand, 1.0, 0.85) for hand in stores.russian_hands(data)]
        hands += [(hand, 1.5 / len(printers), 0.4) for hand in printers]
        real_words = [word for writer in writers for word in stores.cursive_look_alikes(writer)]
        for ink in read_ink(data / "scripts/russian/train.jsonl.xz"):
            words.pop(ink.text or "", None)  # the only real words are for measuring
    else:
        hands += [(greek, 6.0, 0.1), *((hand, 0.25, 0.1) for hand in stores.omniglot_hands(data))]
        hands += [(hand, 2.0 / len(printers), 0.1) for hand in printers]
    return JoinedExamples(script, hands, dict(everyone), words, real_words)


def _dev_sets(name: str, data: Path) -> dict[str, DevSet]:
    if name == "greek":
        return {
            "letters": DevSet(list(read_ink(data / "scripts/detexify-greek/dev.jsonl.xz")), "el")
        }
    pieces = list(read_ink(data / "scripts/russian/dev.jsonl.xz"))
    words = [ink for ink in pieces if len(ink.text or "") > 1]
    return {
        "words": DevSet(words, "ru"),
        "letters": DevSet([i for i in pieces if i not in words], "ru"),
    }
