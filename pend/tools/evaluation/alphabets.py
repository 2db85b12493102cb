"""The figures of docs/alphabets.md: `python -m pend.tools.evaluation.alphabets DATA MEASURE...`.

It needs the extra `train`, for wordfreq's Russian words.
"""

import argparse
import re
import tarfile
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import product
from pathlib import Path
from random import Random
from statistics import mean

import numpy as np

from pend.core.ink import Ink
from pend.engine.alphabets import READER, compose, open_reader
from pend.formats.files import read_ink
from pend.profile.store import Profile
from pend.readers.protocol import Reader, ReaderOptions
from pend.tools.evaluation.readers import Outcome, Run, by_writer, pooled, read, summary, taught

CANDIDATES = "shape-vectors", "kohonen", "attention"
_SHORT_LIST, _LONG_LIST = 200, 50_000
_SECOND = 0.5  # the weight of a second opinion
_OMNIGLOT = {"dev": ("Early_Aramaic", "Tagalog"), "test": ("Balinese", "Japanese_(katakana)")}
_READ_DRAWERS = range(16, 21)
_FIRST_NAME = 0x4E00  # the characters have no names, and borrow these


def reader_for(name: str, letters: Iterable[Ink], lines: Sequence[str], closed: bool) -> Reader:
    """As `pend alphabet add` makes it. If `closed`, it reads only the words of the list."""
    with tempfile.TemporaryDirectory() as folder:
        profile = Profile(folder)
        profile.add([], alphabets=[compose("own", letters, lines, False).alphabet])
        reader = open_reader(name, "own", ReaderOptions(lexicon=lines if closed else None), profile)
    reader.warm_up()
    return reader


def russian_writers(run: Run) -> list[tuple[list[Ink], list[Ink]]]:
    """For each writer, the first sample of each lower-case letter, and all the words."""
    writers, path = [], run.data / "scripts" / "russian" / f"{run.split}.jsonl.xz"
    for own in by_writer(read_ink(path), lambda ink: ink).values():
        firsts: dict[str | None, Ink] = {}
        for ink in (ink for ink in own if re.fullmatch("[а-яё]", ink.text or "")):
            firsts.setdefault(ink.text, ink)
        writers.append(([*firsts.values()], [ink for ink in own if len(ink.text or "") > 1]))
    return writers


@cache
def _common_words() -> dict[str, float]:
    import wordfreq

    shares = wordfreq.get_frequency_dict("ru")
    words = [word for word in shares if re.fullmatch("[а-яё]+", word)][:_LONG_LIST]
    return {word: shares[word] for word in words}


def short_list(words: Iterable[Ink]) -> list[str]:
    """The words, among common ones of the same lengths. Many writers leave the dots off ё."""
    own, random = sorted({ink.text or "" for ink in words}), Random(0)
    undotted = {word.replace("ё", "е") for word in own}
    common, chosen = [w for w in list(_common_words())[:5000] if w not in undotted], set(own)
    while len(chosen) < _SHORT_LIST:
        length = len(random.choice(own))
        chosen.add(random.choice([word for word in common if len(word) == length]))
    return sorted(chosen)


def measure_russian(run: Run) -> None:
    outcomes = defaultdict[str, list[Outcome]](list)
    for letters, words in russian_writers(run):
        for name in run.readers:
            outcomes[name] += read(reader_for(name, letters, short_list(words), True), words)
    _compare(f"1 of each letter, among {_SHORT_LIST}", outcomes)


def _compare(title: str, outcomes: dict[str, list[Outcome]]) -> None:
    """Each reader alone, and as a second opinion for the one that alphabets use."""
    for name, own in outcomes.items():
        print(f"{title}, {name}: {summary(own)}")
        if name != READER and READER in outcomes:
            pairs = zip(outcomes[READER], own, strict=True)
            right = mean(pooled(a.word, b.word, _SECOND) == a.ink.text for a, b in pairs)
            print(f"{title}, {READER} with {name}: {right:.1%} exact")


def measure_lexicon(run: Run) -> None:
    """Any word may be read, and none is added to the list. Then other words are corrected."""
    lines = [f"{word} {share:.12f}" for word, share in _common_words().items()]
    for name in run.readers:
        before, after = list[Outcome](), list[Outcome]()
        for letters, words in russian_writers(run):
            reader, samples = reader_for(name, letters, lines, False), {w.text: w for w in words}
            before += read(reader, words)
            for text in samples:
                corrected = taught(reader, (ink for ink in samples.values() if ink.text != text))
                after += read(corrected, (ink for ink in words if ink.text == text))
        print(f"1 of each letter, {len(lines)} words, {name}: {summary(before)}")
        print(f"after the other words are corrected once, {name}: {summary(after)}")


def measure_scans(run: Run) -> None:
    """The words are drawn as pictures, and their ink is recovered. The letters are the pen's."""
    from pend.tools.evaluation.scans import ink_of, picture_of_word

    outcomes = defaultdict[str, list[Outcome]](list)
    for letters, words in russian_writers(run):
        scanned = [Ink(ink_of(picture_of_word(ink)[0]).traces, ink.text) for ink in words]
        for name in run.readers:
            outcomes[name] += read(reader_for(name, letters, short_list(words), True), scanned)
    _compare(f"pictures, among {_SHORT_LIST}", outcomes)


def measure_omniglot(run: Run) -> None:
    """Lone letters. Nobody drew one twice, so those that are read are by other people."""
    alphabets = _omniglot(run)
    for each in (1, 5):
        outcomes = defaultdict[str, list[Outcome]](list)
        for drawings, name in product(alphabets, run.readers):
            letters = [ink for ink in drawings if int(ink.writer or 0) <= each]
            reader = reader_for(name, letters, sorted({ink.text or "" for ink in letters}), True)
            outcomes[name] += read(
                reader, (ink for ink in drawings if int(ink.writer or 0) in _READ_DRAWERS)
            )
        _compare(f"Omniglot, {each} of each letter", outcomes)


def _omniglot(run: Run) -> list[list[Ink]]:
    alphabets: dict[str, list[Ink]] = {name: [] for name in _OMNIGLOT[run.split]}
    with tarfile.open(run.data / "omniglot" / "omniglot.tar.xz") as archive:
        for member in archive:
            found = re.search(r"strokes/(.+)/character(\d+)/\d+_(\d+).txt", member.name)
            if found and found[1] in alphabets and (file := archive.extractfile(member)):
                parts = file.read().decode().removeprefix("START").split("BREAK")
                rows = [[[*row.split(","), "nan"] for row in part.split()] for part in parts]
                traces = [np.array(trace, float) * (1, -1, 1, 1) for trace in rows if trace]
                alphabets[found[1]].append(Ink(traces, chr(_FIRST_NAME + int(found[2])), found[3]))
    return list(alphabets.values())


MEASURES = {
    "russian": measure_russian,
    "lexicon": measure_lexicon,
    "scans": measure_scans,
    "omniglot": measure_omniglot,
}


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("measures", nargs="+", choices=MEASURES)
    parser.add_argument("--split", choices=("dev", "test"), default="dev")
    parser.add_argument("--reader", action="append", choices=CANDIDATES, help="default: all")
    args = parser.parse_args(arguments)
    for name in args.measures:
        MEASURES[name](Run(args.data, args.split, args.reader or CANDIDATES, None))


if __name__ == "__main__":
    main()
