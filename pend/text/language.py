"""One language: its lexicon, its character n-grams, and which words follow which."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from pend.core.arrays import Singles, load_arrays, save_arrays
from pend.core.errors import PendError
from pend.core.paths import MODELS, data_dir
from pend.text.lexicon import Case, Lexicon, packed
from pend.text.ngrams import letter_model
from pend.text.path import Bigrams
from pend.text.script import composed, spelling

FORMAT_VERSION = 1
DEFAULT = "en"
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_-]{0,31}")


@dataclass(frozen=True, eq=False)
class Language:
    lexicon: Lexicon
    letters: Singles
    forms: Singles
    bigrams: Bigrams
    compounding: float
    """The log-probability that a word runs straight on into another."""
    respellings: Mapping[str, str] = field(default_factory=dict)
    """Words with letters that have no allograph (ø, œ), by the look-alikes they are read as."""
    own_cased: frozenset[str] = frozenset()
    """The user's words with capitals inside, since the lexicon does not know where those stand."""

    def with_own(self, words: Iterable[str]) -> "Language":
        own = list(words)
        respellings = {**self.respellings, **_respellings(own)}
        cased = self.own_cased | {word for word in own if word[1:] != word[1:].lower()}
        lexicon = self.lexicon.with_own(own)
        return replace(self, lexicon=lexicon, respellings=respellings, own_cased=cased)


def installed() -> dict[str, Path]:
    """The shipped languages and the user's, which come in place of shipped ones of that name."""
    folders = (MODELS / "languages", data_dir() / "languages")
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.npz"))}


def own_path(name: str) -> Path:
    if not _NAME.fullmatch(name):
        raise PendError(f"{name!r} cannot name a language; use a short code such as `es`")
    return data_dir() / "languages" / f"{name}.npz"


def load_language(name: str) -> Language:
    known = installed()
    if name not in known:
        raise PendError(
            f"there is no language {name!r}; use one of {', '.join(sorted(known))}, "
            "or add it with `pend language add`"
        )
    return _load(known[name], known[name].stat().st_mtime_ns)


def save_language(
    path: Path,
    words: Mapping[str, tuple[float, Case]],
    forms: Singles,
    bigrams: Bigrams,
    compounding: float,
) -> None:
    """`words` are in lower case, with their frequencies; `bigrams` numbers them in that order."""
    shares = np.array([share for share, _ in words.values()])
    respelt = "\n".join(_respellings(words).values())
    arrays = {
        "names": packed(list(words)),
        "rarity": np.rint(-10 * np.log(shares / shares.sum())).clip(0, 255).astype(np.uint8),
        "case": np.array([case for _, case in words.values()], np.uint8),
        "respelt": np.frombuffer(respelt.encode(), np.uint8),
        "forms": forms.astype(np.float16),
        "followers": np.diff(bigrams.starts).astype(np.int32),
        "following_steps": np.diff(bigrams.following, prepend=0).astype(np.int32),
        "bonus": np.rint(8 * bigrams.bonus).clip(-127, 127).astype(np.int8),
        "otherwise": np.rint(8 * bigrams.otherwise).clip(-127, 127).astype(np.int8),
        "compounding": np.array(compounding),
    }
    path.parent.mkdir(parents=True, exist_ok=True)
    save_arrays(path, FORMAT_VERSION, arrays)


@lru_cache(maxsize=2)
def _load(path: Path, _modified: int) -> Language:
    arrays = load_arrays(path, FORMAT_VERSION, "make it again with `pend language add`")
    share = np.exp(arrays["rarity"].astype(np.float32) / -10)
    bigrams = Bigrams(
        np.concatenate([[0], arrays["followers"].cumsum(dtype=np.int64)]),
        arrays["following_steps"].cumsum(dtype=np.int64),
        (arrays["bonus"] / 8).astype(np.float32),
        (arrays["otherwise"] / 8).astype(np.float32),
    )
    return Language(
        Lexicon.empty().extended(arrays["names"], share, arrays["case"]),
        letter_model(arrays["names"]),
        arrays["forms"].astype(np.float32),
        bigrams,
        float(arrays["compounding"]),
        _respellings(arrays["respelt"].tobytes().decode().split()),
    )


def _respellings(words: Iterable[str]) -> dict[str, str]:
    pairs = ((composed(spelling(word.lower())), word.lower()) for word in words)
    return {read: word for read, word in pairs if read != word}
