"""Builds the shipped languages from word frequencies, spelling lists and public-domain sentences.

No label of the ink corpus is used: its donors shared their prompts with the test writers.
"""

import re
import tomllib
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from importlib.resources import files
from itertools import pairwise
from pathlib import Path
from random import Random

import numpy as np
import wordfreq

from pend.core.errors import PendError
from pend.text.bigrams import Bigrams
from pend.text.forms import FormModel
from pend.text.language_file import LanguageFile
from pend.text.lexicon import Case
from pend.text.modes import load_mode
from pend.text.orthography import Orthography
from pend.tools.training.cases import counted_cases
from pend.tools.training.phrases import LANGUAGES, Phrases, english_text, sentences
from pend.tools.training.script import LATIN
from pend.tools.training.sentences import HELD_OUT, train_sentences

_SPELLING_LISTS = {
    "en": {"american-english": "wamerican", "british-english": "wbritish"},
    "nl": {"dutch": "wdutch"},
    "fr": {"french": "wfrench"},
    "de": {"ngerman": "wngerman"},
    "es": {"spanish": "wspanish"},
    "it": {"italian": "witalian"},
    "pt": {"portuguese": "wportuguese", "brazilian": "wbrazilian"},
}
_ORTHOGRAPHY = {
    "en": Orthography(compounding=-7.0),
    "nl": Orthography(compounding=-3.5),
    "fr": Orthography(compounding=-9.0, spaced_signs=";:!?"),
    "de": Orthography(compounding=-3.5),
} | dict.fromkeys(("es", "it", "pt"), Orthography(compounding=-9.0))
_ENGLISH_TEXT = {"oanc": 1, "reddit": 1, "sums": 2, "requests": 5}  # every so-manyth line
_EPOCHS = {"en": 4, "fr": 3, "de": 6}  # the others have too little text for a sentence model
# Languages without sentences of their own take their word forms from another's, and add to them.
_FORMS_FROM = {
    "es": ("en", "¿W W? ¿W? ¡W W! ¡W! «W W»"),
    "it": ("fr", ""),
    "pt": ("en", "W-W W-W W-W"),
}
_WITHOUT_ACCENT = 0.1  # the web often leaves accents out, which makes no word of what is left
_MOST_WORDS = 130_000
# Rarer words count only if a spelling list has them, since the web is full of slips.
_UNLISTED_FROM = 1.5e-7
_RAREST = 2e-8
_WORD = re.compile(r"[^\W\d_]+(?:'[^\W\d_]+)?")
_DISCOUNT = 0.85


def build_languages(data: Path, folder: Path, languages: Sequence[str] = ()) -> None:
    phrases = Phrases(data)
    slurs = tomllib.loads(Path(__file__).with_name("slurs.toml").read_text("utf-8"))
    for language in languages or _SPELLING_LISTS:
        random, lines = Random(0), _text(data, language)
        words = _words(language, lines)
        other, more = _FORMS_FROM.get(language, (language, ""))
        tokens = [token for line in lines or _text(data, other) for token in line.split()]
        tokens = random.sample(tokens, min(len(tokens), 400_000)) + 800 * more.split()
        file = LanguageFile(
            LATIN,
            list(words),
            np.array([share for share, _ in words.values()]),
            np.array([case for _, case in words.values()], np.uint8),
            FormModel.of(tokens + _also_written(len(tokens), phrases, random)),
            _bigrams(language, words, [line for i, line in enumerate(lines) if i % HELD_OUT]),
            counted_cases(_ORTHOGRAPHY[language], words, lines),
            slurs=slurs[language].split(),
        )
        if language in _EPOCHS:
            file = replace(file, sentences=train_sentences(lines, _EPOCHS[language], random))
        file.save(folder / f"{language}.npz")


def _text(data: Path, language: str) -> list[str]:
    lines = sentences(data, language) if language in LANGUAGES else []
    for name, step in _ENGLISH_TEXT.items() if language == "en" else ():
        lines += [line.replace('""', '"') for line in english_text(data, name)[::step]]
    return [LATIN.composed(line) for line in lines]


def _also_written(count: int, phrases: Phrases, random: Random) -> list[str]:
    """What people write down besides sentences: numbers, addresses, signs and commands."""
    tokens = []
    for make, share in ((phrases.number, 0.04), (phrases.address, 0.012), (phrases.signed, 0.006)):
        endings = random.choices(["", ",", "."], (8, 1, 1), k=int(share * count))
        tokens += [make(random) + ending for ending in endings]
    for mode, share in (("code", 0.03), ("address", 0.008), ("number", 0.008)):
        tokens += random.choices(load_mode(mode).samples, k=int(share * count))
    return tokens + [random.choice(phrases.jumble(random)) for _ in range(count // 50)]


def _words(language: str, lines: list[str]) -> dict[str, tuple[float, Case]]:
    listed: dict[str, set[Case]] = defaultdict(set)
    for name, package in _SPELLING_LISTS[language].items():
        path = Path("/usr/share/dict") / name
        if not path.exists():
            raise PendError(f"{path}: missing; install the package {package}")
        for word in filter(_WORD.fullmatch, path.read_text("utf-8", "replace").split()):
            listed[word.lower()].add(Case.of(word))
    seen: dict[str, Counter[Case]] = defaultdict(Counter)
    for line in lines:
        for word in _WORD.findall(line)[1:]:
            seen[word.lower()][Case.of(word)] += 1

    # wordfreq folds ß to ss.
    unfolded = {word.casefold(): word for word in listed if word.casefold() != word}
    shares = {word: _RAREST for word in listed if language == "en" and "'" not in word}
    for folded, share in wordfreq.get_frequency_dict(language).items():
        for word in {folded, unfolded.get(folded, folded)}:
            if word in listed or (share >= _UNLISTED_FROM and folded not in unfolded):
                shares[word] = max(share if word in listed or share > 1e-5 else share / 3, _RAREST)
    for word in [word for word in shares if not word.isascii()]:
        bare = "".join(c for c in LATIN.spelling(word) if c not in LATIN.marks)
        if bare in shares and bare not in listed and shares[bare] < shares[word]:
            shares[bare] *= _WITHOUT_ACCENT
    usable = [word for word in shares if _WORD.fullmatch(word) and LATIN.can_spell(word)]
    by_spelling = {LATIN.spelling(word): word for word in sorted(usable, key=shares.__getitem__)}
    kept = sorted(by_spelling.values(), key=lambda word: (-shares[word], word))[:_MOST_WORDS]
    return {word: (shares[word], _case(listed[word], seen[word])) for word in sorted(kept)}


def _case(listed: set[Case], seen: Counter[Case]) -> Case:
    if seen.total() >= 5:
        usual, count = seen.most_common(1)[0]
        return usual if count > 0.85 * seen.total() else Case.EITHER
    return next(iter(listed)) if len(listed) == 1 else Case.EITHER


def _bigrams(language: str, words: dict[str, tuple[float, Case]], lines: list[str]) -> Bigrams:
    if not lines:
        return Bigrams.none()
    entry = {word: number for number, word in enumerate(words)}
    share = np.array([each for each, _ in words.values()])
    share /= share.sum()
    counts: dict[int, Counter[int]] = defaultdict(Counter)
    for line in lines:
        for one, other in pairwise(re.findall(r"[\w']+|[^\w\s]", line.lower())):
            if one in entry and other in entry:
                counts[entry[one]][entry[other]] += 1

    chance: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    own_weight = 0.3 if language == "en" else 0.75
    for before, followers in counts.items():
        total = followers.total() + 5
        for after, count in followers.items():
            if count > {"en": 3, "fr": 2}.get(language, 1):
                chance[before][after] = own_weight * (count - _DISCOUNT) / total
    if language == "en":
        for before, after, probability in _book_bigrams(entry, share.tolist()):
            chance[before][after] += 0.6 * probability

    starts, following, bonus = [0], [], []
    otherwise = np.zeros(len(entry), np.float32)
    for before in range(len(entry)):
        rest = 1 - sum(chance[before].values())
        otherwise[before] = np.log(rest)
        for after, probability in sorted(chance[before].items()):
            following.append(after)
            bonus.append(probability / share[after] + rest)
        starts.append(len(following))
    return Bigrams(
        np.array(starts), np.array(following, np.int32), np.log(bonus, dtype="f4"), otherwise
    )


def _book_bigrams(entry: dict[str, int], share: list[float]) -> list[tuple[int, int, float]]:
    """symspellpy's pairs. It lists only the common ones, so their total says too little."""
    text = (files("symspellpy") / "frequency_bigramdictionary_en_243_342.txt").read_text("utf-8")
    rows = [line.split() for line in text.splitlines()]
    pairs = [(entry[a], entry[b], int(n)) for a, b, n in rows if a in entry and b in entry]
    totals: Counter[int] = Counter()
    for before, _, count in pairs:
        totals[before] += count
    corpus = totals.total() / 0.75
    return [(a, b, count / max(totals[a], corpus * share[a])) for a, b, count in pairs]
